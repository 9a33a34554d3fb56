"""A wall's response to a long fluid history, as a stream of points that includes every peak between samples.

The state is how far each lag trails the fluid, as in `thermal/lags.py`. A quantity with the weights w is
sum(w) fluid - w . trail, and changes at (w rate) . trail. Each lag's decay and gain are tabulated once on a ladder
of times in geometric steps, because whatever a corner sets off unfolds evenly in log t. Finding a peak then takes a
few dot products and no exponential.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, Integers, inlined, kernel
from striation.mechanics.hermite import cubic_gain, cubic_turn
from striation.mechanics.thermal.lags import decay_and_gain, trail_after

TIME, FLUID, FIRST, SECOND, THIRD = range(5)
"""The rows of an array of points."""

_RUNGS_PER_OCTAVE = 8
# The slope is looked at whenever the time has grown fourfold.
_STRIDE = 2 * _RUNGS_PER_OCTAVE
# Over this many rungs a cubic gives the peak to about 1e-5 of its height.
_CUBIC_RUNGS = 4
# Logs have few distinct steps, so their factors are remembered, in a table of this prime length.
_REMEMBERED = 251
# Not a power of two, which would put all rows of a batch on the same cache lines.
_BATCH = 16_392
# Vector units take the lags in groups; a padded group is quicker than a remainder.
_GROUP = 16


class _Ladder(NamedTuple):
    """Row 0 is the corner itself, then come the rungs, and then the remembered steps."""

    rates: Floats
    times: Floats
    decays: Floats
    gains: Floats
    rungs_within: Integers
    """For each remembered step, the rungs that come before its end."""
    rungs: int
    first_look: int


class _Signal(NamedTuple):
    weights: Floats
    """Of the three quantities, and of the first one's slope."""
    totals: Floats
    """The sum of each quantity's weights."""
    small_change: float
    small_movement: float
    """Changes of the fluid, and of the first quantity, up to which a step is quiet."""
    detail: float
    shows_tails: bool


class _Moment(NamedTuple):
    time: float
    """From the corner."""
    fluid: float
    first: float
    second: float
    third: float
    change: float
    """The slope of the first quantity."""


@kernel
def _tabulate(ladder: _Ladder, row: int, time: float) -> None:
    ladder.times[row] = time
    for lag in range(len(ladder.rates)):
        ladder.decays[row, lag], ladder.gains[row, lag] = decay_and_gain(ladder.rates[lag], time)


@inlined
def _evaluate(ladder: _Ladder, row: int, signal: _Signal, trails: Floats, fluid: float, slope: float) -> _Moment:
    """`fluid` and `slope` are those at the corner. One sweep over the lags serves all four sums."""
    weights, totals = signal.weights, signal.totals
    change = first = second = third = 0.0
    for lag in range(len(trails)):
        trail = trail_after(trails[lag], slope, ladder.decays[row, lag], ladder.gains[row, lag])
        first += weights[0, lag] * trail
        second += weights[1, lag] * trail
        third += weights[2, lag] * trail
        change += weights[3, lag] * trail
    time = ladder.times[row]
    fluid += slope * time
    return _Moment(
        time, fluid, totals[0] * fluid - first, totals[1] * fluid - second, totals[2] * fluid - third, change
    )


@inlined
def _peak(early: _Moment, late: _Moment) -> _Moment:
    """Where Hermite's cubic through the first quantity turns. The others are taken as straight."""
    width = late.time - early.time
    gain, first_slope, last_slope = late.first - early.first, early.change * width, late.change * width
    x = cubic_turn(gain, first_slope, last_slope)
    x = x if 0 <= x <= 1 else 0.5
    return _Moment(
        early.time + x * width,
        early.fluid + x * (late.fluid - early.fluid),
        early.first + cubic_gain(x, gain, first_slope, last_slope),
        early.second + x * (late.second - early.second),
        early.third + x * (late.third - early.third),
        0.0,
    )


@inlined
def _movement(early: _Moment, late: _Moment) -> float:
    return max(abs(early.change), abs(late.change)) * (late.time - early.time)


@inlined
def _put(points: Floats, count: int, corner: float, moment: _Moment) -> int:
    points[TIME, count], points[FLUID, count] = corner + moment.time, moment.fluid
    points[FIRST, count], points[SECOND, count], points[THIRD, count] = moment.first, moment.second, moment.third
    return count + 1


