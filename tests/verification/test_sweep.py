import copy
import dataclasses
import itertools
import json

import pytest

from striation.analyses.core.execution import execute, input_document
from striation.analyses.core.kind import Context
from striation.analyses.core.presentation import HeatMap
from striation.analyses.core.validation import accept
from striation.analyses.kinds import KINDS
from striation.analyses.sweep import sweep_kind
from striation_schemas.crack_growth import KAMAYA_CASE
from tests.cases import analyse, example, refusal, warning_codes

SWEEP = KINDS["sweep"]
RISE_TIME = "/loads/0/rise_time_s"
CREEP = {
    "material": {"name": "mod-9cr-1mo"},
    "temperature_c": 550,
    "strain_range_pct": 1.0,
    "tension_strain_rate_per_s": 1e-4,
}


def sweep(vary, outputs=("/cycles",), kind="crack-growth", document=KAMAYA_CASE):
    return {
        "analysis": {"kind": kind, "input": copy.deepcopy(document)},
        "vary": [{"pointer": pointer, "values": values} for pointer, values in vary.items()],
        "outputs": list(outputs),
    }


def outputs_of(request):
    return [case["outputs"] for case in analyse(SWEEP, request)["result"]["cases"]]


def presented(request):
    outcome = execute(SWEEP, request)
    return SWEEP.present(outcome.request, outcome.result)


def at(node, pointer):
    for step in pointer.split("/")[1:]:
        node = node[int(step)] if isinstance(node, list) else node.setdefault(step, {})
    return node


def put(document, pointer, value):
    parent, _, last = pointer.rpartition("/")
    node = at(document, parent)
    node[int(last) if isinstance(node, list) else last] = value


def test_lives_over_the_rise_time_match_the_slow_solution():
    lives = outputs_of(sweep({RISE_TIME: [1, 20]}))

    assert lives == [[pytest.approx(4262.86, rel=0.005)], [pytest.approx(3762.32, rel=0.005)]]


@pytest.fixture(scope="module")
def studies():
    """The outputs of two of the examples, by the values of their cases."""
    return [
        {json.dumps(case["values"]): case["outputs"] for case in analyse(SWEEP, example(name))["result"]["cases"]}
        for name in ("sweep.stress-against-rise-time", "sweep.life-against-final-depth")
    ]


def test_the_examples_reproduce_kamayas_studies(studies):
    stress, depth = studies
    uniform_life = depth["[1, 3]"][1]

    # He gives no figure here: the stress is "nearly constant" below 1 s, which is taken to mean within 1 %.
    assert stress["[25000, 0.1]"][0] == pytest.approx(stress["[25000, 1]"][0], rel=0.01)
    assert depth["[1, 3]"][0] / uniform_life == pytest.approx(1.6, abs=0.05)
    assert depth["[1, 10]"][0] / uniform_life > 3
    # His rounding allows 0.005, and his 5 % steps add up to as much again, as test_crack_growth.py shows.
    assert depth["[1, 10]"][1] / uniform_life == pytest.approx(1.35, abs=0.01)


def test_the_examples_against_the_finite_volume_solution(studies):
    stress, depth = studies
    uniform_life = depth["[1, 3]"][1]

    assert stress["[25000, 1]"][0] == pytest.approx(0.746, abs=0.001)
    assert stress["[25000, 0.1]"][0] == pytest.approx(0.747, abs=0.001)
    assert depth["[1, 3]"][0] / uniform_life == pytest.approx(1.61, abs=0.01)
    assert depth["[1, 10]"][0] / uniform_life == pytest.approx(3.62, abs=0.02)
    assert depth["[1, 10]"][1] / uniform_life == pytest.approx(1.34, abs=0.01)


PARIS = {"type": "paris", "coefficient_m_per_cycle": 1e-11, "exponent": 3}
GRIDS = {
    "the compression rate follows the tension rate": sweep(
        {"/tension_strain_rate_per_s": [1e-5, 1e-3]}, kind="creep-fatigue", document=CREEP
    ),
    "constants follow the name": sweep(
        {"/material/name": ["mod-9cr-1mo", "2.25cr-1mo"], "/temperature_c": [500, 550]},
        kind="creep-fatigue",
        document=CREEP,
    ),
    "a constant that the kind moves": sweep(
        {"/material/temperature_shift_k": [0, 80]},
        kind="creep-fatigue",
        document=CREEP | {"material": {"name": "mod-9cr-1mo", "temperature_shift_k": 30}},
    ),
    "a field of a block that was left out": sweep(
        {"/diercks/hold_time_unit": ["hour", "minute"], "/material/name": ["mod-9cr-1mo", "2.25cr-1mo"]},
        kind="creep-fatigue",
        document=CREEP | {"tension_hold_h": 0.1},
    ),
    "the start follows the basis": sweep(
        {"/basis": ["best_fit", "design"], "/rate_factor": [None, 2]},
        ["/curve/cycles/0", "/curve/cycles/-1"],
        "fatigue-curve",
        {},
    ),
    "a constant that was not sent": sweep({"/material/poissons_ratio": [0.2, 0.3]}, ["/loads/0/temperature_change_k"]),
    "whole objects": sweep({"/growth_law": [PARIS, {"type": "bs7910_air"}]}, ["/cycles", "/stop_reason"]),
    "a tag, whose defaults differ": sweep(
        {"/growth_law/type": ["strain_intensity", "paris"]}, document=KAMAYA_CASE | {"growth_law": PARIS}
    ),
}


