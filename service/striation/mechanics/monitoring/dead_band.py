"""Thins a noisy signal before it is counted, and keeps every cycle that is larger than a gate.

A band, no wider than the gate, is pushed along by the signal. A point inside it is left out. Every peak of a larger
cycle and every new height of a rise pushes the band, so they stay. So does the point before each of them, for its pace.
"""

import numpy as np

from striation.mechanics.compiled import Floats, inlined, kernel

# What is remembered: the band; the last point; and the least and greatest companion of the points that have been left
# out since one was kept, of which the least is the greater while there are none.
_BOTTOM, _TOP, _TIME, _VALUE, _COMPANION, _LEAST, _GREATEST = range(7)
# The rows of the points that are kept, and how many stand for a run that is left out.
_TIMES, _VALUES, _COMPANIONS = range(3)
_FOR_A_RUN = 3


def new_band(time: float, value: float, companion: float) -> Floats:
    return np.array([value, value, time, value, companion, np.inf, -np.inf])


@inlined
def _keep(kept: Floats, count: int, time: float, value: float, companion: float) -> int:
    kept[_TIMES, count], kept[_VALUES, count], kept[_COMPANIONS, count] = time, value, companion
    return count + 1


@kernel
def _thin(band: Floats, gate: float, times: Floats, values: Floats, companions: Floats, kept: Floats) -> int:
    # The gate may have been wider before.
    bottom, top = max(band[_BOTTOM], band[_VALUE] - gate), min(band[_TOP], band[_VALUE] + gate)
    least, greatest, count = band[_LEAST], band[_GREATEST], 0
    for point in range(len(values)):
        value, companion = values[point], companions[point]
        if bottom <= value <= top:
            least, greatest = min(least, companion), max(greatest, companion)
            continue
        if least <= greatest:
            if point:
                band[_TIME], band[_VALUE], band[_COMPANION] = times[point - 1], values[point - 1], companions[point - 1]
            for beside in (least, greatest, band[_COMPANION]):
                count = _keep(kept, count, band[_TIME], band[_VALUE], beside)
            least, greatest = np.inf, -np.inf
        count = _keep(kept, count, times[point], value, companion)
        bottom, top = (max(bottom, value - gate), value) if value > top else (value, min(top, value + gate))
    band[_BOTTOM], band[_TOP], band[_LEAST], band[_GREATEST] = bottom, top, least, greatest
    band[_TIME], band[_VALUE], band[_COMPANION] = times[-1], values[-1], companions[-1]
    return count


def thinned(band: Floats, gate: float, times: Floats, values: Floats, companions: Floats) -> Floats:
    """The times, values and companions that are kept of these points. It moves the band on.

    >>> points = np.arange(1.0, 7), np.array([5.0, 4.5, 4.8, 4.6, 6.0, 0.0]), np.zeros(6)
    >>> thinned(new_band(0.0, 0.0, 0.0), 1.0, *points)[1].tolist()
    [5.0, 4.6, 4.6, 4.6, 6.0, 0.0]
    """
    kept = np.empty((_COMPANIONS + 1, 2 * len(values) + _FOR_A_RUN))
    return kept[:, : _thin(band, gate, times, values, companions, kept)]


def last_points(band: Floats) -> Floats:
    """As `thinned`: those that stand for the run with which the signal ends."""
    companions = band[[_LEAST, _GREATEST, _COMPANION]] if band[_LEAST] <= band[_GREATEST] else np.empty(0)
    return np.array([np.full(len(companions), band[_TIME]), np.full(len(companions), band[_VALUE]), companions])
