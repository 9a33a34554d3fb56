"""Where the model cannot know, it says so; and where it can, it keeps quiet."""

import inspect
import json
import re
import runpy

import numpy as np
import pytest

from striation.analyses.core.execution import execute
from striation.analyses.crack_growth import KIND
from striation.analyses.kinds import KINDS
from striation.cli.analyze import analyze
from striation.histories import repairs
from striation.jobs.tasks import computed
from striation.materials.catalog import MATERIALS
from striation_schemas.warning_codes import SEVERITIES, WARNING_CODES
from tests.cases import EXAMPLES, actions, analyse, example, warning_codes, warning_of
from tests.histories.usage import CUBIC, analysed, trips
from tests.walls import LAWS, PARIS, STAINLESS, edge, history, kamaya, paris_case, ramp, surface, tension

OVERLOADED = kamaya(crack=surface(1, 6), loads=[tension(600, 700)], final_depth_mm=15)
STRENGTH = {"yield_mpa": 900, "tensile_strength_mpa": 1_000, "toughness_mpa_sqrt_m": 200}
HOT_EVENT = history([0, 100, 160, 4_000, 4_060], [560, 560, 400, 400, 560], 10_000)


def names_in_the_api(node):
    """Its fields and parameters, and the values that they may take."""
    if isinstance(node, list):
        for item in node:
            yield from names_in_the_api(item)
    elif isinstance(node, dict):
        yield from node.get("properties", {})
        yield from node.get("enum", [])
        yield from [node["const"]] if "const" in node else []
        yield from [node["name"]] if "in" in node else []
        yield from names_in_the_api(list(node.values()))


def test_every_code_in_the_source_has_its_row():
    source = "".join(path.read_text(encoding="utf-8") for path in (EXAMPLES.parent / "service").rglob("*.py"))
    used = set(re.findall(r'(?:\.warn|\.assume|_warning|_alarm|AnalysisWarning)\(\s*(?:code=)?"(\w+)"', source))
    used |= set(repairs._DETAILS) - repairs._HARMLESS
    assert used == set(WARNING_CODES) - {"no_plasticity_interaction"}


def test_every_code_has_its_advice_and_the_manual_is_what_its_script_writes():
    for code, row in WARNING_CODES.items():
        assert row.severity in SEVERITIES, code
        assert row.meaning.endswith("."), code
        assert row.advice.endswith("."), code
    script = runpy.run_path(str(EXAMPLES.parent / "docs/make_warnings_page.py"))
    page = script["PAGE"].read_text(encoding="utf-8")
    assert page == script["rewritten"](page), "Run python docs/make_warnings_page.py"
    assert sorted(re.findall(r"^#+ `(\w+)`$", page, re.MULTILINE)) == sorted(WARNING_CODES)


def test_every_code_names_only_fields_and_flags_that_exist():
    api = json.loads((EXAMPLES.parent / "schemas/openapi.json").read_text(encoding="utf-8"))
    flags = {f"--{name.replace('_', '-')}" for name in inspect.signature(analyze).parameters}
    known = {*names_in_the_api(api), *WARNING_CODES, *KINDS, *MATERIALS, *flags}
    for code, row in WARNING_CODES.items():
        quoted = re.findall(r"`([^`]+)`", f"{row.meaning} {row.advice}")
        assert {name for text in quoted for name in re.findall(r"[\w-]+", text)} - known == set(), code


def test_actions_come_first_and_are_part_of_the_conclusion():
    stored = computed(KIND, execute(KIND, OVERLOADED | {"loads": [ramp(1, steady_membrane_mpa=600)]}))
    assert [warning["severity"] for warning in stored.warnings] == [
        "action",
        *["caution"] * (len(stored.warnings) - 2),
        "note",
    ]
    assert stored.conclusion.endswith(f"Action needed: {stored.warnings[0]['detail']}")


