"""Rainflow cycles that remember what happened during them: when they turned, how they rose, what went with them.

The rule is that of ASTM E1049, 5.4.4, as in `rainflow.py`: of the last three turning points, the first two make a
cycle once the range X after them is no smaller than their own range Y.

Every piece of rising signal belongs to exactly one cycle: a rise that a smaller cycle interrupts goes on from the level
at which that cycle closes, as a hysteresis loop does. A cycle keeps the sums `risen` and `accrued` over its pieces.
With Fen times its rise as each piece's increment, their ratio is the modified rate approach of NUREG/CR-6909:

    Fen = sum(Fen_i rise_i) / sum(rise_i)
"""

import copy
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, inlined, kernel, plain
from striation.mechanics.fatigue.rainflow import closes
from striation.mechanics.fatigue.rises import (
    FIRST_KNOT,
    begin_rise,
    extend_rise,
    resume_rise,
    rise_time,
    room_for_knots,
)
from striation.mechanics.growth.laws import RISE_TIME_EXPONENT

# The columns of the stack. A row is a turning point, and what the branch to it has gathered, as in `Events`.
# Where rises are timed, that branch's knots run from the `_KNOTS_END` of the row below to its own.
_COLUMNS = 7
_VALUE, _TIME, _RISEN, _ACCRUED, _LOW, _HIGH, _KNOTS_END = range(_COLUMNS)
# The rows in which cycles are written: the fields of `Events`.
START, END, START_TIME, END_TIME, CYCLES, RISEN, ACCRUED, LOW, HIGH = range(9)
# Only a swing that dies away over this many turns fills the stack. Its innermost cycle is then closed early.
_DEEPEST = 4096
_BOTTOM = plain(0)
_HALF, _WHOLE = 0.5, 1.0
# A fall is matched where the rises beside it make up this share of its height.
_MATCHED_SHARE = 0.1
# Stands for a divisor of 0, whose dividend is 0 too.
_TINY = 1e-300


class Events(NamedTuple):
    """One entry for each cycle."""

    start: Floats
    end: Floats
    start_time: Floats
    end_time: Floats
    cycles: Floats
    """1, or 0.5."""
    risen: Floats
    """The height of its rise. A falling half cycle has none, and borrows from those next to it."""
    accrued: Floats
    """The sum of the increments over that rise; from a counter that times rises, its rise time."""
    low: Floats
    """The least value of the companion, from the first turning point until the signal has come back."""
    high: Floats

    @property
    def range(self) -> Floats:
        return np.abs(self.end - self.start)


class Ledger(NamedTuple):
    """What the count keeps of the cycles that are still open."""

    stack: Floats
    knots: Floats
    """Empty unless rises are timed."""


def new_ledger(times_rises: bool) -> Ledger:
    stack = np.empty((_DEEPEST + 2, _COLUMNS))
    return Ledger(stack, room_for_knots(len(stack)) if times_rises else np.empty((0, 0)))


@kernel
def _begin(stack: Floats, time: float, value: float, companion: float) -> None:
    stack[0, _VALUE], stack[0, _TIME], stack[0, _KNOTS_END] = value, time, FIRST_KNOT
    stack[0, _RISEN] = stack[0, _ACCRUED] = 0.0
    stack[0, _LOW] = stack[0, _HIGH] = companion


@inlined
def _knots_of(stack: Floats, branch: int) -> tuple[int, int]:
    return int(stack[branch - 1, _KNOTS_END]), int(stack[branch, _KNOTS_END])


@inlined
def _climb(ledger: Ledger, branch: int, level: float, pace: float) -> None:
    """Takes a rising branch up to a level on the way to the point that it has just been given."""
    stack = ledger.stack
    first, end = _knots_of(stack, branch)
    time = stack[branch, _TIME] - (stack[branch, _VALUE] - level) * pace
    stack[branch, _KNOTS_END] = extend_rise(ledger.knots, first, end, level, time, pace)


@kernel
def _rise_time_of(ledger: Ledger, branch: int) -> float:
    first, end = _knots_of(ledger.stack, branch)
    return rise_time(ledger.knots, first, end)


