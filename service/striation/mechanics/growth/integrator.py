"""Grows a crack at both its points, by Dormand and Prince's Runge-Kutta pair on (ln a, ln c, load events).

With the growth a' and c' in each load event, and the independent variable s = ln a + w ln c,

    d(ln a, ln c, N)/ds = (a'/a, c'/c, 1) / (a'/a + w c'/c)                     (1)

The pair is RK5(4)7M of J. R. Dormand and P. J. Prince, J. Comput. Appl. Math. 6, 1980. A step h has the stages

    k_i = f(y + h sum_j A_ij k_j),     error = h |sum_i E_i k_i|                (2)

of which the last is at the step's end. Within limits, the next step is

    h safety (tolerance / error)^(1/5)                                          (3)

The weight w is 0 while the crack deepens, so that steps land exactly on the final depth and on every kink of a
stress profile; it is 1 while the crack mainly lengthens. A law's rate may drop to nothing with no warning in the
error estimate, so a step must also be short beside the distance to closure or the threshold. Where no step is short
enough, the shortest is taken by Euler's rule, which needs no smoothness.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, inlined, kernel
from striation.mechanics.cracks.surface_factors import HIGHEST_ASPECT, LOWEST_ASPECT
from striation.mechanics.cracks.weight_functions import BUECKNER_LIMIT, Shape
from striation.mechanics.growth.driving_force import Point, crack_state
from striation.mechanics.growth.model import PROFILE_DEPTHS, STAGES_ROW, Model, Record, Records

# A and E of equation 2.
_STAGE_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR_WEIGHTS = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
# Each stage keeps its k in a row of the scratch space, as these three slopes.
_OF_DEPTH, _OF_LENGTH, _OF_EVENTS = range(3)
_STAGES, _SLOPES = 7, 3
STAGES_ROOM = _STAGES * _SLOPES
# Equation 3, and the least and greatest factor from one step to the next.
_SAFETY, _ERROR_EXPONENT, _LEAST_FACTOR, _GREATEST_FACTOR = 0.9, 1 / 5, 0.4, 4.0

_LEAST_LOG_ASPECT, _GREATEST_LOG_ASPECT = math.log(LOWEST_ASPECT) - 1e-9, math.log(HIGHEST_ASPECT) + 1e-9
# Below this rate the cycles would overflow.
_STANDSTILL = 1e-200
# A step lands this far short of a kink in ln a, and the next starts this far past it.
_HAIR = 1e-12
# a/c settles within about this much of ln a, and a longer step would be rejected as unstable.
_LONGEST_STEP = 0.6
# Across a jump in the rate, the pair's estimate can fall short of the true error by this factor.
_JUMP_FACTOR = 200.0
# A crack mainly lengthens where ln a makes up no more than this share of its growth. It may then always take this step.
_LENGTHENING_SHARE, _LENGTHENING_STEP = 0.2, 0.05
# A step stretches by up to this share to land on a kink, so that no sliver is left.
_STRETCH = 0.05
# Shares of the way to a limit that draws near: a controlled step aims just short of it, and a forced one just past.
_SHORT_OF_LIMIT, _PAST_LIMIT = 0.99, 1.02
# The shortest step grows by these factors after a forced step and after a tiny one.
_AFTER_FORCED, _AFTER_TINY = 1.1, 1.005

# A row of the track is worth keeping this far from the one before in ln a or ln c, or this share of the longest step.
_ROW_SPACING, _ROW_SHARE = 1 / 128, 1 / 8
TRACK_ROWS = 5_000
# The columns of a track. The slopes are those of ln a against load events.
EVENTS, LOG_DEPTH, LOG_LENGTH, DEPTH_SLOPE, RANGE_DEEPEST, RANGE_SURFACE, LOWEST_READ, HIGHEST_READ = range(8)


class Stop(IntEnum):
    FINAL_DEPTH = 0
    ARRESTED = 1
    VALIDITY_LIMIT = 2
    FAILURE = 3


class Accuracy(NamedTuple):
    tolerance: float
    """On each step's error in ln a, ln c and the logarithm of the events."""
    fewest_steps: int
    shortest_step: float
    """It grows with each tiny or forced step, so that a crack that chatters along a limit still ends."""
    longest_forced_step: float


class _State(NamedTuple):
    log_depth: float
    log_length: float
    events: float
    depth_slope: float
    length_slope: float
    deepest: Point
    surface: Point
    failure_margin: float
    limit_margin: float
    """To failure or the end of the weight function's a/c, whichever is nearer."""


def new_track() -> Floats:
    return np.empty((TRACK_ROWS, HIGHEST_READ + 1))


