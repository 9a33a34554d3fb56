"""Finds loads that were listed without the steady stress that they ride on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from striation.analyses.core.kind import Context
from striation.analyses.core.presentation import counted
from striation.analyses.crack_growth.course import Course, Leg
from striation.analyses.crack_growth.stages import Stage, is_idle
from striation.analyses.inputs.growth_problem import GrowthProblem
from striation.analyses.inputs.load_types import PrimaryLoads, effect_of
from striation.analyses.inputs.loads import CrackStress, crack_stress, section_loads
from striation.analyses.inputs.walls import section
from striation.mechanics.compiled import Floats
from striation.mechanics.growth.laws import RatioRule
from striation_schemas.crack_growth import CrackGrowthRequest
from striation_schemas.warning_codes import Severity

# A load that holds this share of another's stress has it, as a start-up has that of a pressure test.
_SHARED = 0.5


class _Lack(NamedTuple):
    load: int
    other: int
    lift: Floats
    """The `CrackStress` that would make the load ride on the other's."""
    is_pressure: bool
    is_rarer: bool
    """Whether it lacks the stress of a more frequent load, which need not act while it does."""


def _held(loads: Sequence[PrimaryLoads]) -> PrimaryLoads:
    """What a load brings about and keeps up. The part of a cycle that reverses, as in an earthquake, is not held."""
    ends = np.array([[value or 0.0 for value in end] for end in loads] or [[0.0] * 4])
    low, high = ends.min(axis=0), ends.max(axis=0)
    membrane, bending, pressure, moment = np.clip(low + high, np.minimum(low, 0), np.maximum(high, 0)).tolist()
    return PrimaryLoads(membrane, bending, pressure or None, moment or None)


def _lacks(request: CrackGrowthRequest, problem: GrowthProblem, depth: float) -> Iterator[_Lack]:
    """Of a profile, what counts is the part that the crack passes through on its way to this depth."""
    wall, records = section(request.wall, request.crack), problem.loads[0]
    ends = [section_loads(load, wall, depth) for load in request.loads]
    held = [_held(each) for each in ends]
    stresses = np.array([crack_stress(wall, *each) for each in held])
    pressures = np.array([crack_stress(wall, 0.0, 0.0, each.pressure_mpa, None) for each in held])
    idle = [is_idle(load) for load in request.loads]
    stresses[idle] = pressures[idle] = 0.0
    means = [np.mean([crack_stress(wall, *end) for end in each] or [(0.0, 0.0, 0.0)], axis=0) for each in ends]
    totals, counts = stresses.sum(axis=1), records["events"]
    feels_the_mean = problem.model.ratio_rule not in (RatioRule.GROWS_IN_COMPRESSION, RatioRule.WHOLE_RANGE)
    for index, load in enumerate(request.loads):
        is_thermal = problem.responses[index] is not None
        if idle[index] or not (is_thermal or feels_the_mean):
            continue
        own, pressed = max(totals[index], 0.0), int(pressures.sum(axis=1).argmax())
        # A pressure of 0, or any other that is given, is the user's word on it.
        is_unpressed = is_thermal and effect_of(load).primary[0].pressure_mpa is None
        rarer = (counts < counts[index]) | (is_thermal & (counts == counts[index]))
        beneath, highest = int(np.where(rarer, totals, 0.0).argmax()), int(totals.argmax())
        if is_unpressed and max(held[index].membrane_mpa, 0.0) < _SHARED * pressures[pressed].sum():
            yield _Lack(index, pressed, pressures[pressed], is_pressure=True, is_rarer=False)
        elif rarer[beneath] and own < _SHARED * totals[beneath]:
            yield _Lack(index, beneath, stresses[beneath] - means[index], is_pressure=False, is_rarer=False)
        elif is_unpressed and own < _SHARED * totals[highest]:
            yield _Lack(index, highest, stresses[highest] - means[index], is_pressure=False, is_rarer=True)


def _lifted(stage: Stage, lacks: Sequence[_Lack]) -> GrowthProblem:
    problem, lifted = stage.problem, stage.problem.loads.copy()
    for lack in lacks:
        for part, lift in zip(CrackStress._fields, lack.lift, strict=True):
            for end in ("min", "max"):
                lifted[f"{part}_{end}"][0, lack.load] += lift
    return replace(problem, model=problem.model._replace(noticed=problem.model.noticed.copy()), loads=lifted)


def warn_of_unshared_stress(course: Course, legs: Sequence[Leg], context: Context) -> None:
    """Each such load, in all these legs at once, is lifted until it rides on the other's stress, and the crack is grown
    again."""
    by_stage = {
        leg.stage.pointer: list(_lacks(leg.stage.request, leg.problem, leg.size(-1)[0]))
        for leg in legs
        if len(leg.stage.request.loads) > 1
    }
    if not any(by_stage.values()):
        return
    with_mean = course.varied(lambda stage: _lifted(stage, by_stage.get(stage.pointer, [])))
    is_felt = with_mean.is_much_shorter_than(course)
    for leg in legs:
        lacks, events = by_stage.get(leg.stage.pointer), leg.problem.loads["events"][0]
        if lacks and (is_felt or any(lack.is_pressure for lack in lacks)):
            named = max(lacks, key=lambda lack: (not lack.is_rarer, events[lack.load]))
            others = f", and {counted(len(lacks) - 1, 'other load')} likewise" if len(lacks) > 1 else ""
            detail = (
                f"Load {named.load} lacks {named.lift.sum():.3g} MPa of the stress that load {named.other} reaches"
                f"{others}. If they act together, the life is {with_mean.in_words()} and not "
                f"{course.in_words()}: give each load the steady stress or pressure that it rides on."
            )
            severity: Severity = "action" if is_felt and not named.is_rarer else "caution"
            context.warn("mean_stress_not_shared", detail, f"{leg.stage.pointer}/loads/{named.load}", severity)
