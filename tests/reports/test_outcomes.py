"""Every way in which an analysis can end has its own sentence, and plots that can be drawn."""

import re

import pytest

from striation.analyses.core.execution import execute
from striation.analyses.core.kind import Context
from striation.analyses.core.presentation import HeatMap
from striation.analyses.kinds import KINDS
from striation.reports.plots import draw
from striation_schemas.crack_growth import KAMAYA_CASE
from tests.cases import EXAMPLES, example
from tests.histories.usage import stored

STRENGTH = {"membrane_mpa": 150, "yield_mpa": 300, "tensile_strength_mpa": 500, "toughness_mpa_sqrt_m": 40}
PARIS = {"type": "paris", "coefficient_m_per_cycle": 1e-11, "exponent": 3}
EDGE = {
    "wall": {"thickness_mm": 20},
    "crack": {"shape": "edge", "depth_mm": 1},
    "loads": [{"type": "mechanical", "membrane_mpa": {"min": 0, "max": 100}}],
    "growth_law": PARIS,
    "final_depth_mm": 5,
}
DEEP = {"shape": "surface", "depth_mm": 19, "length_mm": 60}
CLOSING = {"depth_mm": [0, 20], "stress_mpa": [0, -1500]}
RAMP = {"type": "thermal_ramp", "temperature_change_k": -100, "rise_time_s": 1, "heat_transfer_w_m2k": 25000}
QUENCH = {"wall": {"thickness_mm": 20}, "material": {"name": "austenitic-stainless"}, "load": RAMP}
SWING = {
    "type": "thermal_history",
    "time_s": [0, 5, 100, 105],
    "fluid_temperature_c": [300, 200, 200, 300],
    "heat_transfer_w_m2k": 25000,
}
FLAW = {
    "wall": {"thickness_mm": 20},
    "crack": {"shape": "surface", "depth_mm": 5, "length_mm": 25},
    "failure": STRENGTH,
}
WELD = example("weld-crack-growth")
CLAMPING = {"type": "profile", "position_mm": [0, 15, 30, 45, 65], "stress_mpa": [-250, -220, 0, 180, 170]}
SLOWING = {"stress_range_mpa": 78, "size_mm": [5, 6, 7, 8, 9, 10], "cycles": [0, 1e5, 3e5, 6e5, 1e6, 1.5e6]}
SCATTER = {
    "crack_growth": KAMAYA_CASE,
    "distributions": [{"pointer": "/growth_law/rate_factor", "type": "lognormal", "median": 5, "log_sd": 0.5}],
    "samples": 4096,
    "horizon_years": 30,
}
PLAN = SCATTER | {"detection": {"median_depth_mm": 0.8, "log_sd": 0.3}, "target_probability": 0.01}

