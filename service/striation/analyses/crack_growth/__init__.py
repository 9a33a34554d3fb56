"""The `crack-growth` kind."""

import math
from typing import Any

import numpy as np

from striation.analyses.core.kind import Context, Kind
from striation.analyses.core.tables import columns
from striation.analyses.crack_growth.corrosion import corrosion_of, corrosion_table, growth_shares
from striation.analyses.crack_growth.course import Course, course_of, under_uniform_stress
from striation.analyses.crack_growth.description import describe as describe
from striation.analyses.crack_growth.description import describe_course, describe_end, warn_of_cancellation
from striation.analyses.crack_growth.growth_table import growth_table
from striation.analyses.crack_growth.rate_ratio import rate_ratio
from striation.analyses.crack_growth.relaxation import unrelaxed
from striation.analyses.crack_growth.stages import all_loads, loads_by_stage, stages_of
from striation.analyses.inputs import growth_laws, loads, walls
from striation.analyses.inputs.corrosion_laws import with_filled_law
from striation.analyses.inputs.failure import check_failure, governing_section
from striation.analyses.inputs.growth_life import STOP_REASONS as STOP_REASONS
from striation.analyses.inputs.growth_life import Life as Life
from striation.analyses.inputs.growth_life import life as life
from striation.analyses.inputs.growth_problem import GrowthProblem, fatigue_law
from striation.analyses.inputs.load_types import effect_of, profile_of, sustained_of
from striation.analyses.inputs.logged_growth import check_logged_growth, describe_logged_growth
from striation.analyses.inputs.residual_stress import check_span, filled_residual_stress
from striation.analyses.presentations.crack_growth import present
from striation.errors import RequestError
from striation.mechanics.growth import integrator
from striation.mechanics.growth.model import OUTER_RISE_TIME
from striation_schemas.crack_growth import (
    CrackGrowthRequest,
    CrackGrowthResult,
    LoadSummary,
    RelaxedStress,
)
from striation_schemas.growth_laws import GrowthLaw
from striation_schemas.loads import Load
from striation_schemas.wall_materials import WallMaterial

MAX_HISTORY_POINTS = 4_000
# The integrator stops at each point of every profile.
_MOST_PROFILE_POINTS, _QUICK_PROFILE_POINTS = 10_000, 1_000
# All stages together may have the points of this many that are full.
_FULL_STAGES = 5
_QUICK_CHANGES = 10
_GRADIENTS = ("bending_min", "bending_max", "lame_max", "profile_end")


def _listed_points(listed: list[Load]) -> int:
    return sum(effect_of(load).listed_points for load in listed)


def history_points(request: CrackGrowthRequest) -> int:
    return _listed_points(all_loads(request))


def _profile_points(listed: list[Load]) -> int:
    return sum(len(profile.depth_mm) for profile in map(profile_of, listed) if profile)


def _is_quick(request: CrackGrowthRequest) -> bool:
    listed = all_loads(request)
    is_brief = _listed_points(listed) <= loads.BRIEF_POINTS and _profile_points(listed) <= _QUICK_PROFILE_POINTS
    return is_brief and len(listed) <= 20 and len(request.load_changes or []) <= _QUICK_CHANGES


def _check_conditions(law: GrowthLaw | None, load: Load, pointer: str) -> None:
    if sustained_of(load):
        return
    if law is None:
        raise RequestError.at("/growth_law", f"This field is required. Give the law for the {load.type} load's cycles")
    effect = effect_of(load)
    if effect.listed_points:
        return
    if growth_laws.needs_temperature(law) and effect.temperature_c is None:
        detail = f"{law.type} needs this, or growth_law.temperature_c"
        raise RequestError.at(f"{pointer}/{effect.temperature_field}", detail)
    if growth_laws.needs_rise_time(law) and effect.rise_time_s is None:
        raise RequestError.at(f"{pointer}/rise_time_s", f"{law.type} needs this, or growth_law.rise_time_s")


def _check_points(listed: list[Load], stages: int, pointer: str) -> None:
    for count, most, holders in (
        (_listed_points(listed), stages * MAX_HISTORY_POINTS, "thermal histories"),
        (_profile_points(listed), stages * _MOST_PROFILE_POINTS, "profiles"),
    ):
        if count > most:
            raise RequestError.at(pointer, f"Give at most {most:,} points in all {holders} together")