@inlined
def _state(model: Model, case: Record, loads: Records, log_depth: float, log_length: float, events: float) -> _State:
    depth, half_length, limit = math.exp(log_depth), math.inf, math.inf
    if model.shape == Shape.SEMI_ELLIPSE:
        half_length = math.exp(log_length)
        limit = min(log_depth - log_length - _LEAST_LOG_ASPECT, _GREATEST_LOG_ASPECT - log_depth + log_length)
    deepest, surface, failure = crack_state(model, case, loads, depth, half_length, log_depth - log_length)
    slopes = deepest.rate / depth, surface.rate / half_length
    return _State(log_depth, log_length, events, slopes[0], slopes[1], deepest, surface, failure, min(limit, failure))


@inlined
def _next_kink(model: Model, case: Record, log_depth: float, end: float) -> float:
    """ln a of the next depth at which K is not smooth, or of the end."""
    if model.shape != Shape.EDGE and not len(model.residual_depths) and not model.profiles.size:
        return end
    depth = math.exp(log_depth + _HAIR / 2)
    kink = math.inf
    if model.shape == Shape.EDGE and depth < BUECKNER_LIMIT * case.thickness:
        kink = BUECKNER_LIMIT * case.thickness
    for residual_depth in model.residual_depths:
        if residual_depth > depth:
            kink = min(kink, residual_depth)
            break
    for column in range(model.profiles.shape[1]):
        if model.profiles[PROFILE_DEPTHS, column] > depth:
            kink = min(kink, model.profiles[PROFILE_DEPTHS, column])
    return min(math.log(kink), end)


@kernel
def _may_switch(least: float, greatest: float) -> bool:
    """Whether a margin that spans these values over a step could have changed sign within it."""
    return min(abs(least), abs(greatest)) < greatest - least


@kernel
def _attempt(
    model: Model, case: Record, loads: Records, start: _State, step: float, length_weight: float, ceiling: float
) -> tuple[_State, float]:
    """One step of equation 2, and its error; that is infinite where the step cannot be trusted."""
    slopes = model.scratch[STAGES_ROW]
    # Stages yet to come are read at a weight of zero, which would not cancel a leftover NaN or infinity.
    slopes[: STAGES_ROOM - _SLOPES] = 0.0
    state, distrust = start, 1.0
    # The least and greatest margin to arrest that each point has had within the step.
    deepest, surface = (start.deepest.margin, start.deepest.margin), (start.surface.margin, start.surface.margin)
    idle_cycles = start.deepest.idle_cycles, start.surface.idle_cycles
    for stage in range(_STAGES):
        if stage:
            log_depth, log_length, events = start.log_depth, start.log_length, start.events
            # A loop of fixed length unrolls; the later stages weigh nothing.
            for earlier in range(_STAGES - 1):
                weight = step * _STAGE_WEIGHTS[stage, earlier]
                log_depth += weight * slopes[_SLOPES * earlier + _OF_DEPTH]
                log_length += weight * slopes[_SLOPES * earlier + _OF_LENGTH]
                events += weight * slopes[_SLOPES * earlier + _OF_EVENTS]
            if not log_depth <= ceiling:
                return start, math.inf
            state = _state(model, case, loads, log_depth, log_length, events)
            deepest = min(deepest[0], state.deepest.margin), max(deepest[1], state.deepest.margin)
            surface = min(surface[0], state.surface.margin), max(surface[1], state.surface.margin)
            if (state.deepest.idle_cycles, state.surface.idle_cycles) != idle_cycles:
                distrust = _JUMP_FACTOR
        # Equation 1.
        speed = state.depth_slope + length_weight * state.length_slope
        if not speed > _STANDSTILL or state.limit_margin < 0:
            return start, math.inf
        slopes[_SLOPES * stage + _OF_DEPTH] = state.depth_slope / speed
        slopes[_SLOPES * stage + _OF_LENGTH] = state.length_slope / speed
        slopes[_SLOPES * stage + _OF_EVENTS] = 1 / speed
    if _may_switch(*deepest) or _may_switch(*surface) or not state.events > start.events * (1 - 1e-15):
        return start, math.inf
    depth_error = length_error = events_error = 0.0
    for stage in range(_STAGES):
        depth_error += _ERROR_WEIGHTS[stage] * slopes[_SLOPES * stage + _OF_DEPTH]
        length_error += _ERROR_WEIGHTS[stage] * slopes[_SLOPES * stage + _OF_LENGTH]
        events_error += _ERROR_WEIGHTS[stage] * slopes[_SLOPES * stage + _OF_EVENTS]
    return state, distrust * step * max(abs(depth_error), abs(length_error), abs(events_error) / state.events)


@kernel
def _step_factor(error: float, tolerance: float) -> float:
    """Equation 3."""
    return min(max(_SAFETY * math.pow(tolerance / (error + 1e-300), _ERROR_EXPONENT), _LEAST_FACTOR), _GREATEST_FACTOR)


