"""A crack through a log, against finite volumes, plain quadrature and the `rainflow` package."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.cases import warning_codes
from tests.histories.usage import analysed, counted, marched_wall, trips, usage, wandering
from tests.slow_solution import edge_intensity, surface_intensities
from tests.walls import PARIS, edge, surface

KAMAYA = {"type": "strain_intensity"}


def kamayas_growth(intensities):
    lows, highs, counts = counted(intensities)
    return 3.33e-12 * counts @ (highs - lows) ** 2.85


def stress_field(times, fluid, inner_radius_mm=None, hoop=False):
    slow = marched_wall(inner_radius_mm=inner_radius_mm)
    return slow.field(slow.stresses(times, fluid, hoop=hoop))


@pytest.mark.parametrize("depth_mm", [0.3, 12])
def test_an_edge_crack_through_an_irregular_log(depth_mm):
    log = wandering(2, 40)
    intensities = edge_intensity(stress_field(*log), depth_mm / 1e3, 0.04)
    crack = usage(*log, crack=edge(depth_mm), growth_law=KAMAYA)["crack"]
    assert crack["max_delta_k_mpa_sqrt_m"] == pytest.approx(np.ptp(intensities), rel=0.003)
    assert crack["depth_growth_mm"] == pytest.approx(1e3 * kamayas_growth(intensities), rel=0.01)
    assert (crack["stop_reason"], crack["stopped_at_s"], crack["final_length_mm"]) == (
        "end_of_history",
        log[0][-1],
        None,
    )


@pytest.mark.parametrize("orientation", [None, "axial", "circumferential"])
def test_both_points_of_a_surface_crack_in_a_plate_and_a_pipe(orientation):
    log, radius = wandering(3, 40), orientation and 60
    field = stress_field(*log, radius, hoop=orientation == "axial")
    deepest, at_surface = map(kamayas_growth, surface_intensities(field, 0.008, 0.016, 0.04))

    wall = {"thickness_mm": 40, "inner_radius_mm": radius}
    crack = usage(*log, wall=wall, crack=surface(8, 32, orientation=orientation), growth_law=KAMAYA)["crack"]
    assert crack["depth_growth_mm"] == pytest.approx(1e3 * deepest, rel=0.01)
    assert crack["final_length_mm"] - 32 == pytest.approx(2e3 * at_surface, rel=0.01)


def test_steady_and_residual_stresses_set_the_stress_ratio():
    log = wandering(2, 40)
    steady = edge_intensity(lambda depths: 40 + 100 - 100 * depths / 0.02, 0.004, 0.04)
    lows, highs, counts = counted(edge_intensity(stress_field(*log), 0.004, 0.04) + steady)
    ratios = np.maximum(lows / highs, -0.1)
    effective = np.maximum(highs, 0) * (0.5 + 0.4 * ratios) * (1 - ratios)

    residual = {"depth_mm": [0, 40], "stress_mpa": [100, -100]}
    law = PARIS | {"type": "elber"}
    crack = usage(*log, crack=edge(4), growth_law=law, steady_membrane_mpa=40, residual_stress=residual)["crack"]
    assert crack["depth_growth_mm"] == pytest.approx(1e-8 * counts @ effective**3, rel=0.01)


def test_n809_takes_each_cycles_worst_temperature_and_gives_an_even_ramp_its_duration():
    # The load rises during the 100 s of cooling alone: the foil is at rest before and after.
    changes = {"wall": {"thickness_mm": 1, "membrane_restraint": 1}, "heat_transfer_w_m2k": 1e7, "crack": edge(0.1)}
    result = usage(*trips(3, drop=50, ramp_s=100), growth_law={"type": "n809", "grade": "304"}, **changes)
    size = edge_intensity(lambda depths: np.full(len(depths), 50 * 198_500 * 1.64e-5 / 0.7), 1e-4, 1e-3)
    rate_mm = 9.10e-6 * math.exp(-2516 / 563.15) * (1 + math.exp(-8.02 * 0.748)) * 100**0.3 * size**2.25
    assert result["crack"]["depth_growth_mm"] == pytest.approx(3 * rate_mm, rel=0.01)


@pytest.fixture(scope="module")
def long_life():
    """Depth and half-length in metres against trips, as a crack triples in depth."""
    field = stress_field(*trips(1))

    def rates(count, size):
        return [20 * 3.33e-12 * np.ptp(each) ** 2.85 for each in surface_intensities(field, *size, 0.04)]

    return solve_ivp(rates, (0, 300), [0.002, 0.004], rtol=1e-6, atol=1e-10, dense_output=True).sol


GROWING = {"crack": surface(2, 8), "growth_law": KAMAYA | {"rate_factor": 20}}


def test_a_crack_that_grows_far_follows_the_integrated_law(long_life):
    crack = usage(*trips(200), **GROWING)["crack"]
    # The first and last half cycles have half the range.
    depth, half_length = 1e3 * long_life(199.5 + 0.5**2.85)
    assert depth > 6
    assert (crack["final_depth_mm"], crack["final_length_mm"]) == pytest.approx((depth, 2 * half_length), rel=0.005)
    halfway = np.interp(100 * 6_020, crack["growth"]["time_s"], crack["growth"]["depth_mm"])
    assert halfway == pytest.approx(1e3 * long_life(99.5 + 0.5**2.85)[0], rel=0.005)


def test_the_final_depth_gives_its_date(long_life):
    final = 1e3 * long_life(50)[0]
    crack = usage(*trips(100), start="2024-04-01T00:00:00", final_depth_mm=final, **GROWING)["crack"]
    assert (crack["stop_reason"], crack["final_depth_mm"]) == ("final_depth", pytest.approx(final))
    assert crack["stopped_at_s"] == pytest.approx(50 * 6_020, abs=6_020)
    assert crack["stopped_at"].startswith("2024-04-04T")


def test_a_crack_that_leaves_the_weight_function_says_so():
    wall = {"thickness_mm": 10, "membrane_restraint": 1}
    analysis = analysed(*trips(60), wall=wall, crack=edge(5), growth_law=KAMAYA)
    crack = analysis["result"]["crack"]
    assert (crack["stop_reason"], crack["final_depth_mm"]) == ("validity_limit", pytest.approx(9))
    assert any("goes on growing" in warning["detail"] for warning in analysis["warnings"])


def test_heating_alone_keeps_a_crack_closed_and_is_warned_of():
    analysis = analysed([0, 10, 3_000], [90, 290, 290], crack=edge(2), growth_law=PARIS)
    assert analysis["result"]["crack"]["depth_growth_mm"] == 0
    assert "closed_crack" in warning_codes(analysis)