def _check_loads(
    request: CrackGrowthRequest, material: WallMaterial | None, listed: list[Load], reach: float, pointer: str
) -> None:
    _check_points(listed, 1, pointer)
    timed_by = next((name for name in ("load_changes", "logged_growth", "measured") if getattr(request, name)), None)
    for index, load in enumerate(listed):
        if load.cycles_per_year is None and (len(listed) > 1 or timed_by):
            detail = (
                f"With {timed_by}, say how often the load" if timed_by else "With several loads, say how often each"
            )
            raise RequestError.at(f"{pointer}/{index}/cycles_per_year", f"{detail} occurs")
        loads.check_load(request.wall, material, load, f"{pointer}/{index}")
        _check_conditions(request.growth_law, load, f"{pointer}/{index}")
        if profile := profile_of(load):
            check_span(request.wall, profile.depth_mm, reach, f"{pointer}/{index}/profile")


def _check_changes(request: CrackGrowthRequest) -> None:
    earlier = 0.0
    for index, change in enumerate(request.load_changes or []):
        if change.at_years <= earlier:
            detail = f"Give a time after the change before it, at {earlier:g} years"
            raise RequestError.at(f"/load_changes/{index}/at_years", detail)
        earlier = change.at_years
        if request.failure is not None:
            try:
                check_failure(request.failure, request.wall, request.crack, change.loads)
            except RequestError as refusal:
                (error,) = refusal.errors
                raise RequestError.at(error.pointer, f"{error.detail}. It is in /load_changes/{index}/loads") from None
    if request.load_changes:
        _check_points(all_loads(request), _FULL_STAGES, "/load_changes")


def prepare(request: CrackGrowthRequest) -> CrackGrowthRequest:
    wall, crack, material = request.wall, request.crack, request.material
    walls.check_crack(wall, crack)
    if request.final_depth_mm is None and request.failure is None:
        raise RequestError.at("/final_depth_mm", "Give the depth that ends the life, or a failure criterion")
    if request.final_depth_mm is not None and request.final_depth_mm > wall.thickness_mm:
        raise RequestError.at("/final_depth_mm", f"Give at most the wall's {wall.thickness_mm:g} mm")
    if request.measured is not None and request.measured.depth_mm > wall.thickness_mm:
        raise RequestError.at("/measured/depth_mm", f"Give at most the wall's {wall.thickness_mm:g} mm")
    check_logged_growth(request)
    if any(effect_of(load).fluid for load in all_loads(request)):
        material = walls.filled_material(material)
    elif material is not None:
        material = walls.filled_material(material, required=False)
    reach = min(request.final_depth_mm or math.inf, walls.deepest_valid_mm(wall, crack))
    for pointer, listed in loads_by_stage(request).items():
        _check_loads(request, material, listed, reach, f"{pointer}/loads")
    residual = filled_residual_stress(wall, request.residual_stress, reach)
    if request.failure is not None:
        check_failure(request.failure, wall, crack, request.loads)
    _check_changes(request)
    filled: dict[str, Any] = {"material": material, "residual_stress": residual}
    filled["loads"] = list(map(with_filled_law, request.loads))
    if request.load_changes:
        filled["load_changes"] = [
            change.model_copy(update={"loads": list(map(with_filled_law, change.loads))})
            for change in request.load_changes
        ]
    return request.model_copy(update=filled)


def _load_summaries(request: CrackGrowthRequest, problem: GrowthProblem, grown: Life) -> list[LoadSummary]:
    law, factors = fatigue_law(request), [float(factor) for factor in problem.environment_factors]
    if growth_laws.needs_rise_time(law):
        cycles = problem.outer_cycles(*grown.size(problem.model.shape, 0))
        rise_times = np.nan_to_num(cycles[OUTER_RISE_TIME]).tolist()
        for index in np.flatnonzero([response is not None for response in problem.responses]):
            factors[index] *= float(growth_laws.rise_time_factor(law, rise_times[index]))
    else:
        rise_times = [loads.rise_time(load) for load in request.loads]
    return [
        LoadSummary(
            temperature_change_k=response.temperature_change if response else None,
            peak_surface_stress_mpa=response.megapascals * response.unit_peak if response else None,
            rise_time_s=None if sustained_of(load) else rise_time,
            environment_factor=factor,
        )
        for load, response, rise_time, factor in zip(request.loads, problem.responses, rise_times, factors, strict=True)
    ]


