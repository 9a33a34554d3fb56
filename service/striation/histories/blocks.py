"""Blocks of one channel's samples, in memory and on disk, and several channels on common times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO

import numpy as np

from striation.mechanics.compiled import Floats, Integers


@dataclass(frozen=True)
class Samples:
    rows: Integers
    times: Integers
    values: Floats
    second_times: Integers | None = None
    """As `times`, but with the later reading of an hour that occurs twice."""

    def select(self, which: slice | np.ndarray) -> "Samples":
        second = None if self.second_times is None else self.second_times[which]
        return Samples(self.rows[which], self.times[which], self.values[which], second)

    def joined(self, later: "Samples") -> "Samples":
        """Without second times."""
        rows, times = np.concatenate([self.rows, later.rows]), np.concatenate([self.times, later.times])
        return Samples(rows, times, np.concatenate([self.values, later.values]))


_NONE = Samples(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


class Spool:
    """Blocks that wait in a file, which other spools may share."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._places: list[tuple[int, int]] = []

    def add(self, block: Samples) -> None:
        if not len(block.rows):
            return
        arrays = [array for array in vars(block).values() if array is not None]
        self._places.append((self._file.seek(0, 2), len(arrays)))
        for array in arrays:
            np.save(self._file, np.ascontiguousarray(array))

    def blocks(self, *, last_first: bool = False) -> Iterator[Samples]:
        for place, count in reversed(self._places) if last_first else self._places:
            self._file.seek(place)
            yield Samples(*(np.load(self._file) for _ in range(count)))


def _on_common_times(parts: Sequence[Samples]) -> list[Samples]:
    if all(np.array_equal(part.times, parts[0].times) for part in parts[1:]):
        return list(parts)
    # This sort merges runs that are already in order.
    times = np.sort(np.concatenate([part.times for part in parts]), kind="stable")
    times = times[np.append(True, np.diff(times) > 0)]
    rows, aligned = np.empty(len(times), np.int64), []
    for part in parts:
        places, values = np.searchsorted(times, part.times), np.full(len(times), np.nan)
        rows[places], values[places] = part.rows, part.values
        aligned.append(Samples(rows, times, values))
    return aligned


def merged(channels: Sequence[Iterator[Samples]], size: int) -> Iterator[list[Samples]]:
    """Channels whose times rise, on the times of them all, with NaN where one has no reading.

    A block has at most `size` readings of each channel.
    """
    held = [_NONE] * len(channels)
    while True:
        for place, channel in enumerate(channels):
            while len(held[place].rows) <= size and (block := next(channel, None)) is not None:
                held[place] = held[place].joined(block)
        if not any(len(block.rows) for block in held):
            return
        ends = [block.times[size - 1] for block in held if len(block.rows) > size]
        counts = [np.searchsorted(block.times, min(ends), "right") if ends else size for block in held]
        yield _on_common_times([block.select(slice(count)) for block, count in zip(held, counts, strict=True)])
        held = [block.select(slice(count, None)) for block, count in zip(held, counts, strict=True)]
