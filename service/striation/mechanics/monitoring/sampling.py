"""What a history's samples say of it before any stress is computed: its span, its pace, and what they may hide."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, Integers, kernel
from striation.mechanics.monitoring.channels import Channels, in_turn

# A change is resolved where it is less than this share of the movement its way within three steps either side. The
# first step of an even ramp has a share of a quarter.
_COARSE_SHARE = 0.3
_NEIGHBOURS = 3
# A change beside a coarse one, the same way and of this share of it, may be the rest of a shock that a sample cut.
_REMAINDER_SHARE = 0.03
# Swings are tallied in octaves of their duration, from a microsecond.
_OCTAVES, _SHORTEST = 64, 2.0**-20
# And steps in this many parts of an octave.
_PARTS = 16
# A change of flow is large where it about doubles the film: a factor of 2.5.
_LARGE_FLOW_CHANGE = math.log(2.5)


class Coarse(NamedTuple):
    """A change is coarse if it is large, and its one step is either long or holds much of the movement around it."""

    large_change: float
    long_step: float
    least_flow: float = math.inf
    """The film does not feel a flow below this."""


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


def _sudden(times: Floats, values: Floats, limits: Coarse) -> tuple[Integers, Floats, Integers]:
    """The steps that may have been sudden, where in each that would do the most harm, and the large ones."""
    large = _coarse_steps(times, values, limits)
    coarse = _with_remainders(values, large)
    signs = np.sign(values[coarse + 1] - values[coarse])
    # Two coarse steps the same way may be one shock with a sample in the middle of it.
    paired = (np.diff(coarse) == 1) & (signs[1:] == signs[:-1])
    places = np.full(len(coarse), 0.5)
    places[:-1][paired] = 1.0
    places[1:][paired] = 0.0
    return coarse, places, coarse[np.abs(values[coarse + 1] - values[coarse]) >= limits.large_change]


class Judged(NamedTuple):
    block: Channels
    """It starts on the last sample of the one before."""
    coarse: Integers
    places: Floats
    """The steps that may have been sudden, and where in each, from 0 to 1."""
    large_changes: int

    def with_steps(self) -> Channels:
        """The block, in which all channels make each coarse change at once."""
        times, coarse = self.block.times, self.coarse
        moments = np.minimum(times[coarse] + self.places * (times[coarse + 1] - times[coarse]), times[coarse + 1])
        at = np.repeat(coarse + 1, 2)
        stepped = self.block[np.insert(np.arange(len(times)), at, np.column_stack([coarse, coarse + 1]).ravel())]
        return replace(stepped, times=np.insert(times, at, np.repeat(moments, 2)))


@dataclass
class Judge:
    """Finds the coarse steps. The last few samples wait for their neighbours."""

    samples: Channels | None = None
    done: int = 0

    def feed(self, block: Channels | None, limits: Coarse) -> Judged | None:
        """None stands for the log's end."""
        margin, done = _NEIGHBOURS + 2, self.done
        self.samples = samples = in_turn([self.samples, block])
        stop = len(samples) - 1 - (0 if block is None else margin)
        if stop <= done:
            return None
        found = [_sudden(samples.times, samples.temperature, limits)]
        if samples.flow is not None and math.isfinite(limits.least_flow):
            flows = np.log(np.maximum(np.abs(samples.flow), limits.least_flow))
            found.append(_sudden(samples.times, flows, limits._replace(large_change=_LARGE_FLOW_CHANGE)))
        steps, places, large = map(np.concatenate, zip(*found, strict=True))
        coarse, first = np.unique(steps, return_index=True)
        own, count = (coarse >= done) & (coarse < stop), len(np.unique(large[(large >= done) & (large < stop)]))
        keep = max(stop - margin, 0)
        self.samples, self.done = samples[keep:].each(np.copy), stop - keep
        return Judged(samples[done : stop + 1], coarse[own] - done, places[first][own], count)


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
    median_step: float = 0.0
    """Of a surveyor that tallies steps."""


@dataclass
class Surveyor:
    """Gathers a `Survey`, a block at a time."""

    tallies_steps: bool = False
    judge: Judge = field(default_factory=Judge)
    first: Channels | None = None
    coldest: float = math.inf
    hottest: float = -math.inf
    longest_step: float = 0.0
    coarse_changes: int = 0
    largest_coarse: tuple[float, float, float] = (0.0, 0.0, 0.0)
    swing: Floats = field(default_factory=lambda: np.zeros(2))
    swings: Floats = field(default_factory=lambda: np.zeros(_OCTAVES))
    steps: Floats = field(default_factory=lambda: np.zeros((2, _OCTAVES * _PARTS)))
    """Their count and their sum."""

    def feed(self, block: Channels | None, limits: Coarse) -> None:
        if (judged := self.judge.feed(block, limits)) is None:
            return
        times, fluid, coarse = judged.block.times, judged.block.temperature, judged.coarse
        self.first, steps = self.first or judged.block[:1].each(np.copy), np.diff(times)
        self.coldest, self.hottest = min(self.coldest, float(fluid.min())), max(self.hottest, float(fluid.max()))
        self.longest_step = max(self.longest_step, float(steps.max()))
        _tally_swings(times, fluid, self.swing, self.swings)
        if self.tallies_steps:
            parts = np.rint(_PARTS * np.log2(np.maximum(steps / _SHORTEST, 1))).astype(int)
            self.steps += [np.bincount(parts, weights, self.steps.shape[1]) for weights in (None, steps)]
        self.coarse_changes += judged.large_changes
        if len(coarse):
            step = coarse[np.abs(fluid[coarse + 1] - fluid[coarse]).argmax()]
            change = (float(fluid[step + 1] - fluid[step]), float(times[step]), float(steps[step]))
            if abs(change[0]) > abs(self.largest_coarse[0]) or not self.largest_coarse[2]:
                self.largest_coarse = change

    def finish(self, limits: Coarse) -> Survey:
        self.feed(None, limits)
        first, last, swings = self.first, self.judge.samples, self.swings
        if first is None or last is None:
            raise ValueError("A history has at least two samples")
        _tally_swings(np.zeros(2), np.zeros(2), self.swing, swings)
        quick = _SHORTEST * 2 ** int(np.searchsorted(swings.cumsum(), swings.sum() / 100)) if swings.any() else math.inf
        count, total = self.steps[:, np.searchsorted(self.steps[0].cumsum(), self.steps[0].sum() / 2)]
        return Survey(
            float(first.times[0]),
            float(last.times[-1]),
            float(first.temperature[0]),
            float(last.temperature[-1]),
            self.coldest,
            self.hottest,
            self.longest_step,
            quick,
            self.coarse_changes,
            self.largest_coarse,
            float(total / max(count, 1)),
        )
