"""Warnings where the relaxation of the residual stress is not made, or may flatter the life."""

from striation.analyses.core.kind import Context
from striation.analyses.crack_growth.course import Course
from striation.analyses.crack_growth.stages import Stage, most_relaxing, with_loads
from striation.analyses.inputs.growth_problem import GrowthProblem
from striation.analyses.inputs.materials import known_yield_mpa
from striation.analyses.inputs.relaxation import Relaxed, relaxed_residual_stress, relaxing_stress
from striation_schemas.base import Method
from striation_schemas.loads import Load

_RELAXATION = Method(
    name="Relaxation of the residual stress by yielding of the uncracked wall",
    literature="After K. Shibata and T. Kawamura, JAERI-M 82-049, 1982",
)
_POINTER = "/residual_stress/relaxation"


def unrelaxed(stage: Stage) -> GrowthProblem:
    return stage.problem.with_residual_stress(stage.request, None)


def _without_residual_stress(stage: Stage) -> GrowthProblem:
    return stage.problem.with_residual_stress(stage.request.model_copy(update={"residual_stress": None}), None)


def _relaxed_by_any(course: Course) -> dict[str, Relaxed]:
    """By the stage's pointer, where a load that has been possible by then relaxes more than those that were counted."""
    further: dict[str, Relaxed] = {}
    possible: list[Load] = []
    for leg in course.legs:
        request, counted = leg.stage.request, leg.problem.relaxed
        possible = most_relaxing(request, [*possible, *request.loads])
        by_any = relaxed_residual_stress(with_loads(request, possible), least_per_year=0.0)
        if by_any and by_any.membrane_mpa > (counted.membrane_mpa if counted else 0.0):
            further[leg.stage.pointer] = by_any
    return further


def _warn_of_shorter_lives(course: Course, context: Context) -> None:
    """Relaxation raises a compressive stress, so that being sparing with it is not always safe."""
    if further := _relaxed_by_any(course):
        after = course.varied(
            lambda stage: stage.problem.with_residual_stress(
                stage.request, further.get(stage.pointer, stage.problem.relaxed)
            )
        )
        if after.is_much_shorter_than(course):
            membrane = max(each.membrane_mpa for each in further.values())
            detail = (
                f"A rare load of {membrane:.4g} MPa would relax the compression that slows this crack, and "
                f"leave {after.in_words()}. It was not counted: give the profile that it would leave."
            )
            context.warn("outside_validity", detail, _POINTER, "action")
    if course.stages[0].request.failure and any(leg.problem.relaxed for leg in course.legs):
        after = course.varied(lambda stage: stage.problem.failing_as_relaxed())
        if after.is_much_shorter_than(course):
            detail = (
                "The failure criterion reads the residual stress as given, but relaxation raises this crack's K, and "
                f"it would then fail after {after.in_words()}. Give the relaxed profile as the residual stress."
            )
            context.warn("outside_validity", detail, _POINTER, "action")


def _warn_of_late_load(course: Course, context: Context) -> None:
    if not any(leg.problem.events_per_year and leg.problem.relaxed for leg in course.legs):
        return
    elastic = course.varied(unrelaxed)
    if not (elastic.years and elastic.is_much_shorter_than(course)):
        return
    # What the stages before the last have relaxed is in time, since their loads have come.
    last = elastic.legs[-1].stage
    relaxed, years = last.problem.relaxed, elastic.years - last.start_years
    if relaxed and years and max(relaxing_stress(last.request, 1 / years), last.carried_mpa) < relaxed.membrane_mpa:
        detail = (
            f"Without relaxation the life is {elastic.in_words()}, and may end before the load that "
            "relaxes the stress first comes. Leave relaxation out, unless the weld has carried that load already."
        )
        context.warn("outside_validity", detail, _POINTER, "action")


def describe_relaxation(course: Course, context: Context) -> None:
    request = course.stages[0].request
    residual = request.residual_stress
    if residual is None or residual.relaxation is None:
        return
    yield_mpa = residual.relaxation.yield_mpa
    if is_relaxed := any(leg.problem.relaxed for leg in course.legs):
        context.cite(_RELAXATION)
        criterion = request.failure.yield_mpa if request.failure else 0
        stated = max(residual.yield_mpa or 0, criterion, known_yield_mpa(request.material) or 0)
        if yield_mpa < stated:
            detail = f"The request also gives a yield strength of {stated:g} MPa. A lower one here relaxes too much."
            context.warn("inconsistent_input", detail, f"{_POINTER}/yield_mpa")
    if membrane := max((leg.stage.relaxing_mpa for leg in course.legs if not leg.problem.relaxed), default=0.0):
        detail = (
            f"With this residual stress and a yield strength of {yield_mpa:g} MPa, the wall cannot carry a membrane "
            f"stress of {membrane:.4g} MPa without yielding throughout. The residual stress was not relaxed."
        )
        bare = course.varied(_without_residual_stress)
        if is_sheltered := bare.is_much_shorter_than(course):
            detail += f" Yielding would remove its compression: leave it out, for {bare.in_words()}."
        context.warn("outside_validity", detail, f"{_POINTER}/yield_mpa", "action" if is_sheltered else None)
    elif not is_relaxed:
        detail = (
            "The residual stress was not relaxed. That takes a tensile membrane stress in a load that is sustained, "
            "is the only one, or comes at least yearly; a load with a profile counts only if that spans the wall."
        )
        context.warn("load_without_effect", detail, _POINTER)
    _warn_of_late_load(course, context)
    _warn_of_shorter_lives(course, context)
