"""The methods that a crack's growth cites, and the warnings of what it passed through."""

import math
from collections.abc import Sequence

import numpy as np

from striation.analyses.core.kind import Context
from striation.analyses.crack_growth.corrosion import (
    Corrosion,
    corrosion_of,
    describe_corrosion,
    sustained_loads,
    warn_of_near_arrest,
)
from striation.analyses.crack_growth.course import Course, Leg, course_of, under_uniform_stress
from striation.analyses.crack_growth.mean_stress import warn_of_unshared_stress
from striation.analyses.crack_growth.relaxation import describe_relaxation
from striation.analyses.crack_growth.stage_warnings import within
from striation.analyses.crack_growth.stages import Stage, is_idle
from striation.analyses.inputs import growth_laws, law_types, loads, walls, yielding
from striation.analyses.inputs.failure import describe_failure, warn_of_interaction
from striation.analyses.inputs.growth_life import Life
from striation.analyses.inputs.growth_problem import GrowthProblem, fatigue_law
from striation.analyses.inputs.load_types import effect_of, profile_at_face, profile_of, sustained_of
from striation.analyses.inputs.residual_stress import describe_residual_stress, spans_wall
from striation.analyses.inputs.temperatures import describe_properties
from striation.analyses.inputs.walls import MM
from striation.analyses.rainflow import RAINFLOW
from striation.mechanics.compiled import Floats
from striation.mechanics.growth import integrator
from striation.mechanics.growth.model import OUTER_MAX, OUTER_MIN, PASSED_ELBERS_RATIO, WAS_CLOSED
from striation_schemas.crack_growth import CrackGrowthRequest, GrowthShares, GrowthTable

# Growth is integrated as if it were continuous, which a life of a few cycles is not.
_FEWEST_CYCLES = 10
# No plant's water corrodes through a wall within a day.
_FEWEST_YEARS = 1 / 365
# The weight functions are good to a few per cent of the K of a uniform stress.
_LEAST_K_RATIO = 0.03
# A cycle whose Kmax is within this share of its range below zero is closed by no more than the model's own error.
_BARELY_CLOSED = 0.1


def _warn_of_closure(problem: GrowthProblem, grown: Life, index: int, context: Context) -> None:
    low, high = problem.outer_cycles(*grown.size(problem.model.shape, 0))[[OUTER_MIN, OUTER_MAX], index]
    context.warn(
        "closed_crack",
        "This load, or some of its cycles, was left out where it keeps the crack closed (Kmax <= 0). The "
        "least tension, which the load's own yielding can leave, would make its whole range count: add the "
        "residual or steady stress, or use the strain_intensity law.",
        f"/loads/{index}",
        "action" if abs(high) < _BARELY_CLOSED * (high - low) else "caution",
    )


def warn_of_temperatures(request: CrackGrowthRequest, problem: GrowthProblem, context: Context) -> None:
    """Of the cycles. A sustained load has a law of its own."""
    law = fatigue_law(request)
    spans = [
        loads.temperatures(load, response)
        for load, response in zip(request.loads, problem.responses, strict=True)
        if not sustained_of(load)
    ]
    known = [end for span in spans for end in span if not math.isnan(end)] or [math.nan]
    growth_laws.warn_of_temperatures(law, min(known), max(known), context, material=request.material)
    if any(problem.responses):
        describe_properties(request.material, [*known, growth_laws.hottest_metal_c(law, math.nan)], context)
    # The named laws of stress corrosion are all for reactor water.
    is_in_water = any(load.law.name for load in sustained_loads(request).values())
    if is_in_water or any(problem.responses):
        growth_laws.warn_of_air(law, is_in_water, context, request.material)


