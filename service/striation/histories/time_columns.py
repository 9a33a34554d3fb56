"""A time that is spread over several columns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from striation.histories.table import Column
from striation.histories.vocabulary import plain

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
    """Any of `clock`, `half` (AM or PM), `milliseconds`, and the parts from `month` to `second`."""
    _latest_day: str | None = None

    @property
    def columns(self) -> list[Column]:
        return [self.main, *self.others.values()]

    @property
    def is_dated_in_parts(self) -> bool:
        return "clock" in self.others or "month" in self.others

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
