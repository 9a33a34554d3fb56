"""The rise time of a cycle of K: the duration of the even ramp that would grow a crack as much.

A rate that goes with dK^2.25 tr^0.3 (N-809), summed over the pieces of an uneven rise, gives

    tr^0.3 = sum of w (dK / rate of K)^0.3,     w = the increment of ((K - Kmin) / dK)^2.25

A hold gains no height, so it adds nothing. Noise and rounding would cut a slow rise into quick spurts, with the time
between them lost. So a rise that goes in many spurts is also cut into bands, and each band is taken no faster than the
median pace at which it and its neighbours are passed. One hold or one inner cycle cannot move a median.

A rise is kept as a run of knots, rows `first` to `end` of an array that `events.py` shares out.
"""

import math

import numpy as np

from striation.mechanics.compiled import Floats, inlined, kernel
from striation.mechanics.growth.laws import RISE_RANGE_EXPONENT, RISE_TIME_EXPONENT

# The columns of a knot. First its K, and when that was reached. Then, from the valley: the time spent on new heights,
# the time lost between them, the sum of d((K - Kmin)^2.25) / (rate of K)^0.3, and the number of spurts. Last the
# slowest pace since the rise began to slow, or minus the quickest since it began to quicken.
_LEVEL, _CLOCK, _RISING, _LOST, _SUM, _SPURTS, _TURNING_PACE = range(7)
_FEWEST_BANDS, _MOST_BANDS, _SPURTS_A_BAND = 8, 48, 2
FIRST_KNOT = _MOST_BANDS + 1
"""The rows before it hold the bands."""
# Beyond this many knots, a rise keeps its sums and its ends alone.
_MOST_KNOTS = 8_192
# Shares of the height so far: closer knots than the first are merged, and a smaller gain than the second is rounding.
_KNOT_SPACING, _LEAST_GAIN = 1 / 200, 1e-9
# A spurt quickens the pace by this factor. Up to the first count of them are events; from the second, all are noise.
_SPURT = 1.5
_TRUE_SPURTS, _NOISY_SPURTS = 6, 10
# An inner cycle of this share of the height so far is no noise. The turning pace of a rise that has just resumed.
_LARGE_CYCLE, _QUICKENING = 0.5, -1e300
# Noise reaches the top at any time in the hold that follows. The two top bands are therefore no slower, beside the
# median below them, than in an exponential approach, which is the slowest way in which a wall comes to rest.
_SLOWEST_TOPS = (8.2, 1.7)
_WINDOW = 5


def room_for_knots(open_rises: int) -> Floats:
    return np.empty((_MOST_KNOTS + 2 * open_rises, _TURNING_PACE + 1))


@inlined
def begin_rise(knots: Floats, first: int, level: float, time: float) -> int:
    """At a valley. Returns the rise's `end`."""
    knots[first, _LEVEL], knots[first, _CLOCK] = level, time
    for column in range(_RISING, _TURNING_PACE + 1):
        knots[first, column] = 0.0
    return first + 1


@kernel
def _weight(height: float) -> float:
    return math.pow(max(height, 0.0), RISE_RANGE_EXPONENT)


@inlined
def _turning_pace(before: float, pace: float) -> float:
    if before >= 0:
        return -pace if _SPURT * pace < before else max(before, pace)
    return pace if pace > -_SPURT * before else -min(-before, pace)


@kernel
def extend_rise(knots: Floats, first: int, end: int, level: float, time: float, pace: float) -> int:
    """To a new height, which is reached at `time` and at `pace` seconds for each unit of K. Returns the new `end`."""
    last, valley = end - 1, knots[first, _LEVEL]
    height, gain = level - valley, level - knots[last, _LEVEL]
    if not gain > _LEAST_GAIN * height:
        return end
    weight = _weight(height) - _weight(knots[last, _LEVEL] - valley)
    lost, before = max(time - knots[last, _CLOCK] - gain * pace, 0.0), knots[last, _TURNING_PACE]
    # Time that was lost is a slow piece before this one.
    slowed = _turning_pace(before, pace + lost / gain)
    turning = _turning_pace(slowed, pace)
    merges = last > first and (
        end >= _MOST_KNOTS or knots[last, _LEVEL] - knots[last - 1, _LEVEL] < _KNOT_SPACING * height
    )
    new = last if merges else end
    knots[new, _SPURTS] = knots[last, _SPURTS] + (turning < 0 <= max(before, slowed))
    knots[new, _LOST], knots[new, _TURNING_PACE] = knots[last, _LOST] + lost, turning
    knots[new, _RISING] = knots[last, _RISING] + gain * pace
    knots[new, _SUM] = knots[last, _SUM] + weight * math.pow(pace, RISE_TIME_EXPONENT)
    knots[new, _LEVEL], knots[new, _CLOCK] = level, time
    return new + 1


