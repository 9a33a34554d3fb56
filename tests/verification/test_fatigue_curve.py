"""Kamaya's fatigue curves against reference values."""

import pytest

from striation.analyses.fatigue_curve import KIND
from tests.cases import analyse, refusal, warning_codes


@pytest.mark.parametrize(
    ("basis", "cycles", "codes"),
    [("best_fit", [41674.7, 5780.13], {"unconservative_method"}), ("design", [1692.81, 234.787], set())],
)
def test_reference_curves(basis, cycles, codes):
    analysis = analyse(KIND, {"basis": basis, "strain_range_pct": [0.6, 1.2]})
    assert analysis["result"]["curve"]["cycles"] == pytest.approx(cycles, rel=0.005)
    assert analysis["result"]["curve"]["stress_amplitude_mpa"] == pytest.approx([585, 1170])
    assert warning_codes(analysis) == codes


@pytest.mark.parametrize(("depth", "damage"), [(0.01, 0), (1, 0.886647), (5, 1)])
def test_the_damage_that_a_measured_crack_stands_for(depth, damage):
    found = analyse(KIND, {"basis": "best_fit", "measured_depth_mm": depth})["result"]
    assert found["damage_fraction"] == pytest.approx(damage, rel=0.005)


def test_a_basis_is_only_a_choice_of_defaults():
    document = {"basis": "best_fit", "strain_range_pct": [0.6], "initial_depth_mm": 0.4, "rate_factor": 5}
    assert analyse(KIND, document)["result"]["curve"]["cycles"] == pytest.approx([1692.81], rel=0.005)


def test_a_strain_beyond_the_tests_is_flagged():
    assert warning_codes(analyse(KIND, {"strain_range_pct": [0.1]})) == {"outside_validity"}


@pytest.mark.parametrize("change", [{"initial_depth_mm": 20}, {"final_depth_mm": 17}, {"measured_depth_mm": 20}])
def test_refusals(change):
    assert list(refusal(KIND, change)) == [f"/{name}" for name in change]
