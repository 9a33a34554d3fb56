"""A time that is spread over several columns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from striation.histories.dates import DAY, SECOND
from striation.histories.numbers import parse_numbers
from striation.histories.respelling import digits_with_colons, holds_clock_digits, holds_days, most_match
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
# What a column may add to a time that ends at the second: its unit, and the microseconds in that.
_FRACTIONS = {"milliseconds": ("ms", 1_000.0), "microseconds": ("us", 1.0), "nanoseconds": ("ns", 0.001)}
_HALVES = r"(?i)^(?:[ap]\.? ?m\.?|午[前後]|[上下]午|오[전후]|dop\.|odp\.|vorm\.|nachm\.)$"


@dataclass
class TimeColumns:
    main: Column
    """The whole time, or its date, or its year."""
    others: dict[str, Column] = field(default_factory=dict)
    """By role: `clock`, `digits` (93000 for 9:30), `half` (AM or PM), `month` to `second`, `day_fraction`, and
    `seconds` to `nanoseconds`, which are added."""
    _latest_day: str | None = None

    @property
    def columns(self) -> list[Column]:
        return [self.main, *self.others.values()]

    @property
    def is_dated_in_parts(self) -> bool:
        return bool(self.others.keys() & {"clock", "digits", "month", "hour", "day_fraction"})

    @property
    def is_days_alone(self) -> bool:
        return not self.others and holds_days(self.main)

    @property
    def carries_days(self) -> bool:
        """Whether only the first row of each day has its date, so that blocks must be read in turn."""
        return "clock" in self.others and len(self.main.sample) < 0.75 * len(self.others["clock"].sample)

    def text(self, cells: pl.DataFrame) -> pl.Series:
        """Each row's time in one cell, but for what `microseconds` adds."""
        times = _cells_of(self.main, cells)
        parts = {name: _cells_of(column, cells).str.strip_chars() for name, column in self.others.items()}
        if "month" in parts:
            times = times.str.strip_chars() + "-" + parts["month"] + "-" + parts["day"]
        if "hour" in parts:
            clock = [parts.get(name, "0") for name in ("hour", "minute", "second")]
            times = (
                times.str.strip_chars().str.strip_suffix(" 00:00:00") + " " + clock[0] + ":" + clock[1] + ":" + clock[2]
            )
        if "clock" in parts:
            days = times.str.strip_chars()
            days = days.str.strip_suffix(" 00:00:00") if self.main.holds == "stamp" else days
            if self.carries_days and len(days):
                days = days.replace("", None).forward_fill().fill_null(self._latest_day or "")
                self._latest_day = days[-1]
            times = days + " " + parts["clock"]
        if "day_fraction" in parts:
            times = times.set(_decimals(parts["day_fraction"]).is_null(), None)
        if "digits" in parts:
            clock_text = digits_with_colons(parts["digits"], self.others["digits"].sample)
            times = times.str.strip_chars().str.strip_suffix(" 00:00:00") + " " + clock_text
        return times + " " + parts["half"] if "half" in parts else times

    def microseconds(self, cells: pl.DataFrame) -> pl.Series | None:
        """What to add to each row's time."""
        added = [
            (_counts(cells[str(self.others[role].index)]) * scale).fill_null(0)
            for role, (_, scale) in _FRACTIONS.items()
            if role in self.others
        ]
        if column := self.others.get("seconds"):
            added.append(_decimals(cells[str(column.index)], 60).fill_null(0) * SECOND)
        if column := self.others.get("day_fraction"):
            # A spreadsheet shows some nine digits of it, and so no less than milliseconds.
            added.append((_decimals(cells[str(column.index)]).fill_null(0) * (DAY / 1_000)).round() * 1_000)
        return sum(added[1:], added[0]).round().cast(pl.Int64) if added else None


