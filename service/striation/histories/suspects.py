"""Readings that are possible, and yet look like a sensor's faults."""

import numpy as np

from striation.histories.blocks import Samples
from striation.histories.evenness import even_share
from striation.histories.quantities import PRESSURE, Scale
from striation.histories.repairs import Repairs
from striation.mechanics.compiled import Floats, Integers
from striation_schemas.histories import TemperatureUnit

# What loggers write for an open or shorted sensor: a display full of one digit, or the end of a range.
_CODES = [888.8, 888.88, 888, 999.9, 999.99, 999, 777.7, 1999, 1999.9, 850, 1372, 3276.7, 327.67, 655.35, 0]
_CODES += [-88.8, -88.88, -99, -99.9, -99.99, -127, -199.9, -200, -270, -273, -327.68]
_LARGE_CODES = [8888, 8888.8, 9999, 9999.9, 99_999, 999_999, 32_767, 65_535, 6553.5]
_MPA_LIKE_A_KELVIN = 0.07
_CODE_JUMP_K = 50.0
_ANY_VALUE_JUMP_K = 500.0
_SPIKE_K = 10.0
_SPIKE_RATIO, _END_SPIKE_RATIO = 5.0, 20.0


class Suspects:
    """Points out dead sensors' codes and isolated spikes. Only the user can tell them from real events."""

    def __init__(self, unit: TemperatureUnit | Scale, repairs: Repairs, largest: float = 0) -> None:
        """A flow may be of any size, and so is judged against its `largest` magnitude."""
        self._repairs, self._is_temperature = repairs, not isinstance(unit, Scale)
        # What counts as a kelvin does, in the file's unit.
        if not isinstance(unit, Scale):
            self._degree, self._known = 1.8 if unit == "f" else 1.0, _CODES
        elif unit.quantity is PRESSURE:
            self._degree, self._known = _MPA_LIKE_A_KELVIN / unit.size, _CODES + _LARGE_CODES
        else:
            # A valve that shuts is no dead sensor.
            self._degree, self._known = largest / 100, [code for code in _CODES + _LARGE_CODES if code]
        self._codes = np.empty(0)
        self._values, self._rows = np.empty(0), np.empty(0, np.int64)

    def inspect(self, block: Samples) -> None:
        if not len(self._values):
            self._values, self._rows = block.values[:1], block.rows[:1]
            self._check_end(block.values[:4], block.rows[0])
            if block.values[0] and block.values[0] in self._known and np.ptp(block.values) == 0:
                self._codes = block.values[:1]
        values, rows = np.concatenate([self._values, block.values]), np.concatenate([self._rows, block.rows])
        self._values, self._rows = values[-4:], rows[-4:]
        steps = np.abs(np.diff(values))
        jumps = np.flatnonzero(steps > _SPIKE_K * self._degree)
        # In a short table of corners, unlike a logger's record, a pressure or a flow goes to zero in one row.
        if not self._is_temperature and len(values) <= 100 and even_share(block.times) <= 0.5:
            jumps = jumps[values[jumps + 1] != 0]
        if len(jumps):
            self._find_codes(values, jumps[steps[jumps] > _CODE_JUMP_K * self._degree])
            self._find_spikes(values, rows, jumps + 1)
        if len(self._codes) and (suspect := np.isin(block.values, self._codes)).any():
            self._repairs.note("suspect_values", block.rows[suspect], f"{block.values[suspect][0]:g}")

    def finish(self) -> None:
        """The last sample but one has only one neighbour after it."""
        if len(self._values) == 4:
            self._find_spikes(np.append(self._values, self._values[-1]), self._rows, np.array([2]))
            self._check_end(self._values[::-1], self._rows[-1])

    def _check_end(self, inwards: Floats, row: int) -> None:
        """A logger's first value may be a default, and its last line cut short. A table of corners has no noise."""
        if len(inwards) == 4 and (around := np.ptp(inwards[1:])):
            height = abs(inwards[0] - inwards[1])
            if height > max(_CODE_JUMP_K * self._degree, _END_SPIKE_RATIO * around):
                self._repairs.note("isolated_spikes", [row], f"{inwards[0]:g}")

    def _find_codes(self, values: Floats, jumps: Integers) -> None:
        before, after = values[jumps], values[jumps + 1]
        # A log may well start from zero.
        sides = np.concatenate([before[before != 0], after])
        far = np.abs(after - before) > _ANY_VALUE_JUMP_K * self._degree
        found = [self._codes, sides[np.isin(sides, self._known)], np.maximum(before, after)[far]]
        self._codes = np.unique(np.concatenate(found))[-100:]

    def _find_spikes(self, values: Floats, rows: Integers, at: Integers) -> None:
        at = at[(at >= 2) & (at < len(values) - 2)]
        height = np.minimum(np.abs(values[at] - values[at - 1]), np.abs(values[at] - values[at + 1]))
        around = np.ptp([values[at + step] for step in (-2, -1, 1, 2)], axis=0)
        at = at[(height > np.maximum(_SPIKE_K * self._degree, _SPIKE_RATIO * around))]
        if len(at):
            self._repairs.note("isolated_spikes", rows[at], f"{values[at[0]]:g}")
