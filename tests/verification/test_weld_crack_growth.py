"""Weld lives against a separate solution, closed forms and quadrature."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from striation.analyses.weld_crack_growth import KIND
from tests.cases import analyse, example, refusal, warning_codes

PLATE = example("weld-crack-growth")
LAW = PLATE["growth_law"]


def bilinear(to_mm, yield_mpa, **more):
    return {"to_mm": to_mm, "curve": {"type": "bilinear", "yield_mpa": yield_mpa, "tangent_modulus_mpa": 2500} | more}


def tabulated(strain_pct, stress_mpa, to_mm=65):
    return {"to_mm": to_mm, "curve": {"type": "table", "strain_pct": strain_pct, "stress_mpa": stress_mpa}}


def profile(position_mm, stress_mpa):
    return {"residual_stress": {"type": "profile", "position_mm": position_mm, "stress_mpa": stress_mpa}}


UNSTRESSED = PLATE | profile([0, 65], [0, 0]) | {"zones": [bilinear(65, 2000)]}


def result(document):
    return analyse(KIND, document)["result"]


def delta_k(length):
    return 98 * math.sqrt(math.pi * length / 1000 / math.cos(math.pi * length / 130))


def life(effective_range, start=5, end=35):
    return quad(lambda length: 1 / (2e-8 * effective_range(length) ** 3), start, end, limit=200)[0]


def test_the_three_predictions():
    analysis = analyse(KIND, PLATE | {"cycles_per_year": 1000})
    found = analysis["result"]
    assert [found["cycles"], found["elastic_residual_cycles"], found["no_residual_cycles"]] == pytest.approx(
        [338706, 296963, 1079090], rel=1e-4
    )
    assert [found["lower_cycles"], found["upper_cycles"], found["years"]] == pytest.approx(
        [338706 / 1.5, 338706 * 1.5, 338.706], rel=1e-4
    )
    growth = found["growth"]
    assert (growth["half_length_mm"][0], growth["half_length_mm"][-1], found["stop_reason"]) == (5, 35, "final_length")
    assert np.take(growth["k_residual_mpa_sqrt_m"], [0, -1]) == pytest.approx([33.464, 14.8795], rel=1e-4)
    assert ["Elber" in warning["detail"] for warning in analysis["warnings"]] == [True]


@pytest.mark.parametrize(("transverse", "peak"), [([-1065, -650, 0, 0], 341.78), (None, 193_000 * 1292e-6)])
def test_the_reports_centre_gauges(transverse, peak):
    gauges = {
        "type": "gauges",
        "position_mm": [0, 20, 40, 65],
        "released_microstrain": [-1292, -1100, 900, 1400],
        "transverse_released_microstrain": transverse,
    }
    assert result(PLATE | {"residual_stress": gauges})["peak_residual_stress_mpa"] == pytest.approx(peak, rel=1e-5)


def test_the_assumed_profile_is_the_local_yield_and_balances():
    table = result(example("weld-crack-growth.assumed"))["residual_profiles"]
    count = table["half_length_mm"].count(0)
    compression = -(400 * 23 + 320 * 7) / 30
    assert table["position_mm"][:count] == [0, 23, 23, 30, 30, 60, 60, 65]
    assert table["stress_mpa"][:count] == pytest.approx([400, 400, 320, 320, compression, compression, 0, 0])


@pytest.mark.parametrize(("ratio", "share"), [(0.05, 0.52), (0.6, 0.74), (-1, 0.506 / 2)])
@pytest.mark.parametrize("start", [0.05, 5])
def test_with_no_yielding_and_no_residual_stress_the_life_is_the_plain_integral(ratio, share, start):
    found = result(UNSTRESSED | {"stress_ratio": ratio, "initial_half_length_mm": start})
    lives = [found["cycles"], found["elastic_residual_cycles"], found["no_residual_cycles"]]
    assert lives == pytest.approx([life(lambda length: share * delta_k(length), start)] * 3, rel=1e-6)


def test_with_no_yielding_the_tip_carries_what_the_crack_released():
    found = result(UNSTRESSED | profile([0, 65], [130, -130]))
    lengths = np.array(found["growth"]["half_length_mm"])
    tip = 130 - 4 * lengths + (130 * lengths - 2 * lengths**2) / (65 - lengths)
    root = np.sqrt(np.pi * lengths / 1000)
    assert found["growth"]["k_residual_mpa_sqrt_m"] == pytest.approx((65 - lengths) / 65 * tip * root)
    assert found["comparison"]["k_elastic_residual_mpa_sqrt_m"] == pytest.approx((130 - 8 * lengths / np.pi) * root)


def test_a_table_on_the_same_line_gives_the_same_life_and_warns_beyond_its_ends():
    def analysis(ranges):
        law = {"type": "table", "range_mpa_sqrt_m": ranges, "rate_m_per_cycle": [2e-11 * k**3 for k in ranges]}
        return analyse(KIND, PLATE | {"growth_law": law})

    for ranges, extended in (([5, 10, 50], False), ([12, 20], True)):
        found = analysis(ranges)
        assert found["result"]["cycles"] == pytest.approx(338706, rel=1e-4)
        assert ("/growth_law/range_mpa_sqrt_m" in [warning["pointer"] for warning in found["warnings"]]) == extended
        assert analyse(KIND, found["input"]) == found


def test_a_tabulated_straight_line_is_the_bilinear_curve():
    zones = [
        tabulated([0, stress / 1930, stress / 1930 + 10], [0, stress, stress + 250], end)
        for end, stress in ((23, 400), (37.5, 320), (65, 260))
    ]
    assert result(PLATE | {"zones": zones})["cycles"] == pytest.approx(338706, rel=1e-4)


def test_a_narrow_zone_of_arrest_is_not_stepped_over():
    notch = profile([0, 20, 20.001, 20.002, 65], [0, 0, -600, 0, 0])
    analysis = analyse(KIND, UNSTRESSED | notch)
    found = analysis["result"]
    assert (found["cycles"], found["stop_reason"], found["growth"]["cycles"][-1]) == (None, "arrested", None)
    closing_mpa = delta_k(20) / 0.95 / (45 / 65 * math.sqrt(math.pi * 0.02))
    assert found["final_half_length_mm"] == pytest.approx(20 + 0.001 * closing_mpa / 600, abs=1e-6)
    assert found["no_residual_cycles"] == pytest.approx(1079090, rel=1e-4)
    assert "arrested_crack" in warning_codes(analysis)


@pytest.mark.parametrize("change", [profile([0, 65], [-200, 200]), {"growth_law": LAW | {"threshold_mpa_sqrt_m": 7}}])
def test_a_crack_that_never_starts(change):
    found = result(UNSTRESSED | change)
    assert (found["cycles"], found["final_half_length_mm"], found["growth"]["half_length_mm"]) == (None, 5, [5])


def test_a_crack_that_all_but_stops_against_quadrature():
    def k_max(length, dip):
        positions, stresses = [0, 10, 20, 30, 65], [0, 0, dip, 0, 0]
        cut = [*(position for position in positions if position < length), length]
        tip = np.interp(length, positions, stresses) + np.trapezoid(np.interp(cut, positions, stresses), cut) / (
            65 - length
        )
        return delta_k(length) / 0.95 + (65 - length) / 65 * tip * math.sqrt(math.pi * length / 1000)

    def effective_range(length):
        highest = k_max(length, dip)
        ratio = max(1 - delta_k(length) / highest, -0.1)
        return (0.5 + 0.4 * ratio) * (1 - ratio) * highest

    dip = 0.99 * brentq(lambda stress: k_max(20, stress), -500, 0)
    expected = life(effective_range, 5, 20) + life(effective_range, 20, 35)
    assert result(UNSTRESSED | profile([0, 10, 20, 30, 65], [0, 0, dip, 0, 0]))["cycles"] == pytest.approx(
        expected, rel=1e-3
    )


@pytest.mark.parametrize("zone", [tabulated([0.1, 5], [193, 300]), bilinear(65, 200, tensile_strength_mpa=300)])
def test_the_growth_stops_where_the_net_section_reaches_the_curves_end(zone):
    analysis = analyse(KIND, UNSTRESSED | {"zones": [zone], "final_half_length_mm": 60})
    found, end = analysis["result"], 65 * (1 - 98 / 0.95 / 300)
    assert (found["stop_reason"], found["final_half_length_mm"]) == ("validity_limit", pytest.approx(end))
    # One metal yields evenly, which leaves no residual stress.
    assert found["cycles"] == pytest.approx(life(lambda length: 0.52 * delta_k(length), 5, end), rel=1e-6)
    assert found["net_section_yield_half_length_mm"] == pytest.approx(65 * (1 - 98 / 0.95 / 200), rel=0.02)
    assert [warning["pointer"] for warning in analysis["warnings"]] == ["/final_half_length_mm", "/zones"]


def test_a_ligament_that_cannot_carry_the_first_load_has_no_life():
    found = result(PLATE | {"zones": [bilinear(65, 100, tangent_modulus_mpa=0)]})
    assert (found["cycles"], found["stop_reason"]) == (0, "validity_limit")


@pytest.mark.parametrize(
    ("change", "code", "pointer"),
    [
        (profile([0, 65], [100, -90]), "unbalanced_residual_stress", "/residual_stress"),
        (profile([0, 60], [65, -55]), "outside_validity", "/residual_stress/position_mm"),
        ({"final_half_length_mm": 63, "stress_range_mpa": 20}, "outside_validity", "/final_half_length_mm"),
        (
            {"stress_ratio": -5, "stress_range_mpa": 200, "zones": [bilinear(65, 250)]},
            "outside_validity",
            "/stress_ratio",
        ),
        (
            profile([0, 1, 2, 65], [-400, 400, 0, 0]) | {"zones": [bilinear(65, 250)]},
            "outside_validity",
            "/residual_stress",
        ),
    ],
)
def test_doubtful_inputs_warn(change, code, pointer):
    assert analyse(KIND, UNSTRESSED)["warnings"] == []
    assert (code, pointer) in [(w["code"], w["pointer"]) for w in analyse(KIND, UNSTRESSED | change)["warnings"]]


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"final_half_length_mm": 65}, "/final_half_length_mm"),
        ({"initial_half_length_mm": 70}, "/initial_half_length_mm"),
        ({"zones": [bilinear(23, 400), bilinear(60, 260)]}, "/zones/1/to_mm"),
        ({"zones": [bilinear(23, 400), bilinear(20, 300), bilinear(65, 260)]}, "/zones/1/to_mm"),
        ({"zones": [bilinear(75, 400), bilinear(130, 260)]}, "/zones/0/to_mm"),
        ({"zones": [bilinear(65, 260, tangent_modulus_mpa=2e5)]}, "/zones/0/curve/tangent_modulus_mpa"),
        ({"zones": [tabulated([0.2, 1, 5], [260, 300, 290])]}, "/zones/0/curve/stress_mpa/2"),
        ({"zones": [tabulated([0.002, 0.05], [260, 400])]}, "/zones/0/curve/strain_pct/0"),
        (profile([0, 30], [300, -300]), "/residual_stress/position_mm/1"),
        (profile([20, 65], [300, -300]), "/residual_stress/position_mm/0"),
        (profile([0, 130], [300, -300]), "/residual_stress/position_mm/1"),
        (profile([0, 30, 65], [300, -300]), "/residual_stress/stress_mpa"),
        (
            {"residual_stress": {"type": "assumed_yield", "tension_half_width_mm": 33}},
            "/residual_stress/tension_half_width_mm",
        ),
        ({"growth_law": LAW | {"type": "paris"}}, "/growth_law/type"),
        (
            {"growth_law": example("weld-crack-growth.gauges")["growth_law"] | {"effective_range": False}},
            "/growth_law/effective_range",
        ),
    ],
)
def test_refusals(change, pointer):
    assert list(refusal(KIND, PLATE | change)) == [pointer]
