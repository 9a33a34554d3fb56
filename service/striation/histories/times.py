"""From the cells of a time column to microseconds on one steady clock."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from striation.errors import RequestError
from striation.histories import dates, vocabulary
from striation.histories.dates import DAY, SECOND
from striation.histories.numbers import TIME_UNIT, parse_numbers
from striation.histories.repairs import Repairs
from striation.histories.table import Column
from striation.mechanics.compiled import Integers
from striation_schemas.histories import DecimalMark, ReadingOptions, TimeUnit

UNREADABLE = np.iinfo(np.int64).min

MICROSECONDS: dict[TimeUnit, float] = {"ns": 0.001, "us": 1, "ms": 1_000, "s": SECOND}
MICROSECONDS |= {"min": 60 * SECOND, "h": 3_600 * SECOND, "d": DAY}
# The days from a spreadsheet's day 0 to 1970, and to 2100.
SERIAL_1970, SERIAL_2100 = 25_569, 73_051
# Counts of seconds from 1970 that fall between 1990 and 2100. No log runs for twenty years before its first row.
_UNIX_SECONDS = (6.3e8, 4.1e9)
# About 3,000 years, so that no difference of two times overflows.
LONGEST = 1e17


@dataclass(frozen=True)
class Clock:
    parse: Callable[[pl.Series], tuple[Integers, Integers | None]]
    """Gives each cell's time or `UNREADABLE`; and, if some fall in an hour that occurs twice, their second times."""
    dated: bool
    """Whether the times count from 1970."""
    offset: int | None = None
    """The offset from UTC in which to show dates, where the file gives one."""
    period: int | None = None
    """After how long a clock without dates starts again."""


def _as_array(times: pl.Series) -> Integers:
    return times.fill_null(UNREADABLE).to_numpy()


def _example(sample: pl.Series) -> str:
    return vocabulary.printable("".join(sample.head(1)))[:40]


def _from_local(local: pl.Series, zone: str | None) -> tuple[Integers, Integers | None]:
    if zone is None:
        return _as_array(local), None
    wall = local.cast(pl.Datetime("us")).dt
    try:
        first = wall.replace_time_zone(zone, ambiguous="earliest", non_existent="null").to_physical()
        second = wall.replace_time_zone(zone, ambiguous="latest", non_existent="null").to_physical()
    except pl.exceptions.PolarsError:
        raise RequestError.at("/timezone", f"The rules of {zone} are not known. Give a zone with the same") from None
    return _as_array(first), None if first.equals(second) else _as_array(second)


def _calendar(sample: pl.Series, whole: Iterable[pl.Series], options: ReadingOptions, repairs: Repairs) -> Clock:
    if options.time_unit not in (None, "spreadsheet_date"):
        detail = f"Times such as {_example(sample)!r} have a date, and so no unit. Leave time_unit out"
        raise RequestError.at("/time_unit", detail + ", or give a time_column of plain numbers")
    zones = dates.ZONES if options.timezone else dates.ZONES | dates.AMERICAN_ZONES
    spelling = dates.Spelling.of(sample, options.date_order or dates.find_order(whole, repairs), zones)

    def parse(cells: pl.Series) -> tuple[Integers, Integers | None]:
        local, offsets = spelling.parse(cells)
        if spelling.offset is not None:
            return _as_array(local - (spelling.offset if offsets is None else offsets.fill_null(spelling.offset))), None
        if offsets is not None and offsets.is_not_null().any():
            raise RequestError.at("/time_column", "Some times have an offset from UTC and some not. Write all alike")
        return _from_local(local, options.timezone)

    return Clock(parse, dated=True, offset=spelling.offset)


def _time_of_day(column: Column, unit: TimeUnit | None, repairs: Repairs) -> Clock:
    short = not column.sample.str.contains(":.*:").any()
    header = vocabulary.plain(" ".join(column.labels))
    # A header of hh:mm:ss names both, and so does not say which two of its fields a short time has kept.
    hours, seconds = "h:m" in header, bool(re.search("m:s|min:s", header))
    minutes_first = short and ((seconds and not hours) or column.sample.str.contains(r":\d\d[.,]\d").any())
    example = _example(column.sample)
    if unit not in (None, "h", "min" if short else "h"):
        remedy = "Give time_unit: h for hours and minutes, or min for minutes and seconds" if short else "Leave it out"
        raise RequestError.at("/time_unit", f"Times such as {example!r} cannot be in the time_unit {unit}. {remedy}")
    if unit:
        minutes_first = unit == "min"
    elif short and not minutes_first and (seconds or not hours):
        detail = f"Times such as {example} were read as hours and minutes; for minutes and seconds give time_unit min."
        repairs.assume("time_unit_assumed", detail)

    def parse(cells: pl.Series) -> tuple[Integers, None]:
        return _as_array(dates.parse_clocks(cells, minutes_first=minutes_first)), None

    return Clock(parse, dated=False, period=3_600 * SECOND if minutes_first else DAY)