@pytest.mark.parametrize("request_", GRIDS.values(), ids=GRIDS)
def test_each_case_is_the_single_analysis_also_when_posted_again(request_):
    analysis = analyse(SWEEP, request_)

    grid = itertools.product(*(axis["values"] for axis in request_["vary"]))
    for values, case in zip(grid, analysis["result"]["cases"], strict=True):
        document = copy.deepcopy(request_["analysis"]["input"])
        for axis, value in zip(request_["vary"], values, strict=True):
            put(document, axis["pointer"], value)
        single = analyse(KINDS[request_["analysis"]["kind"]], document)
        outputs = [at(single["result"], pointer) for pointer in request_["outputs"]]
        assert case == {"values": list(values), "outputs": outputs, "warnings": single["warnings"], "error": None}
        assert all(method in analysis["methods"] for method in single["methods"])
    assert analyse(SWEEP, json.loads(json.dumps(analysis["input"]))) == analysis


@pytest.mark.parametrize("kind", [name for name, row in KINDS.items() if row.single_case])
def test_every_single_case_kind_can_be_swept_and_shows_its_defaults(kind):
    document = KINDS[kind].request.model_config["json_schema_extra"]["examples"][0]
    single = analyse(KINDS[kind], document)
    name = next(name for name, value in single["result"].items() if isinstance(value, float | str))

    analysis = analyse(SWEEP, sweep({"/label": ["a"]}, [f"/{name}"], kind, document))

    assert analysis["result"]["cases"][0]["outputs"] == [single["result"][name]]
    assert analysis["input"]["analysis"]["input"].keys() >= single["input"].keys()
    assert input_document(accept(SWEEP, analysis["input"])) == analysis["input"]


def test_a_filled_value_that_is_edited_counts_as_given():
    request = sweep({"/basis": ["best_fit", "design"]}, ["/curve/cycles/0"], "fatigue-curve", {})
    stored = analyse(SWEEP, request)["input"]
    assert stored["analysis"]["input"]["rate_factor"] == 5
    assert "/rate_factor" in stored["defaulted"]

    stored["analysis"]["input"]["rate_factor"] = request["analysis"]["input"]["rate_factor"] = 3

    assert outputs_of(stored) == outputs_of(request)


def test_an_item_of_a_default_list_can_be_varied():
    outputs = ["/curve/strain_range_pct/1", "/curve/strain_range_pct/0"]

    assert outputs_of(sweep({"/strain_range_pct/1": [0.45]}, outputs, "fatigue-curve", {})) == [[0.45, 0.4]]


def test_a_bad_case_does_not_sink_the_rest():
    analysis = analyse(SWEEP, sweep({"/crack/depth_mm": [25, 0.4, "deep"]}, ["/cycles", "/stop_reason"]))

    too_deep, good, not_a_number = analysis["result"]["cases"]
    assert good["outputs"] == [pytest.approx(4262.86, rel=0.005), "final_depth"]
    for case in (too_deep, not_a_number):
        assert case["outputs"] == [None, None]
        assert [error["pointer"] for error in case["error"]["errors"]] == ["/crack/depth_mm"]
    assert analysis["result"]["failed_count"] == 2
    assert analysis["warnings"][0]["detail"].startswith("2 of 3 cases have no result")


def test_a_defect_in_one_case_is_that_cases_error():
    row = KINDS["fatigue-curve"]
    faulty = dataclasses.replace(
        row, run=lambda request, context: 1 / (request.exponent - 3) and row.run(request, context)
    )

    cases = analyse(sweep_kind([faulty]), sweep({"/exponent": [3, 2]}, ["/curve/cycles/0"], row.name, {}))["result"][
        "cases"
    ]

    assert "ZeroDivisionError" in cases[0]["error"]["detail"]
    assert cases[1]["outputs"][0] > 0


def test_the_warnings_of_cases_are_repeated_once():
    warnings = analyse(SWEEP, sweep({"/crack/depth_mm": [0.4, 0.5, 0.6], "/final_depth_mm": [0.5, 3]}))["warnings"]

    by_code = {warning["code"]: warning for warning in warnings}
    assert len(by_code) == len(warnings)
    assert by_code["slow_return_assumed"]["detail"].startswith("In every case")
    assert by_code["limit_already_reached"]["detail"].startswith("In 2 of 6 cases")
    assert by_code["limit_already_reached"]["pointer"] == "/analysis/input/crack"


def test_an_output_that_a_case_lacks_is_not_silently_null():
    analysis = analyse(SWEEP, sweep({RISE_TIME: [1]}, ["/loads/3/rise_time_s"]))

    assert analysis["result"]["cases"][0]["outputs"] == [None]
    assert "missing_output" in warning_codes(analysis)


