"""How long each large swing of a temperature takes, in a way that noise, rounding and holds do not disturb.

A swing is timed by when it first passes each of many levels. Its pace is the mean over a few bands of those levels,
so no single reading can shorten it; a band that is far slower than the rest contains a hold, and is capped.
This describes a load to its reader. Cracks grow by the rise times of K, which `rises.py` gives.
"""

from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Chunks, Floats, compiled

_LEVELS, _LEAST_SPAN_K = 200, 40.0
# In levels: the reversal that starts a swing, and the end of one, which noise may reach at any time in the next hold.
_TURN, _END = 10, 3
_BANDS, _SLOWEST_BAND = 8, 3.0
_DIRECTION, _ORIGIN, _EXTREME, _PASSED = range(4)


class Swings(NamedTuple):
    starts: Floats
    durations: Floats

    def duration_at(self, times: Floats) -> Floats:
        """Of the swing that began last; 0 before the first."""
        durations: Floats = np.append(0.0, self.durations)
        return durations[np.searchsorted(self.starts, times, side="right")]


@compiled
def _duration(passages: Floats, height: float) -> float:
    last = max(len(passages) - 1 - _END, min(len(passages) - 1, 1))
    paces = np.empty(min(_BANDS, last))
    for band in range(len(paces)):
        low, high = band * last // len(paces), (band + 1) * last // len(paces)
        paces[band] = (passages[high] - passages[low]) / (high - low)
    # A loop, since numba takes seconds to compile numpy's median.
    median = 0.0
    for pace in paces:
        slower = 0
        for other in paces:
            slower += 1 if other >= pace else 0
        median = max(median, pace) if 2 * slower >= len(paces) else median
    total = 0.0
    for pace in paces:
        total += min(pace, _SLOWEST_BAND * median)
    return height * total / max(len(paces), 1)


@compiled
def _follow(times: Floats, levels: Floats, state: Floats, passages: Floats, ended: Floats) -> int:
    """Writes the start and the duration of each swing that ends, and counts them. `state` is the open swing's."""
    direction, origin, extreme, passed = state[_DIRECTION], state[_ORIGIN], state[_EXTREME], int(state[_PASSED])
    count = 0
    for sample in range(1, len(times)):
        before, level = levels[sample - 1], levels[sample]
        if abs(level - extreme) >= _TURN and direction * (level - extreme) <= 0:
            if passed:
                ended[count, 0], ended[count, 1] = passages[0], _duration(passages[:passed], abs(extreme - origin))
                count += 1
            direction, origin, passed = 1.0 if level > extreme else -1.0, extreme, 0
        while direction * (level - origin) >= _TURN + passed and passed < len(passages):
            share = (origin + direction * (_TURN + passed) - before) / (level - before)
            passages[passed] = times[sample - 1] + share * (times[sample] - times[sample - 1])
            passed += 1
        if direction * (level - extreme) > 0:
            extreme = level
    state[_DIRECTION], state[_ORIGIN], state[_EXTREME], state[_PASSED] = direction, origin, extreme, passed
    return count


def large_swings(chunks: Chunks, first: float, span: float) -> Swings:
    """The swings of over 5 % of the span, and over 2 K. `chunks` are joined, and start at the temperature `first`.

    >>> times, fluid = np.array([0.0, 30, 900, 910]), np.array([290.0, 190, 190, 290])
    >>> large_swings([(times, fluid)], 290.0, 100.0).durations.round(6).tolist()
    [30.0, 10.0]
    """
    state, passages, found = np.zeros(4), np.empty(_LEVELS + 1), []
    for times, fluid in chunks:
        ended = np.empty((len(times), 2))
        count = _follow(times, (fluid - first) * _LEVELS / max(span, _LEAST_SPAN_K), state, passages, ended)
        found.append(ended[:count].copy())
    if passed := int(state[_PASSED]):
        found.append(np.array([[passages[0], _duration(passages[:passed], abs(state[_EXTREME] - state[_ORIGIN]))]]))
    return Swings(*np.concatenate(found).T)
