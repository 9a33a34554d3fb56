"""The `crack-growth` kind."""

import math

import numpy as np

from striation.analyses import growth_laws, loads, walls, yielding
from striation.analyses.failure import check_failure, describe_failure, governing_section, warn_of_interaction
from striation.analyses.growth_life import STOP_REASONS as STOP_REASONS
from striation.analyses.growth_life import Life as Life
from striation.analyses.growth_life import life as life
from striation.analyses.growth_problem import GrowthProblem, growth_problem
from striation.analyses.kind import Context, Kind, RequestError
from striation.analyses.mean_stress import warn_of_unshared_stress
from striation.analyses.presentations.crack_growth import present
from striation.analyses.rainflow import RAINFLOW
from striation.analyses.tables import columns
from striation.analyses.temperatures import warn_of_constant_properties
from striation.analyses.walls import MM
from striation.mechanics.cracks.weight_functions import Shape
from striation.mechanics.growth import integrator
from striation.mechanics.growth.laws import rise_factor
from striation.mechanics.growth.model import OUTER_MAX, OUTER_MIN, OUTER_RISE_TIME, PASSED_ELBERS_RATIO, WAS_CLOSED
from striation_schemas.crack_growth import CrackGrowthRequest, CrackGrowthResult, GrowthTable, LoadSummary
from striation_schemas.growth_laws import GrowthLaw, StrainIntensityLaw
from striation_schemas.loads import Load, MechanicalLoad, StrainLoad, ThermalHistory, ThermalRamp

MAX_HISTORY_POINTS = 4_000
# Growth is integrated as if it were continuous, which a life of a few cycles is not.
_FEWEST_CYCLES = 10
# The weight functions are good to a few per cent of the K of a uniform stress.
_LEAST_K_RATIO = 0.03
# A cycle whose Kmax is within this share of its range below zero is closed by no more than the model's own error.
_BARELY_CLOSED = 0.1
_GRADIENTS = ("bending_min", "bending_max", "lame_max")


def history_points(request: CrackGrowthRequest) -> int:
    return sum(len(load.time_s) for load in request.loads if isinstance(load, ThermalHistory))


def _check_conditions(law: GrowthLaw, load: Load, pointer: str) -> None:
    if isinstance(load, ThermalHistory):
        return
    temperature = "initial_temperature_c" if isinstance(load, ThermalRamp) else "temperature_c"
    if growth_laws.needs_temperature(law) and getattr(load, temperature) is None:
        raise RequestError.at(f"{pointer}/{temperature}", f"{law.type} needs this, or growth_law.temperature_c")
    if growth_laws.needs_rise_time(law) and load.rise_time_s is None:
        raise RequestError.at(f"{pointer}/rise_time_s", f"{law.type} needs this, or growth_law.rise_time_s")


def prepare(request: CrackGrowthRequest) -> CrackGrowthRequest:
    wall, crack, material = request.wall, request.crack, request.material
    walls.check_crack(wall, crack)
    if request.final_depth_mm is None and request.failure is None:
        raise RequestError.at("/final_depth_mm", "Give the depth that ends the life, or a failure criterion")
    if request.final_depth_mm is not None and request.final_depth_mm > wall.thickness_mm:
        raise RequestError.at("/final_depth_mm", f"Give at most the wall's {wall.thickness_mm:g} mm")
    if any(isinstance(load, ThermalRamp | ThermalHistory) for load in request.loads):
        material = walls.filled_material(material)
    elif material is not None:
        material = walls.filled_material(material, required=False)
    if history_points(request) > MAX_HISTORY_POINTS:
        raise RequestError.at("/loads", f"Give at most {MAX_HISTORY_POINTS:,} points in all thermal histories together")
    for index, load in enumerate(request.loads):
        if load.cycles_per_year is None and len(request.loads) > 1:
            raise RequestError.at(f"/loads/{index}/cycles_per_year", "With several loads, say how often each occurs")
        loads.check_load(wall, material, load, f"/loads/{index}")
        _check_conditions(request.growth_law, load, f"/loads/{index}")
    reach = min(request.final_depth_mm or math.inf, walls.deepest_valid_mm(wall, crack))
    walls.check_residual_stress(wall, request.residual_stress, reach)
    if request.failure is not None:
        check_failure(request.failure, wall, crack, request.loads)
    return request.model_copy(update={"material": material})