def test_chunks_cover_the_grid_in_order_with_progress():
    fractions = []
    request = sweep(
        {"/values/0": list(range(1, 8)), "/values/1": list(range(-5, 0))},
        ["/max_range"],
        "rainflow",
        {"values": [0, 1]},
    )

    cases = analyse(SWEEP, request, Context(progress=fractions.append))["result"]["cases"]

    assert [case["outputs"] for case in cases] == [[high - low] for high in range(1, 8) for low in range(-5, 0)]
    assert len(fractions) > 2
    assert fractions == sorted(fractions)


@pytest.mark.parametrize(
    ("request_", "pointer", "hint"),
    [
        (sweep({"/loads/0/rise_time": [1]}), "/vary/0/pointer", "rise_time_s"),
        (sweep({"/loads/1/rise_time_s": [1]}), "/vary/0/pointer", "list of 1"),
        (sweep({"final_depth_mm": [1]}), "/vary/0/pointer", "starts with /"),
        (sweep({"/failure/yield_mpa": [1]}), "/vary/0/pointer", "nothing below"),
        (sweep({"/crack": [{}], "/crack/depth_mm": [1]}), "/vary/1/pointer", "overlaps /crack"),
        (sweep({RISE_TIME: [1], "/loads/-1/rise_time_s": [1]}), "/vary/1/pointer", "overlaps"),
        (sweep({RISE_TIME: [1]}, ["/cycles", "/life"]), "/outputs/1", "life_ratio"),
        (sweep({RISE_TIME: [1]}, ["/cycles/0"]), "/outputs/0", "nothing below"),
        (sweep({RISE_TIME: [1]}, ["/growth"]), "/outputs/0", "/depth_mm"),
        (sweep({RISE_TIME: [1]}, ["/growth/depth_mm"]), "/outputs/0", "/-1"),
        (sweep({RISE_TIME: [1]}, ["/growth/depth_mm/last"]), "/outputs/0", "indices"),
        (sweep({RISE_TIME: []}), "/vary/0/values", "at least 1"),
        (sweep({RISE_TIME: [1, float("nan")]}), "/vary/0/values/1", "between"),
        (sweep({RISE_TIME: [{"a": [10**400]}]}), "/vary/0/values/0", "between"),
        (sweep({"/label": ["a\0b"]}), "/vary/0/values/0", "one line"),
        (sweep({"/label": ["\ud800"]}), "/vary/0/values/0", "one line"),
        (sweep({RISE_TIME: [1] * 1000, "/final_depth_mm": [3] * 101}), "/vary", "101,000"),
        (sweep({RISE_TIME: [1] * 10_000, "/loads": [[0] * 2000]}), "/vary", "shorter"),
        (sweep({RISE_TIME: [1]}) | {"defaulted": ["/final_depth_mm"]}, "/defaulted", "out of the list"),
        (sweep({RISE_TIME: [1]}, kind="sweep"), "/analysis/kind", "crack-growth"),
        (sweep({RISE_TIME: [1]}, document=KAMAYA_CASE | {"wall": {}}), "/analysis/input/wall/thickness_mm", "required"),
        (
            sweep({RISE_TIME: [1]}, document=KAMAYA_CASE | {"final_depth_mm": 21}),
            "/analysis/input/final_depth_mm",
            "20",
        ),
    ],
)
def test_refusals_point_at_the_field(request_, pointer, hint):
    assert hint in refusal(SWEEP, request_)[pointer]


def test_lines_run_along_the_longest_axis_in_rising_order():
    request = sweep({"/values/0": [3, 1, 2], "/values/1": [-10, -20]}, ["/max_range"], "rainflow", {"values": [0, 1]})

    presentation = presented(request)

    assert [(line.label, line.x, line.y) for line in presentation.plots[0].series] == [
        ("Values 2 = -10", [1, 2, 3], [11, 12, 13]),
        ("Values 2 = -20", [1, 2, 3], [21, 22, 23]),
    ]
    assert presentation.conclusion.endswith(
        "from 11 (Values 1 = 1; Values 2 = -10) to 23 (Values 1 = 3; Values 2 = -20)."
    )


def test_a_large_grid_is_a_heat_map_that_says_which_slice_it_shows():
    vary = {"/values/0": [50, 40, 30, 20, "x"], "/residue": ["half_cycles"] * 2, "/values/1": [-1, -3, -2, -4, -5, -6]}

    (plot,) = presented(sweep(vary, ["/max_range"], "rainflow", {"values": [0, 1]})).plots

    assert isinstance(plot, HeatMap)
    assert (plot.x_values, plot.y.categories) == ([-6, -5, -4, -3, -2, -1], ["50", "40", "30", "20", "x"])
    assert plot.cells[1] == [46, 45, 44, 43, 42, 41]
    assert plot.cells[4] == [None] * 6
    assert "Residue = half_cycles only" in plot.caption


def test_a_sweep_with_no_case_computed_says_so():
    presentation = presented(sweep({RISE_TIME: [-1, -2]}))

    assert presentation.conclusion == "0 of 2 cases of crack-growth could be computed."
    assert not presentation.plots
