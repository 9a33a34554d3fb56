"""What must not change a usage."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from striation.mechanics.fatigue.events import EventCounter, Events
from tests.histories.logs import read
from tests.histories.usage import CUBIC, counted, trips, usage, wandering
from tests.walls import edge

seeded = settings(derandomize=True, deadline=None, max_examples=15, database=None)
seeds = st.integers(0, 10**6)
EVERYTHING = {"fatigue_curve": CUBIC, "design_stress_intensity_mpa": 60, "environment": {"type": "stainless"}}


@seeded
@given(seeds, st.integers(1, 3_000))
def test_points_on_the_straight_lines_change_nothing(seed, added):
    times, fluid = wandering(seed, 20)
    more = np.union1d(times, np.random.default_rng(seed).uniform(times[0], times[-1], added).round(3))
    logs = (times, fluid), (more, np.interp(more, times, fluid))
    for changes, name, tolerance in (
        ({"fatigue_curve": CUBIC}, "usage", 1e-3),
        (EVERYTHING, "environmental_usage", 0.01),
    ):
        few, many = (usage(*log, **changes)[name] for log in logs)
        assert many == pytest.approx(few, rel=tolerance)


@seeded
@given(seeds, st.integers(1, 12))
def test_chunks_change_nothing(seed, chunk_rows):
    whole, parts = (usage(*wandering(seed, 30), chunk_rows=rows, **EVERYTHING) for rows in (30, chunk_rows))
    for name in ("usage", "environmental_usage", "usage_if_steps", "max_linearised_range_mpa"):
        assert parts[name] == pytest.approx(whole[name], rel=1e-6)


def test_neither_chunks_nor_points_on_the_lines_change_a_cracks_growth():
    times, fluid = wandering(4, 30)
    more = np.arange(times[0], times[-1] + 1)
    cracked = {"crack": edge(2), "growth_law": {"type": "strain_intensity"}}
    few = usage(times, fluid, **cracked)["crack"]
    many = usage(more, np.interp(more, times, fluid), chunk_rows=97, **cracked)["crack"]
    assert many["depth_growth_mm"] == pytest.approx(few["depth_growth_mm"], rel=1e-3)


def test_neither_the_clocks_origin_nor_the_sign_of_the_changes_matters():
    times, fluid = wandering(5)
    assert usage(times + 1.7e9, 400 - fluid)["usage"] == pytest.approx(usage(times, fluid)["usage"], rel=1e-6)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_nan_beside_a_peak_does_not_lose_the_peak(side):
    times = np.arange(0, 400, 2)
    fluid = np.interp(times, [100, 120, 140], [290, 90, 290])
    cells = ["NaN" if time == 120 + 2 * side else value for time, value in zip(times, fluid, strict=True)]
    history = read(
        "time_s,temperature_c\n" + "".join(f"{time},{cell}\n" for time, cell in zip(times, cells, strict=True))
    )
    assert (history.rows, history.min_c) == (199, 90)
    assert usage(history.seconds, history.celsius)["usage"] == pytest.approx(usage(times, fluid)["usage"], rel=1e-3)


def test_sensor_noise_does_not_hide_a_trip():
    times = np.arange(12_040.0)
    fluid = np.interp(times, *trips(2))
    noisy = fluid + np.random.default_rng(1).normal(0, 0.1, len(times))
    clean, result = (usage(times, each, environment={"type": "stainless"}) for each in (fluid, noisy))
    assert result["usage"] == pytest.approx(clean["usage"], rel=0.01)
    assert result["environmental_usage"] == pytest.approx(clean["environmental_usage"], rel=0.03)


@settings(seeded, max_examples=100)
@given(st.lists(st.integers(-9, 9).map(float), min_size=3, max_size=50).filter(lambda values: np.ptp(values) > 0))
def test_the_counter_of_events_agrees_with_the_rainflow_package_and_gives_each_cycle_its_own_rise(values):
    signal = np.array(values)
    counter = EventCounter(0.0, signal[0], 0.0)
    closed = counter.feed(np.arange(1.0, len(signal)), signal[1:], signal[1:], np.diff(signal) * 3)
    events = Events(*np.hstack([closed, counter.residue()]))
    lows, highs = np.minimum(events.start, events.end), np.maximum(events.start, events.end)
    assert sorted(zip(lows, highs, events.cycles, strict=True)) == sorted(zip(*counted(values), strict=True))
    own = (events.cycles == 1) | (events.end > events.start)
    assert events.risen[own] == pytest.approx(events.range[own])
    assert events.accrued[own] == pytest.approx(3 * events.range[own])
