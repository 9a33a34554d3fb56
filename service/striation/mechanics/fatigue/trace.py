"""A wall's response to a long fluid history, as a stream of points that includes every peak between samples.

The state is how far each lag of `thermal/conduction.py` trails the fluid. A time t into a straight piece of history,

    trail(t) = trail(0) exp(-rate t) + slope (1 - exp(-rate t)) / rate

so a quantity with the weights w is sum(w) fluid - w . trail, and changes at (w rate) . trail. Both factors are
tabulated once on a ladder of times in geometric steps, because whatever a corner sets off unfolds evenly in log t.
Finding a peak then takes a few dot products and no exponential.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, kernel

TIME, FLUID, FIRST_QUANTITY = 0, 1, 2
"""The rows of an array of points."""

_RUNGS_PER_OCTAVE = 8
# The slope is looked at whenever the time has grown fourfold.
_STRIDE = 2 * _RUNGS_PER_OCTAVE
# Over this many rungs a cubic gives the peak to about 1e-5 of its height.
_CUBIC_RUNGS = 4
# Logs have few distinct steps, so their factors are remembered, in a table of this prime length.
_REMEMBERED = 251
_BATCH = 1 << 14
# Vector units take the lags in groups; a padded group is quicker than a remainder.
_GROUP = 16


class _Ladder(NamedTuple):
    """Row 0 is the corner itself, then come the rungs, and then the remembered steps."""

    rates: Floats
    times: Floats
    decays: Floats
    gains: Floats
    rungs: int
    first_look: int


@kernel
def _tabulate(ladder: _Ladder, row: int, time: float) -> None:
    ladder.times[row] = time
    for lag in range(len(ladder.rates)):
        rate = ladder.rates[lag]
        change = math.expm1(-rate * time) if rate * time < 37 else -1.0
        ladder.decays[row, lag], ladder.gains[row, lag] = 1 + change, -change / rate


@kernel
def _dot(ladder: _Ladder, row: int, weights: Floats, quantity: int, trails: Floats, slope: float) -> float:
    total = 0.0
    for lag in range(len(trails)):
        total += weights[quantity, lag] * (trails[lag] * ladder.decays[row, lag] + slope * ladder.gains[row, lag])
    return total


@kernel
def _cubic_peak(start: float, end: float, start_rise: float, end_rise: float) -> tuple[float, float]:
    """Where, from 0 to 1, Hermite's cubic turns, and its value there. The rises are slopes times the interval."""
    square = 3 * (end - start) - 2 * start_rise - end_rise
    cube = start_rise + end_rise - 2 * (end - start)
    root = math.copysign(math.sqrt(max(square * square - 3 * cube * start_rise, 0.0)), start_rise)
    x = start_rise / (root - square)
    x = x if 0 <= x <= 1 else 0.5
    return x, start + x * (start_rise + x * (square + x * cube))


