"""The `crack-growth` kind."""

import math

import numpy as np

from striation.analyses.core.kind import Context, Kind
from striation.analyses.core.tables import columns
from striation.analyses.crack_growth.description import describe, describe_end, warn_of_cancellation
from striation.analyses.inputs import growth_laws, loads, walls
from striation.analyses.inputs.failure import check_failure, governing_section
from striation.analyses.inputs.growth_life import STOP_REASONS as STOP_REASONS
from striation.analyses.inputs.growth_life import Life, life
from striation.analyses.inputs.growth_problem import GrowthProblem, growth_problem
from striation.analyses.inputs.load_types import effect_of
from striation.analyses.inputs.walls import MM
from striation.analyses.presentations.crack_growth import present
from striation.errors import RequestError
from striation.mechanics.cracks.weight_functions import Shape
from striation.mechanics.growth import integrator
from striation.mechanics.growth.laws import rise_factor
from striation.mechanics.growth.model import OUTER_RISE_TIME
from striation_schemas.crack_growth import CrackGrowthRequest, CrackGrowthResult, GrowthTable, LoadSummary
from striation_schemas.growth_laws import GrowthLaw
from striation_schemas.loads import Load

MAX_HISTORY_POINTS = 4_000
_GRADIENTS = ("bending_min", "bending_max", "lame_max")


def history_points(request: CrackGrowthRequest) -> int:
    return sum(effect_of(load).listed_points for load in request.loads)


def _check_conditions(law: GrowthLaw, load: Load, pointer: str) -> None:
    effect = effect_of(load)
    if effect.listed_points:
        return
    if growth_laws.needs_temperature(law) and effect.temperature_c is None:
        detail = f"{law.type} needs this, or growth_law.temperature_c"
        raise RequestError.at(f"{pointer}/{effect.temperature_field}", detail)
    if growth_laws.needs_rise_time(law) and effect.rise_time_s is None:
        raise RequestError.at(f"{pointer}/rise_time_s", f"{law.type} needs this, or growth_law.rise_time_s")


def prepare(request: CrackGrowthRequest) -> CrackGrowthRequest:
    wall, crack, material = request.wall, request.crack, request.material
    walls.check_crack(wall, crack)
    if request.final_depth_mm is None and request.failure is None:
        raise RequestError.at("/final_depth_mm", "Give the depth that ends the life, or a failure criterion")
    if request.final_depth_mm is not None and request.final_depth_mm > wall.thickness_mm:
        raise RequestError.at("/final_depth_mm", f"Give at most the wall's {wall.thickness_mm:g} mm")
    if any(effect_of(load).fluid for load in request.loads):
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
    describe_end(request, grown, table, context)
    if any(problem.responses) or any(problem.loads[name].any() for name in _GRADIENTS):
        uniform = life(problem, uniform=True)
        uniform_table = _table(request, problem, uniform, is_covered)
        warn_of_cancellation(grown, uniform, context)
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
    is_quick=lambda request: history_points(request) <= loads.BRIEF_POINTS and len(request.loads) <= 20,
)
