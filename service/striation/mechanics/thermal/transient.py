"""A wall's response to one fluid transient, sampled closely enough to locate every peak in time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from striation.mechanics.compiled import Floats, Integers, compiled, kernel
from striation.mechanics.hermite import cubic_peak
from striation.mechanics.thermal.conduction import Modes, wall_modes
from striation.mechanics.thermal.lags import decay_and_gain, trail_after
from striation.mechanics.wall import Section, Solid

# Samples after a corner are this far apart in the logarithm of time. A cubic through two of them and their slopes
# then gives a peak to about 1e-5.
_LOG_SPACING = 0.35
# The wall has settled after this many of its longest time constants.
_SETTLING = 16.0
# Lags are found for a block of samples at a time, since a long history in a thick wall has gigabytes of them.
_LAGS_PER_BLOCK = 2**19


@compiled
def _sample_points(times: Floats, fluid: Floats, resolved: float, spacing: float) -> tuple[Integers, Floats]:
    """The segment of each sample, and its time since that segment's corner."""
    segments, offsets = [], []
    for segment in range(len(times) - 1):
        duration = times[segment + 1] - times[segment]
        before = times[segment] - times[segment - 1] if segment else math.inf
        at_rest = segment == 0 or (fluid[segment] == fluid[segment - 1] and before > 1_000 * resolved)
        # Just after a jump, or a start from rest, nothing peaks, and the truncated series still ripples.
        after_jump = before < resolved < duration / 2
        offset = resolved if after_jump or at_rest else max(resolved / 30, min(before, duration) * 1e-6)
        if not after_jump:
            segments.append(segment)
            offsets.append(0.0)
        while offset * 1.1 < duration:
            segments.append(segment)
            offsets.append(offset)
            offset *= math.exp(spacing)
    segments.append(len(times) - 2)
    offsets.append(times[-1] - times[-2])
    return np.array(segments), np.array(offsets)


@kernel
def _trail(start: float, rate: float, change: float, duration: float, elapsed: float) -> float:
    """How far a lag trails the fluid, some time into a segment on which the fluid changes steadily."""
    if rate * duration < 1e-12:
        return start + (change if elapsed == duration else 0.0)
    decay, gain = decay_and_gain(rate, elapsed)
    return trail_after(start, change / duration, decay, gain)


@compiled
def _corner_trails(times: Floats, fluid: Floats, rates: Floats) -> Floats:
    trails = np.zeros((len(times), len(rates)))
    for segment in range(len(times) - 1):
        change, duration = fluid[segment + 1] - fluid[segment], times[segment + 1] - times[segment]
        for lag in range(len(rates)):
            trails[segment + 1, lag] = _trail(trails[segment, lag], rates[lag], change, duration, duration)
    return trails


@compiled
def _lags(times: Floats, fluid: Floats, rates: Floats, corners: Floats, segments: Integers, offsets: Floats) -> Floats:
    """The lags and their slopes in time, indexed by value or slope, sample and lag."""
    lags = np.empty((2, len(segments), len(rates)))
    for sample in range(len(segments)):
        segment, elapsed = segments[sample], offsets[sample]
        change, duration = fluid[segment + 1] - fluid[segment], times[segment + 1] - times[segment]
        now = fluid[segment] + change * (elapsed / duration if duration else 1.0)
        for lag in range(len(rates)):
            trail = _trail(corners[segment, lag], rates[lag], change, duration, elapsed)
            if segment == 0 and elapsed == 0:
                now, trail = 0.0, 0.0
            lags[0, sample, lag] = now - trail
            lags[1, sample, lag] = rates[lag] * trail
    return lags


