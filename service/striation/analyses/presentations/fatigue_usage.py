"""The report of a fatigue usage."""

from collections.abc import Sequence

from striation.analyses.core.presentation import Axis, KeyFigure, Plot, Presentation, Series, counted, number
from striation.analyses.presentations.crack_mechanisms import residual_stress_plots
from striation.analyses.presentations.log_creep import creep_figures, creep_plots, creep_sentence
from striation.analyses.presentations.log_plots import (
    Timeline,
    channel_plots,
    close_up_plots,
    when,
    when_worst,
)
from striation.analyses.presentations.properties import property_plots
from striation_schemas.boreholes import BoreholeFactors
from striation_schemas.fatigue_usage import (
    CrackThroughHistory,
    FatigueUsageRequest,
    FatigueUsageResult,
    UsageByTime,
    UsageEvent,
)
from striation_schemas.usage_curves import CurveTable

_EVENTS_DRAWN = 10
_MOST_CYCLES = 1e12
_STRESS_TITLES = {
    None: "Stress at the wetted face",
    "hoop_radial": "Hoop less radial stress at the bore",
    "axial_radial": "Axial less radial stress at the bore",
    "hoop_axial": "Hoop less axial stress at the bore",
}


def _usage_sentence(request: FatigueUsageRequest, result: FatigueUsageResult, timeline: Timeline) -> str:
    logs = "these logs" if request.previous_analysis_id or request.other_history_ids else "this log"
    subject = f"{counted(result.duration_h * 3_600 / timeline.seconds, timeline.unit)} of {logs}"
    prior = f"With the {number(request.prior_usage)} spent before, the" if request.prior_usage else "The"
    if result.years_to_usage_one is None:
        text = (
            f"The {subject} use none of the fatigue life: the largest stress range, "
            f"{number(result.max_stress_range_mpa)} MPa, is below the end of the curve."
        )
        text += f" The usage stays at the {number(request.prior_usage)} spent before." if request.prior_usage else ""
    else:
        wet = result.environmental_usage
        text = f"{prior} {subject} give a usage of {number(result.usage)}"
        text += "" if wet is None else f" in air and {number(wet)} in the fluid"
        years = counted(result.years_to_usage_one, "year")
        text += f"; if it repeats, a usage of 1 takes {years}." if result.years_to_usage_one else "."
    if result.usage_if_steps and result.usage_if_steps > 1.05 * result.usage:
        text += f" If the changes between samples were sudden, the usage in air is {number(result.usage_if_steps)}."
    return text


def _crack_sentence(crack: CrackThroughHistory) -> str:
    if crack.stop_reason == "end_of_history":
        if not crack.depth_growth_mm:
            return f" The crack stays {number(crack.final_depth_mm)} mm deep."
        return f" The crack deepens by {number(crack.depth_growth_mm)} mm, to {number(crack.final_depth_mm, 4)} mm."
    if not crack.depth_growth_mm and crack.stop_reason == "final_depth":
        return (
            f" The crack, {number(crack.final_depth_mm, 4)} mm deep, is already at or past its limit: no life is left."
        )
    limit = ", where the weight function ends," if crack.stop_reason == "validity_limit" else ""
    return (
        f" The crack reaches {number(crack.final_depth_mm)} mm{limit} at {when(crack.stopped_at, crack.stopped_at_s)}."
    )


def _events_plot(events: Sequence[UsageEvent]) -> Plot:
    damaging = [event for event in events if event.usage][:_EVENTS_DRAWN]
    shown = damaging or events[:_EVENTS_DRAWN]
    rows = Axis("", categories=[when_worst(event) for event in shown])
    if damaging:
        in_fluid = damaging[0].environmental_factor is not None
        title, label = "The most damaging cycles", "Usage in the fluid" if in_fluid else "Usage"
        sizes = [event.usage * (event.environmental_factor or 1) for event in shown]
    else:
        title, label, sizes = "The largest cycles", "Stress range (MPa)", [event.stress_range_mpa for event in shown]
    bars = Series("", sizes, list(range(len(shown))), "bars")
    return Plot(
        "events",
        title,
        Axis(label, minimum=0),
        rows,
        [bars],
        caption="Each is named by the time of its greater stress. The two halves of a cycle may stand apart.",
    )