# N stands for any number.
OUTCOMES = [
    ("crack-growth", EDGE, "The crack reaches 5 mm after N cycles."),
    ("crack-growth", EDGE | {"final_depth_mm": 0.5}, "already at or past the final depth: no life is left."),
    (
        "crack-growth",
        EDGE | {"final_depth_mm": 15, "failure": STRENGTH},
        "failure criterion at a depth of N mm after N",
    ),
    ("crack-growth", EDGE | {"failure": STRENGTH | {"toughness_mpa_sqrt_m": 2}}, "past the failure criterion"),
    ("crack-growth", EDGE | {"growth_law": PARIS | {"threshold_mpa_sqrt_m": 50}}, "it does not grow from 1 mm"),
    ("crack-growth", EDGE | {"residual_stress": CLOSING}, "grows from 1 mm to N mm and is arrested"),
    ("crack-growth", KAMAYA_CASE | {"final_depth_mm": 20}, "this is a lower bound on the life."),
    ("crack-growth", KAMAYA_CASE | {"crack": DEEP, "final_depth_mm": 20}, "no life can be given."),
    ("thermal-stress", QUENCH, "peaks at N MPa in tension, at N s."),
    ("thermal-stress", QUENCH | {"crack": DEEP}, "so no K is given."),
    ("thermal-stress", QUENCH | {"crack": EDGE["crack"], "load": RAMP | {"temperature_change_k": 100}}, "falls to -N"),
    ("thermal-stress", QUENCH | {"crack": EDGE["crack"], "load": SWING}, "runs from -N to N MPa√m."),
    ("thermal-stress", QUENCH | {"load": RAMP | {"temperature_change_k": 0}}, "causes no stress"),
    ("fatigue-curve", {"strain_range_pct": [1]}, "the life is N cycles at a strain range of 1 %."),
    (
        "fatigue-curve",
        {"strain_range_pct": [2, 0.5], "measured_depth_mm": 4},
        "at 2 %. A crack 4 mm deep has spent 100 %",
    ),
    ("flaw-assessment", FLAW, "is acceptable: it fails at 1.N times the primary loads. The critical depth"),
    (
        "flaw-assessment",
        FLAW | {"failure": STRENGTH | {"structural_factor": 2}},
        "not acceptable: it fails at 0.N times",
    ),
    ("flaw-assessment", FLAW | {"failure": STRENGTH | {"membrane_mpa": 450}}, "fails even with a crack"),
    ("flaw-assessment", FLAW | {"failure": STRENGTH | {"membrane_mpa": 0}}, "is acceptable. No critical depth"),
    (
        "flaw-assessment",
        FLAW | {"residual_stress": CLOSING | {"stress_mpa": [600, 600]}},
        "with no primary load at all",
    ),
    ("flaw-assessment", FLAW | {"crack": DEEP}, "not acceptable: its load ratio is past the cut-off"),
    (
        "flaw-assessment",
        FLAW | {"crack": DEEP, "failure": STRENGTH | {"membrane_mpa": 10}},
        "cannot be shown to be acceptable",
    ),
    ("weld-crack-growth", WELD | {"residual_stress": CLAMPING}, "is arrested at a half-length of 5 mm. That rests on"),
    (
        "weld-crack-growth",
        WELD | {"stress_range_mpa": 250},
        "The crack grows from a half-length of 5 to N mm in N cycles",
    ),
    ("growth-law-fit", example("growth-law-fit") | {"specimens": [SLOWING]}, "do not determine a growth law"),
    # The life is lognormal about 42.63 years, and Φ(ln(30 / 42.63) / 0.5) = 0.241.
    ("reliability", SCATTER, "by year 30 is 0.24 (95 % interval 0.2N to 0.2N)."),
    (
        "reliability",
        SCATTER | {"horizon_years": 1},
        "No sample fails by year 1: the probability of failure is below 0.00073",
    ),
    (
        "reliability",
        SCATTER | {"horizon_years": 1000},
        "Every sample fails by year 1,000: the probability of failure is above 0.999",
    ),
    ("reliability", SCATTER | {"distributions": []}, "No input is random, so this is one crack and no probability"),
    ("reliability", PLAN, "Inspecting at years N and N holds the target of 0.01."),
    ("reliability", PLAN | {"target_probability": 0.5}, "No inspection is needed"),
    ("reliability", PLAN | {"target_probability": 1e-6}, "too few to plan inspections for the target of 1×10⁻⁶."),
    ("reliability", PLAN | {"planned_inspections_years": [29]}, "to N), above the target."),
    ("reliability", PLAN | {"planned_inspections_years": [5, 10, 15]}, ", within the target."),
    ("reliability", PLAN | {"detection": None}, "The target of 0.01 is exceeded from year 13.N"),
    (
        "reliability",
        PLAN | {"detection": {"median_depth_mm": 15, "log_sd": 0.1}},
        "No schedule was found that holds it.",
    ),
    (
        "reliability",
        PLAN | {"crack_growth": KAMAYA_CASE | {"final_depth_mm": 0.05}},
        "100 % of the cracks start at their limit or past it. The target of 0.01 is exceeded already",
    ),
    (
        "reliability",
        SCATTER | {"findings": [{"type": "measured", "at_years": 10, "depth_mm": 0.5, "sizing_sd_mm": 0.2}]},
        "Given the findings, and with no more inspections, the probability",
    ),
    (
        "reliability",
        SCATTER | {"findings": [{"type": "measured", "at_years": 0.1, "depth_mm": 2.5, "sizing_sd_mm": 0.1}]},
        "No probability can be given: too few of the 4,096 samples agree with the findings.",
    ),
    (
        "reliability",
        SCATTER | {"distributions": [{"pointer": "/crack/depth_mm", "type": "uniform", "min": -2, "max": -1}]},
        "No probability can be given: each of the 4,096 samples drew a value that the model refuses.",
    ),
]


@pytest.mark.parametrize(
    ("kind", "document", "words"), OUTCOMES, ids=[f"{kind}: {words}" for kind, _, words in OUTCOMES]
)
def test_outcome(kind, document, words):
    outcome = execute(KINDS[kind], document)

    presentation = KINDS[kind].present(outcome.request, outcome.result)

    assert re.search(re.sub(r"N(?![a-z])", lambda _: r"[\d,.×⁻⁰¹²³⁴⁵⁶⁷⁸⁹]*", re.escape(words)), presentation.conclusion)
    assert all(b"<path" in draw(plot, "svg") for plot in presentation.plots[:1])


VARIANTS = sorted(path.stem for kind in KINDS for path in EXAMPLES.glob(f"{kind}.*.json"))


HOT_TRIP = stored([0, 10, 600], [560, 360, 360], [16, 14, 14], [60, 20, 20])


@pytest.mark.parametrize("name", VARIANTS)
def test_a_further_example_has_numbers_to_say_and_to_plot(name):
    kind = KINDS[name.split(".")[0]]
    outcome = execute(kind, example(name), Context(history=lambda _: HOT_TRIP))

    presentation = kind.present(outcome.request, outcome.result)

    assert re.search(r"\d", presentation.conclusion)
    assert presentation.plots
    assert all(plot.cells if isinstance(plot, HeatMap) else any(plot.series[0].y) for plot in presentation.plots)


def test_the_probability_plot_has_each_plan_with_its_inspections():
    outcome = execute(KINDS["reliability"], PLAN | {"planned_inspections_years": [5, 15]})
    table = outcome.result.over_time

    plot = KINDS["reliability"].present(outcome.request, outcome.result).plots[0]

    drawn = {(series.label, series.style): series for series in plot.series}
    assert drawn["No inspections", "line"].y == table.failure_probability
    assert drawn["Planned inspections", "line"].y == table.failure_probability_with_inspections
    assert drawn["Schedule", "line"].y == table.failure_probability_with_schedule
    assert drawn["Planned inspections", "points"].x == [5, 15]
    assert drawn["Schedule", "points"].x == outcome.result.schedule_years
    assert drawn["Target", "guide"].y == [0.01, 0.01]
    assert all(plot.y.minimum <= level <= plot.y.maximum for level in drawn["Planned inspections", "points"].y)
