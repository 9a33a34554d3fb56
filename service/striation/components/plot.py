"""The plot of a component: measured against predicted depth, over dates."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence

import numpy as np

from striation.analyses.core.presentation import Axis, Plot, Series
from striation.components import planning
from striation.components.outcomes import size_after, years_between
from striation.components.records import PLOT
from striation_schemas.components import ComponentSummary, Inspection, Mechanism, StartingCrack
from striation_schemas.crack_growth import CrackGrowthResult

# An end of life that lies further ahead would squeeze the inspections into the plot's edge.
_MOST_YEARS_AHEAD = 80
_MOST_TICKS = 7
_LABELS = {"crack": "The model alone", "measured_pace": "At the measured pace", "logged_crack": "Under the logs"}

Points = tuple[list[float], list[float]]


def _year(date: dt.date) -> float:
    return date.year + years_between(dt.date(date.year, 1, 1), date)


def _curve(start: StartingCrack, result: CrackGrowthResult, until: float, ratio: float = 1.0) -> Points:
    """At `ratio` times the model's pace."""
    times, first = [time / ratio for time in result.growth.years or []], _year(start.date)
    span = until - first if result.years is None else min(until - first, result.years / ratio)
    shown = sorted({*np.linspace(0, span, 60).tolist(), *(time for time in times if time < span)})
    return [first + time for time in shown], [size_after(time, times, result.growth.depth_mm) for time in shown]


def _calendar(first: float, last: float) -> tuple[Axis, int, int]:
    """An axis of named years, since numbers would be written as 2,020; and its first year and step."""
    step = next(
        step
        for step in (digit * 10**power for power in range(5) for digit in (1, 2, 5))
        if round(last / step) - round(first / step) < _MOST_TICKS
    )
    # The axis reaches over half a step beyond its first and last names.
    low, high = round(first / step), round(last / step)
    low, high = (low, high) if high > low else (math.floor(first / step), math.floor(first / step) + 1)
    return Axis("Year", categories=[str(step * place) for place in range(low, high + 1)]), step * low, step


def depth_plot(
    component: ComponentSummary,
    inspections: Sequence[Inspection],
    final_depth_mm: float | None,
    assessment: CrackGrowthResult | None,
    prediction: CrackGrowthResult | None,
    faster: Mapping[Mechanism, tuple[CrackGrowthResult, float]] | None = None,
) -> Plot:
    """`faster` has the other forecasts of the crack, each with its analysis's years over its own."""
    start, comparison, today = component.assessment.start, component.comparison, _year(component.as_of)
    first, now = min(_year(component.in_service_date), today), max(today, _year(start.date))
    curves: dict[Mechanism, tuple[CrackGrowthResult, float]] = {"crack": (assessment, 1.0)} if assessment else {}
    curves |= faster or {}
    ends = {
        name: math.inf if result.years is None else _year(start.date) + result.years / ratio
        for name, (result, ratio) in curves.items()
    }
    end = min(ends.values(), default=math.inf)
    shows_end = end <= now + _MOST_YEARS_AHEAD
    last = max((each for each in ends.values() if each <= now + _MOST_YEARS_AHEAD), default=end)
    axis, origin, step = _calendar(first, max(last, now) if shows_end else now + max(now - first, 10))
    edges = [-0.6, len(axis.categories) - 0.4]

    lines: dict[str, Points] = {}
    marks: dict[str, Points] = {}
    limit, caption = final_depth_mm, ""
    if assessment and assessment.years != 0:
        worst, *others = sorted(curves, key=ends.__getitem__)
        for label, name in (("Present assessment", worst), *((_LABELS[name], name) for name in others)):
            lines[label] = _curve(start, curves[name][0], origin + step * edges[1], curves[name][1])
        result = curves[worst][0]
        if result.stop_reason == "failure":
            limit = result.final_depth_mm
        if shows_end:
            label = "Limit of the method" if result.stop_reason == "validity_limit" else "End of life"
            marks[label] = [end], [result.final_depth_mm]
        elif result.years:
            caption = "The crack goes on growing beyond the years shown."
    if comparison and prediction and prediction.years != 0:
        lines["Earlier prediction"] = _curve(comparison.predicted_from, prediction, _year(comparison.date))

    found: dict[str, Points] = {}
    for each in planning.standing(inspections):
        label = "Measured" if each.finding.type == "measured" else "Nothing found above"
        years, depths = found.setdefault(label, ([], []))
        years.append(_year(each.date))
        depths.append(planning.depth_of(each))
    marks = dict(sorted(found.items())) | marks

    def placed(years: Sequence[float]) -> list[float]:
        return [(year - origin) / step for year in years]

    series = [Series(label, placed(x), y) for label, (x, y) in lines.items()]
    series += [Series(label, placed(x), y, "points") for label, (x, y) in marks.items()]
    top = max(start.depth_mm, limit or 0, *(max(y) for _, y in (lines | marks).values()))
    if limit:
        series.append(Series("Limit", edges, [limit, limit], "guide"))
    series.append(Series(f"Today, {component.as_of}", placed([today, today]), [0, top], "guide"))
    title = "Crack depth, measured and predicted"
    return Plot(PLOT, title, axis, Axis("Depth a (mm)", minimum=0), series, caption=caption)
