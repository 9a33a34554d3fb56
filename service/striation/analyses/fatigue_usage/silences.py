"""The times of over a day for which no log has a temperature."""

import math
from collections.abc import Sequence

import numpy as np

from striation.analyses.core.kind import History
from striation.analyses.core.quantities import HOUR_S

Span = tuple[float, float]

DAY_S = 24 * HOUR_S
SILENT_STEPS = 10
"""A gap is long from this many of a log's usual steps."""
# A log is evenly sampled if this share of its steps, and so many of them, are within a tenth of their median.
_EVEN_SHARE, _FEWEST_EVEN = 0.8, 20


def gaps_in(log: History) -> tuple[list[Span], list[Span]]:
    """From its first sample: those in which readings are missing, and those with the ones in which they may be.

    An evenly sampled log has lost its rows, and so has a sensor that is dead beside another. But a historian that
    stores on change writes nothing while the plant is steady.
    """
    lost: list[Span] = []
    unsure: list[Span] = []
    if log.contents.duration_s <= DAY_S:
        return lost, unsure
    origin, even_step, heard, heard_row, row = None, math.inf, 0.0, 0, 0
    for block in log.channels():
        if origin is None:
            origin, steps = float(block.times[0]), np.diff(block.times)
            usual = float(np.median(steps)) if len(steps) >= _FEWEST_EVEN else math.inf
            even_step = usual if np.sum(np.abs(steps - usual) <= usual / 10) >= _EVEN_SHARE * len(steps) else math.inf
        is_heard = ~np.isnan(block.temperature)
        # The log's last row ends a gap, whatever it holds.
        is_heard[-1] |= row + len(block) == log.rows
        times = np.append(heard, block.times[is_heard] - origin)
        rows = np.append(heard_row, row + np.flatnonzero(is_heard))
        for at in np.flatnonzero(np.diff(times) > DAY_S):
            gap, length = (float(times[at]), float(times[at + 1])), times[at + 1] - times[at]
            if length > SILENT_STEPS * even_step or rows[at + 1] - rows[at] > SILENT_STEPS:
                lost.append(gap)
            elif length > SILENT_STEPS * log.contents.duration_s / (log.rows - 1):
                unsure.append(gap)
        heard, heard_row, row = float(times[-1]), int(rows[-1]), row + len(block)
    return lost, sorted(lost + unsure)


def take_in(silences: list[Span], covered_until: float, span: Span, gaps: Sequence[Span]) -> None:
    """Adds the silences that a further log leaves, and takes out what it fills. No log before it begins later."""
    start, end = span
    silent = [(covered_until if covered_until > -math.inf else start, math.inf)]
    while silences and silences[-1][1] > start:
        silent.insert(0, silences.pop())
    unheard = [(-math.inf, start), *((start + since, start + until) for since, until in gaps), (end, math.inf)]
    both = ((max(one[0], other[0]), min(one[1], other[1])) for one in silent for other in unheard)
    silences += [(since, until) for since, until in both if DAY_S < until - since < math.inf]
