"""A time that is spread over several columns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from striation.histories.table import Column
from striation.histories.vocabulary import names_time, plain, time_unit

_PARTS = {
    "year": "year|yyyy|jahr|年",
    "month": "month|monat|月",
    "day": "day|dd|tag|日",
    "hour": "hour|hr|hh|stunde|時",
    "minute": "minute|min|分",
    "second": "second|sec|ss|sekunde|秒",
}
_MILLISECONDS = re.compile("ms|msec|millitm|milliseconds?|ミリ秒")


@dataclass
class TimeColumns:
    main: Column
    """The whole time, or its date, or its year."""
    others: dict[str, Column] = field(default_factory=dict)
    """By role: `clock`, `digits` (93000 for 9:30), `half` (AM or PM), `milliseconds`, and `month` to `second`."""
    _latest_day: str | None = None

    @property
    def columns(self) -> list[Column]:
        return [self.main, *self.others.values()]

    @property
    def is_dated_in_parts(self) -> bool:
        return bool(self.others.keys() & {"clock", "digits", "month"})

    @property
    def carries_days(self) -> bool:
        """Whether only the first row of each day has its date, so that blocks must be read in turn."""
        return "clock" in self.others and len(self.main.sample) < 0.75 * len(self.others["clock"].sample)

    def text(self, cells: pl.DataFrame) -> pl.Series:
        """Each row's time in one cell, but for the milliseconds."""
        times = cells[str(self.main.index)]
        parts = {name: cells[str(column.index)].str.strip_chars() for name, column in self.others.items()}
        if "month" in parts:
            times = times.str.strip_chars() + "-" + parts["month"] + "-" + parts["day"]
        if "hour" in parts:
            clock = [parts.get(name, "0") for name in ("hour", "minute", "second")]
            times = times + " " + clock[0] + ":" + clock[1] + ":" + clock[2]
        if "clock" in parts:
            days = times.str.strip_chars().str.strip_suffix(" 00:00:00")
            if self.carries_days and len(days):
                days = days.replace("", None).forward_fill().fill_null(self._latest_day or "")
                self._latest_day = days[-1]
            times = days + " " + parts["clock"]
        if "digits" in parts:
            width = 6 if self.others["digits"].sample.str.len_chars().max() in (5, 6) else 4
            clock_text = parts["digits"].str.zfill(width).str.pad_end(6, "0")
            clock_text = clock_text.str.replace(r"^(\d\d)(\d\d)(\d\d)$", "${1}:${2}:${3}")
            times = times.str.strip_chars().str.strip_suffix(" 00:00:00") + " " + clock_text
        return times + " " + parts["half"] if "half" in parts else times

    def microseconds(self, cells: pl.DataFrame) -> pl.Series | None:
        """What to add to each row's time."""
        if "milliseconds" not in self.others:
            return None
        milliseconds = cells[str(self.others["milliseconds"].index)].str.strip_chars().cast(pl.Int16, strict=False)
        return 1_000 * milliseconds.fill_null(0).cast(pl.Int64)


def in_parts(columns: Sequence[Column]) -> TimeColumns | None:
    """The year, month, day and so on, if each has a column and no column has a whole date."""
    if any(column.holds in ("stamp", "date") for column in columns):
        return None
    found: dict[str, Column] = {}
    for part, names in _PARTS.items():
        named = [column for column in columns if column.holds == "number" and re.fullmatch(names, plain(column.name))]
        if not named:
            break
        found[part] = named[0]
    if len(found) == 3 and (clocks := [column for column in columns if column.holds == "clock"]):
        found["clock"] = clocks[0]
    return TimeColumns(found.pop("year"), found) if len(found) >= 3 else None


def _holds_clock_digits(column: Column) -> bool:
    """Whether its numbers are times of day without colons. A count of seconds is neither padded nor full of jumps."""
    cells = column.sample
    if column.holds != "number" or not names_time(column.name) or not cells.str.contains(r"^\d{1,6}$").all():
        return False
    width = 6 if cells.str.len_chars().max() in (5, 6) else 4
    if time_unit(column.name) or not cells.str.zfill(width).str.contains(r"^(?:[01]\d|2[0-4])(?:[0-5]\d)+$").all():
        return False
    return bool(cells.str.contains(r"^0\d").any()) or (cells.cast(pl.Int64) // 100).diff().n_unique() > 2


def with_companions(columns: Sequence[Column], time: Column) -> TimeColumns:
    """The column, with the date or time of day that it lacks, and what follows that."""

    def nearest(candidates: Iterable[Column]) -> Column | None:
        return min(candidates, key=lambda column: abs(column.index - time.index - 0.25), default=None)

    def holds_days(column: Column) -> bool:
        # In a workbook, a date is midnight of that day.
        return column.holds == "date" or (column.holds == "stamp" and column.sample.str.ends_with(" 00:00:00").all())

    found = TimeColumns(time)
    if time.holds == "clock" and (date := nearest(filter(holds_days, columns))):
        found = TimeColumns(date, {"clock": time})
    elif holds_days(time) and (clock := nearest(column for column in columns if column.holds == "clock")):
        found = TimeColumns(time, {"clock": clock})
    elif (date := nearest(filter(holds_days, columns))) and (digits := nearest(filter(_holds_clock_digits, columns))):
        found = TimeColumns(date, {"digits": digits}) if time in (date, digits) else found
    last = found.columns[-1]
    if last.holds not in ("stamp", "clock"):
        return found
    for after in columns[last.index + 1 : last.index + 2]:
        if after.holds == "text" and after.sample.str.contains(r"(?i)^(?:[ap]\.?m\.?|午[前後])$").all():
            found.others["half"] = after
        whole_seconds = last.sample.str.contains(r":\d\d:\d\d(?:$| )").all()
        if (
            whole_seconds
            and _MILLISECONDS.fullmatch(plain(after.name))
            and after.sample.str.contains(r"^\d{1,3}$").all()
        ):
            found.others["milliseconds"] = after
    return found