@inlined
def resume_rise(knots: Floats, first: int, end: int, fall: float, time: float) -> None:
    """An inner cycle of this range has closed at `time`. A large one is an event: it is no spurt, and hides no rise."""
    if fall > _LARGE_CYCLE * (knots[end - 1, _LEVEL] - knots[first, _LEVEL]):
        knots[end - 1, _CLOCK], knots[end - 1, _TURNING_PACE] = time, _QUICKENING


@kernel
def _find_bands(knots: Floats, first: int, end: int, bands: int) -> None:
    """Row j gets what band j adds to the sum, and as its clock the time that its passage takes."""
    valley, below = knots[first, _LEVEL], first
    width = (knots[end - 1, _LEVEL] - valley) / bands
    for edge in range(bands + 1):
        while below < end - 2 and knots[below + 1, _LEVEL] - valley < edge * width:
            below += 1
        start, stop = knots[below], knots[below + 1]
        low, high, height = start[_LEVEL] - valley, stop[_LEVEL] - valley, edge * width
        knots[edge, _SUM] = start[_SUM] + (stop[_SUM] - start[_SUM]) * (
            (_weight(height) - _weight(low)) / (_weight(high) - _weight(low))
        )
        # Time is lost where a piece begins, however far that piece then goes.
        lost = start[_LOST] + (stop[_LOST] - start[_LOST]) * min((height - low) / min(high - low, width), 1.0)
        knots[edge, _CLOCK] = lost + start[_RISING] + (stop[_RISING] - start[_RISING]) * (height - low) / (high - low)
    for band in range(bands):
        for column in (_CLOCK, _SUM):
            knots[band, column] = knots[band + 1, column] - knots[band, column]


@kernel
def _median_passage(knots: Floats, start: int) -> float:
    median = 0.0
    for one in range(start, start + _WINDOW):
        no_quicker = 0
        for other in range(start, start + _WINDOW):
            no_quicker += knots[other, _CLOCK] >= knots[one, _CLOCK]
        if 2 * no_quicker > _WINDOW:
            median = max(median, knots[one, _CLOCK])
    return median


@kernel
def _hidden_by_spurts(knots: Floats, first: int, end: int) -> float:
    """What the sum would gain if each band were passed evenly."""
    bands = min(max(int(knots[end - 1, _SPURTS]) // _SPURTS_A_BAND, _FEWEST_BANDS), _MOST_BANDS)
    _find_bands(knots, first, end, bands)
    width, hidden = (knots[end - 1, _LEVEL] - knots[first, _LEVEL]) / bands, 0.0
    for band in range(bands):
        passage, from_top = _median_passage(knots, min(max(band - _WINDOW // 2, 0), bands - _WINDOW)), bands - 1 - band
        if from_top < len(_SLOWEST_TOPS):
            passage = min(knots[band, _CLOCK], _SLOWEST_TOPS[from_top] * passage)
        weight = _weight((band + 1) * width) - _weight(band * width)
        hidden += max(weight * math.pow(max(passage, 0.0) / width, RISE_TIME_EXPONENT) - knots[band, _SUM], 0.0)
    return hidden


@kernel
def rise_time(knots: Floats, first: int, end: int) -> float:
    """In seconds.

    >>> knots = room_for_knots(1)
    >>> end = extend_rise(knots, FIRST_KNOT, begin_rise(knots, FIRST_KNOT, 2.0, 0.0), 12.0, 30.0, 3.0)
    >>> round(rise_time(knots, FIRST_KNOT, end), 9)  # an even ramp gets its own duration
    30.0
    """
    if end - first < 2:
        return 0.0
    height, total = knots[end - 1, _LEVEL] - knots[first, _LEVEL], knots[end - 1, _SUM]
    noisy = (knots[end - 1, _SPURTS] - _TRUE_SPURTS) / (_NOISY_SPURTS - _TRUE_SPURTS)
    if noisy > 0:
        total += min(noisy, 1.0) * _hidden_by_spurts(knots, first, end)
    return float(height * math.pow(total / _weight(height), 1 / RISE_TIME_EXPONENT))