def test_ordinary_pipes_call_for_no_action_and_are_within_the_method():
    random = np.random.default_rng(0)
    for _ in range(40):
        thickness, pressure = random.uniform(10, 40), random.uniform(5, 12)
        wall = {"thickness_mm": thickness, "inner_radius_mm": thickness * random.uniform(3, 7)}
        crack = surface(thickness / 10, thickness / 2.5, orientation=str(random.choice(["axial", "circumferential"])))
        start_up = {"type": "mechanical", "pressure_mpa": {"min": 0, "max": pressure}, "cycles_per_year": 5}
        transient = history(
            [0, 60, 3_000, 3_600], [290, 240, 240, 290], steady_pressure_mpa=pressure, cycles_per_year=50
        )
        loads = [start_up | {"temperature_c": 290, "rise_time_s": 3_600}, transient]
        law = {"type": "n809", "grade": "316"}
        analysis = analyse(
            KIND, kamaya(wall=wall, crack=crack, loads=loads, growth_law=law, final_depth_mm=thickness / 2)
        )
        assert warning_codes(analysis) == {"constant_properties", "unverified_source"}


def test_no_example_calls_for_action():
    for path in EXAMPLES.glob("*.json"):
        if (kind := path.name.split(".")[0]) not in ("fatigue-usage", "reliability", "sweep"):
            assert actions(analyse(KINDS[kind], example(path.stem))) == set(), path.name


def test_a_section_that_cannot_carry_its_load_needs_a_failure_criterion():
    assert "collapse_not_checked" in actions(analyse(KIND, OVERLOADED))
    assert actions(analyse(KIND, OVERLOADED | {"failure": STRENGTH | {"membrane_mpa": 700}})) == set()
    assert actions(analyse(KIND, OVERLOADED | {"loads": [tension(0, 30)]})) == set()


def test_collapse_counts_the_hoop_stress_that_a_circumferential_crack_does_not_feel():
    pipe = {"wall": {"thickness_mm": 10, "inner_radius_mm": 150}, "crack": surface(1, 4, orientation="circumferential")}
    load = {"type": "mechanical", "pressure_mpa": {"min": 0, "max": 12}}
    analysis = analyse(KIND, paris_case(**pipe, loads=[load], final_depth_mm=3))
    assert "186 MPa" in warning_of(analysis, "collapse_not_checked")["detail"]


@pytest.mark.parametrize("name", ["reliability", "sweep"])
def test_an_action_keeps_its_severity_in_the_kinds_that_wrap_a_life(name):
    growth = kamaya(loads=[HOT_EVENT | {"cycles_per_year": 1}])
    varied = {"vary": [{"pointer": "/final_depth_mm", "values": [2, 3]}], "outputs": ["/cycles"]}
    document = {
        "reliability": {"crack_growth": growth, "samples": 16, "horizon_years": 1},
        "sweep": {"analysis": {"kind": "crack-growth", "input": growth}} | varied,
    }
    assert actions(analyse(KINDS[name], document[name])) == {"outside_validity"}


@pytest.mark.parametrize(
    "law", [*LAWS, {"type": "asme_austenitic_air", "temperature_c": 300}], ids=lambda law: law["type"]
)
def test_creep_calls_for_action_whatever_the_law(law):
    assert "outside_validity" in actions(analyse(KIND, kamaya(loads=[HOT_EVENT], growth_law=law)))


def test_creep_calls_for_action_in_a_log_with_any_curve_and_in_a_flaw_assessment():
    assert "outside_validity" in actions(analysed([0, 600, 1_200], [560, 556, 560], fatigue_curve=CUBIC))
    flaw = example("flaw-assessment") | {"material": STAINLESS, "thermal_load": HOT_EVENT}
    assert "outside_validity" in actions(analyse(KINDS["flaw-assessment"], flaw))


