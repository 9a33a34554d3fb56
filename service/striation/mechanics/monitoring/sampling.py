"""What a history's samples say of it before any stress is computed: its span, its pace, and what they may hide."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Chunks, Floats, kernel

# A change is resolved where it is less than this share of the movement its way within three steps either side. The
# first step of an even ramp has a share of a quarter.
_COARSE_SHARE = 0.3
_NEIGHBOURS = 3
# A change beside a coarse one, the same way and of this share of it, may be the rest of a shock that a sample cut.
_REMAINDER_SHARE = 0.03
# Swings are tallied in octaves of their duration, from a microsecond.
_OCTAVES, _SHORTEST = 64, 2.0**-20


class Coarse(NamedTuple):
    """A change is coarse if it is large, and its one step is either long or holds much of the movement around it."""

    large_change: float
    long_step: float


def joined(chunks: Chunks) -> Iterator[tuple[Floats, Floats]]:
    """Each chunk with the last sample of the one before it, so that every step is within a chunk."""
    last_time = last_fluid = np.empty(0)
    for times, fluid in chunks:
        yield np.concatenate([last_time, times]), np.concatenate([last_fluid, fluid])
        last_time, last_fluid = times[-1:], fluid[-1:]


@kernel
def _tally_swings(times: Floats, fluid: Floats, swing: Floats, tally: Floats) -> None:
    """Add each run in one direction to its octave, as its height cubed. `swing` is the open run's height and time."""
    height, duration = swing[0], swing[1]
    for sample in range(len(times) - 1):
        change = fluid[sample + 1] - fluid[sample]
        if change * height <= 0:
            if height != 0:
                tally[min(max(math.frexp(duration / _SHORTEST)[1] - 1, 0), _OCTAVES - 1)] += abs(height) ** 3
            height = duration = 0.0
        height += change
        duration += times[sample + 1] - times[sample]
    swing[0], swing[1] = height, duration


def _coarse_steps(times: Floats, fluid: Floats, limits: Coarse) -> np.ndarray:
    changes = np.diff(fluid)
    found = np.flatnonzero(np.abs(changes) >= limits.large_change)
    if not len(found):
        return found
    window = np.pad(changes, _NEIGHBOURS)[found[:, None] + np.arange(2 * _NEIGHBOURS + 1)]
    movement = np.maximum(window * np.sign(changes[found, None]), 0).sum(axis=1)
    is_long = times[found + 1] - times[found] > limits.long_step
    coarse: np.ndarray = found[is_long | (np.abs(changes[found]) > _COARSE_SHARE * movement)]
    return coarse


def _with_remainders(fluid: Floats, coarse: np.ndarray) -> np.ndarray:
    if not len(coarse):
        return coarse
    changes = np.pad(np.diff(fluid), 1)
    beside = [coarse[changes[coarse + 1 + side] / changes[coarse + 1] > _REMAINDER_SHARE] + side for side in (-1, 1)]
    return np.unique(np.concatenate([coarse, *beside]))


def _judged(chunks: Chunks, limits: Coarse) -> Iterator[tuple[Floats, Floats, np.ndarray, Floats]]:
    """Joined chunks, with their coarse steps and where in each, from 0 to 1, a sudden change does the most harm."""
    margin = _NEIGHBOURS + 2
    times, fluid, done = np.empty(0), np.empty(0), 0
    remaining = iter(chunks)
    chunk = next(remaining, None)
    while chunk is not None:
        times, fluid = np.concatenate([times, chunk[0]]), np.concatenate([fluid, chunk[1]])
        chunk = next(remaining, None)
        # The last steps wait for their neighbours in the next chunk.
        stop = len(times) - 1 - (0 if chunk is None else margin)
        if stop <= done:
            continue
        coarse = _with_remainders(fluid, _coarse_steps(times, fluid, limits))
        signs = np.sign(fluid[coarse + 1] - fluid[coarse])
        # Two coarse steps the same way may be one shock with a sample in the middle of it.
        paired = (np.diff(coarse) == 1) & (signs[1:] == signs[:-1])
        places = np.full(len(coarse), 0.5)
        places[:-1][paired] = 1.0
        places[1:][paired] = 0.0
        own = (coarse >= done) & (coarse < stop)
        yield times[done : stop + 1], fluid[done : stop + 1], coarse[own] - done, places[own]
        keep = max(stop - margin, 0)
        times, fluid, done = times[keep:], fluid[keep:], stop - keep