def _warn_of_yielding(request: CrackGrowthRequest, problem: GrowthProblem, grown: Life, context: Context) -> None:
    size = grown.size(problem.model.shape, -1)
    yield_mpa = request.failure.yield_mpa if request.failure else yielding.known_yield_mpa(request.material)
    if request.failure is None:
        advice = "Give failure, with the strength and the toughness, to end the life there."
        yielding.warn_of_collapse(
            request.wall, request.crack, request.loads, size, yield_mpa, advice, context, "/failure"
        )
    elif walls.beyond_weight_function(request.wall, request.crack) is None:
        warn_of_interaction(problem.diagram_place(*size).secondary_ratio, context)
    if law_types.effect_of(law := fatigue_law(request)).reads_strain:
        return
    wall = walls.section(request.wall, request.crack)
    for index, (load, response) in enumerate(zip(request.loads, problem.responses, strict=True)):
        if is_idle(load):
            continue
        low, high = loads.cycle_ends(load, wall)
        at_min, at_max = profile_at_face(load)
        swing = response.surface_range if response else abs(sum(high) + at_max - sum(low) - at_min)
        yielding.warn_of_plastic_range(
            law, swing, not effect_of(load).is_secondary, yield_mpa, context, f"/loads/{index}"
        )


def _describe_loads(request: CrackGrowthRequest, problem: GrowthProblem, grown: Life, context: Context) -> None:
    for index, (load, response) in enumerate(zip(request.loads, problem.responses, strict=True)):
        effect, pointer = effect_of(load), f"/loads/{index}"
        loads.describe_pipe_loads(request.crack, load, context, pointer)
        if response is not None:
            loads.describe_response(request.wall, response, context, pointer)
        if response is not None and not is_idle(load):
            # A wall that cannot expand stays in compression until the fluid has cooled again.
            rises_on_return = (
                request.wall.membrane_restraint > 0 and request.crack.orientation != "axial" and response.ends_warmer
            )
            loads.warn_of_slow_return(
                load, context, pointer, rises_on_return and growth_laws.needs_rise_time(fatigue_law(request))
            )
        if effect.listed_points:
            context.cite(RAINFLOW)
        if (profile := profile_of(load)) and request.failure and not spans_wall(request.wall, profile.depth_mm):
            detail = (
                f"The profile ends at {profile.depth_mm[-1]:g} mm. For collapse, its last stress is taken to "
                "hold through the rest of the wall: give it up to the other face."
            )
            context.warn("assumed_value", detail, f"{pointer}/profile/depth_mm")
        if is_idle(load):
            continue
        is_stress_alone = not (effect.is_secondary or effect.temperature_c is not None)
        if is_stress_alone and growth_laws.reads_varying_modulus(fatigue_law(request), request.material):
            detail = (
                "This load has no temperature, so its strain is taken at a modulus of 195 GPa. Hot metal strains more: "
                "give temperature_c."
            )
            context.warn("assumed_value", detail, f"{pointer}/temperature_c")
        if effect.unit_doubt:
            field, least, detail = effect.unit_doubt
            if (given := getattr(load, field)) < least:
                context.warn("check_units", detail.format(given), f"{pointer}/{field}")
        if problem.model.noticed[PASSED_ELBERS_RATIO, index]:
            growth_laws.warn_of_stress_ratio(context, pointer)
        if problem.model.noticed[WAS_CLOSED, index]:
            _warn_of_closure(problem, grown, index, context)


def _counts_cycles(leg: Leg) -> bool:
    """Whether listed cycles grow the crack."""
    return not all(sustained_of(load) or is_idle(load) for load in leg.stage.request.loads)


def describe_end(course: Course, table: GrowthTable, shares: GrowthShares | None, context: Context) -> None:
    request, depth = course.stages[0].request, table.depth_mm[-1]
    if course.stop_reason == "validity_limit":
        at_depth = depth > walls.deepest_valid_mm(request.wall, request.crack) * (1 - 1e-6)
        where = f"a depth of {depth:.4g} mm" + ("" if at_depth else ", where a/c leaves 0.05 to 2")
        reason = walls.beyond_weight_function(request.wall, request.crack) or f"The weight function ends at {where}"
        context.warn("outside_validity", f"{reason}. The life counts only the growth before that.", "/crack")
    elif course.span == 0:
        walls.warn_of_no_life(context)
    # The cycles of logs are not counted, and a life that a change of load ends was not torn through.
    is_grown = bool(course.legs[-1].grown.cycles) and not any(leg.stage.request.logged_growth for leg in course.legs)
    if is_grown and course.cycles and course.cycles < _FEWEST_CYCLES * (shares.fatigue if shares else 1):
        detail = (
            f"A life under {_FEWEST_CYCLES} cycles is tearing, not fatigue. Check the loads, the law and its units."
        )
        context.warn("outside_validity", detail, "/growth_law")
    last = course.legs[-1]
    is_corroded = shares and shares.stress_corrosion > shares.fatigue and sustained_loads(last.stage.request)
    if last.grown.cycles and is_corroded and (course.years or 0) < _FEWEST_YEARS:
        detail = "Stress corrosion ends the life within a day. Is its law in m/s?"
        context.warn("check_units", detail, f"{last.stage.pointer}/loads")