@pytest.mark.parametrize(
    ("load", "law", "severity"),
    [
        (ramp(1, peak_surface_stress_mpa=1_000), PARIS, "caution"),
        (tension(-300, 300), PARIS, "action"),
        (tension(-100, 100), PARIS, None),
        (ramp(1, peak_surface_stress_mpa=1_000), {"type": "strain_intensity"}, None),
    ],
)
def test_an_elastic_law_far_past_twice_the_yield(load, law, severity):
    found = {each["code"]: each["severity"] for each in analyse(KIND, kamaya(loads=[load], growth_law=law))["warnings"]}
    assert found.get("plasticity_ignored") == severity


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"environment": {"type": "stainless"}}, {"air_law_in_water"}),
        ({"environment": {"type": "stainless"}, "growth_law": {"type": "n809", "grade": "316"}}, set()),
        ({"stress_concentration": 3}, {"concentration_not_on_crack"}),
        ({"steady_membrane_mpa": 200}, {"collapse_not_checked"}),
    ],
)
def test_what_a_logs_crack_does_not_feel(changes, expected):
    crack = {"crack": edge(2), "growth_law": {"type": "asme_austenitic_air"}}
    analysis = analysed(*trips(1, drop=4), **crack | changes)
    assert actions(analysis) == expected
    assert ("air_law_on_wetted_face" in warning_codes(analysis)) is ("environment" not in changes)


@pytest.mark.parametrize(("start_c", "is_flagged"), [(190, False), (325, True)])
def test_the_named_steels_constants_do_not_follow_temperature(start_c, is_flagged):
    analysis = analyse(KIND, kamaya(loads=[ramp(10, initial_temperature_c=start_c)]))
    assert ("constant_properties" in warning_codes(analysis)) is is_flagged


def test_a_temperature_that_only_the_law_names_counts_too():
    law = {"type": "asme_austenitic_air", "temperature_c": 290}
    assert "constant_properties" in warning_codes(analyse(KIND, kamaya(growth_law=law)))


def test_a_log_at_rest_has_no_cycles_that_keep_the_crack_closed():
    assert actions(analysed(np.array([0.0, 1e4]), np.full(2, 100.0), crack=edge(2), growth_law=PARIS)) == set()


@pytest.mark.parametrize(
    ("field", "code"), [("membrane_mpa/max", "collapse_not_checked"), ("temperature_c", "outside_validity")]
)
def test_a_probability_is_warned_of_by_its_distributions_and_not_the_numbers_that_they_replace(field, code):
    growth = paris_case(loads=[tension(0, 30, temperature_c=300, cycles_per_year=1)])
    random = {"pointer": f"/loads/0/{field}", "type": "normal", "mean": 600, "sd": 10}
    document = {"crack_growth": growth, "distributions": [random], "samples": 64, "horizon_years": 1}
    assert code in actions(analyse(KINDS["reliability"], document))


SHORT_PROFILE = {"residual_stress": {"depth_mm": [0, 3], "stress_mpa": [50, 20]}}


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("crack-growth", {"crack": edge(19)} | SHORT_PROFILE),
        ("weld-crack-growth", {"final_half_length_mm": 1}),
        ("notch-crack-growth", {"final_length_mm": 0.3}),
        ("fatigue-curve", {"initial_depth_mm": 4}),
    ],
)
def test_a_crack_past_its_final_size_has_no_life_left(kind, changes):
    stored = computed(KINDS[kind], outcome := execute(KINDS[kind], example(kind) | changes))
    cycles = outcome.result.curve.cycles if kind == "fatigue-curve" else [outcome.result.cycles]
    assert set(cycles) == {0}
    assert "no life is left" in stored.conclusion
    assert "limit_already_reached" in [warning["code"] for warning in stored.warnings]


@pytest.mark.parametrize("depth_mm", [3, 38])
def test_a_logs_crack_past_its_final_depth_stops_at_once(depth_mm):
    analysis = analysed(*trips(2), crack=edge(depth_mm), growth_law=PARIS, final_depth_mm=3, **SHORT_PROFILE)
    crack = analysis["result"]["crack"]
    assert (crack["stop_reason"], crack["stopped_at_s"], crack["final_depth_mm"]) == ("final_depth", 0, depth_mm)
    assert "limit_already_reached" in warning_codes(analysis)
