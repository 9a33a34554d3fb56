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


def interaction(x, ratio):
    greatest = 0.1 * x**0.714 - 0.007 * x**2 + 3e-5 * x**5 if x < 5.2 else 0.25
    return greatest * np.clip(4 * (1.05 - ratio), 0, 1)


def plate_margin(depth, half_length, factor=1.0, secondary=0.0):
    """How far below the diagram's curve a crack in the plate stands; lengths are in metres."""

    def intensities(stress):
        if math.isinf(half_length):
            return [edge_intensity(stress, depth, 0.02)]
        return surface_intensities(stress, depth, half_length, 0.02)

    lost = depth / 0.02 / (1 + 0.02 / half_length)
    load = 50 + 3 * lost * 150
    ratio = factor * (load + math.hypot(load, 3 * 150 * (1 - lost))) / (3 * (1 - lost) ** 2) / 300
    primaries = intensities(lambda depths: factor * (150 + 50 * (1 - depths / 0.01)))
    points = zip(primaries, intensities(lambda depths: np.full(len(depths), secondary)), strict=True)
    toughness_ratio = max((kp + ks) / 40 + interaction(ks * ratio / kp, ratio) for kp, ks in points)
    return (1 - 0.14 * ratio**2) * (0.3 + 0.7 * math.exp(-0.65 * ratio**6)) - toughness_ratio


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


def test_a_thermal_load_adds_to_the_toughness_ratio_alone():
    plain = assessed(crack=edge(3))
    heated = assessed(crack=edge(3), thermal_load=ramp(10), material=STAINLESS)
    rho = interaction(26.8139 * plain["load_ratio"] / plain["k_deepest_mpa_sqrt_m"], plain["load_ratio"])
    assert heated["toughness_ratio"] - plain["toughness_ratio"] == pytest.approx(26.8139 / 40 + rho, rel=0.003)
    assert heated["load_ratio"] == plain["load_ratio"]


def uniform(stress_mpa, thickness_mm=20):
    return {"depth_mm": [0, thickness_mm], "stress_mpa": [stress_mpa, stress_mpa]}


def test_secondary_stress_and_plasticity_interact():
    failure = STRENGTH | {"membrane_mpa": 180, "toughness_mpa_sqrt_m": 75}
    found = assessed(wall={"thickness_mm": 30}, crack=surface(7, 35), failure=failure, residual_stress=uniform(250, 30))
    assert (found["acceptable"], found["critical_depth_mm"]) == (False, pytest.approx(6.33, rel=0.005))


@pytest.mark.parametrize(("residual", "is_flagged"), [(200, False), (1_300, True)])
def test_with_no_primary_load_the_interaction_takes_its_limit(residual, is_flagged):
    none, slight = (
        analyse(KIND, PLATE | {"failure": STRENGTH | {"membrane_mpa": membrane}, "residual_stress": uniform(residual)})
        for membrane in (0, 1e-6)
    )
    found = none["result"]
    assert found["toughness_ratio"] == pytest.approx(slight["result"]["toughness_ratio"], rel=1e-6)
    assert found["toughness_ratio"] > found["k_deepest_mpa_sqrt_m"] / 40 + 0.05
    assert any("x = Ks Lr / Kp" in warning["detail"] for warning in none["warnings"]) is is_flagged


THIN_PIPE = {"thickness_mm": 10, "inner_radius_mm": 150}
SOFT = {"yield_mpa": 200, "tensile_strength_mpa": 450, "toughness_mpa_sqrt_m": 150}


def test_a_circumferential_crack_does_not_excuse_a_pipe_that_bursts():
    found = assessed(
        wall=THIN_PIPE, crack=surface(2, 8, orientation="circumferential"), failure=SOFT | {"pressure_mpa": 26}
    )
    assert (found["acceptable"], found["governing_section"]) == (False, "uncracked_hoop")
    assert [found["load_ratio"], found["reserve_factor"]] == pytest.approx([26 * 15.5 / 200, 325 / (26 * 15.5)])


def test_an_axial_crack_does_not_excuse_a_pipe_that_hinges():
    failure = SOFT | {"pressure_mpa": 5, "bending_moment_kn_m": 500}
    analysis = analyse(KIND, {"wall": THIN_PIPE, "crack": surface(2, 8, orientation="axial"), "failure": failure})
    found, axial, bending = analysis["result"], 5 * 150**2 / (160**2 - 150**2), 500e6 / (math.pi * 155**2 * 10)
    reserve = brentq(
        lambda factor: 4 / math.pi * math.cos(math.pi / 2 * factor * axial / 325) - factor * bending / 325, 0, 2
    )
    assert (found["acceptable"], found["governing_section"]) == (False, "uncracked_axial")
    assert found["reserve_factor"] == pytest.approx(reserve)
    assert "load_without_effect" not in warning_codes(analysis)


@pytest.mark.parametrize(
    ("orientation", "load", "primary", "governing"),
    [
        ("circumferential", {"pressure_mpa": {"min": 0, "max": 26}}, {"membrane_mpa": 220}, "uncracked_hoop"),
        ("axial", {"bending_moment_kn_m": {"min": -500, "max": 0}}, {}, "uncracked_axial"),
    ],
)
def test_the_pipe_must_carry_a_load_that_the_criterion_leaves_out(orientation, load, primary, governing):
    crack, loads = surface(2, 8, orientation=orientation), [{"type": "mechanical"} | load]
    found = grown(paris_case(wall=THIN_PIPE, crack=crack, loads=loads, failure=SOFT | primary))
    assert (found["cycles"], found["stop_reason"], found["governing_section"]) == (0, "failure", governing)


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