def _relaxation(request: CrackGrowthRequest, course: Course) -> dict[str, Any]:
    """Its fields of the result."""
    if not (request.residual_stress and request.residual_stress.relaxation):
        return {}
    elastic, problem = course.varied(unrelaxed), course.legs[0].problem
    fields: dict[str, Any] = {
        "elastic_residual_cycles": elastic.cycles,
        "elastic_residual_years": elastic.years,
        "elastic_residual_stop_reason": elastic.stop_reason,
        "elastic_residual_growth": growth_table(elastic),
    }
    is_steady = len({leg.problem.relaxed and leg.problem.relaxed.membrane_mpa for leg in course.legs}) == 1
    if is_steady and (relaxed := problem.relaxed):
        initial = problem.model.unrelaxed_stresses
        table = columns(depth_mm=relaxed.depths_mm, initial_mpa=initial, relaxed_mpa=relaxed.stresses)
        fields |= {"relaxing_stress_mpa": relaxed.membrane_mpa, "relaxed_residual_stress": RelaxedStress(**table)}
    return fields


def _has_gradient(problem: GrowthProblem) -> bool:
    return any(problem.responses) or any(problem.loads[name].any() for name in _GRADIENTS)


def run(request: CrackGrowthRequest, context: Context) -> CrackGrowthResult:
    course = uniform = course_of(stages_of(request))
    legs, first, last = course.legs, course.legs[0], course.legs[-1]
    table = uniform_table = growth_table(course)
    aspects = (min(table.aspect_ratio), max(table.aspect_ratio)) if table.aspect_ratio else None
    ranges_read = (
        min(leg.grown.track[integrator.LOWEST_READ].min() for leg in legs),
        max(leg.grown.track[integrator.HIGHEST_READ].max() for leg in legs),
    )
    corrosions = [corrosion_of(leg) for leg in legs]
    shares = growth_shares(legs, corrosions)
    describe_course(course, context, table.depth_mm[-1], aspects, ranges_read, corrosions)
    describe_end(course, table, shares, context)
    describe_logged_growth(request, context)
    if any(_has_gradient(leg.problem) for leg in legs):
        uniform = course.varied(under_uniform_stress)
        uniform_table = growth_table(uniform)
        warn_of_cancellation(course, uniform, context)
    end = last.problem.model.collapse, last.problem.cases[0], *last.size(-1)
    # Logs have neither a surface stress nor cycles here, and the cycles of different stages are not alike.
    is_logged = any(leg.stage.request.logged_growth for leg in (*legs, *uniform.legs))
    is_comparable = course.stop_reason == uniform.stop_reason and len(course.stages) == 1 and not is_logged
    return CrackGrowthResult(
        cycles=course.cycles,
        years=course.years,
        stop_reason=course.stop_reason,
        final_depth_mm=table.depth_mm[-1],
        final_length_mm=table.length_mm[-1] if table.length_mm else None,
        governing_section=governing_section(*end) if request.failure else None,
        uniform_stress_cycles=uniform.cycles,
        uniform_stress_stop_reason=uniform.stop_reason,
        life_ratio=course.span / uniform.span if course.span and uniform.span and is_comparable else None,
        loads=_load_summaries(request, first.problem, first.grown),
        growth=table,
        uniform_stress_growth=uniform_table,
        growth_shares=shares,
        stress_corrosion=corrosion_table(corrosions),
        rate_ratio=rate_ratio(course.stages, request.measured) if request.measured else None,
        **_relaxation(request, course),
    )


KIND = Kind(
    name="crack-growth",
    title="Crack growth",
    request=CrackGrowthRequest,
    result=CrackGrowthResult,
    prepare=prepare,
    run=run,
    present=present,
    is_quick=_is_quick,
)
