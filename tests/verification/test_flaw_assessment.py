"""The failure assessment against its formulas, written out again here."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from striation.analyses import crack_growth
from striation.analyses.flaw_assessment import KIND
from tests.cases import analyse, refusal, warning_codes
from tests.slow_solution import edge_intensity, surface_intensities
from tests.walls import STAINLESS, edge, grown, paris_case, ramp, surface, tension

STRENGTH = {"yield_mpa": 300, "tensile_strength_mpa": 500, "toughness_mpa_sqrt_m": 40}
FAILURE = STRENGTH | {"membrane_mpa": 150, "bending_mpa": 50}
PLATE = {"wall": {"thickness_mm": 20}, "crack": surface(5, 25), "failure": FAILURE}
PIPE = {"thickness_mm": 20, "inner_radius_mm": 190}


def assessed(**changes):
    return analyse(KIND, PLATE | changes)["result"]


def plate_margin(depth, half_length, factor=1.0, secondary=0.0):
    """How far below the diagram's curve a crack in the plate stands; lengths are in metres."""

    def stress(depths):
        return factor * (150 + 50 * (1 - depths / 0.01)) + secondary

    if math.isinf(half_length):
        intensity = edge_intensity(stress, depth, 0.02)
    else:
        intensity = max(surface_intensities(stress, depth, half_length, 0.02))
    lost = depth / 0.02 / (1 + 0.02 / half_length)
    load = 50 + 3 * lost * 150
    ratio = factor * (load + math.hypot(load, 3 * 150 * (1 - lost))) / (3 * (1 - lost) ** 2) / 300
    return (1 - 0.14 * ratio**2) * (0.3 + 0.7 * math.exp(-0.65 * ratio**6)) - intensity / 40


def test_reference_case():
    analysis = analyse(KIND, PLATE)
    found = analysis["result"]
    assert found["toughness_ratio"] == pytest.approx(0.574096, rel=0.01)
    assert found["load_ratio"] == pytest.approx(0.694405, rel=0.005)
    assert found["acceptable"] is True
    assert warning_codes(analysis) == {"unverified_source"}


@pytest.mark.parametrize("residual", [0, 60])
def test_the_reserve_factor_and_the_critical_depth_lie_on_the_curve(residual):
    found = assessed(residual_stress={"depth_mm": [0, 20], "stress_mpa": [residual, residual]})
    reserve = brentq(lambda factor: plate_margin(0.005, 0.0125, factor, residual), 0.5, 1.9)
    critical = brentq(lambda depth: plate_margin(depth, 2.5 * depth, 1, residual), 0.001, 0.015)
    assert [found["reserve_factor"], found["critical_depth_mm"]] == pytest.approx([reserve, 1000 * critical], rel=1e-5)
    for share, acceptable in [(0.999, True), (1.001, False)]:
        crack = surface(1000 * share * critical, 5000 * share * critical)
        profile = {"depth_mm": [0, 20], "stress_mpa": [residual, residual]}
        assert assessed(crack=crack, residual_stress=profile)["acceptable"] is acceptable


def test_the_structural_factor_multiplies_the_primary_loads():
    plain, factored = assessed(), assessed(failure=FAILURE | {"structural_factor": 2})
    assert factored["acceptable"] is False
    assert factored["load_ratio"] == pytest.approx(2 * plain["load_ratio"])
    assert factored["reserve_factor"] == pytest.approx(plain["reserve_factor"] / 2)


def test_a_thermal_load_adds_to_the_toughness_ratio_alone_and_says_so():
    plain = assessed(crack=edge(3))
    analysis = analyse(KIND, PLATE | {"crack": edge(3), "thermal_load": ramp(10), "material": STAINLESS})
    assert analysis["result"]["toughness_ratio"] - plain["toughness_ratio"] == pytest.approx(26.8139 / 40, rel=0.003)
    assert analysis["result"]["load_ratio"] == plain["load_ratio"]
    assert "no_plasticity_interaction" in warning_codes(analysis)


def test_a_tough_steel_still_collapses():
    found = assessed(failure=FAILURE | {"membrane_mpa": 380, "toughness_mpa_sqrt_m": 5_000})
    assert found["load_ratio"] > found["load_ratio_limit"] == pytest.approx(400 / 300)
    assert found["acceptable"] is False


