"""A wall's response to a long fluid history, as a stream of points that includes every peak between samples.

The state is how far each lag trails the fluid, as in `thermal/lags.py`. A quantity with the weights w is
sum(w) fluid - w . trail, and changes at (w rate) . trail.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, inlined, kernel, plain
from striation.mechanics.hermite import cubic_gain, cubic_turn
from striation.mechanics.monitoring.ladder import (
    LEAST_SLOPE,
    RUNGS_PER_OCTAVE,
    Ladder,
    aligned_zeros,
    ladder_for,
    row_of_step,
)
from striation.mechanics.thermal.lags import trail_after

TIME, FLUID, FIRST, SECOND, THIRD, FOURTH, FIFTH, SIXTH, PLACE = range(9)
"""The rows of an array of points. The last is where each lies among the samples, as in `Channels.at`."""

# The slope is looked at whenever the time has grown fourfold.
_STRIDE = 2 * RUNGS_PER_OCTAVE
# Over this many rungs a cubic gives the peak to about 1e-5 of its height.
_CUBIC_RUNGS = 4
# Not a power of two, which would put all rows of a batch on the same cache lines.
_BATCH = 32_776
# The row of the weights that follows those of the six quantities, and how many quantities one sweep serves.
_SLOPE, _AT_ONCE, _NONE_BEFORE = 6, plain(3), plain(0)


class _Signal(NamedTuple):
    weights: Floats
    """Of the quantities, and of the first one's slope."""
    totals: Floats
    """The sum of each quantity's weights."""
    small_change: float
    small_movement: float
    """Changes of the fluid, and of the first quantity, up to which a step is quiet."""
    detail: float
    shows_tails: bool
    has_fourth: bool


class _Moment(NamedTuple):
    time: float
    """From the corner."""
    fluid: float
    change: float
    """The slope of the first quantity."""
    first: float
    others: tuple[float, float, float, float, float]


@inlined
def _sums(
    ladder: Ladder, row: int, signal: _Signal, trails: Floats, fluid: float, slope: float, first: int
) -> tuple[float, float, float, float]:
    """Three quantities from `first` on, and the slope, in one sweep over the lags."""
    weights, totals = signal.weights, signal.totals
    change = one = two = three = 0.0
    for lag in range(len(trails)):
        trail = trail_after(trails[lag], slope, ladder.decays[row, lag], ladder.gains[row, lag])
        one += weights[first, lag] * trail
        two += weights[first + 1, lag] * trail
        three += weights[first + 2, lag] * trail
        change += weights[_SLOPE, lag] * trail
    return totals[first] * fluid - one, totals[first + 1] * fluid - two, totals[first + 2] * fluid - three, change


@inlined
def _evaluate(ladder: Ladder, row: int, signal: _Signal, trails: Floats, fluid: float, slope: float) -> _Moment:
    """`fluid` and `slope` are those at the corner."""
    fluid += slope * ladder.times[row]
    first, second, third, change = _sums(ladder, row, signal, trails, fluid, slope, _NONE_BEFORE)
    fourth = fifth = sixth = 0.0
    if signal.has_fourth:
        fourth, fifth, sixth, _ = _sums(ladder, row, signal, trails, fluid, slope, _AT_ONCE)
    return _Moment(ladder.times[row], fluid, change, first, (second, third, fourth, fifth, sixth))


@inlined
def _peak(early: _Moment, late: _Moment) -> _Moment:
    """Where Hermite's cubic through the first quantity turns. The others are taken as straight."""
    width = late.time - early.time
    gain, first_slope, last_slope = late.first - early.first, early.change * width, late.change * width
    x = cubic_turn(gain, first_slope, last_slope)
    x = x if 0 <= x <= 1 else 0.5
    before, after = early.others, late.others
    others = (
        before[0] + x * (after[0] - before[0]),
        before[1] + x * (after[1] - before[1]),
        before[2] + x * (after[2] - before[2]),
        before[3] + x * (after[3] - before[3]),
        before[4] + x * (after[4] - before[4]),
    )
    first = early.first + cubic_gain(x, gain, first_slope, last_slope)
    return _Moment(early.time + x * width, early.fluid + x * (late.fluid - early.fluid), 0.0, first, others)


@inlined
def _movement(early: _Moment, late: _Moment) -> float:
    return max(abs(early.change), abs(late.change)) * (late.time - early.time)