def _uniform_ranges(course: Course, uniform: Course, leg: Leg) -> Floats:
    """At each row of the leg's track."""
    if len(course.stages) == 1:
        log_depths, ranges = uniform.legs[0].grown.track[[integrator.LOG_DEPTH, integrator.RANGE_DEEPEST]]
        return np.asarray(np.interp(leg.grown.track[integrator.LOG_DEPTH], log_depths, ranges))
    # That crack meets the changes at other depths, so its track cannot serve.
    problem = under_uniform_stress(leg.stage)
    return np.array([problem.points(*leg.size(row))[0].k_range for row in range(leg.grown.track.shape[1])])


def warn_of_cancellation(course: Course, uniform: Course, context: Context) -> None:
    for leg in filter(_counts_cycles, course.legs):
        log_depths, ranges = leg.grown.track[[integrator.LOG_DEPTH, integrator.RANGE_DEEPEST]]
        if (is_small := ranges < _LEAST_K_RATIO * _uniform_ranges(course, uniform, leg)).any():
            detail = (
                f"At a depth of {math.exp(log_depths[is_small.argmax()]) / MM:.3g} mm, tension and compression cancel "
                f"to under {100 * _LEAST_K_RATIO:g} % of the K of a uniform stress. That is as small as the weight "
                "function's error, so the crack may pass there much faster than computed."
            )
            context.warn("outside_validity", detail, f"{leg.stage.pointer}/loads")


def describe_course(
    course: Course,
    context: Context,
    deepest_mm: float,
    aspects: tuple[float, float] | None,
    ranges_read: tuple[float, float],
    corrosions: Sequence[Corrosion | None] | None = None,
    later: Sequence[Leg] = (),
) -> None:
    """Cite the methods, and warn of what the crack passed through: its least and greatest a/c, and ranges of K.

    `corrosions` are those of its legs, if they are known already. `later` legs are of stages that other cracks reach.
    """
    request, legs = course.stages[0].request, [*course.legs, *later]
    for leg in legs:
        with within(leg.stage, context) as inner:
            _describe_loads(leg.stage.request, leg.problem, leg.grown, inner)
            warn_of_temperatures(leg.stage.request, leg.problem, inner)
            _warn_of_yielding(leg.stage.request, leg.problem, leg.grown, inner)
    warn_of_unshared_stress(course, legs, context)
    walls.describe_crack(request.wall, request.crack, context, deepest_mm, aspects)
    if cycled := [leg for leg in legs if leg.problem.has_cycles]:
        growth_laws.describe_law(law := fatigue_law(cycled[0].stage.request), context, material=request.material)
        if any(map(_counts_cycles, cycled)):
            growth_laws.warn_of_extrapolation(law, *ranges_read, context)
    for leg, corrosion in zip(legs, corrosions or map(corrosion_of, legs), strict=True):
        if sustained_loads(leg.stage.request):
            with within(leg.stage, context) as inner:
                describe_corrosion(leg.stage.request, corrosion, inner)
    warn_of_near_arrest(course, context)
    describe_residual_stress(request.wall, request.crack, request.material, request.residual_stress, context)
    describe_relaxation(course, context)
    if request.failure is not None:
        has_secondary = any(effect_of(load).is_secondary for leg in legs for load in leg.stage.request.loads)
        describe_failure(request.failure, request.crack, has_secondary or request.residual_stress is not None, context)


def describe(
    request: CrackGrowthRequest,
    problem: GrowthProblem,
    context: Context,
    deepest_mm: float,
    aspects: tuple[float, float] | None,
    ranges_read: tuple[float, float],
) -> None:
    """As `describe_course`, for a request with no changes of load."""
    describe_course(course_of([Stage(request)], lambda _: problem), context, deepest_mm, aspects, ranges_read)