def with_steps(chunks: Chunks, limits: Coarse) -> Iterator[tuple[Floats, Floats]]:
    """Joined chunks in which every coarse change happens at once."""
    for times, fluid, coarse, places in _judged(chunks, limits):
        moments = np.minimum(times[coarse] + places * (times[coarse + 1] - times[coarse]), times[coarse + 1])
        at = np.repeat(coarse + 1, 2)
        levels = np.column_stack([fluid[coarse], fluid[coarse + 1]]).ravel()
        yield np.insert(times, at, np.repeat(moments, 2)), np.insert(fluid, at, levels)


@dataclass(frozen=True)
class Survey:
    start: float
    end: float
    first_fluid: float
    last_fluid: float
    coldest: float
    hottest: float
    longest_step: float
    quick_swing: float
    """Runs that are shorter than this hold under 1 % of the sum of all runs' heights cubed, and so of the damage."""
    coarse_changes: int
    largest_coarse: tuple[float, float, float]
    """Its change of temperature, its start and its duration."""


def survey(chunks: Chunks, limits: Coarse) -> Survey:
    swing, tally = np.zeros(2), np.zeros(_OCTAVES)
    first: tuple[float, float] | None = None
    coldest, hottest, longest, count, largest = math.inf, -math.inf, 0.0, 0, (0.0, 0.0, 0.0)
    for times, fluid, coarse, _ in _judged(chunks, limits):
        first = first or (float(times[0]), float(fluid[0]))
        coldest, hottest = min(coldest, float(fluid.min())), max(hottest, float(fluid.max()))
        longest = max(longest, float(np.diff(times).max()))
        _tally_swings(times, fluid, swing, tally)
        count += int(np.count_nonzero(np.abs(fluid[coarse + 1] - fluid[coarse]) >= limits.large_change))
        if len(coarse):
            step = coarse[np.abs(fluid[coarse + 1] - fluid[coarse]).argmax()]
            change = (float(fluid[step + 1] - fluid[step]), float(times[step]), float(times[step + 1] - times[step]))
            largest = change if abs(change[0]) > abs(largest[0]) else largest
    if first is None:
        raise ValueError("A history has at least two samples")
    _tally_swings(np.zeros(2), np.zeros(2), swing, tally)
    quick = _SHORTEST * 2 ** int(np.searchsorted(np.cumsum(tally), tally.sum() / 100)) if tally.any() else math.inf
    return Survey(
        first[0], float(times[-1]), first[1], float(fluid[-1]), coldest, hottest, longest, quick, count, largest
    )


class Envelope:
    """A long signal in a few points: the first, lowest, highest and last of each of many equal spans of time."""

    def __init__(self, start: float, end: float, spans: int) -> None:
        self._edges = np.linspace(start, end, spans + 1)
        self._kept: dict[int, Floats] = {}

    def add(self, times: Floats, values: Floats) -> None:
        first, last = np.searchsorted(self._edges[1:-1], times[[0, -1]], side="right")
        cuts = [0, *np.searchsorted(times, self._edges[first + 1 : last + 1]), len(times)]
        for span, start, stop in zip(range(first, last + 1), cuts, cuts[1:], strict=False):
            if stop > start:
                picked = start + self._outline(values[start:stop])
                kept = np.array([times[picked], values[picked]])
                kept = np.hstack([self._kept[span], kept]) if span in self._kept else kept
                self._kept[span] = kept[:, self._outline(kept[1])]

    @staticmethod
    def _outline(values: Floats) -> np.ndarray:
        return np.array(sorted({0, int(values.argmin()), int(values.argmax()), len(values) - 1}))

    def points(self) -> Floats:
        """A row of times and a row of values."""
        return np.hstack([self._kept[span] for span in sorted(self._kept)])