@kernel
def _count(
    ledger: Ledger,
    top: int,
    companion_before: float,
    times: Floats,
    values: Floats,
    companions: Floats,
    increments: Floats,
    smallest: float,
    events: Floats,
) -> tuple[int, int]:
    """Takes in the points, and writes the cycles that they close. Returns the new `top` and the number of cycles."""
    stack, is_timed, count = ledger.stack, len(ledger.knots) > 0, 0
    for point in range(len(values)):
        value, companion = values[point], companions[point]
        rise, duration = value - stack[top, _VALUE], times[point] - stack[top, _TIME]
        pace = max(duration, 0.0) / rise if is_timed and rise > 0 else 0.0
        if rise != 0 and (top == 0 or (rise > 0) != (stack[top, _VALUE] > stack[top - 1, _VALUE])):
            # The signal has turned, so a new branch begins.
            end = int(stack[top, _KNOTS_END])
            if is_timed and rise > 0:
                end = begin_rise(ledger.knots, end, stack[top, _VALUE], stack[top, _TIME])
            top += 1
            stack[top, _RISEN] = stack[top, _ACCRUED] = 0.0
            stack[top, _LOW] = stack[top, _HIGH] = companion_before
            stack[top, _KNOTS_END] = end
        # The top branch goes on to this point.
        companion_before = companion
        stack[top, _VALUE], stack[top, _TIME] = value, times[point]
        stack[top, _LOW], stack[top, _HIGH] = min(stack[top, _LOW], companion), max(stack[top, _HIGH], companion)
        stack[top, _RISEN] += max(rise, 0.0)
        stack[top, _ACCRUED] += increments[point] if rise > 0 else 0.0

        while top >= 2 and (closes(stack[top - 2, _VALUE], stack[top - 1, _VALUE], value) or top > _DEEPEST):
            # X >= Y, so the range from `first` to `second` is counted.
            first, second = top - 2, top - 1
            holds_start = first == 0
            # What this piece rises beyond the closing level belongs to the enclosing cycle.
            beyond = max(value - stack[first, _VALUE], 0.0) if rise > 0 else 0.0
            accrued_beyond = increments[point] * beyond / rise if rise > 0 else 0.0
            low, high = min(stack[second, _LOW], stack[top, _LOW]), max(stack[second, _HIGH], stack[top, _HIGH])
            if abs(stack[first, _VALUE] - stack[second, _VALUE]) >= smallest:
                rising = top if rise > 0 else second
                events[START, count], events[END, count] = stack[first, _VALUE], stack[second, _VALUE]
                events[START_TIME, count], events[END_TIME, count] = stack[first, _TIME], stack[second, _TIME]
                events[CYCLES, count] = _HALF if holds_start else _WHOLE
                events[RISEN, count] = stack[rising, _RISEN] - beyond
                events[ACCRUED, count] = stack[rising, _ACCRUED] - accrued_beyond
                events[LOW, count], events[HIGH, count] = low, high
                if is_timed:
                    if rise > 0:
                        _climb(ledger, top, value - beyond, pace)
                    events[ACCRUED, count] = stack[rising, _ACCRUED] = _rise_time_of(ledger, rising)
                count += 1
            if holds_start:
                # The starting point moves on to the second point.
                for column in range(_COLUMNS):
                    stack[0, column], stack[1, column] = stack[1, column], stack[2, column]
                top = 1
                if rise < 0:
                    stack[0, _KNOTS_END] = stack[1, _KNOTS_END] = FIRST_KNOT
            else:
                # Both points go, and the branch that they interrupted goes on.
                if is_timed and rise > 0:
                    first_knot, end = _knots_of(stack, first)
                    fall = stack[first, _VALUE] - stack[second, _VALUE]
                    resume_rise(ledger.knots, first_knot, end, fall, times[point] - beyond * pace)
                top = first
                stack[top, _VALUE], stack[top, _TIME] = value, times[point]
                stack[top, _RISEN] += beyond
                stack[top, _ACCRUED] += accrued_beyond
                stack[top, _LOW], stack[top, _HIGH] = min(stack[top, _LOW], low), max(stack[top, _HIGH], high)
        if is_timed and rise > 0:
            _climb(ledger, top, value, pace)
    return top, count


@kernel
def count_closed_block(
    ledger: Ledger,
    times: Floats,
    values: Floats,
    companions: Floats,
    increments: Floats,
    smallest: float,
    events: Floats,
) -> int:
    """Counts a block that runs from its lowest point round to it again, and returns how many cycles it wrote."""
    # Below a start that is higher than any point, every cycle is whole.
    highest = values[0]
    for value in values:
        highest = max(highest, value)
    _begin(ledger.stack, times[0], 2 * highest - values[0], companions[0])
    _, count = _count(ledger, _BOTTOM, companions[0], times, values, companions, increments, smallest, events)
    return count


