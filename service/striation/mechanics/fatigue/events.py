"""Rainflow cycles that remember what happened during them: when they turned, how they rose, what went with them.

The rule is that of `rainflow.py`. Every piece of rising signal belongs to exactly one cycle: a rise that a smaller
cycle interrupts goes on from the level at which that cycle closes, as a hysteresis loop does.
"""

import copy
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, kernel
from striation.mechanics.fatigue.rainflow import closes

# A point on the stack, and the branch that leads to it.
_VALUE, _TIME, _RISEN, _ACCRUED, _LOW, _HIGH = range(6)
# Only a swing that dies away over this many turns fills the stack. Its innermost cycle is then closed early.
_DEEPEST = 4096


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
    """The sum of the increments over that rise."""
    low: Floats
    """The least value of the companion, from the first turning point until the signal has come back."""
    high: Floats

    @property
    def range(self) -> Floats:
        return np.abs(self.end - self.start)


@kernel
def _count(
    stack: Floats,
    top: int,
    companion_before: float,
    times: Floats,
    values: Floats,
    companions: Floats,
    increments: Floats,
    smallest: float,
    events: Floats,
) -> tuple[int, int]:
    count = 0
    for point in range(len(values)):
        value, companion = values[point], companions[point]
        rise = value - stack[top, _VALUE]
        if rise != 0 and (top == 0 or (rise > 0) != (stack[top, _VALUE] > stack[top - 1, _VALUE])):
            top += 1
            stack[top, _RISEN] = stack[top, _ACCRUED] = 0.0
            stack[top, _LOW] = stack[top, _HIGH] = companion_before
        companion_before = companion
        stack[top, _VALUE], stack[top, _TIME] = value, times[point]
        stack[top, _LOW], stack[top, _HIGH] = min(stack[top, _LOW], companion), max(stack[top, _HIGH], companion)
        stack[top, _RISEN] += max(rise, 0.0)
        stack[top, _ACCRUED] += increments[point] if rise > 0 else 0.0

        while top >= 2 and (closes(stack[top - 2, _VALUE], stack[top - 1, _VALUE], value) or top > _DEEPEST):
            first, second = top - 2, top - 1
            # What this piece rises beyond the closing level belongs to the enclosing cycle.
            beyond = max(value - stack[first, _VALUE], 0.0) if rise > 0 else 0.0
            accrued_beyond = increments[point] * beyond / rise if rise > 0 else 0.0
            low, high = min(stack[second, _LOW], stack[top, _LOW]), max(stack[second, _HIGH], stack[top, _HIGH])
            if abs(stack[first, _VALUE] - stack[second, _VALUE]) >= smallest:
                rising = top if rise > 0 else second
                events[0, count], events[1, count] = stack[first, _VALUE], stack[second, _VALUE]
                events[2, count], events[3, count] = stack[first, _TIME], stack[second, _TIME]
                events[4, count] = 0.5 if first == 0 else 1.0
                events[5, count] = stack[rising, _RISEN] - beyond
                events[6, count] = stack[rising, _ACCRUED] - accrued_beyond
                events[7, count], events[8, count] = low, high
                count += 1
            if first == 0:
                for column in range(6):
                    stack[0, column], stack[1, column] = stack[1, column], stack[2, column]
                top = 1
            else:
                top = first
                stack[top, _VALUE], stack[top, _TIME] = value, times[point]
                stack[top, _RISEN] += beyond
                stack[top, _ACCRUED] += accrued_beyond
                stack[top, _LOW], stack[top, _HIGH] = min(stack[top, _LOW], low), max(stack[top, _HIGH], high)
    return top, count


class EventCounter:
    """Counts a signal, which starts at `value` at `time`, along with a companion such as a temperature."""

    def __init__(self, time: float, value: float, companion: float) -> None:
        self._stack = np.empty((_DEEPEST + 2, 6))
        self._stack[0] = value, time, 0, 0, companion, companion
        self._top, self._companion = 0, companion

    def copy(self) -> "EventCounter":
        twin = copy.copy(self)
        twin._stack = np.empty_like(self._stack)
        twin._stack[: self._top + 1] = self._stack[: self._top + 1]
        return twin

    def feed(
        self, times: Floats, values: Floats, companions: Floats, increments: Floats, smallest: float = 0.0
    ) -> Events:
        """The cycles that these points close, but for ranges below `smallest`.

        Each increment belongs to the piece that ends at its point, and accrues only if that piece rises.
        """
        events = np.empty((len(Events._fields), self._top + len(values)))
        self._top, count = _count(
            self._stack, self._top, self._companion, times, values, companions, increments, smallest, events
        )
        self._companion = companions[-1]
        return Events(*events[:, :count])

    def residue(self) -> Events:
        """The half cycles that remain if the signal ends here."""
        stack = self._stack[: self._top + 1]
        start, end = stack[:-1], stack[1:]
        after = np.concatenate([stack[2:], stack[-1:]])[: len(end)]
        fall = start[:, _VALUE] - end[:, _VALUE]
        # A fall is matched by the higher of the rises beside it and, for the height that this lacks, by the other.
        first_is_higher = (start[:, _RISEN] >= after[:, _RISEN])[:, None]
        higher, lower = np.where(first_is_higher, start, after), np.where(first_is_higher, after, start)
        lacking = np.clip(fall - higher[:, _RISEN], 0, lower[:, _RISEN]) / np.maximum(lower[:, _RISEN], 1e-300)
        rising = np.where((fall < 0)[:, None], end, higher + lacking[:, None] * lower)
        return Events(
            start[:, _VALUE].copy(),
            end[:, _VALUE].copy(),
            start[:, _TIME].copy(),
            end[:, _TIME].copy(),
            np.full(len(end), 0.5),
            rising[:, _RISEN],
            rising[:, _ACCRUED],
            np.minimum(end[:, _LOW], after[:, _LOW]),
            np.maximum(end[:, _HIGH], after[:, _HIGH]),
        )
