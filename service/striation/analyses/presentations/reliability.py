"""The report of the `reliability` kind."""

import math

import numpy as np

from striation.analyses.core import pointers
from striation.analyses.core.presentation import (
    Axis,
    Band,
    KeyFigure,
    Plot,
    Presentation,
    Series,
    counted,
    horizontal_guide,
    number,
    number_apart_from,
)
from striation.analyses.core.quantities import path_words_and_unit
from striation_schemas.reliability import (
    MeasuredDepth,
    NothingFound,
    ProbabilityInterval,
    ReliabilityRequest,
    ReliabilityResult,
    ReliabilityTable,
)

_TIME = "Time (years)"
_INPUTS_DRAWN = 8
_INSPECTIONS_NAMED = 6
# An estimate this far below the upper end of its interval says less than that end alone.
_UNRESOLVED = 0.01


def present(request: ReliabilityRequest, result: ReliabilityResult) -> Presentation:
    is_ranked = len(result.importance) > 1 and result.importance[0].variance_share > 0
    plots = [_importance(result)] if is_ranked else []
    estimate, interval, table = result.failure_probability, result.failure_probability_interval, result.over_time
    if estimate is None or interval is None or table is None:
        return Presentation(f"No probability can be given: {_obstacle(request, result)}.", plots)
    sentences = [_uninspected(request, estimate, interval)]
    changes = request.crack_growth.load_changes or []
    if count := sum(change.at_years < request.horizon_years for change in changes):
        sentences.append(f"That is through {counted(count, 'change')} of load.")
    if table.failure_probability[0]:
        sentences.append(
            f"{number(100 * table.failure_probability[0], 2)} % of the cracks start at their limit or past it."
        )
    sentences += [_as_planned(request, result), _advice(request, result, estimate)]
    plots.insert(0, _depth(request, table))
    if request.distributions or estimate:
        plots.insert(0, _probability(request, result, table))
    return Presentation(" ".join(filter(None, sentences)), plots, _key_figures(request, result, estimate, interval))


def _obstacle(request: ReliabilityRequest, result: ReliabilityResult) -> str:
    if result.outcomes.not_physical == request.samples:
        return f"each of the {request.samples:,} samples drew a value that the model refuses"
    usable = "agree with the findings" if request.findings else "drew values that the model accepts"
    return f"too few of the {request.samples:,} samples {usable}"


def _chance(probability: float) -> str:
    return number_apart_from(1, probability, 2)


def _amount(estimate: float, interval: ProbabilityInterval) -> str:
    if estimate < _UNRESOLVED * interval.upper:
        return f"below {_chance(interval.upper)}"
    return f"above {_chance(interval.lower)}" if estimate == 1 else _chance(estimate)


def _with_interval(estimate: float, interval: ProbabilityInterval) -> str:
    if estimate < _UNRESOLVED * interval.upper or estimate == 1:
        return f"{_amount(estimate, interval)} (95 % confidence)"
    return f"{_chance(estimate)} (95 % interval {_chance(interval.lower)} to {_chance(interval.upper)})"


def _year_by(years: float) -> str:
    """Rounded down, since it is a deadline."""
    step = 10.0 ** (math.floor(math.log10(years)) - 2) if years else 1.0
    return f"year {number(math.floor(years / step + 1e-9) * step)}"


def _uninspected(request: ReliabilityRequest, estimate: float, interval: ProbabilityInterval) -> str:
    horizon = f"by year {number(request.horizon_years, 6)}"
    if not request.distributions:
        fate = "fails" if estimate else "does not fail"
        return f"No input is random, so this is one crack and no probability: it {fate} {horizon}."
    amount = _with_interval(estimate, interval)
    if estimate in (0, 1):
        which = ("Every" if estimate else "No") + " sample" + (" that fits the findings" if request.findings else "")
        return f"{which} fails {horizon}: the probability of failure is {amount}."
    condition = "Given the findings, and with no more inspections" if request.findings else "With no inspections"
    return f"{condition}, the probability of failure {horizon} is {amount}."


def _as_planned(request: ReliabilityRequest, result: ReliabilityResult) -> str:
    estimate, interval = (
        result.failure_probability_with_inspections,
        result.failure_probability_with_inspections_interval,
    )
    if estimate is None or interval is None or not result.failure_probability:
        return ""
    verdict = ""
    if (target := request.target_probability) is not None:
        verdict = ", too near the target to tell"
        if not interval.lower <= target < interval.upper:
            verdict = ", above the target" if target < interval.lower else ", within the target"
    return f"With the planned inspections the probability is {_with_interval(estimate, interval)}{verdict}."


def _advice(request: ReliabilityRequest, result: ReliabilityResult, estimate: float) -> str:
    if request.target_probability is None or not request.distributions:
        return ""
    target, schedule = f"the target of {number(request.target_probability, 6)}", result.schedule_years
    if result.next_inspection_years is None:
        return f"The samples are too few to plan inspections for {target}."
    if schedule:
        years = [number(year, 6) for year in schedule]
        when = f"at years {', '.join(years[:-1])} and {years[-1]}" if len(years) > 1 else f"at year {years[0]}"
        if len(years) > _INSPECTIONS_NAMED:
            when = f"{len(years)} times, from year {years[0]} to year {years[-1]},"
        instead = "In their place, inspecting" if request.planned_inspections_years else "Inspecting"
        return f"{instead} {when} holds {target}."
    if schedule is not None:
        return f"No inspection is needed to hold {target}."
    if estimate <= request.target_probability:
        return f"With no inspection the estimate stays within {target}."
    text = f"{target.capitalize()} is exceeded already"
    if result.next_inspection_years:
        text = f"{target.capitalize()} is exceeded from {_year_by(result.next_inspection_years)} with no inspection"
    return text + (". No schedule was found that holds it." if request.detection else ".")


