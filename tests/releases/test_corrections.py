"""Which stored results of the first release say that their method has been corrected."""

import json

import pytest

from striation import __version__
from striation.analyses.core.corrections import corrections_since
from tests.cases import EXAMPLES
from tests.histories.usage import REQUEST
from tests.walls import LAWS, STAINLESS, edge, kamaya, paris_case, ramp, tension

N809 = {"type": "n809", "grade": "316"}
PROFILE = {"residual_stress": {"depth_mm": [0, 20], "stress_mpa": [50, 50]}}
HOT_MODULUS = {"pointer": "/material/youngs_modulus_mpa", "values": [198_500, 176_000]}


def flaw(orientation, **failure):
    return {"crack": edge(2, orientation=orientation), "failure": failure}


def tabulated(*conductivities):
    table = {"thermal_conductivity_w_mk": conductivities, "volumetric_heat_capacity_j_m3k": [4e6, 4e6]}
    return {"material": {"by_temperature": table}}


CASES = [
    ("crack-growth", kamaya(), set()),
    ("crack-growth", paris_case(loads=[tension(0, 100), tension(-50, 0)]), {"load_pairing"}),
    ("crack-growth", kamaya(growth_law=N809), {"rise_time"}),
    ("crack-growth", kamaya(growth_law=N809 | {"rise_time_s": 100}), set()),
    ("crack-growth", paris_case(growth_law=N809), set()),
    ("crack-growth", kamaya(material=STAINLESS | {"youngs_modulus_mpa": 176_000}), {"strain_modulus"}),
    ("crack-growth", kamaya(material={"name": "sus304"}, loads=[tension(0, 9, temperature_c=300)]), {"named_modulus"}),
    ("crack-growth", kamaya(material={"name": "sus304"}, loads=[tension(0, 9)]), set()),
    ("crack-growth", kamaya(failure={"membrane_mpa": 100}), {"plasticity_interaction"}),
    ("flaw-assessment", flaw("circumferential", pressure_mpa=10), {"whole_pipe"}),
    ("flaw-assessment", flaw("axial", pressure_mpa=10), set()),
    ("flaw-assessment", flaw("axial", bending_moment_kn_m=10) | PROFILE, {"whole_pipe", "plasticity_interaction"}),
    ("flaw-assessment", flaw(None, membrane_mpa=10) | {"thermal_load": ramp(1)}, {"plasticity_interaction"}),
    ("fatigue-usage", REQUEST | {"growth_law": N809}, {"closed_residue", "rise_time", "log_temperature"}),
    ("reliability", {"crack_growth": kamaya(growth_law=N809)}, {"rise_time"}),
    ("sweep", {"analysis": {"kind": "crack-growth", "input": kamaya()}, "vary": [HOT_MODULUS]}, {"strain_modulus"}),
    ("thermal-stress", tabulated(20, 100), {"leaping_properties"}),
    ("thermal-stress", tabulated(20, 30), set()),
    ("rainflow", {"values": [1, 2, 1]}, set()),
]


@pytest.mark.parametrize(("kind", "document", "codes"), CASES)
def test_only_a_result_that_can_change_is_marked(kind, document, codes):
    assert {each.code for each in corrections_since("0.1.0", kind, json.dumps(document), [])} == codes
    assert corrections_since(__version__, kind, json.dumps(document), []) == []


def test_samples_that_were_left_out_mark_a_probability():
    document, warnings = json.dumps({"crack_growth": kamaya()}), [{"code": "not_physical_samples"}]
    assert [each.code for each in corrections_since("0.1.0", "reliability", document, warnings)] == ["unphysical_draws"]


@pytest.mark.parametrize(
    ("growth", "pointer", "warned", "codes"),
    [
        (paris_case(growth_law=LAWS[3]), "/growth_law/rate_m_per_cycle/1", True, ["refused_draws"]),
        (paris_case(growth_law=LAWS[3]), "/growth_law/rate_m_per_cycle/1", False, []),
        (paris_case(**PROFILE), "/residual_stress/depth_mm/1", True, ["refused_draws"]),
        (kamaya(), "/loads/0/heat_transfer_w_m2k", True, ["refused_draws"]),
        (kamaya(), "/crack/depth_mm", True, []),
        (paris_case(), "/wall/thickness_mm", True, []),
    ],
)
def test_samples_that_the_model_refused_mark_a_probability(growth, pointer, warned, codes):
    document = json.dumps({"crack_growth": growth, "distributions": [{"pointer": pointer}]})
    warnings = [{"code": "not_physical_samples"}] * warned
    assert [each.code for each in corrections_since("0.2.0", "reliability", document, warnings)] == codes
    assert corrections_since("0.3.0", "reliability", document, warnings) == []


@pytest.mark.parametrize(
    ("pointer", "codes"), [("/loads/0/membrane_mpa/min", ["crossed_cycles"]), ("/crack/depth_mm", [])]
)
def test_cycles_whose_ends_crossed_mark_a_probability(pointer, codes):
    document = json.dumps({"crack_growth": paris_case(), "distributions": [{"pointer": pointer}]})
    found = corrections_since("0.3.0", "reliability", document, [{"code": "not_physical_samples"}])
    assert [each.code for each in found] == codes


def test_the_changelog_has_this_version_and_every_correction():
    changelog = (EXAMPLES.parent / "CHANGELOG.md").read_text(encoding="utf-8")
    assert f"## {__version__}\n" in changelog
    codes = {"unphysical_draws", "refused_draws", "crossed_cycles"}.union(*(codes for *_, codes in CASES))
    assert [code for code in codes if f"`{code}`" not in changelog] == []