@kernel
def _trace(
    ladder: _Ladder, signal: _Signal, trails: Floats, times: Floats, fluid: Floats, points: Floats
) -> tuple[int, int]:
    """Advance until the samples or the room for points run out; return how many of each were used."""
    count = 0
    now = _evaluate(ladder, 0, signal, trails, fluid[0], 0.0)
    for sample in range(len(times) - 1):
        if count + 2 * ladder.rungs + 4 > points.shape[1]:
            return sample, count
        corner, level = times[sample], fluid[sample]
        microseconds = max(int((times[sample + 1] - corner) * 1e6 + 0.5), 1)
        step, end = microseconds * 1e-6, ladder.rungs + microseconds % _REMEMBERED
        if ladder.times[end] != step:
            _tabulate(ladder, end, step)
            ladder.rungs_within[end] = min(
                2 + int(_RUNGS_PER_OCTAVE * math.log2(max(step / ladder.times[1], 1))), ladder.rungs
            )
        # The addend keeps a wall at rest clear of subnormal numbers, which are very slow.
        slope = (fluid[sample + 1] - level) / step + 1e-100
        now = _Moment(0.0, level, now.first, now.second, now.third, now.change)

        last = _evaluate(ladder, end, signal, trails, level, slope)
        movement = max(_movement(now, last), abs(last.first - now.first))
        is_quiet = movement <= signal.small_movement and abs(slope * step) <= signal.small_change
        # A quiet step is taken in one stride: two turns within it would make a negligible cycle.
        stride = look = ladder.rungs if is_quiet else ladder.first_look
        rung = shown = 0
        while True:
            following = min(rung + stride, look)
            is_last = following >= ladder.rungs or ladder.times[following] >= step
            then = last if is_last else _evaluate(ladder, following, signal, trails, level, slope)
            movement = 0.0 if is_quiet else _movement(now, then)
            if movement > signal.detail and following - rung > 1:
                stride = (following - rung) // 2
                continue
            is_lively = 4 * movement > signal.detail
            is_shown = is_lively or signal.shows_tails
            if is_shown and shown != rung:
                count = _put(points, count, corner, now)

            if (now.change > 0) != (then.change > 0):
                low, high, early, late = rung, ladder.rungs_within[end] if is_last else following, now, then
                while high - low > (_STRIDE if is_quiet else _CUBIC_RUNGS):
                    middle = (low + high) // 2
                    between = _evaluate(ladder, middle, signal, trails, level, slope)
                    if (between.change > 0) == (now.change > 0):
                        low, early = middle, between
                    else:
                        high, late = middle, between
                count = _put(points, count, corner, _peak(early, late))

            now, rung = then, following
            if is_last:
                break
            if is_shown:
                count, shown = _put(points, count, corner, now), rung
            look += _STRIDE if rung == look else 0
            stride = stride if is_lively else min(2 * stride, _STRIDE)

        count = _put(points, count, corner, now)
        points[TIME, count - 1], points[FLUID, count - 1] = times[sample + 1], fluid[sample + 1]
        for lag in range(len(trails)):
            trails[lag] = trail_after(trails[lag], slope, ladder.decays[end, lag], ladder.gains[end, lag])
    return len(times) - 1, count


def _aligned_zeros(*shape: int) -> Floats:
    """A vector that straddles two cache lines takes twice as long to load."""
    room = np.zeros(math.prod(shape) + 8)
    return room[-room.ctypes.data % 64 // 8 :][: math.prod(shape)].reshape(shape)


class Tracer:
    """Follows up to three quantities through a history. The wall starts uniform and free of stress at `reference`."""

    def __init__(self, rates: Floats, reference: float, longest_step: float, small_change: float) -> None:
        """`small_change` is a change of the fluid whose effect needs no close look."""
        padded = np.pad(rates, (0, -len(rates) % _GROUP), mode="edge")
        shortest = 0.1 / rates[-1]
        rungs = 2 + math.ceil(_RUNGS_PER_OCTAVE * math.log2(max(longest_step / shortest, 1)))
        rows = rungs + _REMEMBERED
        # Before the last true mode has moved, nothing turns twice.
        first_look = 1 + round(_RUNGS_PER_OCTAVE * math.log2(1 / (rates[-3] * shortest)))
        decays, gains = _aligned_zeros(2, rows, len(padded))
        self._ladder = _Ladder(padded, np.zeros(rows), decays, gains, np.zeros(rows, np.int64), rungs, first_look)
        for rung in range(rungs):
            _tabulate(self._ladder, rung, shortest * 2 ** ((rung - 1) / _RUNGS_PER_OCTAVE) if rung else 0.0)
        self._reference, self._small_change = reference, small_change
        self.trails = _aligned_zeros(len(padded))

    def follow(
        self, weights: Floats, times: Floats, fluid: Floats, detail: float = math.inf, shows_tails: bool = False
    ) -> Iterator[Floats]:
        """Batches of points after the first sample, which is the one that the last call ended on.

        `weights` has a row for each quantity. There is a point at every sample and at every peak of the first
        quantity; and, down to the ladder's spacing, wherever it has moved `detail` times as far as a small change
        can move it. With `shows_tails` the points go on through a hold, so that the last of a movement does not seem
        to take all of it. The fluid's temperature is given from the reference.
        """
        padded = _aligned_zeros(4, len(self.trails))
        padded[: len(weights), : weights.shape[1]] = weights
        padded[3] = padded[0] * self._ladder.rates
        ladder, totals = self._ladder, padded[:3].sum(axis=1)
        step_response = totals[0] - ladder.decays[: ladder.rungs] @ padded[0]
        small_movement = self._small_change * float(np.abs(step_response).max()) + 1e-300
        signal = _Signal(padded, totals, self._small_change, small_movement, detail * small_movement, shows_tails)
        fluid, done = fluid - self._reference, 0
        while done < len(times) - 1:
            points = np.empty((THIRD + 1, _BATCH))
            steps, count = _trace(ladder, signal, self.trails, times[done:], fluid[done:], points)
            done += steps
            yield points[:, :count]
