"""Rainflow counting to ASTM E1049, 5.4.4 and 5.4.5: exact, unbinned, and in chunks of any size."""

from dataclasses import dataclass, fields

import numpy as np

from striation.mechanics.compiled import Floats, Integers, kernel

# Turning points are found a block at a time, so that they are still in the cache when they are counted.
_BLOCK = 4096


@kernel
def closes(first: float, second: float, third: float) -> bool:
    """The stack rule: the range from `first` to `second` is counted once the range after it is no smaller."""
    return abs(third - second) >= abs(second - first)


@kernel
def count_repeating_block(values: Floats, length: int, lows: Floats, highs: Floats) -> int:
    """Count `values[:length]` as an endlessly repeating block, in which every cycle is whole.

    Writes each cycle's minimum and maximum, at most `length // 2` of them, and returns how many there are.
    `values` needs room for `2 * length` entries, and is overwritten.

    >>> lows, highs = np.empty(2), np.empty(2)
    >>> count_repeating_block(np.array([0.0, 9, 4, 6, 0, 0, 0, 0]), 4, lows, highs), lows, highs
    (2, array([4., 0.]), array([6., 9.]))
    """
    if length < 2:
        return 0
    highest = 0
    for index in range(length):
        values[length + index] = values[index]
        if values[index] > values[highest]:
            highest = index
    # From the highest point round to itself, nothing is left over. The stack never overtakes the point being read.
    values[0] = values[highest]
    top = count = 0
    for index in range(highest + 1, highest + length + 1):
        value = values[index]
        if value == values[top]:
            continue
        if top == 0 or (value > values[top]) != (values[top] > values[top - 1]):
            top += 1
        while top >= 2 and closes(values[top - 2], values[top - 1], value):
            lows[count] = min(values[top - 2], values[top - 1])
            highs[count] = max(values[top - 2], values[top - 1])
            count += 1
            top -= 2
        values[top] = value
    return count


@dataclass(frozen=True)
class Cycles:
    """Each cycle's two turning points, in the order in which they occur, and its count: 1 or 0.5."""

    start_index: Integers
    end_index: Integers
    start: Floats
    end: Floats
    count: Floats

    @property
    def range(self) -> Floats:
        return np.abs(self.end - self.start)

    @property
    def mean(self) -> Floats:
        return (self.start + self.end) / 2

    def select(self, which: slice | np.ndarray) -> "Cycles":
        return Cycles(*(getattr(self, column.name)[which] for column in fields(self)))

    @staticmethod
    def join(*parts: "Cycles") -> "Cycles":
        return Cycles(*(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(Cycles)))


@kernel
def _find_turns(
    values: Floats, offset: int, last: float, last_index: int, direction: int, turns: Floats, indices: Integers
) -> tuple[int, float, int, int]:
    """Turning points; a plateau turns at its last sample. Always storing, and rarely keeping, avoids a branch."""
    found = 0
    for index in range(len(values)):
        value = values[index]
        if np.isnan(value):
            continue
        step = int(value > last) - int(value < last)
        turns[found], indices[found] = last, last_index
        found += step * direction < 0
        direction = step if step else direction
        last, last_index = value, offset + index
    return found, last, last_index, direction


@kernel
def _push(
    turns: Floats,
    indices: Integers,
    stack: Floats,
    stack_indices: Integers,
    depth: int,
    cycles: tuple[Integers, Integers, Floats, Floats, Floats],
    counted: int,
) -> tuple[int, int]:
    start_index, end_index, start, end, count = cycles
    for turn in range(len(turns)):
        value = turns[turn]
        while depth >= 2 and closes(stack[depth - 2], stack[depth - 1], value):
            start[counted], start_index[counted] = stack[depth - 2], stack_indices[depth - 2]
            end[counted], end_index[counted] = stack[depth - 1], stack_indices[depth - 1]
            if depth == 2:
                # A range that holds the starting point is half a cycle, and the start moves on.
                count[counted] = 0.5
                stack[0], stack_indices[0] = stack[1], stack_indices[1]
                depth = 1
            else:
                count[counted] = 1.0
                depth -= 2
            counted += 1
        stack[depth], stack_indices[depth] = value, indices[turn]
        depth += 1
    return depth, counted


