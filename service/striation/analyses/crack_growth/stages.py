"""The spans of time between a request's changes of load, each as a request and a problem of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from striation.analyses.inputs import walls
from striation.analyses.inputs.growth_problem import GrowthProblem, growth_problem
from striation.analyses.inputs.load_types import sustained_of
from striation.analyses.inputs.relaxation import relaxed_residual_stress, relaxing_stress
from striation_schemas.crack_growth import CrackGrowthRequest
from striation_schemas.loads import Load

IDLE_PER_YEAR = 1e-9
"""The least `cycles_per_year` that a load may have."""


def is_idle(load: Load) -> bool:
    """Whether the load is listed for the failure criterion alone, and its cycles grow nothing."""
    return not sustained_of(load) and (load.cycles_per_year or math.inf) <= IDLE_PER_YEAR


def loads_by_stage(request: CrackGrowthRequest) -> dict[str, list[Load]]:
    """By the pointer of the object that holds them."""
    later = {f"/load_changes/{index}": change.loads for index, change in enumerate(request.load_changes or [])}
    return {"": request.loads} | later


def all_loads(request: CrackGrowthRequest) -> list[Load]:
    return [load for loads in loads_by_stage(request).values() for load in loads]


def with_loads(request: CrackGrowthRequest, loads: Sequence[Load]) -> CrackGrowthRequest:
    return request.model_copy(update={"loads": loads})


@dataclass(frozen=True)
class Stage:
    request: CrackGrowthRequest
    """With the stage's loads and logged growth, and no changes. Its crack is still the first one."""
    pointer: str = ""
    start_years: float = 0.0
    end_years: float = math.inf
    relaxing: CrackGrowthRequest | None = None
    """With the loads that have relaxed the residual stress, where those do not follow from the stage's own."""
    carried_mpa: float = 0.0
    """The membrane stress by which earlier stages have relaxed it."""
    count: int = 1
    """Of the samples."""

    @cached_property
    def problem(self) -> GrowthProblem:
        request = self.request
        problem = growth_problem(request, walls.crack_shape(request.wall, request.crack), self.count)
        if self.relaxing is None:
            return problem
        return problem.with_residual_stress(request, relaxed_residual_stress(self.relaxing, least_per_year=0.0))

    @property
    def relaxing_mpa(self) -> float:
        return relaxing_stress(self.relaxing, least_per_year=0.0) if self.relaxing else relaxing_stress(self.request)


def _certain(loads: Sequence[Load], years: float) -> list[Load]:
    """Those that come at least yearly, and at least once or for an hour within these years."""

    def yearly(load: Load) -> float:
        return sustained.hours_per_year if (sustained := sustained_of(load)) else load.cycles_per_year or 0.0

    return [load for load in loads if yearly(load) * min(years, 1.0) >= 1]


def most_relaxing(request: CrackGrowthRequest, loads: Sequence[Load]) -> list[Load]:
    """The one of these that relaxes the residual stress most, if there are any."""
    return sorted(loads, key=lambda load: relaxing_stress(with_loads(request, [load]), least_per_year=0.0))[-1:]


def stages_of(request: CrackGrowthRequest, count: int = 1) -> list[Stage]:
    """Of a prepared request. What a load has relaxed stays relaxed, and no load relaxes anything before it comes."""
    changes = request.load_changes or []
    if not changes and request.logged_growth is None:
        return [Stage(request, count=count)]
    times = [0.0, *(change.at_years for change in changes), math.inf]
    stages: list[Stage] = []
    carried: list[Load] = []
    for given, pointer, start, end in zip([request, *changes], loads_by_stage(request), times, times[1:], strict=False):
        fields = {name: vars(given)[name] for name in ("loads", "logged_growth")}
        own, relaxing = request.model_copy(update=fields | {"load_changes": None}), None
        if request.residual_stress and request.residual_stress.relaxation:
            # A crack that only one load grows cannot grow before that load has come.
            is_alone = len(own.loads) == 1 and own.logged_growth is None and not sustained_of(own.loads[0])
            relaxing = with_loads(own, [*carried, *(own.loads if is_alone else _certain(own.loads, 1.0))])
        carried_mpa = relaxing_stress(with_loads(own, carried), least_per_year=0.0)
        stages.append(Stage(own, pointer, start, end, relaxing, carried_mpa, count))
        if relaxing:
            carried = most_relaxing(own, [*carried, *_certain(own.loads, end - start)])
    return stages
