"""The warnings of what a log did, and of what it may hide."""

from dataclasses import replace

import numpy as np

from striation.analyses.core.kind import Context, History
from striation.analyses.core.presentation import counted, number_apart_from
from striation.analyses.fatigue_usage.results import governing, other_side, repeating_usage, this_side, years_to_one
from striation.analyses.inputs import boreholes, log_loads, usage_location, yielding
from striation.analyses.inputs.films import describe_film
from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.growth import Growth
from striation.mechanics.monitoring.monitor import BLURRING, Monitored
from striation.mechanics.monitoring.site import Site
from striation.mechanics.monitoring.track import TrackSoFar
from striation_schemas.base import Method
from striation_schemas.fatigue_usage import FatigueUsageRequest, FatigueUsageResult

# Another reading that adds no more than this to the damage and to the largest range changes no plan.
_TOLERATED_DAMAGE, _TOLERATED_RANGE = 1.05, 1.02
# A blurred reading that keeps less than this of the largest range, or of the usage, shows a transient that is too fast.
_RESOLVED_RANGE, _RESOLVED_DAMAGE = 0.96, 0.75
# In resolutions: the shortest period that keeps 90 % of its amplitude.
_SEEN_PERIOD = 6
# An outer wall that moves less than this has seen no transient, however coarsely it was logged.
_TELLING_SPAN_K = 5.0
_MOLLIFICATION = Method(
    name="Inverse conduction from the outer wall, by a smoothing filter",
    literature="After D. A. Murio's mollification, 1989; the window and its constants are Striation's own",
)


def _measures(track: TrackSoFar, growth: Growth | None) -> Floats:
    """Each rises with the damage. A crack's are its rates, since it may stop before the log does."""
    usages, rates = this_side(track), []
    if growth:
        rates = list((growth.sizes[-1] - growth.sizes[0]) / max(growth.times[-1] - growth.times[0], 1e-9))
    return np.array([governing(usages).total, repeating_usage(usages), *rates])


def _widest(track: TrackSoFar) -> float:
    return max(usage.max_range for usage in this_side(track))


def _warn_of_sampling(
    site: Site, monitored: Monitored, result: FatigueUsageResult, clock: History, context: Context
) -> None:
    span, logged, stepped = monitored.span, monitored.logged, monitored.stepped
    if stepped is None:
        return
    harms = _measures(stepped, monitored.compared_growth) > _TOLERATED_DAMAGE * _measures(logged, monitored.growth)
    if not harms.any() and _widest(stepped) <= _TOLERATED_RANGE * _widest(logged):
        return
    change, start, duration = span.largest_coarse
    count = "A large change falls" if span.coarse_changes == 1 else f"{span.coarse_changes:,} large changes fall"
    example = f"{change:+.4g} K" if abs(change) >= site.coarse.large_change else "that of the flow"
    figures = [
        f"a usage of {result.usage_if_steps:.3g} (as logged, {result.usage:.3g})",
        f"a stress range of {_widest(stepped):.4g} MPa (as logged, {_widest(logged):.4g})",
    ]
    if result.years_if_steps:
        figures.append(f"a usage of 1 in {counted(result.years_if_steps, 'year')}")
    if crack := result.crack:
        figures.append(
            f"{crack.depth_growth_if_steps_mm:.3g} mm of crack growth (as logged, {crack.depth_growth_mm:.3g})"
        )
    context.warn(
        "coarse_sampling",
        f"{count} within one sample or gap, such as {example} in the {duration:.6g} s from "
        f"{clock.timestamp(start) or f'{start:.10g} s'}. The log cannot show how sudden that was. As steps, these "
        f"changes give {', '.join(figures[:-1])} and {figures[-1]}. Export these events at a finer interval.",
        "/history_id",
    )


