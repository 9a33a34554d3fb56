"""From what a log did to the result."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from striation.analyses.core.kind import Context, History
from striation.analyses.core.quantities import HOUR_S, YEAR_S
from striation.analyses.core.tables import columns, finite_or_none
from striation.analyses.inputs import boreholes, history_crack
from striation.analyses.inputs.log_creep import creep_result
from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring import close_ups
from striation.mechanics.monitoring.differences import NAMES
from striation.mechanics.monitoring.location import Scored
from striation.mechanics.monitoring.monitor import Monitored
from striation.mechanics.monitoring.outlines import Outline
from striation.mechanics.monitoring.sampling import Survey
from striation.mechanics.monitoring.site import Site
from striation.mechanics.monitoring.track import TrackSoFar
from striation.mechanics.monitoring.usage import Usage
from striation_schemas.fatigue_usage import (
    FatigueUsageRequest,
    FatigueUsageResult,
    FluidTemperatureByTime,
    SurfaceStressByTime,
    UsageByTime,
    UsageEvent,
)
from striation_schemas.monitoring import (
    EventCloseUps,
    FlowByTime,
    PressureByTime,
    SurfaceTemperatureByTime,
    UsageByDifference,
)
from striation_schemas.usage_curves import CurveTable

# Beside the worst, a cycle is left out where it is so slow that its close-up holds less than this share of its range.
_CLOSE_UPS, _SHOWN_SHARE = 3, 0.25
# Differences that agree this closely are equal, and the first of them governs.
_TIE = 1 - 1e-9


def this_side(track: TrackSoFar) -> list[Usage]:
    return track.usages[: len(NAMES)]


def other_side(track: TrackSoFar) -> list[Usage]:
    """Of a pipe under a moment, the differences that change with its sign."""
    return track.usages[len(NAMES) :]


def governing(usages: Sequence[Usage]) -> Usage:
    """That with the largest usage, environmental if asked, and then with the largest range."""
    most = max(usage.environmental_total for usage in usages)
    rivals = [usage for usage in usages if usage.environmental_total >= _TIE * most]
    widest = max(usage.max_range for usage in rivals)
    return next(usage for usage in rivals if usage.max_range >= _TIE * widest)


def repeating_usage(usages: Sequence[Usage]) -> float:
    """Once the residue closes, another difference than the governing one may come first."""
    return max(usage.repeating_total for usage in usages)


def years_to_one(usages: Sequence[Usage], prior: float, span: Survey) -> float | None:
    if prior >= 1:
        return 0.0
    each_time = repeating_usage(usages)
    return finite_or_none((1 - prior) * (span.end - span.start) / YEAR_S / each_time if each_time else math.inf)


def _events(request: FatigueUsageRequest, worst: Scored, span: Survey, clock: History) -> list[UsageEvent]:
    events = []
    for cycle in map(Scored._make, np.array(worst).T):
        start, end = np.clip([cycle.start_time, cycle.end_time], span.start, span.end).tolist()
        events.append(
            UsageEvent(
                start=clock.timestamp(start),
                end=clock.timestamp(end),
                start_s=start,
                end_s=end,
                start_stress_mpa=float(cycle.start),
                end_stress_mpa=float(cycle.end),
                cycles=float(cycle.cycles),
                stress_range_mpa=float(cycle.range),
                plasticity_factor=float(cycle.plasticity_factor) if request.design_stress_intensity_mpa else None,
                stress_amplitude_mpa=float(cycle.amplitude),
                usage=float(cycle.usage),
                environmental_factor=float(cycle.environmental_factor) if request.environment else None,
            )
        )
    return events


def _close_ups(usage: Usage) -> EventCloseUps | None:
    assert usage.close_ups is not None
    peaks = usage.worst.peak_time.tolist()
    # The two halves of a cycle may share their peak.
    views = [(peaks.index(peak) + 1, peak, usage.close_ups.view(peak)) for peak in dict.fromkeys(peaks)]
    shown = [
        (event, peak, view)
        for event, peak, view in views
        if view is not None
        and (event == 1 or np.ptp(view[close_ups.STRESS]) > _SHOWN_SHARE * usage.worst.range[event - 1])
    ][:_CLOSE_UPS]
    if not shown:
        return None
    points = np.hstack([view for _, _, view in shown])
    return EventCloseUps(
        event=[event for event, _, view in shown for _ in view[close_ups.TIME]],
        time_from_peak_s=np.concatenate([view[close_ups.TIME] - peak for _, peak, view in shown]).tolist(),
        stress_mpa=points[close_ups.STRESS].tolist(),
        surface_temperature_c=points[close_ups.METAL].tolist(),
    )


def _drawn(outline: Outline | None, name: str, span: Survey) -> dict[str, Any]:
    """The columns of its table. Behind a sensor the wall is followed from a little before the log."""
    assert outline is not None
    times, values = outline.points()
    return columns(time_s=np.clip(times, span.start, span.end), **{name: values})


def _by_difference(totals: Floats) -> UsageByDifference | None:
    return UsageByDifference(**dict(zip(NAMES, totals.tolist(), strict=True))) if len(totals) > 1 else None


def _of_channels(request: FatigueUsageRequest, monitored: Monitored) -> dict[str, Any]:
    span, channels, logged = monitored.span, monitored.readings.channels, monitored.logged
    films = (
        (logged.film.min_film, logged.film.max_film) if request.heat_transfer else (request.heat_transfer_w_m2k,) * 2
    )
    fields: dict[str, Any] = {
        "fluid_temperature": FluidTemperatureByTime(**_drawn(channels["temperature"], "temperature_c", span)),
        "min_heat_transfer_w_m2k": films[0],
        "max_heat_transfer_w_m2k": films[1],
        "min_surface_temperature_c": logged.usages[0].coldest_metal,
        "max_surface_temperature_c": logged.usages[0].hottest_metal,
    }
    if request.pressure and request.pressure.type == "logged":
        fields["pressure"] = PressureByTime(**_drawn(channels["pressure"], "pressure_mpa", span))
    if request.heat_transfer:
        fields["flow"] = FlowByTime(**_drawn(channels["flow"], "flow_kg_s", span))
    if logged.surface:
        fields["surface_temperature"] = SurfaceTemperatureByTime(**_drawn(logged.surface, "temperature_c", span))
    return fields


def _if_steps(request: FatigueUsageRequest, monitored: Monitored) -> dict[str, Any]:
    if (stepped := monitored.stepped) is None:
        return dict.fromkeys(("usage_if_steps", "environmental_usage_if_steps"))
    usages, prior = this_side(stepped), request.prior_usage
    usage = governing(usages)
    return {
        "usage_if_steps": prior + usage.total,
        "environmental_usage_if_steps": prior + usage.environmental_total if request.environment else None,
        "years_if_steps": years_to_one(usages, prior, monitored.span),
    }


def result_of(
    request: FatigueUsageRequest, site: Site, monitored: Monitored, clock: History, context: Context
) -> FatigueUsageResult:
    """It warns of the crack and of creep."""
    span, logged, prior, in_fluid = monitored.span, monitored.logged, request.prior_usage, bool(request.environment)
    usages, opposite = this_side(logged), other_side(logged)
    usage, years = governing(usages), years_to_one(usages, prior, span)
    in_air, environmental = prior + np.array([each.sums.totals for each in usages]).T
    times, so_far = usage.sums.so_far()
    total = prior + usage.environmental_total

    crack = creep = None
    if monitored.growth:
        crack = history_crack.crack_result(request, monitored.growth, clock)
        history_crack.warn(request, monitored.growth, monitored.extremes, context)
        if monitored.stepped and monitored.compared_growth:
            stepped = history_crack.crack_result(request, monitored.compared_growth, clock)
            crack.depth_growth_if_steps_mm = stepped.depth_growth_mm
    if request.creep and logged.creep and logged.creep_by_time:
        creep_times, (damage,) = logged.creep_by_time.so_far()
        rate = repeating_usage(usages), span.end - span.start
        creep = creep_result(
            request.creep, request.material, logged.creep, (creep_times, damage), total, prior, *rate, context
        )

    curve = site.location.curve
    return FatigueUsageResult(
        usage=prior + usage.total,
        environmental_usage=total if in_fluid else None,
        usage_if_curve_extended=None if usage.extended_total is None else prior + usage.extended_total,
        repeating_usage=repeating_usage(usages),
        years_to_usage_one=years,
        stop_reason="no_damage" if years is None else "usage_one",
        governing_difference=NAMES[usages.index(usage)] if site.loads else None,
        usage_by_difference=_by_difference(in_air),
        environmental_usage_by_difference=_by_difference(environmental) if in_fluid else None,
        usage_on_other_side=prior + governing([usages[0], *opposite]).environmental_total if opposite else None,
        max_stress_range_mpa=usage.max_range,
        max_stress_amplitude_mpa=usage.max_amplitude,
        max_linearised_range_mpa=usage.max_linearised_range,
        damaging_cycles=usage.damaging_cycles,
        resolution_s=monitored.resolution,
        start=clock.timestamp(span.start),
        end=clock.timestamp(span.end),
        duration_h=(span.end - span.start) / HOUR_S,
        events=_events(request, usage.worst, span, clock),
        close_ups=_close_ups(usage),
        usage_by_time=UsageByTime(
            **columns(
                time_s=times, usage=prior + so_far[0], environmental_usage=prior + so_far[1] if in_fluid else None
            )
        ),
        surface_stress=SurfaceStressByTime(**_drawn(usage.stress, "stress_mpa", span)),
        crack=crack,
        growth_rates=history_crack.rates_result(request, monitored.held_growth, span),
        creep=creep,
        borehole=request.borehole and boreholes.factors_of(request.wall, request.borehole),
        fatigue_curve=CurveTable(**columns(cycles=curve.cycles, stress_amplitude_mpa=curve.amplitudes)),
        **_of_channels(request, monitored),
        **_if_steps(request, monitored),
    )