def _room(size: int) -> tuple[Integers, Integers, Floats, Floats, Floats]:
    # Pages that are never written cost no memory.
    return np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size), np.empty(size), np.empty(size)


class Counter:
    """Counts a signal that arrives in chunks. NaN is a gap: it keeps its index and hides no peak."""

    def __init__(self) -> None:
        self._stack = np.empty(0)
        self._stack_indices = np.empty(0, np.int64)
        self._seen = 0
        # The latest sample, its index, and whether the signal rose (1) or fell (-1) to it.
        self._latest = (0.0, 0, 0)

    def feed(self, values: Floats) -> Cycles:
        """The cycles that these samples complete."""
        values = np.ascontiguousarray(values, dtype=float)
        depth, counted = len(self._stack), 0
        size = depth + len(values)
        stack, stack_indices, cycles = np.empty(size), np.empty(size, np.int64), _room(size)
        stack[:depth], stack_indices[:depth] = self._stack, self._stack_indices
        if not depth and len(values) and not np.isnan(values[first := int(np.isnan(values).argmin())]):
            stack[0], stack_indices[0], depth = values[first], self._seen + first, 1
            self._latest = (float(values[first]), self._seen + first, 0)
        turns, indices = np.empty(_BLOCK), np.empty(_BLOCK, np.int64)
        for start in range(0, len(values), _BLOCK):
            found, last, last_index, direction = _find_turns(
                values[start : start + _BLOCK], self._seen + start, *self._latest, turns, indices
            )
            self._latest = (last, last_index, direction)
            depth, counted = _push(turns[:found], indices[:found], stack, stack_indices, depth, cycles, counted)
        self._stack, self._stack_indices = stack[:depth].copy(), stack_indices[:depth].copy()
        self._seen += len(values)
        return Cycles(*cycles).select(slice(counted))

    def finish(self) -> Cycles:
        """The cycles that the last sample completes, and then the residue as half cycles."""
        last, last_index, direction = self._latest
        depth, counted = len(self._stack), 0
        stack, indices, cycles = np.append(self._stack, 0.0), np.append(self._stack_indices, 0), _room(depth)
        if direction:
            depth, counted = _push(np.array([last]), np.array([last_index]), stack, indices, depth, cycles, 0)
        stack, indices = stack[:depth], indices[:depth]
        residue = Cycles(indices[:-1], indices[1:], stack[:-1], stack[1:], np.full(len(stack[1:]), 0.5))
        return Cycles.join(Cycles(*cycles).select(slice(counted)), residue)


def count_cycles(values: Floats, *, repeating: bool = False) -> Cycles:
    """Every cycle of a signal. Its residue counts as half cycles, or closes on itself if the signal repeats.

    Source: ASTM E1049-85, whose Fig. 6 is the example.

    >>> cycles = count_cycles(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2]))
    >>> cycles.range, cycles.count
    (array([3., 4., 4., 8., 9., 8., 6.]), array([0.5, 0.5, 1. , 0.5, 0.5, 0.5, 0.5]))
    """
    counter = Counter()
    if not repeating or np.isnan(values).all():
        return Cycles.join(counter.feed(values), counter.finish())
    highest = int(np.nanargmax(values))
    cycles = Cycles.join(counter.feed(values[highest:]), counter.feed(values[: highest + 1]), counter.finish())
    # From the highest point round to itself, each falling half is followed by its rising twin.
    whole = cycles.select((cycles.count == 1) | (cycles.end < cycles.start))
    return Cycles(
        (whole.start_index + highest) % len(values),
        (whole.end_index + highest) % len(values),
        whole.start,
        whole.end,
        np.ones_like(whole.count),
    )
