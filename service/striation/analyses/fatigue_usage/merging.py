"""Logs of one sensor, which may overlap in any way, as one log.

Each channel is merged alone. Every moment belongs to the log whose readings lie closest together there, or to the first
of those that are about as fine. So a gap goes to whichever log fills it, and two exports are not interleaved. What is
chosen at one time depends only on the logs that cover it, so the merging can begin anywhere.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from striation.analyses.fatigue_usage.chain import Disagreement, OpenLog
from striation.analyses.fatigue_usage.overlaps import tolerance
from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.channels import Channels, in_turn

# A log must be this much finer to take an earlier one's place: more than a clock's jitter, less than a missing row.
_FINER = math.sqrt(2)
# A coarse reading is compared with at most this many fine ones on either side.
_MOST_AROUND = 100_000
# Bounds the arrays of a window, which grow with the square of the number of its logs.
_WINDOW_CELLS, _LEAST_WINDOW = 2**18, 256
_ROWS_AT_ONCE = 16_384
_TIME, _VALUE = range(2)
_BEFORE, _AFTER = range(2)
_NO_READINGS = np.empty((2, 0))


class _Cursor:
    """One log's good readings of one channel, near the time that the merging has come to."""

    def __init__(self, log: OpenLog, name: str, blocks: Iterator[Channels]) -> None:
        pairs = (np.array([block.times, block.measured()[name]]) for block in blocks)
        self._pieces = (good for pair in pairs if (good := pair[:, ~np.isnan(pair[_VALUE])]).size)
        self.log, self.readings, self._next = log, _NO_READINGS, next(self._pieces, None)

    @property
    def last(self) -> float:
        return float(self.readings[_TIME, -1]) if self.readings.size else -math.inf

    def _place(self, time: float) -> int:
        return int(self.readings[_TIME].searchsorted(time))

    def _load(self, now: float) -> None:
        assert self._next is not None
        self.readings = np.hstack([self.readings[:, max(self._place(now) - _MOST_AROUND, 0) :], self._next])
        self._next = next(self._pieces, None)

    def reach(self, now: float, readings: int) -> float:
        """How far a window that begins now may go, with at most so many readings in it."""
        while self._next is not None and self.last <= now:
            self._load(now)
        if (place := self._place(now) + readings) < self.readings.shape[1]:
            return float(self.readings[_TIME, place])
        return math.inf if self._next is None else self.last

    def within(self, start: float, stop: float, margin: int = 0) -> Floats:
        return self.readings[:, max(self._place(start) - margin, 0) : self._place(stop) + margin]

    def around(self, time: float, reach: float, now: float) -> Floats:
        while self._next is not None and self.last < time + reach and self.within(time, math.inf).size < _MOST_AROUND:
            self._load(now)
        return self.within(time - reach, time + reach, margin=1)[_VALUE, :]


def _first_finest(steps: Floats) -> np.ndarray:
    """Along the first axis. NaN takes no part."""
    return np.asarray((steps <= _FINER * np.fmin.reduce(steps)).argmax(axis=0))


class _Window:
    """A stretch that several logs cover. Arrays go by log, then by side if they have one, and last by time."""

    def __init__(self, cursors: Sequence[_Cursor], start: float, stop: float) -> None:
        self._cursors, self._start = cursors, start
        self._times = times = np.unique(np.concatenate([cursor.within(start, stop)[_TIME] for cursor in cursors]))
        steps, neighbours, values = [], [], []
        for cursor in cursors:
            own = np.hstack([[[-math.inf], [math.nan]], cursor.within(start, stop, 1), [[math.inf], [math.nan]]])
            before, after = own[_TIME].searchsorted(times), own[_TIME].searchsorted(times, "right")
            steps.append(np.diff(own[_TIME])[[before - 1, after - 1]])
            neighbours.append(own[:, [before - 1, after]])
            values.append(np.where(after > before, own[_VALUE, before], math.nan))
        self._steps, self._values = np.array(steps), np.array(values)
        self._near_times, self._near_values = np.moveaxis(np.array(neighbours), 1, 0)
        self._owners = _first_finest(self._steps)
        self._spacing = np.where(np.isnan(self._values), math.nan, self._steps.min(axis=1))
        self._is_kept = (self._claims() & ~np.isnan(self._values)).any(axis=0)
        self._sources = np.where(self._is_kept, _first_finest(self._spacing), self._owners[_BEFORE])

    def _claims(self) -> np.ndarray:
        """Where a reading of each log, if it has one, counts."""
        times, values = (
            np.take_along_axis(each, self._owners[None], 0) for each in (self._near_times, self._near_values)
        )
        # An owner is its own match. Another log that matches is the same series, with a row that the owner lacks.
        matches = (self._near_times == times) & (self._near_values == values)
        # A log that begins or ends within another's step has nothing beyond to show how fine it is.
        is_end = np.isinf(self._near_times)
        is_within = is_end | (np.abs(self._near_times - self._times) <= np.abs(times - self._times))
        return np.asarray(matches.any(axis=1) | (is_end.any(axis=1) & is_within.all(axis=1)))

    def readings(self) -> Floats:
        kept = np.flatnonzero(self._is_kept)
        return np.array([self._times[kept], self._values[self._sources[kept], kept]])

    def disagreement(self, name: str) -> Disagreement | None:
        """The first reading that was left out, and that lies well beyond those which took its place."""
        columns = np.arange(len(self._times))
        known = np.where(
            self._is_kept, self._values[self._sources, columns], self._near_values[self._sources, :, columns].T
        )
        allowed = np.array([tolerance(name, cursor.log.greatest.get(name, 0.0)) for cursor in self._cursors])
        beyond = np.maximum(known.min(axis=0) - self._values, self._values - known.max(axis=0))
        for column, row in np.argwhere((beyond > allowed[self._sources]).T):
            source, time, value = self._sources[column], float(self._times[column]), self._values[row, column]
            other, reach = self._cursors[source], float(self._spacing[row, column])
            # A coarse reading may be the mean over its interval, of which the fine log may show only a part.
            if reach <= _FINER * self._steps[source, :, column].min():
                around = np.append(self._near_values[source, :, column], known[:, column])
            elif other.log.span[0] <= time - reach and time + reach <= other.log.span[1]:
                around = other.around(time, reach, self._start)
            else:
                continue
            if (amount := float(max(np.nanmin(around) - value, value - np.nanmax(around)))) > allowed[source]:
                return Disagreement(time, name, amount, other.log.history_id, self._cursors[row].log.history_id)
        return None


