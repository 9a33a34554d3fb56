"""Times in a file that comes in segments, each under a header that gives its start and its step."""

import re
from contextlib import suppress
from datetime import date

import numpy as np
import polars as pl

from striation.errors import RequestError
from striation.histories.dates import DAY, SECOND
from striation.histories.makers import SegmentRows
from striation.histories.repairs import Repairs
from striation.histories.table import Column, TextTable
from striation.histories.times import LONGEST, MICROSECONDS, UNREADABLE
from striation.histories.unpacking import not_a_log
from striation.histories.vocabulary import plain, printable, time_unit
from striation.mechanics.compiled import Integers
from striation_schemas.histories import TimeUnit


def _number(text: str) -> float:
    with suppress(ValueError):
        return float(text.replace(",", "."))
    return np.nan


class Segments:
    """Follows one channel through the blocks of the file, in turn."""

    def __init__(
        self, table: TextTable, rows: SegmentRows, time: Column, channel: Column, unit: TimeUnit | None
    ) -> None:
        self._rows, self._has_times = rows, time.holds != "blank"
        self._is_timed = plain(time.name) == table.layout.time_name and time.holds in ("number", "blank")
        self._header = {key: "".join(row[channel.index : channel.index + 1]) for key, row in table.details.items()}
        dimension = printable(self._header.get(rows.dimension, ""))
        if self._is_timed and plain(dimension) not in ("", "time"):
            raise not_a_log(f"{channel.title!r} is recorded against {dimension!r}, and not against time")
        self.unit = (unit or time_unit(self._header.get(rows.unit, "")) or "s") if self._is_timed else None
        """That of the times, unless they come from a channel."""
        if self.unit and self.unit not in MICROSECONDS:
            raise RequestError.at("/time_unit", "These times count from the start of the log. Leave time_unit out")
        self._origin: int | None = None
        """The moment at which the first segment's times were zero."""
        self._latest: int | None = None
        self._shift = self._count = 0

    def _moment(self) -> int | None:
        day = re.match(r"(\d{4})\D(\d\d?)\D(\d\d?)", self._header.get(self._rows.date, ""))
        clock = re.match(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)$", self._header.get(self._rows.time, ""))
        with suppress(ValueError):
            if day and clock:
                seconds = 3_600 * int(clock[1]) + 60 * int(clock[2]) + _number(clock[3])
                return date(*map(int, day.groups())).toordinal() * DAY + round(seconds * SECOND)
        return None

    def _counted(self, count: int, repairs: Repairs) -> Integers:
        first, step = (_number(self._header.get(key) or "0") for key in (self._rows.first, self._rows.step))
        scale = MICROSECONDS[self.unit or "s"]
        if not (step > 0 and (abs(first) + step * (self._count + count)) * scale < LONGEST):
            raise not_a_log("The rows have no times, and the header has no step of time. Save the file with times")
        if self._count + count > _number(self._header.get(self._rows.count, "")):
            detail = f"The rows have no times. The header's step of {step:g} {self.unit} is that of the first rows "
            repairs.assume("time_unit_assumed", detail + "only, and was taken for all.")
        return np.round((first + step * (self._count + np.arange(count))) * scale).astype(np.int64)

    def _placed(self, times: Integers) -> Integers:
        """Times that run on from the segment before are kept. Those that start again count from their header's."""
        if not self._count:
            moment = self._moment()
            if self._latest is None:
                self._origin = None if moment is None else moment - int(times[0])
            elif times[0] <= self._latest and moment is not None and self._origin is not None:
                self._shift = int(np.clip(moment - self._origin - int(times[0]), -LONGEST, LONGEST))
        self._count, self._latest = self._count + len(times), int(times[-1])
        return times + self._shift

    def follow(
        self, times: Integers, first_cells: pl.Series, readings: pl.Series, repairs: Repairs
    ) -> tuple[Integers, np.ndarray]:
        """The times of a block's rows on the first segment's clock, and which of the rows are headers."""
        words = first_cells.filter(first_cells.str.contains("[A-DF-Za-df-z]")).unique()
        keys = {word: plain(word) for word in words if plain(word) in self._header}
        is_header = first_cells.is_in(list(keys)).fill_null(False).to_numpy()
        times = np.where(is_header, UNREADABLE, times)
        if not self._is_timed:
            return times, is_header
        is_read = (readings.str.strip_chars().fill_null("") != "").to_numpy()
        data = np.flatnonzero(times != UNREADABLE if self._has_times else is_read & ~is_header)
        headers = np.flatnonzero(is_header)
        entries = zip(first_cells.gather(headers), readings.gather(headers), strict=True)
        for rows in np.split(data, np.searchsorted(data, headers)):
            if len(rows):
                times[rows] = self._placed(times[rows] if self._has_times else self._counted(len(rows), repairs))
            if entry := next(entries, None):
                self._header[keys[entry[0]]], self._count = (entry[1] or "").strip(), 0
        return times, is_header
