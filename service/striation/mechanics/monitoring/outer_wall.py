"""Infers the bore from a thermocouple on the insulated outer wall, as a log streams by.

The log is averaged over cells that are numbered from its first time. Results are at the middles of cells, but only near
a sample: further from one, the log is straight and so is the bore.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from striation.mechanics.compiled import Floats, Integers
from striation.mechanics.monitoring.channels import Channels, in_turn
from striation.mechanics.monitoring.corners import SAME_TIME, filtered, since
from striation.mechanics.monitoring.inverse_conduction import STEPS_PER_RESOLUTION, Inverse, inverse
from striation.mechanics.monitoring.inverse_conduction import resolution as resolution
from striation.mechanics.wall import Section, Solid

_SAMPLES_AT_ONCE, _CELLS_AT_ONCE, _WINDOWS_AT_ONCE = 16_384, 65_536, 2_048
# Where properties follow temperature, a straight stretch of the log still gets a result every so many K.
_STRAIGHT_K = 10.0


@dataclass
class WallMemory:
    origin: float = 0.0
    """The log's first time, which is the middle of cell 0."""
    log: Channels | None = None
    """The samples that are still needed."""
    cell: int | None = None
    """That of the last output."""
    last: Channels | None = None
    """The last output, without pressure and flow."""


def _ranks(counts: Integers) -> Integers:
    """From 0 up to each count, in turn."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def _around(cells: Integers, reach: int) -> Integers:
    """Every cell within reach of these, which never fall."""
    breaks = np.flatnonzero(np.diff(cells) > 2 * reach)
    firsts, lasts = cells[np.append(0, breaks + 1)] - reach, cells[np.append(breaks, -1)] + reach
    near: Integers = np.repeat(firsts, lasts - firsts + 1) + _ranks(lasts - firsts + 1)
    return near


def _averages(places: Floats, values: Floats, cells: Integers) -> Floats:
    """Of a polyline that is held beyond its ends, over cells of unit width.

    Each is the value at the middle, corrected for each corner within. A running integral would lose digits in a gap.
    """
    kinks = np.diff(np.diff(values) / np.maximum(np.diff(places), 1e-12), prepend=0, append=0)
    homes = np.rint(places)
    rows = np.minimum(np.searchsorted(cells, homes.astype(np.int64)), len(cells) - 1)
    corrections = kinks * (0.5 - np.abs(places - homes)) ** 2 / 2 * (cells[rows] == homes)
    return np.interp(cells, places, values) + np.bincount(rows, corrections, len(cells))


@dataclass(frozen=True)
class OuterWall:
    """Its `temperature` is the bore's, and its `equivalent` the fluid that gives that bore through `heat_transfer`.

    The bore moves before the outer wall, so the output starts `delay` before the log, and stops as far from its end.
    """

    section: Section
    solid: Solid
    """With its curves against Celsius."""
    heat_transfer: float
    """In W/(m2 K)."""
    resolution: float
    """b, in seconds: no less than the function of that name gives."""
    time_constant: float
    """The thermocouple's, in seconds."""

    @cached_property
    def _inverse(self) -> Inverse:
        return inverse(self.section, self.solid, self.resolution, self.time_constant)

    @property
    def step(self) -> float:
        """Between results, in seconds. It is also the time that the wall's model must resolve."""
        return self.resolution / STEPS_PER_RESOLUTION

    @property
    def delay(self) -> float:
        """In seconds, to within half a step. It is 7.25 b, unless very little noise makes the filter reach further."""
        return (self._inverse.reach + 1) * self.step

    def start(self) -> WallMemory:
        return WallMemory()

    def undo(self, memory: WallMemory, block: Channels) -> Iterator[Channels]:
        """The new samples of the bore that no later block can change."""
        if memory.log is None:
            memory.origin = float(block.times[0])
        for first in range(0, len(block), _SAMPLES_AT_ONCE):
            log = in_turn([memory.log, block[first : first + _SAMPLES_AT_ONCE]])
            places = (log.times - memory.origin) / self.step
            due = self._due(places, log.temperature, memory.cell)
            for start in range(0, len(due), _CELLS_AT_ONCE):
                cells = due[start : start + _CELLS_AT_ONCE]
                bore = self._bore(memory.origin, places, log.temperature, cells)
                piece = self._with_channels(log, memory.last, bore)
                memory.cell, memory.last = int(cells[-1]), bore[-1:].each(np.copy)
                yield piece
            assert memory.cell is not None
            memory.log = since(log, memory.origin + memory.cell * self.step - self.delay)

    def finish(self, memory: WallMemory) -> Iterator[Channels]:
        """Nothing: the bore's last `delay` has not yet reached the outer wall."""
        return iter(())

    def _due(self, places: Floats, celsius: Floats, done: int | None) -> Integers:
        """The cells that need a result, and whose windows the log now covers."""
        reach, homes = self._inverse.reach + 1, np.rint(places).astype(np.int64)
        cells = _around(homes, reach)
        if self.solid.curves is not None and len(long := np.flatnonzero(np.diff(homes) > 2 * reach)):
            parts = np.ceil(np.abs(celsius[long + 1] - celsius[long]) / _STRAIGHT_K).astype(np.int64)
            stretch = np.repeat(long, parts)
            within = homes[stretch] + (homes[stretch + 1] - homes[stretch]) * _ranks(parts) // np.repeat(parts, parts)
            cells = np.union1d(cells, within)
        due: Integers = cells[(cells > (-math.inf if done is None else done)) & (cells <= homes[-1] - reach)]
        return due

    def _bore(self, origin: float, places: Floats, celsius: Floats, cells: Integers) -> Channels:
        reach = self._inverse.reach
        needed = _around(cells, reach)
        windows = sliding_window_view(self._inverse.potential(_averages(places, celsius, needed)), 2 * reach + 1)
        rows = np.searchsorted(needed, cells - reach)
        batches = np.split(rows, range(_WINDOWS_AT_ONCE, len(rows), _WINDOWS_AT_ONCE))
        bore, gradient = np.hstack([self._inverse.at_bore(windows[batch]) for batch in batches])
        equivalent = bore + gradient * self.solid.conductivity / self.heat_transfer
        return Channels(origin + cells * self.step, bore, equivalent=equivalent)

    @staticmethod
    def _with_channels(log: Channels, last: Channels | None, bore: Channels) -> Channels:
        """With the log's pressure and flow, and the samples since the last output at which they may turn."""
        if log.pressure is None and log.flow is None:
            return bore
        known = in_turn([last, bore])
        assert known.equivalent is not None
        samples = log.times[slice(*np.searchsorted(log.times, known.times[[0, -1]], "right"))]
        after = np.searchsorted(known.times, samples)
        apart = np.minimum(known.times[after] - samples, samples - known.times[after - 1]) >= SAME_TIME
        times = np.sort(np.concatenate([bore.times, samples[apart]]), kind="stable")
        return filtered(
            log, times, *(np.interp(times, known.times, each) for each in (known.temperature, known.equivalent))
        )