@dataclass
class Merger:
    logs: Sequence[OpenLog]
    """By their `rank`."""
    names: Sequence[str]
    """Of the channels."""
    read: Callable[[OpenLog], Iterator[Channels]]
    """On the one axis, where times that are the same are equal."""
    disagreement: Disagreement | None = None
    """The first in what has been merged."""

    def readings(self, name: str, since: float = -math.inf) -> Iterator[Floats]:
        """A row of times and a row of values, piece by piece."""
        waiting, now = deque(log for log in self.logs if log.span[1] >= since), since
        cursors: list[_Cursor] = []
        while now < math.inf and (cursors or waiting):
            now = now if cursors else max(now, waiting[0].span[0])
            while waiting and waiting[0].span[0] <= now:
                log = waiting.popleft()
                cursors.append(_Cursor(log, name, self.read(log)))
            most = max(_WINDOW_CELLS // len(cursors) ** 2, _LEAST_WINDOW)
            stop = min(waiting[0].span[0] if waiting else math.inf, *(cursor.reach(now, most) for cursor in cursors))
            cursors = [cursor for cursor in cursors if cursor.last >= now]
            if cursors and (piece := self._chosen(name, cursors, now, stop)).size:
                yield piece
            now = stop

    def _chosen(self, name: str, cursors: Sequence[_Cursor], start: float, stop: float) -> Floats:
        if len(cursors) == 1:
            return cursors[0].within(start, stop)
        window, first = _Window(cursors, start, stop), self.disagreement
        if (first is None or first.time >= start) and (found := window.disagreement(name)):
            self.disagreement = min(found, first or found)
        return window.readings()

    def _rows(self, since: float) -> Iterator[Channels]:
        streams = {name: self.readings(name, since) for name in self.names}
        heads = dict.fromkeys(self.names, _NO_READINGS)
        while True:
            heads = {name: head if head.size else next(streams[name], head) for name, head in heads.items()}
            if not (ends := [head[_TIME, -1] for head in heads.values() if head.size]):
                return
            counts = {name: head[_TIME].searchsorted(min(ends), "right") for name, head in heads.items()}
            times = np.unique(np.concatenate([head[_TIME, : counts[name]] for name, head in heads.items()]))
            columns = {name: np.full(len(times), math.nan) for name in heads}
            for name, count in counts.items():
                taken, heads[name] = heads[name][:, :count], heads[name][:, count:]
                columns[name][times.searchsorted(taken[_TIME])] = taken[_VALUE]
            yield Channels(times, **columns)

    def blocks(self, after: float = -math.inf, before: float = math.inf) -> Iterator[Channels]:
        """With NaN where a channel has no reading. Small logs are gathered, since each block has its cost."""
        gathered, rows = [], 0
        for block in self._rows(math.nextafter(after, math.inf)):
            if own := block[: int(block.times.searchsorted(before))]:
                gathered.append(own)
                rows += len(own)
            if len(own) < len(block):
                break
            if rows >= _ROWS_AT_ONCE:
                yield in_turn(gathered)
                gathered, rows = [], 0
        if gathered:
            yield in_turn(gathered)

    def keeps(self, fewer: "Merger", since: float, until: float) -> bool:
        """Whether it reads as it does with fewer logs, up to the reading that ends each channel's step at `until`."""
        for name in self.names:
            stream, new = self.readings(name, since), _NO_READINGS
            for piece in fewer.readings(name, since):
                old = piece[:, : piece[_TIME].searchsorted(until) + 1]
                while new.size < old.size and (more := next(stream, None)) is not None:
                    new = np.hstack([new, more])
                if not np.array_equal(new[:, : old.shape[1]], old):
                    return False
                new = new[:, old.shape[1] :]
                if old[_TIME, -1] >= until:
                    break
        return True

    def longest_gaps(self, name: str, logs: Sequence[OpenLog]) -> list[float]:
        """Within each of these logs' spans, the longest time with no reading. Exact if over a twentieth of the span."""
        spans = np.array([log.span for log in logs])
        least, last, end = np.diff(spans).min() / 20, spans.min(), spans.max()
        found = []
        for piece in self.readings(name, last):
            times = np.append(last, piece[_TIME])
            long = np.flatnonzero(np.diff(times) > least)
            found.append(np.array([times[long], times[long + 1]]))
            if (last := times[-1]) >= end:
                break
        gaps = np.hstack([*found, [[last], [math.inf]]])
        near = (gaps[:, gaps[1].searchsorted(span[0]) : gaps[0].searchsorted(span[1])].clip(*span) for span in spans)
        return [float((ends - starts).max(initial=0)) for starts, ends in near]