def _holds_spreadsheet_dates(column: Column, values: np.ndarray) -> bool:
    if not SERIAL_1970 < np.median(values) < SERIAL_2100 or values.min() < SERIAL_1970 / 2:
        return False
    name = vocabulary.plain(column.name)
    fine = bool(np.any(np.abs(values - values.round(3)) > 1e-7))
    whole = bool(np.all(values == values.round()))
    if fine or (vocabulary.DATE.search(name) and not (whole and "stamp" in name)):
        return True
    if whole and not vocabulary.DATE.search(name):
        return False
    detail = f"{values[0]:.12g} may be seconds or a spreadsheet's date. Give time_unit: s or spreadsheet_date"
    raise RequestError.at("/time_unit", detail)


def _counter(
    column: Column, mark: DecimalMark | None, options: ReadingOptions, repairs: Repairs, counts_a_day: float | None
) -> Clock:
    # Cells with another unit than the first have no readable time.
    suffix = next(iter(column.sample.str.extract(TIME_UNIT).drop_nulls()), "")

    def numbers_of(cells: pl.Series) -> pl.Series:
        return parse_numbers(cells.str.strip_chars().str.strip_suffix(suffix) if suffix else cells, mark)

    values = numbers_of(column.sample).to_numpy()
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    unit = options.time_unit or next(filter(None, map(vocabulary.time_unit, [suffix, *column.labels])), None)
    if counts_a_day and not options.time_unit:
        unit = "spreadsheet_date"
    if unit is None and _holds_spreadsheet_dates(column, values):
        unit = "spreadsheet_date"
    scales = [SECOND, 1_000, 1, 0.001] if unit is None else [MICROSECONDS.get(unit, DAY)]
    start = float(np.median(values))
    unix = [scale for scale in scales if _UNIX_SECONDS[0] < start * scale / SECOND < _UNIX_SECONDS[1]]
    if unit is None and not unix:
        if re.search(r"[\[(] ?(?:y|a|years?|weeks?) ?[\])]", vocabulary.plain(column.name)):
            detail = f"The unit of {column.title!r} is longer than a day. Convert it, and give time_unit"
            raise RequestError.at("/time_unit", detail)
        repairs.assume("time_unit_assumed", "The times name no unit, and were read as seconds; else give time_unit.")
    scale = (unix or scales)[0]
    serial = unit == "spreadsheet_date"
    dated = serial or (bool(unix) and unit in (None, "s", "ms", "us", "ns"))

    def parse(cells: pl.Series) -> tuple[Integers, Integers | None]:
        numbers = numbers_of(cells) / counts_a_day if serial and counts_a_day else numbers_of(cells)
        # Fifteen digits of a date resolve some microseconds, and files often hold fewer.
        times = ((numbers - SERIAL_1970) * (DAY / 1_000)).round() * 1_000 if serial else (numbers * scale).round()
        possible = times.is_between(*((dates.EARLIEST, dates.LATEST) if dated else (-LONGEST, LONGEST)))
        times = times.set(~possible.fill_null(True), None).cast(pl.Int64)
        return _from_local(times, options.timezone if serial else None)

    return Clock(parse, dated, offset=0 if dated and not serial else None)


def elapsed_clock(unit: TimeUnit, mark: DecimalMark | None) -> Clock:
    """For numbers that are known to be no dates, however large they are."""

    def parse(cells: pl.Series) -> tuple[Integers, None]:
        times = (parse_numbers(cells, mark) * MICROSECONDS[unit]).round()
        return _as_array(times.set(~times.is_between(-LONGEST, LONGEST).fill_null(True), None).cast(pl.Int64)), None

    return Clock(parse, dated=False)


def find_clock(
    column: Column,
    whole: Iterable[pl.Series],
    mark: DecimalMark | None,
    options: ReadingOptions,
    repairs: Repairs,
    counts_a_day: float | None = None,
) -> Clock:
    """How to read this column. `whole` yields all of it, and is read only as far as the order of dates is in doubt."""
    if column.holds == "number":
        return _counter(column, mark, options, repairs, counts_a_day)
    if column.holds == "clock":
        return _time_of_day(column, options.time_unit, repairs)
    return _calendar(column.sample, whole, options, repairs)