@dataclass(frozen=True)
class Transient:
    """A fluid temperature that is straight between corners, and the wall under it until it has settled."""

    modes: Modes
    corner_times: Floats
    corner_fluid: Floats
    """Above the starting temperature."""
    resolves_swings: bool
    """False where the history swings faster than the largest number of modes can follow."""
    _corner_trails: Floats
    _segments: Integers
    _offsets: Floats

    @property
    def times(self) -> Floats:
        """Of the samples."""
        return self.corner_times[self._segments] + self._offsets

    @property
    def sample_count(self) -> int:
        return len(self._segments)

    def _lag_blocks(self, segments: Integers, offsets: Floats) -> Iterator[tuple[slice, Floats]]:
        """Each block of these moments, and its lags, indexed by value or slope, lag and moment."""
        rates, corners = self.modes.rates, self._corner_trails
        size = _LAGS_PER_BLOCK // len(rates)
        for start in range(0, len(segments), size):
            block = slice(start, start + size)
            lags = _lags(self.corner_times, self.corner_fluid, rates, corners, segments[block], offsets[block])
            yield block, lags.transpose(0, 2, 1)

    def sampled(self, weights: Floats, out: Floats | None = None) -> Floats:
        """Quantities at the samples, indexed by value or slope, row of `weights`, and sample."""
        values = np.empty((2, len(weights), self.sample_count)) if out is None else out
        for block, lags in self._lag_blocks(self._segments, self._offsets):
            values[:, :, block] = weights @ lags
        return values

    def at(self, weights: Floats, times: Floats) -> Floats:
        """Quantities at any times, indexed by row of `weights` and time."""
        segments = np.clip(np.searchsorted(self.corner_times, times) - 1, 0, len(self.corner_times) - 2)
        values = np.empty((*weights.shape[:-1], len(times)))
        for block, (lags, _) in self._lag_blocks(segments, times - self.corner_times[segments]):
            values[..., block] = weights @ lags
        return values

    def peaks(self, weights: Floats) -> tuple[Floats, Floats]:
        """The time and the greatest value of the quantity in each row of `weights`."""
        times = self.times
        found = np.array([_greatest(times, *row) for row in zip(*self.sampled(weights), strict=True)])
        return found[:, 0], found[:, 1]

    def peak_surface_stress(self) -> tuple[float, float]:
        """The time and the signed value of the largest stress on the wetted face."""
        weights = self.modes.stress(np.zeros(1))
        times, (tension, compression) = self.peaks(np.vstack([weights, -weights]))
        return (times[0], tension) if tension >= compression else (times[1], -compression)


@kernel
def _greatest(times: Floats, values: Floats, slopes: Floats) -> tuple[float, float]:
    best_time, best = times[0], values[0]
    for sample in range(1, len(times)):
        time, value, before = times[sample], values[sample], sample - 1
        if slopes[before] > 0 > slopes[sample]:
            span = time - times[before]
            share, value = cubic_peak(span, values[before], slopes[before], value, slopes[sample])
            time = times[before] + share * span
        # A slow ramp holds the stress level to within rounding; its peak is then where it ends.
        if value > best * (1 - 1e-9):
            best_time, best = time, max(value, best)
    return best_time, best


def transient(
    section: Section, solid: Solid, heat_transfer: float, times: Floats, fluid: Floats, refinement: int = 1
) -> Transient:
    """The response to a history of fluid temperature. The wall starts uniform, at the first temperature."""
    times, fluid = times - times[0], fluid - fluid[0]
    # A swing takes two segments, so one sharp edge between long holds asks for no more modes than a step.
    shortest_swing = float(np.min(times[2:] - times[:-2])) if len(times) > 2 else math.inf
    modes = wall_modes(section, solid, heat_transfer, shortest_swing / 16, refinement)
    times, fluid = np.append(times, times[-1] + _SETTLING / modes.rates[0]), np.append(fluid, fluid[-1])
    return Transient(
        modes,
        times,
        fluid,
        modes.resolved_time < shortest_swing / 4,
        _corner_trails(times, fluid, modes.rates),
        *_sample_points(times, fluid, modes.resolved_time, _LOG_SPACING / refinement),
    )
