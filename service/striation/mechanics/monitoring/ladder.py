"""Each lag's decay and gain, tabulated so that a step of a log takes a few dot products and no exponential.

The times are a ladder in geometric steps, because whatever a corner sets off unfolds evenly in log t, and then the
lengths of the log's own steps, of which there are few.
"""

import math
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, Integers, inlined, kernel
from striation.mechanics.thermal.lags import decay_and_gain

RUNGS_PER_OCTAVE = 8
MICROSECOND = 1e-6
# The addend to a slope that keeps a wall at rest clear of subnormal numbers, which are very slow.
LEAST_SLOPE = 1e-100
# The steps are remembered in a table of this prime length.
_REMEMBERED = 251
# Vector units take the lags in groups; a padded group is quicker than a remainder.
_GROUP = 16


class Ladder(NamedTuple):
    """Row 0 is the corner itself, then come the rungs, and then the remembered steps."""

    rates: Floats
    times: Floats
    decays: Floats
    gains: Floats
    rungs_within: Integers
    """For each remembered step, the rungs that come before its end."""
    rungs: int
    first_look: int
    """Before this rung the last true mode has not moved, so nothing turns twice."""


@kernel
def _tabulate(ladder: Ladder, row: int, time: float) -> None:
    ladder.times[row] = time
    for lag in range(len(ladder.rates)):
        ladder.decays[row, lag], ladder.gains[row, lag] = decay_and_gain(ladder.rates[lag], time)


@inlined
def row_of_step(ladder: Ladder, duration: float) -> int:
    """Its time is the duration in whole microseconds, and at least one."""
    microseconds = max(int(duration / MICROSECOND + 0.5), 1)
    step, row = microseconds * MICROSECOND, ladder.rungs + microseconds % _REMEMBERED
    if ladder.times[row] != step:
        _tabulate(ladder, row, step)
        rungs = 2 + int(RUNGS_PER_OCTAVE * math.log2(max(step / ladder.times[1], 1)))
        ladder.rungs_within[row] = min(rungs, ladder.rungs)
    return row


def aligned_zeros(*shape: int) -> Floats:
    """A vector that straddles two cache lines takes twice as long to load."""
    room = np.zeros(math.prod(shape) + 8)
    return room[-room.ctypes.data % 64 // 8 :][: math.prod(shape)].reshape(shape)


def ladder_for(rates: Floats, longest_step: float) -> Ladder:
    padded = np.pad(rates, (0, -len(rates) % _GROUP), mode="edge")
    shortest = 0.1 / rates[-1]
    rungs = 2 + math.ceil(RUNGS_PER_OCTAVE * math.log2(max(longest_step / shortest, 1)))
    rows = rungs + _REMEMBERED
    first_look = 1 + round(RUNGS_PER_OCTAVE * math.log2(1 / (rates[-3] * shortest)))
    decays, gains = aligned_zeros(2, rows, len(padded))
    ladder = Ladder(padded, np.zeros(rows), decays, gains, np.zeros(rows, np.int64), rungs, first_look)
    for rung in range(rungs):
        _tabulate(ladder, rung, shortest * 2 ** ((rung - 1) / RUNGS_PER_OCTAVE) if rung else 0.0)
    return ladder
