"""The rise time of K, against the rule's integral over a finite-volume solution."""

import math

import numpy as np
import pytest

from striation.analyses.crack_growth import KIND
from striation.mechanics.fatigue.events import EventCounter
from tests.cases import actions, analyse
from tests.histories.usage import marched_wall, repeated, usage
from tests.slow_solution import edge_intensity
from tests.walls import DISTURBANCES, edge, grown, history, kamaya, ramp, surface

N809 = {"type": "n809", "grade": "316"}
THICK_WALL = kamaya(wall={"thickness_mm": 40}, crack=surface(8, 48), growth_law=N809, final_depth_mm=16)
EVENTS = {
    "a cold shock": ([0, 1], [290, 140]),
    "the recovery from a hot shock": ([0, 10], [140, 290]),
    "a trip with a slow warming": ([0, 100, 110, 3_600, 7_200], [290, 290, 140, 140, 290]),
    "slow ramps": ([0, 1_800, 7_200, 9_000], [290, 90, 90, 290]),
    "an interrupted rise": ([0, 10, 300, 310, 600, 610, 4_000, 4_060], [290, 200, 200, 260, 260, 100, 100, 290]),
}


def slow_rise_factor(times, fluid, depth_mm):
    """tr^0.3 of the outer cycle, whose rise is the pieces that reach new heights after the lowest K."""
    wall = marched_wall()
    k = edge_intensity(wall.field(wall.stresses(np.array(times, float), np.array(fluid, float))), depth_mm / 1e3, 0.04)
    lowest = k.argmin()
    durations, k = np.roll(np.diff(wall.times), -lowest), np.append(k[lowest:], k[1 : lowest + 1])
    weights = np.diff(((np.maximum.accumulate(k) - k[0]) / np.ptp(k)) ** 2.25)
    rising = weights > 0
    return weights[rising] @ (np.ptp(k) * durations[rising] / np.diff(k)[rising]) ** 0.3


@pytest.mark.parametrize("depth_mm", [1, 8])
@pytest.mark.parametrize("event", EVENTS)
def test_the_rise_time_is_that_of_k(event, depth_mm):
    load = history(*EVENTS[event], 10_000, steady_membrane_mpa=200)
    found = grown(THICK_WALL | {"crack": edge(depth_mm), "loads": [load]})["loads"][0]
    assert found["rise_time_s"] ** 0.3 == pytest.approx(slow_rise_factor(*EVENTS[event], depth_mm), rel=0.01)


def test_k_goes_on_rising_after_a_cold_shock():
    load = ramp(1, 10_000, temperature_change_k=-150, initial_temperature_c=290)
    assert grown(THICK_WALL | {"loads": [load]})["cycles"] == pytest.approx(6_040, rel=0.01)


def test_twenty_logged_trips_grow_a_crack_as_twenty_listed_ones():
    times, fluid = EVENTS["a trip with a slow warming"]
    log = repeated(times, fluid, 14_400, 20)
    logged = usage(*log, crack=THICK_WALL["crack"], growth_law=N809)["crack"]
    listed = THICK_WALL | {"loads": [history(times, fluid, 10_000)], "final_depth_mm": logged["final_depth_mm"]}
    assert 0.0343779 < logged["depth_growth_mm"] < 0.0472367
    assert grown(listed)["cycles"] == pytest.approx(20, rel=0.02)


@pytest.mark.parametrize("hold_s", [4_000, 1e6])
@pytest.mark.parametrize("steady_mpa", [20, 100])
def test_the_holds_between_logged_trips_add_nothing(hold_s, steady_mpa):
    """As the crack grows, each trip's peak tops the last by a little. That is no noisy rise through all the holds."""
    times, fluid = np.array([0, 1, hold_s, hold_s + 1]), [290, 140, 140, 290]
    case = {"wall": {"thickness_mm": 30}, "crack": surface(3, 12), "growth_law": N809}
    log = repeated(times, fluid, 2 * hold_s, 30)
    depth_mm = usage(*log, steady_membrane_mpa=steady_mpa, **case)["crack"]["final_depth_mm"]
    load = history(times, fluid, 10_000, steady_membrane_mpa=steady_mpa)
    assert grown(kamaya(**case, loads=[load], final_depth_mm=depth_mm))["cycles"] == pytest.approx(30, rel=0.02)


@pytest.mark.parametrize("disturbance", DISTURBANCES)
@pytest.mark.parametrize("restraint", [0, 1])
def test_noise_and_rounding_do_not_slow_a_crack_in_pwr_water(disturbance, restraint):
    times = np.arange(0, 28_801.0)
    fluid = np.interp(times % 14_400, [0, 1_800, 7_200, 9_000, 14_400], [290, 90, 90, 290, 290])
    wall = {"thickness_mm": 40, "membrane_restraint": restraint}
    clean, disturbed = (
        usage(times, each, wall=wall, crack=edge(2), steady_membrane_mpa=100, growth_law=N809)["crack"][
            "depth_growth_mm"
        ]
        for each in (fluid, DISTURBANCES[disturbance](fluid))
    )
    assert 0.98 < disturbed / clean < 1.15


def timed(times, values):
    """The rise time of the largest half cycle."""
    counter = EventCounter(times[0], values[0], 0.0, times_rises=True)
    counter.feed(times, values, values, values)
    residue = counter.residue()
    return residue.accrued[(residue.end - residue.start).argmax()]


def test_an_exponential_approach_has_its_closed_form():
    times = np.linspace(0, 30, 30_001)
    # The integral of 2.25 x^1.25 (1 - x)^-0.3 is Euler's beta function.
    factor = 2.25 * math.gamma(2.25) * math.gamma(0.7) / math.gamma(2.95)
    assert timed(times, -np.expm1(-times)) ** 0.3 == pytest.approx(factor, rel=1e-4)


@pytest.mark.parametrize("noise", [0.001, 0.01])
def test_a_noisy_ramp_keeps_its_duration_however_long_the_holds(noise):
    times = np.arange(0, 203_600.0)
    values = np.interp(times, [0, 1_800, 101_800, 103_600], [0, 0.5, 0.5, 1])
    values += noise * np.random.default_rng(3).standard_normal(len(times))
    assert 0.97 < (timed(times, values) / 3_600) ** 0.3 < 1.25


@pytest.mark.parametrize(("change_k", "is_unknown"), [(100, True), (-100, False)])
def test_a_rise_that_the_request_does_not_describe_calls_for_action(change_k, is_unknown):
    load = ramp(10, temperature_change_k=change_k, initial_temperature_c=150, steady_membrane_mpa=50)
    analysis = analyse(KIND, THICK_WALL | {"wall": {"thickness_mm": 40, "membrane_restraint": 1}, "loads": [load]})
    assert ("slow_return_assumed" in actions(analysis)) is is_unknown