class EventCounter:
    """Counts a signal, which starts at `value` at `time`, along with a companion such as a temperature.

    Between feeds it keeps only the rows that are in use, so that it is small to copy and to store.
    """

    def __init__(self, time: float, value: float, companion: float, times_rises: bool = False) -> None:
        self._stack, self._knots = np.zeros((1, _COLUMNS)), np.zeros((0, 0))
        _begin(self._stack, float(time), float(value), float(companion))
        self._companion, self._times_rises = float(companion), times_rises

    def copy(self) -> "EventCounter":
        # A feed replaces the arrays, and never changes them.
        return copy.copy(self)

    def _ledger(self) -> Ledger:
        ledger = new_ledger(self._times_rises)
        ledger.stack[: len(self._stack)] = self._stack
        if len(self._knots):
            ledger.knots[FIRST_KNOT : FIRST_KNOT + len(self._knots)] = self._knots
        return ledger

    def open_times(self, smallest: float) -> Floats:
        """Of the turning points that bound an open range of at least this, the outermost first."""
        values = self._stack[:, _VALUE]
        # The open ranges only ever narrow inwards.
        return self._stack[: np.count_nonzero(np.abs(values[1:] - values[:-1]) >= smallest) + 1, _TIME]

    def feed(
        self, times: Floats, values: Floats, companions: Floats, increments: Floats, smallest: float = 0.0
    ) -> Events:
        """The cycles that these points close, but for ranges below `smallest`.

        Each increment belongs to the piece that ends at its point, and accrues only if that piece rises.
        """
        ledger, top = self._ledger(), len(self._stack) - 1
        events = np.empty((len(Events._fields), top + len(values)))
        top, count = _count(ledger, top, self._companion, times, values, companions, increments, smallest, events)
        self._stack, self._companion = ledger.stack[: top + 1].copy(), float(companions[-1])
        self._knots = ledger.knots[FIRST_KNOT : int(ledger.stack[top, _KNOTS_END])].copy()
        return Events(*events[:, :count])

    def residue(self) -> Events:
        """The half cycles that remain if the signal ends here."""
        stack = self._stack.copy()
        if self._times_rises:
            ledger = self._ledger()
            stack[1:, _ACCRUED] = [_rise_time_of(ledger, branch) for branch in range(1, len(stack))]
        start, end = stack[:-1], stack[1:]
        after = np.concatenate([stack[2:], stack[-1:]])[: len(end)]
        fall = start[:, _VALUE] - end[:, _VALUE]
        # A fall is matched by the higher of the rises beside it and, for the height that this lacks, by the other.
        first_is_higher = (start[:, _RISEN] >= after[:, _RISEN])[:, None]
        higher, lower = np.where(first_is_higher, start, after), np.where(first_is_higher, after, start)
        lacking = np.clip(fall - higher[:, _RISEN], 0, lower[:, _RISEN]) / np.maximum(lower[:, _RISEN], _TINY)
        rising = np.where((fall < 0)[:, None], end, higher + lacking[:, None] * lower)
        if self._times_rises:
            # Rise times average in their power. A fall that no rise matches comes back as slowly as it went.
            heights = np.array([higher[:, _RISEN], lacking * lower[:, _RISEN]])
            powers = np.array([higher[:, _ACCRUED], lower[:, _ACCRUED]]) ** RISE_TIME_EXPONENT
            matched = heights.sum(axis=0)
            mean = ((heights * powers).sum(axis=0) / np.maximum(matched, _TINY)) ** (1 / RISE_TIME_EXPONENT)
            borrowed = np.where(matched < _MATCHED_SHARE * fall, end[:, _TIME] - start[:, _TIME], mean)
            rising[:, _ACCRUED] = np.where(fall < 0, end[:, _ACCRUED], borrowed)
        return Events(
            start[:, _VALUE],
            end[:, _VALUE],
            start[:, _TIME],
            end[:, _TIME],
            np.full(len(end), _HALF),
            rising[:, _RISEN],
            rising[:, _ACCRUED],
            np.minimum(end[:, _LOW], after[:, _LOW]),
            np.maximum(end[:, _HIGH], after[:, _HIGH]),
        )
