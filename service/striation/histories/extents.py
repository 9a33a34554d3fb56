"""What is known of a log, and of each of its channels, from the samples so far."""

from dataclasses import dataclass

import numpy as np

from striation.histories.blocks import Samples

# So few rows without a reading are a mishap, however long the steps between them.
_FEWEST_SILENT = 10


@dataclass
class Extent:
    rows: int = 0
    start: int = 0
    end: int = 0
    longest_step: int = 0
    row_after_longest: int = 0

    def add(self, block: Samples) -> None:
        if not self.rows:
            self.start = self.end = int(block.times[0])
        steps = np.diff(block.times, prepend=self.end)
        if steps[longest := steps.argmax()] > self.longest_step:
            self.longest_step, self.row_after_longest = int(steps[longest]), int(block.rows[longest])
        self.rows, self.end = self.rows + len(block.rows), int(block.times[-1])

    @property
    def has_long_gap(self) -> bool:
        """Whether one step, far longer than the others, is enough to change a rate per year."""
        others = self.end - self.start - self.longest_step
        return self.rows > 10 and self.longest_step > max(others / 10, 100 * others / self.rows)


@dataclass
class ChannelExtent:
    readings: int = 0
    lowest: float = np.inf
    highest: float = -np.inf
    longest_silence: int = 0
    """The longest time for which the log went on without this channel, at either end too."""
    row_ending_silence: int = 0
    _heard: int | None = None
    _silent_rows: int = 0

    def add(self, block: Samples) -> None:
        """NaN is no reading."""
        absent = np.isnan(block.values)
        if self._silent_rows or absent.any():
            good = np.flatnonzero(~absent)
            # The block's last row ends a silence for now.
            ends = np.append(good, len(absent) - 1)
            heard = np.append(block.times[0] if self._heard is None else self._heard, block.times[good])
            counts = np.diff(np.append(good, len(absent)), prepend=-1 - self._silent_rows) - 1
            silences = (block.times[ends] - heard) * (counts >= _FEWEST_SILENT)
            if silences[at := silences.argmax()] > self.longest_silence:
                self.longest_silence, self.row_ending_silence = int(silences[at]), int(block.rows[ends[at]])
            self._heard, self._silent_rows, values = int(heard[-1]), int(counts[-1]), block.values[good]
        else:
            self._heard, values = int(block.times[-1]), block.values
        self.readings += len(values)
        self.lowest, self.highest = values.min(initial=self.lowest), values.max(initial=self.highest)