@pytest.mark.parametrize(
    ("crack", "collapse_bending"), [(surface(10, 190 * math.pi / 2), 0.8858), (edge(10), 0.5613)], ids=["45", "180"]
)
def test_a_circumferential_crack_collapses_at_the_check_values(crack, collapse_bending):
    # Half of the loads that bring collapse, with a membrane stress of a fifth of the flow stress.
    moment = collapse_bending * 400 * math.pi * 0.2**2 * 0.02 * 1000 / 2
    failure = STRENGTH | {"pressure_mpa": 40 * (210**2 - 190**2) / 190**2, "bending_moment_kn_m": moment}
    found = assessed(wall=PIPE, crack=crack | {"orientation": "circumferential"}, failure=failure)
    assert found["load_ratio"] == pytest.approx(400 / 300 / 2, rel=2e-4)


def test_an_axial_crack_collapses_by_bulging():
    bulging = math.sqrt(1 + 1.61 * 40**2 / (200 * 20))
    collapse_hoop = 400 * (1 - 0.5) / (1 - 0.5 / bulging)
    found = assessed(wall=PIPE, crack=surface(10, 80, orientation="axial"), failure=STRENGTH | {"pressure_mpa": 15})
    assert found["load_ratio"] == pytest.approx(400 / 300 * (15 * 200 / 20) / collapse_hoop)


def test_a_crack_beyond_the_weight_function_is_not_called_acceptable():
    analysis = analyse(KIND, PLATE | {"crack": surface(17, 40), "failure": STRENGTH | {"membrane_mpa": 1}})
    assert (analysis["result"]["acceptable"], analysis["result"]["toughness_ratio"]) == (False, None)
    assert "outside_validity" in warning_codes(analysis)


def test_failure_ends_a_life_at_the_critical_depth():
    critical = 1000 * brentq(lambda depth: plate_margin(depth, math.inf), 0.001, 0.009)
    found = grown(paris_case(final_depth_mm=None, failure=FAILURE))
    assert (found["stop_reason"], found["final_depth_mm"]) == ("failure", pytest.approx(critical, rel=1e-5))
    assert found["cycles"] == pytest.approx(grown(paris_case(final_depth_mm=critical))["cycles"], rel=1e-5)
    assert grown(paris_case(final_depth_mm=critical - 0.1, failure=FAILURE))["stop_reason"] == "final_depth"


def test_failure_in_a_life_counts_the_thermal_load():
    loads = [ramp(10, temperature_change_k=-40)]
    depth = grown(paris_case(final_depth_mm=None, failure=FAILURE, loads=loads))["final_depth_mm"]
    critical = assessed(crack=edge(1), thermal_load=loads[0], material=STAINLESS)["critical_depth_mm"]
    assert depth == pytest.approx(critical, rel=1e-4)
    assert depth < 0.8 * assessed(crack=edge(1))["critical_depth_mm"]


def test_a_crack_that_has_already_failed_has_no_life_left():
    analysis = analyse(crack_growth.KIND, paris_case(crack=edge(7), failure=FAILURE))
    assert (analysis["result"]["stop_reason"], analysis["result"]["cycles"]) == ("failure", 0)
    assert "limit_already_reached" in warning_codes(analysis)


def test_the_diagram():
    diagram = assessed()["diagram"]
    assert np.interp(0.8, diagram["load_ratio"], diagram["toughness_ratio"]) == pytest.approx(0.8106, abs=1e-4)
    assert (diagram["load_ratio"][-1], diagram["toughness_ratio"][-1]) == (pytest.approx(400 / 300), 0)


def test_primary_loads_below_the_cycles_are_refused():
    assert "/failure/membrane_mpa" in refusal(crack_growth.KIND, paris_case(failure=FAILURE, loads=[tension(0, 160)]))


def test_a_moment_does_not_stand_in_for_the_cycles_pressure():
    loads = [{"type": "mechanical", "pressure_mpa": {"min": 0, "max": 15}}]
    document = paris_case(wall=PIPE, crack=edge(1, orientation="circumferential"), loads=loads)
    failure = STRENGTH | {"bending_moment_kn_m": 400}
    assert "/failure/pressure_mpa" in refusal(crack_growth.KIND, document | {"failure": failure})
    assert grown(document | {"failure": failure | {"pressure_mpa": 15}})["cycles"] > 0


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"crack": edge(21)}, "/crack/depth_mm"),
        ({"failure": FAILURE | {"tensile_strength_mpa": 200}}, "/failure/tensile_strength_mpa"),
        ({"failure": FAILURE | {"pressure_mpa": 10}}, "/failure/pressure_mpa"),
        ({"thermal_load": ramp(1)}, "/material"),
        ({"wall": PIPE, "crack": surface(5, 1300, orientation="circumferential")}, "/crack/length_mm"),
    ],
)
def test_refusals(change, pointer):
    assert pointer in refusal(KIND, PLATE | change)