def _counts(cells: pl.Series) -> pl.Series:
    """Whole numbers, in which a mark before three digits is one of thousands."""
    numbers = cells.cast(pl.UInt32, strict=False)
    if numbers.null_count() == cells.null_count():
        return numbers.cast(pl.Float64)
    numbers = parse_numbers(cells.str.replace_all(r"[.,](\d{3})\b", "${1}"), "point")
    return numbers.set(~numbers.is_between(0, 1e9).fill_null(True), None)


def _decimals(cells: pl.Series, most: int = 1) -> pl.Series:
    """Numbers from 0 to `most`, or null."""
    numbers = cells.str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return numbers.set(~numbers.is_between(0, most).fill_null(True), None)


def _cells_of(column: Column, cells: pl.DataFrame) -> pl.Series:
    own = cells[str(column.index)]
    return column.respelled(own) if column.respelled else own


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

    found = TimeColumns(time)
    date = nearest(filter(holds_days, columns))
    if time.holds == "clock" and date:
        found = TimeColumns(date, {"clock": time})
    elif holds_days(time) and (clock := nearest(column for column in columns if column.holds == "clock")):
        found = TimeColumns(time, {"clock": clock})
    elif date and (digits := nearest(filter(holds_clock_digits, columns))):
        found = TimeColumns(date, {"digits": digits}) if time in (date, digits) else found
    elif date and (parts := time_of_day_in_numbers(columns)) and time in (date, *parts.values()):
        return TimeColumns(date, parts)
    last = found.columns[-1]
    if last.holds not in ("stamp", "clock"):
        return found
    following = list(columns[last.index + 1 : last.index + 4])
    if following and following[0].holds == "text" and following[0].sample.str.contains(_HALVES).all():
        found.others["half"] = following[0]
    if most_match(last.sample, r":\d\d:\d\d(?:[.,]0+)?(?:$|[ Z+-])"):
        found.others |= _fractions(columns, following)
    for after in following[:1] if "milliseconds" not in found.others else []:
        # What the time lacks: its seconds, or the fraction of one.
        most = 60 if most_match(last.sample, r"^[^:]*:\d\d$") else 1
        if (
            re.fullmatch(_PARTS["second"], plain(after.name))
            and (_decimals(after.sample, most) < most).fill_null(False).all()
        ):
            found.others["seconds"] = after
    return found


def _fractions(columns: Sequence[Column], following: Sequence[Column]) -> dict[str, Column]:
    """The columns that count the parts of a second. Each unit counts up to the one before it."""
    found, whole = {}, float(SECOND)
    for role, (unit, scale) in _FRACTIONS.items():
        for column in columns:
            name = re.sub(r"\W|fraction|frac|subsecond", "", plain(column.name)).replace("millitm", "ms")
            # Elsewhere in the row, "Time [ms]" may be the time that something took.
            name = name.removeprefix("time") if column in following else name
            if column.holds == "number" and time_unit(name) == unit and not names_time(name.replace("sec", "")):
                counts = _counts(column.sample)
                if 10 * counts.null_count() < len(counts) and (counts * scale < whole).all():
                    found[role], whole = column, scale
                    break
    return found


def time_of_day_in_numbers(columns: Sequence[Column]) -> dict[str, Column]:
    """Beside a date: a column each for the hour and what follows it, or a spreadsheet's fraction of a day."""
    numbers = [column for column in columns if column.holds == "number"]
    found: dict[str, Column] = {}
    for part, pattern in (("hour", r"^(?:[01]?\d|2[0-4])$"), ("minute", r"^[0-5]?\d$"), ("second", r"^[0-5]?\d\b")):
        named = [column for column in numbers if re.fullmatch(_PARTS[part], plain(column.name))]
        if not named or not named[0].sample.str.contains(pattern).all():
            break
        found[part] = named[0]
    for column in [] if found else numbers:
        is_fine = column.sample.str.contains(r"\d{5}").any() and not _decimals(column.sample).has_nulls()
        if is_fine and names_time(column.name) and not time_unit(column.name):
            return {"day_fraction": column}
    return found