def _table(request: CrackGrowthRequest, problem: GrowthProblem, grown: Life, has_intensity: bool) -> GrowthTable:
    track, is_surface = grown.track, problem.model.shape == Shape.SEMI_ELLIPSE
    cycles = track[integrator.EVENTS]
    # Rounding takes off the hair by which the integrator stops short, so a limit reads as it was given.
    depth, half_length = (np.exp(track[integrator.LOG_DEPTH : integrator.LOG_LENGTH + 1]) / MM).round(9)
    depth[0] = request.crack.depth_mm
    if grown.stop_reason == "final_depth" and grown.cycles:
        depth[-1] = request.final_depth_mm
    return GrowthTable(
        **columns(
            cycles=cycles,
            years=cycles / problem.events_per_year if problem.events_per_year else None,
            depth_mm=depth,
            length_mm=2 * half_length if is_surface else None,
            aspect_ratio=depth / half_length if is_surface else None,
            k_range_deepest_mpa_sqrt_m=track[integrator.RANGE_DEEPEST] if has_intensity else None,
            k_range_surface_mpa_sqrt_m=track[integrator.RANGE_SURFACE] if has_intensity and is_surface else None,
            life_fraction=cycles / grown.cycles if grown.cycles else None,
        )
    )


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


def _warn_of_temperatures(request: CrackGrowthRequest, problem: GrowthProblem, context: Context) -> None:
    spans = [
        loads.temperatures(load, response) for load, response in zip(request.loads, problem.responses, strict=True)
    ]
    known = [end for span in spans for end in span if not math.isnan(end)] or [math.nan]
    growth_laws.warn_of_temperatures(request.growth_law, min(known), max(known), context, material=request.material)
    if any(problem.responses):
        hottest = growth_laws.hottest_metal_c(request.growth_law, max(known))
        warn_of_constant_properties(request.material, hottest, context)
        growth_laws.warn_of_air(request.growth_law, False, context)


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
    if isinstance(request.growth_law, StrainIntensityLaw):
        return
    wall = walls.section(request.wall, request.crack)
    for index, (load, response) in enumerate(zip(request.loads, problem.responses, strict=True)):
        low, high = loads.cycle_ends(load, wall)
        swing = response.surface_range if response else abs(sum(high) - sum(low))
        is_primary = isinstance(load, MechanicalLoad)
        yielding.warn_of_plastic_range(request.growth_law, swing, is_primary, yield_mpa, context, f"/loads/{index}")


def _describe_loads(request: CrackGrowthRequest, problem: GrowthProblem, grown: Life, context: Context) -> None:
    for index, (load, response) in enumerate(zip(request.loads, problem.responses, strict=True)):
        pointer = f"/loads/{index}"
        loads.describe_pipe_loads(request.crack, load, context, pointer)
        if response is not None and isinstance(load, ThermalRamp | ThermalHistory):
            loads.describe_response(request.wall, response, context, pointer)
            # A wall that cannot expand stays in compression until the fluid has cooled again.
            rises_on_return = (
                request.wall.membrane_restraint > 0 and request.crack.orientation != "axial" and response.ends_warmer
            )
            loads.warn_of_slow_return(
                load, context, pointer, rises_on_return and growth_laws.needs_rise_time(request.growth_law)
            )
        if isinstance(load, ThermalHistory):
            context.cite(RAINFLOW)
        if isinstance(load, StrainLoad) and load.strain_range_pct < 0.05:
            detail = f"A strain range of {load.strain_range_pct:g} % is very small. Is it in per cent?"
            context.warn("check_units", detail, f"{pointer}/strain_range_pct")
        if problem.model.noticed[PASSED_ELBERS_RATIO, index]:
            growth_laws.warn_of_stress_ratio(context, pointer)
        if problem.model.noticed[WAS_CLOSED, index]:
            _warn_of_closure(problem, grown, index, context)


def _describe_end(request: CrackGrowthRequest, grown: Life, table: GrowthTable, context: Context) -> None:
    depth = table.depth_mm[-1]
    if grown.stop_reason == "validity_limit":
        at_depth = depth > walls.deepest_valid_mm(request.wall, request.crack) * (1 - 1e-6)
        where = f"a depth of {depth:.4g} mm" + ("" if at_depth else ", where a/c leaves 0.05 to 2")
        reason = walls.beyond_weight_function(request.wall, request.crack) or f"The weight function ends at {where}"
        context.warn("outside_validity", f"{reason}. The life counts only the cycles before that.", "/crack")
    elif grown.cycles == 0:
        walls.warn_of_no_life(context)
    if grown.cycles and grown.cycles < _FEWEST_CYCLES:
        detail = (
            f"A life under {_FEWEST_CYCLES} cycles is tearing, not fatigue. Check the loads, the law and its units."
        )
        context.warn("outside_validity", detail, "/growth_law")


