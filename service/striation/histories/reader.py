"""Reads a plant export into a history, a block at a time."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from typing import IO
from zoneinfo import ZoneInfo

import numpy as np

from striation.errors import MissingColumnError, RequestError
from striation.histories import cleaning, sense, workbook
from striation.histories.chunks import ChunkedHistory, encode, iso_format
from striation.histories.columns import listed
from striation.histories.dates import SECOND
from striation.histories.samples import Samples, TextLog
from striation.histories.times import Clock
from striation.histories.unpacking import Limits, is_workbook, not_a_log, unpacked
from striation_schemas.histories import HistoryContents, ReadingOptions

LIMITS = Limits()
_CHUNK_ROWS = 1 << 18


@dataclass
class _Extent:
    """What is known of the samples so far."""

    rows: int = 0
    start: int = 0
    end: int = 0
    lowest: float = np.inf
    highest: float = -np.inf
    longest_step: int = 0
    row_after_longest: int = 0

    def add(self, block: Samples) -> None:
        if not self.rows:
            self.start = self.end = int(block.times[0])
        steps = np.diff(block.times, prepend=self.end)
        if steps[longest := steps.argmax()] > self.longest_step:
            self.longest_step, self.row_after_longest = int(steps[longest]), int(block.rows[longest])
        self.rows, self.end = self.rows + len(block.rows), int(block.times[-1])
        self.lowest, self.highest = min(self.lowest, block.values.min()), max(self.highest, block.values.max())

    @property
    def has_long_gap(self) -> bool:
        """Whether one step, far longer than the others, is enough to change a rate per year."""
        others = self.end - self.start - self.longest_step
        return self.rows > 10 and self.longest_step > max(others / 10, 100 * others / self.rows)


def _open_log(file: IO[bytes], options: ReadingOptions, limits: Limits) -> TextLog:
    if not is_workbook(file):
        return TextLog(file, options, limits)
    logs: dict[str, TextLog | RequestError] = {}
    failure = not_a_log("No sheet of this workbook has rows with both a time and a temperature")
    for name, text in workbook.sheets(file, options.sheet, limits):
        try:
            found = TextLog(text, options, limits, added_rows=1)
            # Rows that are timed by their header have no times of their own.
            rows = found.selection.temperature if found.table.layout.segments else found.selection.time.columns[-1]
            if len(rows.sample) > 1:
                logs[name] = found
        except MissingColumnError as error:
            failure = error
        except RequestError as error:
            # A sheet of notes has no table, and so no option is at fault.
            if error.errors[0].pointer:
                logs[name] = error
        if len(logs) > 1:
            raise RequestError.at("/sheet", f"Several sheets hold a log, such as {listed(logs)}. Give sheet")
    log = next(iter(logs.values()), failure)
    if isinstance(log, RequestError):
        raise log
    return log


def _timestamp(time: int, clock: Clock, zone: str | None) -> str | None:
    if not clock.dated:
        return None
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=time)
    if zone:
        return iso_format(moment.astimezone(ZoneInfo(zone)))
    if clock.offset is None:
        return iso_format(moment.replace(tzinfo=None))
    return iso_format(moment.astimezone(timezone(timedelta(microseconds=clock.offset))))


def _contents(log: TextLog, extent: _Extent, options: ReadingOptions) -> HistoryContents:
    selection, repairs = log.selection, log.repairs
    sense.check_losses(log.table, selection, repairs, extent.rows)
    if extent.rows < 2:
        found = " ".join(warning.detail for warning in repairs.warnings() if not warning.code.endswith("_assumed"))
        raise RequestError.at(
            "/column" if repairs.count("gaps_bridged") + repairs.count("impossible_values") else "",
            f"A history needs temperatures at two times or more, and {selection.temperature.title!r} has "
            f"{extent.rows}. {found}".strip(),
        )
    if extent.has_long_gap:
        repairs.note("long_gap", [extent.row_after_longest], str(timedelta(seconds=extent.longest_step // SECOND)))
    lowest, highest = cleaning.to_celsius(np.array([extent.lowest, extent.highest]), log.unit)
    return HistoryContents(
        rows=extent.rows,
        start=_timestamp(extent.start, log.clock, options.timezone),
        end=_timestamp(extent.end, log.clock, options.timezone),
        duration_s=(extent.end - extent.start) / SECOND,
        min_c=lowest,
        max_c=highest,
        column=selection.wanted_tag or selection.temperature.title,
        time_column=selection.time.main.title,
        unit=log.unit,
        timezone=options.timezone,
        repairs=repairs.listed(extent.rows),
        warnings=repairs.warnings(),
    )


@contextmanager
def read_history(file: IO[bytes], options: ReadingOptions, limits: Limits = LIMITS) -> Iterator[ChunkedHistory]:
    """The history in a seekable file. Its chunks wait in a temporary file until the block ends.

    Raises `RequestError` or `FileTooLargeError`.
    """
    with tempfile.TemporaryFile() as spool:
        sizes, extent = [], _Extent()
        with unpacked(file, limits) as plain:
            log = _open_log(plain, options, limits)
            blocks = cleaning.possible(log.samples(), log.unit, options.missing or [], log.repairs)
            suspects = cleaning.Suspects(log.unit, log.repairs)
            blocks = cleaning.oldest_first(blocks, log.repairs)
            is_wall_clock = log.clock.dated and log.clock.offset is None and not options.timezone
            blocks = cleaning.rising(
                blocks, log.clock.period, log.repairs, is_wall_clock=is_wall_clock, dated=log.clock.dated
            )
            for block in blocks:
                extent.add(block)
                suspects.inspect(block)
                for start in range(0, len(block.rows), _CHUNK_ROWS):
                    part = block.select(slice(start, start + _CHUNK_ROWS))
                    times = part.times - extent.start if log.clock.dated else part.times
                    sizes.append(spool.write(encode(times, cleaning.to_celsius(part.values, log.unit))))
            suspects.finish()

        def encoded() -> Iterator[bytes]:
            place = 0
            for size in sizes:
                spool.seek(place)
                place += size
                yield spool.read(size)

        yield ChunkedHistory(_contents(log, extent, options), encoded)