def _curve_plot(curve: CurveTable, events: Sequence[UsageEvent]) -> Plot:
    damaging = [event for event in events if event.usage]
    lives = [event.cycles / event.usage for event in damaging]
    amplitudes = [event.stress_amplitude_mpa for event in damaging]
    series = [Series("Curve", curve.cycles, curve.stress_amplitude_mpa)]
    series += [Series("The most damaging cycles", lives, amplitudes, "points")] if damaging else []
    cycles = Axis("Allowed cycles", logarithmic=True, maximum=_MOST_CYCLES if curve.cycles[-1] > _MOST_CYCLES else None)
    return Plot("fatigue-curve", "Fatigue curve", cycles, Axis("Stress amplitude (MPa)", logarithmic=True), series)


def _borehole_plot(diameter_mm: float, factors: BoreholeFactors) -> Plot:
    table = factors.by_diameter
    series = [
        Series("Pressure", table.diameter_mm, table.pressure_concentration),
        Series("Thermal stress", table.diameter_mm, table.thermal_concentration),
        Series(
            "This branch", [diameter_mm] * 2, [factors.pressure_concentration, factors.thermal_concentration], "points"
        ),
    ]
    axes = Axis("Mean diameter of the branch (mm)", minimum=0), Axis("Factor", minimum=0)
    return Plot("borehole", "Stress concentration at the borehole", *axes, series)


def _crack_plots(crack: CrackThroughHistory, timeline: Timeline) -> list[Plot]:
    times = timeline.scaled(crack.growth.time_s)
    plots = []
    for name, sizes in (("depth", crack.growth.depth_mm), ("length", crack.growth.length_mm)):
        if sizes:
            added = Series("", times, [size - sizes[0] for size in sizes])
            axis = Axis(f"Growth from {number(sizes[0])} mm (mm)", minimum=0)
            plots.append(Plot(f"crack-{name}", f"Crack {name}", timeline.axis, axis, [added]))
    return plots


def _usage_plot(prior: float, sums: UsageByTime, timeline: Timeline) -> Plot:
    """Without the prior usage, beside which a log's own would be a level line."""
    wet = sums.environmental_usage
    columns = {"In air": sums.usage, "In the fluid": wet} if wet else {"": sums.usage}
    times = timeline.scaled(sums.time_s)
    series = [Series(label, times, [usage - prior for usage in column]) for label, column in columns.items()]
    axis = Axis(f"Usage added to {number(prior)}" if prior else "Usage", minimum=0)
    caption = "A cycle counts at its second turning point, which may come long after its peak."
    return Plot("usage", "Usage so far", timeline.axis, axis, series, caption=caption)


def present(request: FatigueUsageRequest, result: FatigueUsageResult) -> Presentation:
    timeline, figures = Timeline.of(result), [KeyFigure("Usage", number(result.usage))]
    if result.environmental_usage is not None:
        figures.append(KeyFigure("Environmental usage", number(result.environmental_usage)))
    if result.usage_if_steps is not None:
        figures.append(KeyFigure("Usage if steps", number(result.usage_if_steps)))
    if result.years_to_usage_one is not None:
        figures.append(KeyFigure("Time to a usage of 1", counted(result.years_to_usage_one, "year")))
    figures.append(KeyFigure("Largest stress range", f"{number(result.max_stress_range_mpa)} MPa"))

    stress = Series("", timeline.scaled(result.surface_stress.time_s), result.surface_stress.stress_mpa)
    plots = [
        *channel_plots(request, result, timeline),
        Plot("stress", _STRESS_TITLES[result.governing_difference], timeline.axis, Axis("Stress (MPa)"), [stress]),
        _usage_plot(request.prior_usage, result.usage_by_time, timeline),
    ]
    conclusion = _usage_sentence(request, result, timeline)
    if request.creep and result.creep:
        conclusion += f" {creep_sentence(result.creep)}"
        total = result.environmental_usage or result.usage
        plots += creep_plots(request.creep, result.creep, total, timeline.axis, timeline.scaled)
        figures += creep_figures(result.creep)
    if result.events:
        plots += [_events_plot(result.events), *close_up_plots(result)]
    if result.fatigue_curve:
        plots.append(_curve_plot(result.fatigue_curve, result.events))
    if request.borehole and result.borehole:
        plots.append(_borehole_plot(request.borehole.diameter_mm, result.borehole))
        figures.append(KeyFigure("Borehole's thermal factor", number(result.borehole.thermal_concentration)))
    if result.crack:
        conclusion += _crack_sentence(result.crack)
        plots += _crack_plots(result.crack, timeline) + residual_stress_plots(request.residual_stress)
        figures.append(KeyFigure("Crack growth in depth", f"{number(result.crack.depth_growth_mm)} mm"))
    return Presentation(conclusion, [*plots, *property_plots(request.material)], figures)
