"""The part of a log that lies between a request's `counted_from` and `counted_until`."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

import numpy as np

from striation.analyses.core.kind import History
from striation.analyses.inputs.monitored_site import channel_names
from striation.errors import RequestError
from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.channels import Channels
from striation_schemas.base import AnalysisWarning, FieldError
from striation_schemas.fatigue_usage import FatigueUsageRequest
from striation_schemas.histories import HistoryContents


class Part:
    """Of a log with dates, from one of its samples to another. Its times count from the first of those."""

    def __init__(self, whole: History, first_s: float, last_s: float, rows: int) -> None:
        assert whole.contents.start is not None
        self._whole, self.first_s, self._last_s, self.rows = whole, first_s, last_s, rows
        origin = datetime.fromisoformat(whole.contents.start)
        start, end = ((origin + timedelta(seconds=each)).isoformat() for each in (first_s, last_s))
        own = {"rows": rows, "start": start, "end": end, "duration_s": last_s - first_s}
        self.contents = whole.contents.model_copy(update=own)
        # A log that only touches the counted time has no doubt to add to it.
        self.warnings: Sequence[AnalysisWarning] = whole.warnings if rows > 1 else []

    def timestamp(self, time_s: float) -> str | None:
        return self._whole.timestamp(self.first_s + time_s)

    def chunks(self) -> Iterator[tuple[Floats, Floats]]:
        good = (block[np.flatnonzero(~np.isnan(block.temperature))] for block in self.channels())
        return ((block.times, block.temperature) for block in good if block)

    def channels(self) -> Iterator[Channels]:
        blocks = _between(self._whole, self.first_s, self._last_s)
        return (replace(block, times=block.times - self.first_s) for block in blocks)


def _between(log: History, first_s: float, last_s: float) -> Iterator[Channels]:
    for block in log.channels():
        if block.times[0] > last_s:
            return
        if own := block[int(block.times.searchsorted(first_s)) : int(block.times.searchsorted(last_s, "right"))]:
            yield own


def _pointer(request: FatigueUsageRequest) -> str | None:
    return "/counted_from" if request.counted_from else "/counted_until" if request.counted_until else None


def _limits_s(request: FatigueUsageRequest, contents: HistoryContents) -> tuple[float, float]:
    """On the log's own axis. Raises `RequestError`."""
    if (pointer := _pointer(request)) is None:
        return -math.inf, math.inf
    if contents.start is None:
        detail = f"{pointer[1:]} needs logs with dates, and this one has none. Leave it out, or give a log with dates"
        raise RequestError([FieldError(pointer=at, detail=detail) for at in (pointer, "/history_id")])
    start = datetime.fromisoformat(contents.start)

    def seconds(day: date | None, otherwise: float) -> float:
        return (datetime.combine(day, time(), start.tzinfo and UTC) - start).total_seconds() if day else otherwise

    return seconds(request.counted_from, -math.inf), seconds(request.counted_until, math.inf)


def is_outside(request: FatigueUsageRequest, contents: HistoryContents) -> bool:
    """Raises `RequestError` where the request has limits and the log no dates."""
    first_s, last_s = _limits_s(request, contents)
    return first_s > contents.duration_s or last_s < 0


def counted_part(request: FatigueUsageRequest, log: History) -> History | None:
    """None if it has no sample there. Only a log that straddles a limit is read."""
    if is_outside(request, log.contents):
        return None
    first_s, last_s = _limits_s(request, log.contents)
    if first_s <= 0 and last_s >= log.contents.duration_s:
        return log
    found = [(float(each.times[0]), float(each.times[-1]), len(each)) for each in _between(log, first_s, last_s)]
    return Part(log, found[0][0], found[-1][1], sum(rows for _, _, rows in found)) if found else None


def origin_s(log: History) -> float:
    """Where its times count from, on the axis of the log as it is stored."""
    return log.first_s if isinstance(log, Part) else 0.0


def clock_at(log: History, origin: float) -> History:
    """What tells the time as the log's counted part does, with no need to read it."""
    return Part(log, origin, origin, 1) if origin else log


def shortage(request: FatigueUsageRequest, blocks: Iterable[Channels]) -> RequestError | None:
    """Why these samples are too few to begin with, if they are."""
    wanted = dict.fromkeys(channel_names(request), 1) | {"temperature": 2}
    for block in blocks:
        wanted = {name: count - int((~np.isnan(block.measured()[name])).sum()) for name, count in wanted.items()}
        if max(wanted.values()) <= 0:
            return None
    return too_few(request, next(name for name, count in wanted.items() if count > 0))


def too_few(request: FatigueUsageRequest, name: str) -> RequestError:
    """For logs that lack the readings of a channel."""
    lack = "fewer than two good temperatures" if name == "temperature" else f"no good reading of the {name}"
    if pointer := _pointer(request):
        limits = (("from", request.counted_from), ("until", request.counted_until))
        when = " ".join(f"{word} {day}" for word, day in limits if day)
        return RequestError.at(pointer, f"The logs have {lack} {when}. Give a log of that time, or count more of it")
    return RequestError.at("/history_id", f"The logs have {lack}. Add one that has")