@kernel
def _record(track: Floats, rows: int, state: _State, spacing: float) -> int:
    """Makes this state the last row; it replaces a last row that is too near the one before to be worth keeping."""
    if rows < 2 or (
        rows < TRACK_ROWS
        and (
            track[rows - 1, LOG_DEPTH] - track[rows - 2, LOG_DEPTH] > spacing
            or track[rows - 1, LOG_LENGTH] - track[rows - 2, LOG_LENGTH] > _ROW_SPACING
        )
    ):
        track[rows, LOWEST_READ], track[rows, HIGHEST_READ] = math.inf, 0.0
        rows += 1
    row = track[rows - 1]
    row[EVENTS], row[LOG_DEPTH], row[LOG_LENGTH] = state.events, state.log_depth, state.log_length
    row[DEPTH_SLOPE] = state.depth_slope
    row[RANGE_DEEPEST], row[RANGE_SURFACE] = state.deepest.k_range, state.surface.k_range
    row[LOWEST_READ] = min(row[LOWEST_READ], state.deepest.lowest_read, state.surface.lowest_read)
    row[HIGHEST_READ] = max(row[HIGHEST_READ], state.deepest.highest_read, state.surface.highest_read)
    return rows


@kernel
def grow(model: Model, case: Record, loads: Records, accuracy: Accuracy, track: Floats) -> tuple[int, int]:
    """Fills the track's rows from the initial crack to where it stops; returns their number and the `Stop`."""
    end = math.log(min(case.final_depth, case.depth_limit))
    log_length = math.log(case.half_length) if model.shape == Shape.SEMI_ELLIPSE else 0.0
    state = _state(model, case, loads, math.log(case.depth), log_length, 0.0)
    longest = min((end - state.log_depth) / accuracy.fewest_steps, _LONGEST_STEP)
    step, shortest, to_limit, rows = longest, accuracy.shortest_step, math.inf, 0
    while True:
        rows = _record(track, rows, state, min(_ROW_SHARE * longest, _ROW_SPACING))
        speed = state.depth_slope + state.length_slope
        if state.failure_margin < 0:
            return rows, Stop.FAILURE.value
        if state.log_depth > end - 2 * _HAIR:
            is_final = math.exp(state.log_depth) >= case.final_depth * (1 - 1e-9)
            return rows, Stop.FINAL_DEPTH.value if is_final else Stop.VALIDITY_LIMIT.value
        if state.limit_margin < 0:
            return rows, Stop.VALIDITY_LIMIT.value
        if not speed > _STANDSTILL:
            return rows, Stop.ARRESTED.value

        # Shorten the step until its error is within the tolerance.
        kink = _next_kink(model, case, state.log_depth, end)
        room = kink - _HAIR - state.log_depth
        depth_share = state.depth_slope / speed
        following, error = state, math.inf
        step = min(step, _SHORT_OF_LIMIT * to_limit)
        while step >= shortest:
            # `step` is in the measure that suits the crack's direction of growth; landing is always in ln a.
            in_depth = depth_share > _LENGTHENING_SHARE
            step = min(step, longest if in_depth else max(longest, _LENGTHENING_STEP))
            reach = step if in_depth else step * depth_share
            lands = reach * (1 + _STRETCH) > room
            size = room if lands else room / math.ceil(room / step - _STRETCH) if in_depth else step
            following, error = _attempt(model, case, loads, state, size, 0.0 if in_depth or lands else 1.0, kink)
            taken = size if in_depth or not lands else size / depth_share
            if error <= accuracy.tolerance:
                step = max(taken * _step_factor(error, accuracy.tolerance), step * lands)
                break
            step = min(step, taken) * _step_factor(error, accuracy.tolerance)

        log_depth, log_length, events = following.log_depth, following.log_length, following.events
        is_forced = not error <= accuracy.tolerance
        if is_forced:
            # Euler's rule.
            taken = min(shortest, _PAST_LIMIT * to_limit / max(depth_share, _LENGTHENING_SHARE) + _HAIR)
            duration = min(taken / speed, room / state.depth_slope if state.depth_slope else math.inf)
            log_depth, events = state.log_depth + duration * state.depth_slope, state.events + duration
            log_length = state.log_length + duration * state.length_slope
            shortest = min(_AFTER_FORCED * shortest, accuracy.longest_forced_step)
            step = 2 * shortest
        elif taken < accuracy.longest_forced_step:
            shortest = min(_AFTER_TINY * shortest, accuracy.longest_forced_step)

        passes_kink = kink < end and log_depth > kink - 2 * _HAIR
        if is_forced or passes_kink:
            following = _state(model, case, loads, kink + _HAIR if passes_kink else log_depth, log_length, events)
        # Aiming just short of a limit that is drawing near finds it in a few steps.
        fall = state.limit_margin - following.limit_margin
        to_limit = taken * following.limit_margin / fall if fall > 0 and not is_forced else math.inf
        state = following


def grow_first(model: Model, cases: Records, loads: Records, accuracy: Accuracy, track: Floats) -> tuple[int, int]:
    """Not a kernel, which would compile the whole integrator into itself once more."""
    return grow(model, cases[0], loads[0], accuracy, track)