def _key_figures(
    request: ReliabilityRequest, result: ReliabilityResult, estimate: float, interval: ProbabilityInterval
) -> list[KeyFigure]:
    figures = []
    if request.distributions:
        figures.append(KeyFigure(f"Failure by year {number(request.horizon_years, 6)}", _amount(estimate, interval)))
    planned, bounds = result.failure_probability_with_inspections, result.failure_probability_with_inspections_interval
    if planned is not None and bounds is not None:
        figures.append(KeyFigure("With planned inspections", _amount(planned, bounds)))
    if result.schedule_years:
        figures.append(KeyFigure("Schedule", counted(len(result.schedule_years), "inspection")))
    if result.next_inspection_years is not None and result.next_inspection_years < request.horizon_years:
        figures.append(KeyFigure("Target exceeded from", _year_by(result.next_inspection_years)))
    if lives := result.life_years:
        named = (
            {"5 % fail by": lives.p05, "Half fail by": lives.p50} if request.distributions else {"Fails in": lives.p50}
        )
        figures += [KeyFigure(label, _year_by(life)) for label, life in named.items() if life is not None]
    return figures


def _probability(request: ReliabilityRequest, result: ReliabilityResult, table: ReliabilityTable) -> Plot:
    target, planned = request.target_probability, table.failure_probability_with_inspections
    scheduled = table.failure_probability_with_schedule if result.schedule_years else None
    series = [
        Series("No more inspections" if request.findings else "No inspections", table.years, table.failure_probability)
    ]
    # Below one sample in all there is nothing to read, however many decades the weights span.
    ends = [curve[-1] for curve in (table.failure_probability, planned, scheduled) if curve and curve[-1]]
    resolved = 1 / result.effective_sample_size
    floor = min(max(resolved, min([*ends, target or 1]) / 300), (target or 1) / 3, max(ends, default=1) / 3)
    for label, curve, years in (
        ("Planned inspections", planned, request.planned_inspections_years),
        ("Schedule", scheduled, result.schedule_years),
    ):
        if curve and years:
            # An inspection before any failure is marked on the foot of the plot.
            levels = np.maximum(np.interp(years, table.years, curve), floor).tolist()
            series += [Series(label, table.years, curve, group=label), Series(label, years, levels, "points", label)]
    caption = "Markers stand at the inspections." if len(series) > 1 else ""
    if not ends and result.failure_probability_interval:
        bound = result.failure_probability_interval.upper
        series, caption = (
            [Series("Upper bound, 95 % confidence", [0, request.horizon_years], [bound] * 2)],
            "No sample fails.",
        )
        floor = min(bound, target or 1) / 10
    if target is not None:
        series.append(horizontal_guide("Target", target, table.years))
    highest = max(value for each in series for value in each.y if value is not None)
    return Plot(
        "probability",
        "Probability of failure",
        Axis(_TIME, minimum=0, maximum=request.horizon_years),
        Axis("Probability of failure by then", logarithmic=True, minimum=floor, maximum=min(3 * highest, 1.3)),
        series,
        caption=caption,
    )


def _depth(request: ReliabilityRequest, table: ReliabilityTable) -> Plot:
    series = [Series("Median" if request.distributions else "The crack", table.years, table.depth_p50_mm)]
    band = Band("5 % to 95 % of cracks", table.years, table.depth_p05_mm, table.depth_p95_mm)
    if measured := [finding for finding in request.findings if isinstance(finding, MeasuredDepth)]:
        years, depths = [each.at_years for each in measured], [each.depth_mm for each in measured]
        series.append(Series("Measured", years, depths, "points"))
    if clear := [finding.at_years for finding in request.findings if isinstance(finding, NothingFound)]:
        series.append(Series("Nothing found", clear, [0] * len(clear), "points"))
    is_random = any(each.pointer == "/final_depth_mm" for each in request.distributions)
    if (final_depth := request.crack_growth.final_depth_mm) is not None and not is_random:
        series.append(horizontal_guide("Final depth", final_depth, table.years))
    if request.detection:
        series.append(horizontal_guide("Found half the time", request.detection.median_depth_mm, table.years))
    return Plot(
        "crack-depth",
        "Crack depth",
        Axis(_TIME, minimum=0, maximum=request.horizon_years),
        Axis("Depth a (mm)", minimum=0),
        series,
        [band] if request.distributions else [],
        caption=("Given the findings, with no more inspections." if request.findings else "With no inspections.")
        + " A failed crack keeps its last depth.",
    )


def _importance(result: ReliabilityResult) -> Plot:
    rows = result.importance[:_INPUTS_DRAWN]
    names = [path_words_and_unit(pointers.split(row.pointer))[0] for row in rows]
    bars = Series("", [100 * row.variance_share for row in rows], list(range(len(rows))), "bars")
    first = f" The first {len(rows)} of {len(result.importance)}." if len(rows) < len(result.importance) else ""
    return Plot(
        "importance",
        "Which inputs matter",
        Axis("Share of the scatter in life (%)", minimum=0, maximum=100),
        Axis("", categories=names),
        [bars],
        caption=f"What each input explains alone of the variance of the life's rank, before any findings.{first}",
    )