@kernel
def _trace(
    ladder: _Ladder,
    weights: Floats,
    totals: Floats,
    trails: Floats,
    times: Floats,
    fluid: Floats,
    reference: float,
    detail: float,
    points: Floats,
) -> tuple[int, int]:
    """Advance until the samples or the room for points run out; return how many of each were used.

    The last row of `weights` gives the slope of the first quantity.
    """
    quantities = len(totals)
    count = 0
    change = _dot(ladder, 0, weights, quantities, trails, 0.0)
    for sample in range(len(times) - 1):
        if count + 2 * ladder.rungs + 4 > points.shape[1]:
            return sample, count
        microseconds = max(round((times[sample + 1] - times[sample]) * 1e6), 1)
        step = microseconds * 1e-6
        end = ladder.rungs + microseconds % _REMEMBERED
        if ladder.times[end] != step:
            _tabulate(ladder, end, step)
        ramp = (fluid[sample + 1] - fluid[sample]) / step
        # The addend keeps a wall at rest clear of subnormal numbers, which are very slow.
        slope = ramp + 1e-100
        level = fluid[sample] - reference

        rung, stride, look, shown = 0, ladder.first_look, ladder.first_look, 0
        while True:
            following = min(rung + stride, look)
            is_last = following >= ladder.rungs or ladder.times[following] >= step
            row = end if is_last else following
            next_change = _dot(ladder, row, weights, quantities, trails, slope)
            movement = max(abs(change), abs(next_change)) * (ladder.times[row] - ladder.times[rung])
            if movement > detail and following - rung > 1:
                stride = (following - rung) // 2
                continue
            is_lively = 4 * movement > detail
            if is_lively and shown != rung:
                count = _show(ladder, rung, weights, totals, trails, slope, level, times[sample], points, count)
                points[FLUID, count - 1] = fluid[sample] + ramp * ladder.times[rung]

            if (change > 0) != (next_change > 0):
                low, high, low_change, high_change, high_row = rung, following, change, next_change, row
                while high - low > _CUBIC_RUNGS:
                    middle = (low + high) // 2
                    if middle >= ladder.rungs or ladder.times[middle] >= step:
                        high = middle
                        continue
                    between = _dot(ladder, middle, weights, quantities, trails, slope)
                    if (between > 0) == (change > 0):
                        low, low_change = middle, between
                    else:
                        high, high_row, high_change = middle, middle, between
                early, width = ladder.times[low], ladder.times[high_row] - ladder.times[low]
                share = 0.0
                for quantity in range(quantities):
                    first = totals[quantity] * (level + slope * early)
                    last = first + totals[quantity] * slope * width
                    first -= _dot(ladder, low, weights, quantity, trails, slope)
                    last -= _dot(ladder, high_row, weights, quantity, trails, slope)
                    value = first + share * (last - first)
                    if quantity == 0:
                        share, value = _cubic_peak(first, last, low_change * width, high_change * width)
                    points[FIRST_QUANTITY + quantity, count] = value
                points[TIME, count] = times[sample] + early + share * width
                points[FLUID, count] = fluid[sample] + ramp * (early + share * width)
                count += 1

            change = next_change
            if is_last:
                break
            if is_lively:
                count = _show(ladder, row, weights, totals, trails, slope, level, times[sample], points, count)
                points[FLUID, count - 1] = fluid[sample] + ramp * ladder.times[row]
                shown = row
            rung = following
            look += _STRIDE if rung == look else 0
            stride = stride if is_lively else 2 * stride if stride < _STRIDE else _STRIDE

        count = _show(ladder, end, weights, totals, trails, slope, level, times[sample], points, count)
        points[TIME, count - 1], points[FLUID, count - 1] = times[sample + 1], fluid[sample + 1]
        for lag in range(len(trails)):
            trails[lag] = trails[lag] * ladder.decays[end, lag] + slope * ladder.gains[end, lag]
    return len(times) - 1, count


@kernel
def _show(
    ladder: _Ladder,
    row: int,
    weights: Floats,
    totals: Floats,
    trails: Floats,
    slope: float,
    level: float,
    start: float,
    points: Floats,
    count: int,
) -> int:
    points[TIME, count] = start + ladder.times[row]
    for quantity in range(len(totals)):
        steady = totals[quantity] * (level + slope * ladder.times[row])
        points[FIRST_QUANTITY + quantity, count] = steady - _dot(ladder, row, weights, quantity, trails, slope)
    return count + 1


class Tracer:
    """Follows some quantities through a history. The wall starts uniform and free of stress at `reference`."""

    def __init__(self, rates: Floats, reference: float, longest_step: float) -> None:
        padded = np.pad(rates, (0, -len(rates) % _GROUP), mode="edge")
        shortest = 0.1 / rates[-1]
        rungs = 2 + math.ceil(_RUNGS_PER_OCTAVE * math.log2(max(longest_step / shortest, 1)))
        rows = rungs + _REMEMBERED
        # Before the last true mode has moved, nothing turns twice.
        first_look = 1 + round(_RUNGS_PER_OCTAVE * math.log2(1 / (rates[-3] * shortest)))
        decays, gains = np.empty((2, rows, len(padded)))
        self._ladder = _Ladder(padded, np.zeros(rows), decays, gains, rungs, first_look)
        for rung in range(rungs):
            _tabulate(self._ladder, rung, shortest * 2 ** ((rung - 1) / _RUNGS_PER_OCTAVE) if rung else 0.0)
        self._reference = reference
        self.trails = np.zeros(len(padded))

    def follow(self, weights: Floats, times: Floats, fluid: Floats, detail: float = math.inf) -> Iterator[Floats]:
        """Batches of points after the first sample, which is the one that the last call ended on.

        `weights` has a row for each quantity. There is a point at every sample and at every peak of the first
        quantity; and, down to the ladder's spacing, wherever that quantity has moved by `detail`.
        """
        padded = np.zeros((len(weights) + 1, len(self.trails)))
        padded[:-1, : weights.shape[1]] = weights
        padded[-1] = padded[0] * self._ladder.rates
        totals, done = weights.sum(axis=1), 0
        while done < len(times) - 1:
            points = np.empty((FIRST_QUANTITY + len(weights), _BATCH))
            steps, count = _trace(
                self._ladder, padded, totals, self.trails, times[done:], fluid[done:], self._reference, detail, points
            )
            done += steps
            yield points[:, :count]
