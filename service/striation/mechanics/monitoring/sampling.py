"""What a log's samples say of it before any stress is computed: its span, its pace, and what they may hide."""

import math
from dataclasses import dataclass, field

import numpy as np

from striation.mechanics.compiled import Floats, kernel
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.coarse_steps import Coarse, Judge

# Swings are tallied in octaves of their duration, from a microsecond.
_OCTAVES, _SHORTEST = 64, 2.0**-20
# And steps in this many parts of an octave.
_PARTS = 16
# A historian that stores on change takes most of its steps while nothing happens. Its transients are sampled at the
# step within which this share of the movement lies, if that is so many times finer. Noise moves less than the last.
_FINE_SHARE, _FINER, _NOISES = 0.1, 2.0, 6.0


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
    usual_step: float = 0.0
    """Of a surveyor that knows the noise: the median, unless the log is much finer where its temperature moves."""


@dataclass
class Surveyor:
    """Gathers a `Survey`, a block at a time."""

    noise: float | None = None
    """The standard deviation of a reading, in K."""
    judge: Judge = field(default_factory=Judge)
    first: Channels | None = None
    coldest: float = math.inf
    hottest: float = -math.inf
    longest_step: float = 0.0
    coarse_changes: int = 0
    largest_coarse: tuple[float, float, float] = (0.0, 0.0, 0.0)
    swing: Floats = field(default_factory=lambda: np.zeros(2))
    swings: Floats = field(default_factory=lambda: np.zeros(_OCTAVES))
    steps: Floats = field(default_factory=lambda: np.zeros((3, _OCTAVES * _PARTS)))
    """By length: their count, their sum, and how far the temperature moves in them beyond its noise."""

    def feed(self, block: Channels | None, limits: Coarse) -> None:
        if (judged := self.judge.feed(block, limits)) is None:
            return
        times, fluid, changes = judged.block.times, judged.block.temperature, judged.large_changes
        self.first = self.first or judged.block[:1].each(np.copy)
        self.coldest, self.hottest = min(self.coldest, float(fluid.min())), max(self.hottest, float(fluid.max()))
        self.longest_step = max(self.longest_step, float(np.diff(times).max()))
        _tally_swings(times, fluid, self.swing, self.swings)
        if self.noise is not None:
            steps = np.diff(judged.readings.times)
            moves = np.maximum(np.abs(np.diff(judged.readings.temperature)) - _NOISES * self.noise, 0)
            parts = np.rint(_PARTS * np.log2(np.maximum(steps / _SHORTEST, 1))).astype(int)
            self.steps += [np.bincount(parts, weights, self.steps.shape[1]) for weights in (None, steps, moves)]
        if len(changes):
            change, start, duration = changes[np.abs(changes[:, 0]).argmax()].tolist()
            if abs(change) > abs(self.largest_coarse[0]) or not self.coarse_changes:
                self.largest_coarse = change, start, duration
            self.coarse_changes += len(changes)

    def finish(self, limits: Coarse) -> Survey:
        self.feed(None, limits)
        first, last, swings = self.first, self.judge.samples, self.swings
        if first is None or last is None:
            raise ValueError("A history has at least two samples")
        _tally_swings(np.zeros(2), np.zeros(2), self.swing, swings)
        quick = _SHORTEST * 2 ** int(np.searchsorted(swings.cumsum(), swings.sum() / 100)) if swings.any() else math.inf
        counts, sums, moves = self.steps
        median, moving = (
            float((sums / np.maximum(counts, 1))[np.searchsorted(weights.cumsum(), share * weights.sum())])
            for weights, share in ((counts, 0.5), (moves, _FINE_SHARE))
        )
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
            moving if moves.any() and _FINER * moving < median else median,
        )
