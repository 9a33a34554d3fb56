"""Fills each channel's gaps: straight between its own good readings, and held beyond them."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from striation.mechanics.monitoring.channels import Channels

_Reading = tuple[float, float]
"""A time and a value."""
# Only the last of a long gap, so many seconds, is marked as unread, since what is so marked must be kept in memory.
_LONGEST_MARKED = 6 * 3_600.0
_MARKS = {"temperature": "temperature_is_read", "flow": "flow_is_read"}


class Bridge:
    """A gap may be months long, so its end is found by reading ahead, and not by keeping what lies within it."""

    def __init__(self, read: Callable[[], Iterator[Channels]]) -> None:
        self._read, self._ahead = read, read()
        self._firsts: list[dict[str, _Reading]] = []

    def _next_reading(self, name: str, index: int) -> _Reading | None:
        """The channel's first good reading in this block or a later one."""
        while True:
            while index >= len(self._firsts):
                if (block := next(self._ahead, None)) is None:
                    return None
                places = {each: (values, np.isnan(values).argmin()) for each, values in block.measured().items()}
                self._firsts.append({each: (block.times[row], values[row]) for each, (values, row) in places.items()})
            if not np.isnan(self._firsts[index][name][1]):
                return self._firsts[index][name]
            index += 1

    def blocks(self, last: Channels | None) -> Iterator[tuple[Channels, bool]]:
        """The blocks that follow the sample `last`, each with whether it is final.

        After a channel's last good reading the samples are not: a later log will show where that channel was going.
        """
        is_final = True
        for index, raw in enumerate(self._read()):
            final_rows, measured = len(raw) if is_final else 0, raw.measured()
            filled = {_MARKS[name]: np.ones(len(raw)) for name in measured if name in _MARKS and len(measured) > 1}
            for name, values in measured.items():
                if not (is_gap := np.isnan(values)).any():
                    continue
                known = [np.array([raw.times[~is_gap], values[~is_gap]])]
                if last is not None:
                    known.insert(0, np.array([last.times, getattr(last, name)]))
                if is_gap[-1] and (later := self._next_reading(name, index + 1)):
                    known.append(np.array(later)[:, None])
                elif is_gap[-1]:
                    final_rows = min(final_rows, int(np.flatnonzero(~is_gap).max(initial=-1)) + 1)
                times, readings = np.hstack(known)
                filled[name] = np.interp(raw.times, times, readings)
                if (mark := _MARKS.get(name)) in filled:
                    wait = np.append(times, np.inf)[np.searchsorted(times, raw.times[is_gap])] - raw.times[is_gap]
                    filled[mark][is_gap] = wait > _LONGEST_MARKED
            block = replace(raw, **filled)
            parts = (block[:final_rows], True), (block[final_rows:], False)
            yield from (part for part in parts if len(part[0]))
            last, is_final = block[-1:], final_rows == len(block)