def _warn_of_outer_wall(site: Site, monitored: Monitored, context: Context) -> None:
    resolution, blurred, span = monitored.resolution, monitored.readings.compared, monitored.span
    if resolution is None or blurred is None:
        return
    context.cite(_MOLLIFICATION)
    detail = (
        f"From the outer wall, swings with a period under {_SEEN_PERIOD * resolution:.3g} s are damped, and faster "
        f"ones such as striping are invisible. The last {monitored.delay:.3g} s await the next log."
    )
    if is_brief := span.end - span.start < 2 * monitored.delay:
        detail += " That is most of this one, so its usage says little: give a longer log, or continue it."
    context.warn("limited_resolution", detail, "/sensor", "action" if is_brief else None)
    usage, widest = governing(this_side(monitored.logged)).total, _widest(monitored.logged)
    blurred_usage = governing(this_side(blurred)).total
    if _widest(blurred) < _RESOLVED_RANGE * widest or blurred_usage < _RESOLVED_DAMAGE * usage:
        is_coarse = resolution > site.finest_resolution and span.hottest - span.coldest > _TELLING_SPAN_K
        detail = (
            f"At {BLURRING:g} times the resolution of {resolution:.3g} s, the largest range falls from {widest:.4g} to "
            f"{_widest(blurred):.4g} MPa, and the usage from {usage:.3g} to {blurred_usage:.3g}. So a transient is "
            "faster than this log can show, and the true usage may be many times higher. "
        )
        if is_coarse:
            detail += f"The log's interval limits that: export it every {site.finest_resolution:.2g} s or faster."
        else:
            detail += "Assess such events from a sensor in the fluid."
        # Noise alone trips this rule, but a coarse log may hide all of the damage.
        context.warn("unresolved_transient", detail, "/sensor", None if usage or is_coarse else "caution")


def _warn_of_other_side(request: FatigueUsageRequest, monitored: Monitored, context: Context) -> None:
    here, there = this_side(monitored.logged), other_side(monitored.logged)
    if there and repeating_usage(there) > _TOLERATED_DAMAGE * repeating_usage(here):
        years = years_to_one(there, request.prior_usage, monitored.span) or 0.0
        detail = (
            "On the pipe's other side, where the moment has the opposite sign, a usage of 1 takes only "
            f"{counted(years, 'year')}. If the weld or notch goes round the pipe, reverse the moment's sign."
        )
        context.warn("other_side_worse", detail, "/piping_moment/bending_moment_kn_m")


def _warn_of_no_life(result: FatigueUsageResult, prior: float, context: Context) -> None:
    # With creep, the envelope has said so.
    if (total := result.environmental_usage or result.usage) >= 1 and not result.creep:
        detail = (
            f"The usage is {number_apart_from(1, total)}, so no fatigue life is left. Inspect before further service."
        )
        context.warn("limit_already_reached", detail, "/prior_usage" if prior >= 1 else "/history_id", "action")


def warn(
    request: FatigueUsageRequest,
    site: Site,
    monitored: Monitored,
    result: FatigueUsageResult,
    clock: History,
    context: Context,
) -> None:
    span, extremes, usages = monitored.span, monitored.extremes, this_side(monitored.logged)
    felt = replace(span, coldest=extremes.coldest, hottest=extremes.hottest)
    greatest_sn = max(usage.max_linearised_range for usage in usages)
    usage_location.warn_of_limits(request, site.location, governing(usages), felt, context, greatest_sn)
    log_loads.describe_loads(request, extremes, context)
    if result.borehole:
        boreholes.cite_borehole(context)
    if request.heat_transfer:
        describe_film(request.heat_transfer, monitored.logged.film, context)
    if request.growth_law:
        yield_mpa = yielding.known_yield_mpa(request.material)
        yielding.warn_of_plastic_range(
            request.growth_law, _widest(monitored.logged), False, yield_mpa, context, "/growth_law"
        )
    if monitored.resolved_time > span.quick_swing and monitored.resolution is None:
        detail = f"The fluid swings within {2 * span.quick_swing:.3g} s, too fast to resolve in so thick a wall."
        context.warn("outside_validity", detail, "/wall/thickness_mm")
    _warn_of_sampling(site, monitored, result, clock, context)
    _warn_of_outer_wall(site, monitored, context)
    _warn_of_other_side(request, monitored, context)
    _warn_of_no_life(result, request.prior_usage, context)
