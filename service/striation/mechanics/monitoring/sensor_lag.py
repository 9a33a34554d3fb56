"""Undoes the first-order lag of a sensor in the fluid, as a log streams by."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.channels import Channels, in_turn
from striation.mechanics.monitoring.corners import SAME_TIME, filtered, held, since

NEGLIGIBLE_K = 0.05
"""Corners are added between two samples only if one lies further than this from the straight line."""
_SAMPLES_AT_ONCE = 16_384


@dataclass
class LagMemory:
    log: Channels | None = None
    """The samples that are still needed."""
    done: float | None = None
    """The time of the last output, which is a sample's."""


@dataclass(frozen=True)
class SensorLag:
    """Tfluid(t) = y(t) + 4 (y(t + tau/8) - y(t - tau/8)), with the log y held beyond its ends.

    That is the sensor's equation, Tfluid = y + tau dy/dt, with the slope taken over tau/4. The output starts tau/8
    before the log, and ends as long after it.

    >>> lag = SensorLag(8.0)
    >>> memory, ramp = lag.start(), Channels(np.array([0.0, 10.0]), np.array([20.0, 30.0]))
    >>> fluid = in_turn([*lag.undo(memory, ramp), *lag.finish(memory)])
    >>> float(np.interp(5.0, fluid.times, fluid.temperature))  # 8 s ahead of the log's 25
    33.0
    """

    time_constant: float
    """tau, in seconds."""

    @property
    def _reach(self) -> float:
        return self.time_constant / 8

    def start(self) -> LagMemory:
        return LagMemory()

    def undo(self, memory: LagMemory, block: Channels) -> Iterator[Channels]:
        """The new samples of the fluid that no later block can change."""
        if self._reach < SAME_TIME:
            yield block
            return
        for first in range(0, len(block), _SAMPLES_AT_ONCE):
            log = in_turn([memory.log or held(block[:1], -self._reach), block[first : first + _SAMPLES_AT_ONCE]])
            yield from self._advance(memory, log, log.times[-1] - self._reach)

    def finish(self, memory: LagMemory) -> Iterator[Channels]:
        """The rest, if the log ends here. The memory is left as it is."""
        if memory.log is not None:
            log = in_turn([memory.log, held(memory.log[-1:], self._reach)])
            yield from self._advance(replace(memory), log, log.times[-1])

    def _advance(self, memory: LagMemory, log: Channels, until: float) -> Iterator[Channels]:
        repeated = int(memory.done is not None)
        first = 0 if memory.done is None else np.searchsorted(log.times, memory.done)
        samples = log.times[first : np.searchsorted(log.times, until, "right")]
        memory.log = log
        if len(samples) > repeated:
            memory.done = float(samples[-1])
            memory.log = since(log, memory.done - self._reach)
            yield filtered(log, *self._polyline(log, samples))[repeated:]

    def _polyline(self, log: Channels, samples: Floats) -> tuple[Floats, Floats]:
        """The times and temperatures of the fluid's corners, from the first of these sample times to the last."""
        reach = self._reach
        added = np.concatenate([log.times - reach, log.times + reach])
        times = np.concatenate([samples, added[(added > samples[0]) & (added < samples[-1])]])
        order = np.argsort(times, kind="stable")
        times, is_sample = times[order], order < len(samples)
        crowded = np.diff(times) < SAME_TIME
        apart = is_sample | ~(np.append(False, crowded) | np.append(crowded & is_sample[1:], False))
        times, is_sample = times[apart], is_sample[apart]

        before, now, after = (np.interp(times + shift, log.times, log.temperature) for shift in (-reach, 0, reach))
        fluid = now + 4 * (after - before)
        # The margin keeps a rounded log, whose corners often lie at just that distance, from deciding by chance.
        bent = np.abs(fluid - np.interp(times, samples, fluid[is_sample])) > NEGLIGIBLE_K * (1 - 1e-4)
        intervals = np.cumsum(is_sample) - 1
        needed = np.zeros(len(samples), bool)
        needed[intervals[bent]] = True
        kept = is_sample | needed[intervals]
        return times[kept], fluid[kept]