def _warn_of_cancellation(grown: Life, uniform: Life, context: Context) -> None:
    log_depths, ranges = grown.track[[integrator.LOG_DEPTH, integrator.RANGE_DEEPEST]]
    uniform_ranges = np.interp(log_depths, *uniform.track[[integrator.LOG_DEPTH, integrator.RANGE_DEEPEST]])
    if (is_small := ranges < _LEAST_K_RATIO * uniform_ranges).any():
        detail = (
            f"At a depth of {math.exp(log_depths[is_small.argmax()]) / MM:.3g} mm, tension and compression cancel to "
            f"under {100 * _LEAST_K_RATIO:g} % of the K of a uniform stress. That is as small as the weight "
            "function's error, so the crack may pass there much faster than computed."
        )
        context.warn("outside_validity", detail, "/loads")


def describe(
    request: CrackGrowthRequest,
    problem: GrowthProblem,
    context: Context,
    deepest_mm: float,
    aspects: tuple[float, float] | None,
    ranges_read: tuple[float, float],
    grown: Life | None = None,
) -> None:
    """Cite the methods, and warn of what the crack passed through: its least and greatest a/c, and ranges of K.

    `grown` is the life of the request as it stands, if that is known already.
    """
    grown = grown or life(problem)
    _describe_loads(request, problem, grown, context)
    _warn_of_temperatures(request, problem, context)
    _warn_of_yielding(request, problem, grown, context)
    if len(request.loads) > 1:
        warn_of_unshared_stress(request, problem, grown, context)
    walls.describe_crack(request.wall, request.crack, context, deepest_mm, aspects)
    growth_laws.describe_law(request.growth_law, context)
    growth_laws.warn_of_extrapolation(request.growth_law, *ranges_read, context)
    if request.failure is not None:
        has_secondary = any(not isinstance(load, MechanicalLoad) for load in request.loads)
        describe_failure(request.failure, request.crack, has_secondary or request.residual_stress is not None, context)


def _load_summaries(request: CrackGrowthRequest, problem: GrowthProblem, grown: Life) -> list[LoadSummary]:
    factors = [float(factor) for factor in problem.environment_factors]
    if growth_laws.needs_rise_time(request.growth_law):
        cycles = problem.outer_cycles(*grown.size(problem.model.shape, 0))
        rise_times = np.nan_to_num(cycles[OUTER_RISE_TIME]).tolist()
        for index in np.flatnonzero([response is not None for response in problem.responses]):
            factors[index] *= rise_factor(rise_times[index])
    else:
        rise_times = [loads.rise_time(load) for load in request.loads]
    return [
        LoadSummary(
            temperature_change_k=response.temperature_change if response else None,
            peak_surface_stress_mpa=response.megapascals * response.unit_peak if response else None,
            rise_time_s=rise_time,
            environment_factor=factor,
        )
        for response, rise_time, factor in zip(problem.responses, rise_times, factors, strict=True)
    ]


def run(request: CrackGrowthRequest, context: Context) -> CrackGrowthResult:
    problem = growth_problem(request, walls.crack_shape(request.wall, request.crack))
    is_covered = walls.beyond_weight_function(request.wall, request.crack) is None
    grown = uniform = life(problem)
    table = uniform_table = _table(request, problem, grown, is_covered)
    aspects = (min(table.aspect_ratio), max(table.aspect_ratio)) if table.aspect_ratio else None
    ranges_read = grown.track[integrator.LOWEST_READ].min(), grown.track[integrator.HIGHEST_READ].max()
    describe(request, problem, context, table.depth_mm[-1], aspects, ranges_read, grown)
    _describe_end(request, grown, table, context)
    if any(problem.responses) or any(problem.loads[name].any() for name in _GRADIENTS):
        uniform = life(problem, uniform=True)
        uniform_table = _table(request, problem, uniform, is_covered)
        _warn_of_cancellation(grown, uniform, context)
    cycles = grown.cycles
    last = problem.model.collapse, problem.cases[0], *grown.size(problem.model.shape, -1)
    is_comparable = grown.stop_reason == uniform.stop_reason
    return CrackGrowthResult(
        cycles=cycles,
        years=cycles / problem.events_per_year if cycles is not None and problem.events_per_year else None,
        stop_reason=grown.stop_reason,
        final_depth_mm=table.depth_mm[-1],
        final_length_mm=table.length_mm[-1] if table.length_mm else None,
        governing_section=governing_section(*last) if request.failure else None,
        uniform_stress_cycles=uniform.cycles,
        uniform_stress_stop_reason=uniform.stop_reason,
        life_ratio=cycles / uniform.cycles if cycles and uniform.cycles and is_comparable else None,
        loads=_load_summaries(request, problem, grown),
        growth=table,
        uniform_stress_growth=uniform_table,
    )


KIND = Kind(
    name="crack-growth",
    title="Crack growth",
    request=CrackGrowthRequest,
    result=CrackGrowthResult,
    prepare=prepare,
    run=run,
    present=present,
    is_quick=lambda request: history_points(request) <= 100 and len(request.loads) <= 20,
)
