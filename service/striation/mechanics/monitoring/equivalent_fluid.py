"""A film that varies, on modes that were made for a constant one.

A fluid at Te passes the true flux through the modes' own film h0 where h0 (Te - Ts) = h (Tfluid - Ts). After a
straight step of Te the surface is Ts = A + B Te, with A and B from the lags. So with r = h / h0,

    Te = ((1 - r) A + r Tfluid) / (1 - (1 - r) B)                                                              (1)

The only error is that of taking Te as straight, so the steps are short wherever Te - Tfluid bends.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from striation.mechanics.compiled import Floats, kernel
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.ladder import (
    LEAST_SLOPE,
    MICROSECOND,
    Ladder,
    aligned_zeros,
    ladder_for,
    row_of_step,
)
from striation.mechanics.thermal.conduction import Modes
from striation.mechanics.thermal.lags import trail_after

_TIME, _PLACE, _EQUIVALENT = range(3)
# An interval starts with a step of at most this many seconds, which doubles up to this share of the time so far.
_FIRST_STEP, _SHARE_OF_ELAPSED = 1.0, 0.125
# A step is halved while it changes Te - Tfluid by more than this many kelvin and this share of itself.
_LARGEST_CHANGE, _LARGEST_SHARE = 2.0, 0.01
# What is left of an interval is taken at once if it is no more than this many steps.
_LAST_STEP = 1.5
# The share above makes the fiercest interval some thousands of steps.
_MOST_STEPS, _ROOM = 16_384, 2**18


@kernel
def _solve(
    ladder: Ladder,
    surface: Floats,
    trails: Floats,
    equivalent: float,
    times: Floats,
    fluid: Floats,
    ratios: Floats,
    steps: Floats,
) -> tuple[int, int]:
    """Advance until the samples or the room for steps run out; return how many of each were used."""
    count = 0
    for sample in range(len(times) - 1):
        if count + _MOST_STEPS > steps.shape[1]:
            return sample, count
        duration, last_count = max(times[sample + 1] - times[sample], MICROSECOND), count + _MOST_STEPS - 1
        elapsed, step, excess, ends = 0.0, _FIRST_STEP, equivalent - fluid[sample], False
        while not ends:
            ends = duration - elapsed <= _LAST_STEP * step or count == last_count
            row = row_of_step(ladder, duration - elapsed if ends else step)
            taken = ladder.times[row]
            share = 1.0 if ends else (elapsed + taken) / duration
            level = fluid[sample] + share * (fluid[sample + 1] - fluid[sample])
            ratio = ratios[sample] + share * (ratios[sample + 1] - ratios[sample])
            behind = gain = 0.0
            for lag in range(len(trails)):
                behind += surface[lag] * trails[lag] * ladder.decays[row, lag]
                gain += surface[lag] * ladder.gains[row, lag]
            # A and B of equation 1.
            constant, factor = equivalent * gain / taken - behind, 1 - gain / taken
            reached = ((1 - ratio) * constant + ratio * level) / (1 - (1 - ratio) * factor)
            is_rough = abs(reached - level - excess) > _LARGEST_CHANGE + _LARGEST_SHARE * abs(excess)
            if is_rough and min(step, taken) > 4 * MICROSECOND and count < last_count:
                step, ends = step / 2, False
                continue
            slope = (reached - equivalent) / taken + LEAST_SLOPE
            for lag in range(len(trails)):
                trails[lag] = trail_after(trails[lag], slope, ladder.decays[row, lag], ladder.gains[row, lag])
            elapsed, equivalent, excess = elapsed + taken, reached, reached - level
            steps[_TIME, count] = times[sample + 1] if ends else times[sample] + elapsed
            steps[_PLACE, count], steps[_EQUIVALENT, count] = sample + share, reached
            count += 1
            step *= 2 if 2 * step <= _SHARE_OF_ELAPSED * elapsed else 1
    return len(times) - 1, count


class EquivalentFluid:
    def __init__(self, modes: Modes, heat_transfer: float) -> None:
        self._ladder, self._heat_transfer = ladder_for(modes.rates, 0.0), heat_transfer
        self._surface, self._trails = aligned_zeros(2, len(self._ladder.rates))
        self._surface[: modes.size] = modes.temperature(np.zeros(1))[0]

    def at_rest(self, temperature: float) -> Floats:
        """All that it remembers: how far each lag trails Te, and last Te itself."""
        return np.append(np.zeros(len(self._trails)), temperature)

    def along(self, memory: Floats, block: Channels) -> Iterator[Channels]:
        """The block with its `equivalent`, and with samples added. Each starts on the last sample of the one before."""
        assert block.film is not None
        ratios = block.film / self._heat_transfer
        while len(block) > 1:
            steps = np.empty((_EQUIVALENT + 1, _MOST_STEPS + min(2 * len(block), _ROOM)))
            self._trails[:], first = memory[:-1], float(memory[-1])
            samples, count = _solve(
                self._ladder, self._surface, self._trails, first, block.times, block.temperature, ratios, steps
            )
            memory[:-1], memory[-1] = self._trails, steps[_EQUIVALENT, count - 1]
            times, places, equivalent = np.hstack([[[block.times[0]], [0.0], [first]], steps[:, :count]])
            # A place in a long interval is too coarse a measure of time.
            yield replace(replace(block, flow=None, film=None).at(places), times=times, equivalent=equivalent)
            block, ratios = block[samples:], ratios[samples:]
