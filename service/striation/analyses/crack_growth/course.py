"""One crack, grown through the stages of its request."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from striation.analyses.core.presentation import counted
from striation.analyses.crack_growth.stages import Stage
from striation.analyses.inputs.growth_life import STOP_REASONS, Life, life
from striation.analyses.inputs.growth_problem import GrowthProblem
from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.weight_functions import Shape
from striation.mechanics.growth import integrator
from striation.mechanics.growth.integrator import EVENTS, LOG_DEPTH, LOG_LENGTH, Accuracy, Stop
from striation.mechanics.growth.size_at_time import Sizes, resized, sizes_after
from striation_schemas.crack_growth import StopReason

# That of `life`, so that both take the same steps.
_ACCURACY = Accuracy(tolerance=1e-7, fewest_steps=40, shortest_step=1e-7, longest_forced_step=2e-4)
# In ln a. A crack that is grown this far past its depth at a change may stand there, and lengthen, until the change.
_BEYOND = 1e-7
# A crack is at rest where it deepens at no more than this share of its mean pace in the stage.
_AT_REST = 0.1
_SIZES = slice(LOG_DEPTH, LOG_LENGTH + 1)


@dataclass(frozen=True)
class Leg:
    """The growth within one stage."""

    stage: Stage
    problem: GrowthProblem
    """With the crack at the start of the stage."""
    grown: Life
    """Until the next change, if that comes first. Its stop reason is then the one that it would have come to."""

    def size(self, row: int) -> tuple[float, float]:
        return self.grown.size(self.problem.model.shape, row)

    @property
    def comes_to_rest(self) -> bool:
        """Whether the crack is arrested within the stage, or has all but got there by its end."""
        if self.grown.cycles is not None:
            return False
        log_depths, slopes = self.grown.track[[LOG_DEPTH, integrator.DEPTH_SLOPE]]
        is_slow = slopes[-1] * self.grown.events <= _AT_REST * (log_depths[-1] - log_depths[0])
        return math.isinf(self.stage.end_years) or bool(is_slow)


@dataclass(frozen=True)
class Course:
    stages: Sequence[Stage]
    legs: Sequence[Leg]
    """Of the stages that the crack reaches."""

    @property
    def stop_reason(self) -> StopReason:
        return self.legs[-1].grown.stop_reason

    @cached_property
    def years(self) -> float | None:
        last = self.legs[-1]
        return None if (years := last.problem.years(last.grown.cycles)) is None else last.stage.start_years + years

    @cached_property
    def cycles(self) -> float | None:
        if self.stop_reason == "arrested":
            return None
        return sum(leg.grown.events for leg in self.legs if leg.problem.has_cycles) + 0.0

    @cached_property
    def span(self) -> float | None:
        """The life in a measure that suits all its stages: the integrator's events where there is only one."""
        return self.years if len(self.stages) > 1 else self.legs[0].grown.cycles

    def in_words(self) -> str:
        if self.span is None:
            return "endless"
        return counted(self.span, "cycle") if self.years is None else counted(self.years, "year")

    def is_much_shorter_than(self, other: "Course") -> bool:
        return self._as_life().is_much_shorter_than(other._as_life())

    def _as_life(self) -> Life:
        return Life(self.stop_reason, np.full((EVENTS + 1, 1), self.span or 0.0))

    def varied(self, change: Callable[[Stage], GrowthProblem]) -> "Course":
        """The whole life again, with a changed copy of each stage's problem."""
        return course_of(self.stages, change)


def starting_at(problem: GrowthProblem, log_sizes: Floats | None) -> GrowthProblem:
    """With a crack of this ln a and ln c. Its tables cover every depth from the first crack's on."""
    return problem if log_sizes is None else replace(problem, cases=resized(problem.model, problem.cases, log_sizes))


def sizes_in(problem: GrowthProblem, years: float) -> Sizes:
    assert problem.events_per_year is not None
    events = np.array([years * problem.events_per_year])
    return sizes_after(problem.model, problem.cases, problem.loads, _ACCURACY, events)


def until_depth(problem: GrowthProblem, log_depths: Floats) -> GrowthProblem:
    """So that the steps are all spent on the growth that is used, and nothing beyond it is noticed."""
    cases = problem.cases.copy()
    cases["final_depth"] = np.minimum(cases["final_depth"], np.exp(log_depths + _BEYOND))
    return replace(problem, cases=cases)


def _row_at(problem: GrowthProblem, events: float, log_sizes: Floats) -> Floats:
    """Of a track."""
    depth, half_length = np.exp(log_sizes).tolist()
    deepest, surface = problem.points(depth, half_length if problem.model.shape == Shape.SEMI_ELLIPSE else math.inf)
    row = np.empty((integrator.HIGHEST_READ + 1, 1))
    row[EVENTS], row[_SIZES, 0], row[integrator.DEPTH_SLOPE] = events, log_sizes, deepest.rate / depth
    row[integrator.RANGE_DEEPEST], row[integrator.RANGE_SURFACE] = deepest.k_range, surface.k_range
    row[integrator.LOWEST_READ] = min(deepest.lowest_read, surface.lowest_read)
    row[integrator.HIGHEST_READ] = max(deepest.highest_read, surface.highest_read)
    return row


def _cut_life(problem: GrowthProblem, years: float) -> Life | None:
    """The growth in these years; None where the life ends within them."""
    if math.isinf(years) or (sizes := sizes_in(problem, years)).spent[0] <= 1:
        return None
    assert problem.events_per_year is not None
    events, end = years * problem.events_per_year, sizes.log_sizes[0]
    track = life(until_depth(problem, end[:1])).track
    track = track[:, track[EVENTS] < events * (1 - 1e-4)]
    # The two runs differ within their tolerance, and a crack never shrinks.
    track[_SIZES] = np.minimum(track[_SIZES], end[:, None])
    return Life(STOP_REASONS[Stop(sizes.stops[0])], np.hstack([track, _row_at(problem, events, end)]))


def course_of(stages: Sequence[Stage], change: Callable[[Stage], GrowthProblem] | None = None) -> Course:
    legs, log_sizes = [], None
    for stage in stages:
        problem = starting_at(change(stage) if change else stage.problem, log_sizes)
        cut = _cut_life(problem, stage.end_years - stage.start_years)
        legs.append(Leg(stage, problem, cut or life(problem)))
        if cut is None:
            break
        log_sizes = cut.track[_SIZES, -1]
    return Course(stages, legs)


def under_uniform_stress(stage: Stage) -> GrowthProblem:
    model = stage.problem.model
    return replace(stage.problem, model=model._replace(uniform=True, noticed=model.noticed.copy()))


def last_crack_in(stage: Stage, course: Course) -> Leg:
    """The crack at the end of its life, held still in a stage that it does not reach."""
    log_sizes = course.legs[-1].grown.track[_SIZES, -1]
    problem = starting_at(stage.problem, log_sizes)
    return Leg(stage, problem, Life(course.stop_reason, _row_at(problem, 0.0, log_sizes)))