@inlined
def _put(points: Floats, count: int, corner: tuple[int, float, float], moment: _Moment, has_fourth: bool) -> int:
    """The corner is a sample, with its time and the step that follows it."""
    sample, time, step = corner
    points[TIME, count], points[PLACE, count] = time + moment.time, sample + moment.time / step
    points[FLUID, count], points[FIRST, count] = moment.fluid, moment.first
    points[SECOND, count], points[THIRD, count] = moment.others[:2]
    if has_fourth:
        points[FOURTH, count], points[FIFTH, count], points[SIXTH, count] = moment.others[2:]
    return count + 1


@kernel
def _trace(
    ladder: Ladder, signal: _Signal, trails: Floats, times: Floats, fluid: Floats, points: Floats
) -> tuple[int, int]:
    """Advance until the samples or the room for points run out; return how many of each were used."""
    count = 0
    now = _evaluate(ladder, 0, signal, trails, fluid[0], 0.0)
    for sample in range(len(times) - 1):
        if count + 2 * ladder.rungs + 4 > points.shape[1]:
            return sample, count
        end = row_of_step(ladder, times[sample + 1] - times[sample])
        step, level = ladder.times[end], fluid[sample]
        corner, slope = (sample, times[sample], step), (fluid[sample + 1] - level) / step + LEAST_SLOPE
        now = _Moment(0.0, level, now.change, now.first, now.others)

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
                count = _put(points, count, corner, now, signal.has_fourth)

            if (now.change > 0) != (then.change > 0):
                low, high, early, late = rung, ladder.rungs_within[end] if is_last else following, now, then
                while high - low > (_STRIDE if is_quiet else _CUBIC_RUNGS):
                    middle = (low + high) // 2
                    between = _evaluate(ladder, middle, signal, trails, level, slope)
                    if (between.change > 0) == (now.change > 0):
                        low, early = middle, between
                    else:
                        high, late = middle, between
                count = _put(points, count, corner, _peak(early, late), signal.has_fourth)

            now, rung = then, following
            if is_last:
                break
            if is_shown:
                count, shown = _put(points, count, corner, now, signal.has_fourth), rung
            look += _STRIDE if rung == look else 0
            stride = stride if is_lively else min(2 * stride, _STRIDE)

        count = _put(points, count, corner, now, signal.has_fourth)
        points[TIME, count - 1], points[FLUID, count - 1] = times[sample + 1], fluid[sample + 1]
        for lag in range(len(trails)):
            trails[lag] = trail_after(trails[lag], slope, ladder.decays[end, lag], ladder.gains[end, lag])
    return len(times) - 1, count


class Tracer:
    """Follows up to six quantities through a history. The wall starts uniform and free of stress at `reference`."""

    def __init__(self, rates: Floats, reference: float, longest_step: float, small_change: float) -> None:
        """`small_change` is a change of the fluid whose effect needs no close look."""
        self._ladder = ladder_for(rates, longest_step)
        self._reference, self._small_change = reference, small_change
        self.trails = aligned_zeros(len(self._ladder.rates))

    def points(
        self, weights: Floats, times: Floats, fluid: Floats, detail: float = math.inf, shows_tails: bool = False
    ) -> Iterator[Floats]:
        """Batches of points after the first sample, which is the one that the last call ended on.

        `weights` has a row for each quantity. There is a point at every sample and at every peak of the first
        quantity; and, down to the ladder's spacing, wherever it has moved `detail` times as far as a small change
        can move it. With `shows_tails` the points go on through a hold, so that the last of a movement does not seem
        to take all of it. The fluid's temperature is given from the reference.
        """
        ladder, padded = self._ladder, aligned_zeros(_SLOPE + 1, len(self.trails))
        padded[: len(weights), : weights.shape[1]] = weights
        padded[_SLOPE], totals = padded[0] * ladder.rates, padded.sum(axis=1)
        step_response = totals[0] - ladder.decays[: ladder.rungs] @ padded[0]
        small_movement = self._small_change * float(np.abs(step_response).max()) + 1e-300
        limits = self._small_change, small_movement, detail * small_movement
        signal = _Signal(padded, totals, *limits, shows_tails, bool(len(weights) > _AT_ONCE))
        fluid, done = fluid - self._reference, 0
        while done < len(times) - 1:
            points = np.empty((PLACE + 1, _BATCH))
            steps, count = _trace(ladder, signal, self.trails, times[done:], fluid[done:], points)
            points[PLACE, :count] += done
            done += steps
            yield points[:, :count]

    def follow(
        self, weights: Floats, times: Floats, fluid: Floats, detail: float = math.inf, shows_tails: bool = False
    ) -> Iterator[Floats]:
        """As `points`, up to the third quantity."""
        return (points[:FOURTH] for points in self.points(weights, times, fluid, detail, shows_tails))
