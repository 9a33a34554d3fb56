"""Times of day with no colons, and a spreadsheet's days, look like other things until their column is considered."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from striation.histories.evenness import even_share
from striation.histories.numbers import parse_numbers, tidy
from striation.histories.table import Column
from striation.histories.times import SERIAL_1970, SERIAL_2100
from striation.histories.vocabulary import DATE, names_time, plain, time_unit

_THREE_FIELDS = r"^(?:[01]?\d|2[0-4])[.-][0-5]\d[.-][0-5]\d(?:[.,]\d+)?$"
# A spreadsheet takes 09.10 for a number, and saves it as 9.1.
_TWO_FIELDS = r"^([01]?[0-9]|2[0-4])(?:[.,h]([0-5][0-9]?)0*)?$"


def most_match(cells: pl.Series, pattern: str) -> bool:
    """All but a few, which may be damaged."""
    return 10 * cells.str.contains(pattern).sum() > 9 * len(cells)


def holds_days(column: Column) -> bool:
    # In a workbook, a date is midnight of that day.
    return column.holds == "date" or (column.holds == "stamp" and column.sample.str.ends_with(" 00:00:00").all())


def holds_clock_digits(column: Column) -> bool:
    """Whether its numbers are times of day without colons. A count of seconds is neither padded nor full of jumps."""
    cells = column.sample
    if column.holds != "number" or not names_time(column.name) or not cells.str.contains(r"^[0-9]{1,6}$").all():
        return False
    width = 6 if cells.str.len_chars().max() in (5, 6) else 4
    if time_unit(column.name) or not cells.str.zfill(width).str.contains(r"^(?:[01]\d|2[0-4])(?:[0-5]\d)+$").all():
        return False
    return bool(cells.str.contains(r"^0\d").any()) or (cells.cast(pl.Int64) // 100).diff().n_unique() > 2


def digits_with_colons(cells: pl.Series, sample: pl.Series) -> pl.Series:
    """The longest cells of the sample show whether there are seconds."""
    width = 6 if sample.str.len_chars().max() in (5, 6) else 4
    return cells.str.zfill(width).str.pad_end(6, "0").str.replace(r"^(\d\d)(\d\d)(\d\d)$", "${1}:${2}:${3}")


def _tidied(cells: pl.Series) -> pl.Series:
    return cells.to_frame("cell").select(tidy(pl.col("cell")).str.replace("(?i) ?(?:uhr|h)$", "")).to_series()


def _two_fields_with_colons(cells: pl.Series) -> pl.Series:
    cells = _tidied(cells)
    # Some programs write 9.04 as 9.039999999999999.
    rounded = cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False).round(9).cast(pl.String)
    cells = rounded.zip_with(rounded.is_not_null() & (cells.str.len_bytes() > 12), cells)
    fields = cells.str.extract_groups(_TWO_FIELDS).struct
    return (fields.field("1") + ":" + fields.field("2").fill_null("").str.pad_end(2, "0")).fill_null(cells)


def _three_fields_with_colons(cells: pl.Series) -> pl.Series:
    return cells.str.replace(r"^ *(\d+)[.-](\d+)[.-]", "${1}:${2}:")


def _evenness_gained(numbers: pl.Series, clocks: pl.Series) -> float:
    """Negative if the plain numbers are the more even, and zero if the steps do not tell."""
    fields = clocks.str.extract_groups(r"^(\d+):(\d+)(?::(\d+))?$").struct.unnest().cast(pl.Float64, strict=False)
    seconds = 3_600 * fields["1"] + 60 * fields["2"] + fields["3"].fill_null(0)
    return even_share(seconds) - even_share(parse_numbers(numbers, "point"))


def _as_clock(column: Column, has_dates: bool) -> Column:
    """The column as times of day, if it holds such as 09.30.00, 09.30, 9h30 or 93000."""
    cells, name = column.sample, plain(" ".join(column.labels))
    is_named = names_time(name) and not DATE.search(name)
    if not (column.holds in ("date", "number", "text") and is_named) and not (column.holds == "date" and not name):
        return column
    if most_match(cells, _THREE_FIELDS):
        # No date has a day or a month 00.
        is_clock = (has_dates and is_named) or cells.str.contains(r"^0?0\D|^\d+\D00").any()
        respelled = _three_fields_with_colons
    elif column.holds == "date" or (time_unit(name) and not re.search("h[:.]?mm", name)):
        return column
    elif _tidied(cells).str.contains(r"\d[.,h]\d").any() and most_match(_two_fields_with_colons(cells), r"^\d+:\d\d$"):
        respelled = _two_fields_with_colons
        gain = _evenness_gained(cells, respelled(cells))
        is_clock = (
            cells.str.contains(r"^0\d|\dh\d|Uhr").any()
            or gain > 0
            or (gain == 0 and has_dates and most_match(cells, "^[^0]"))
        )
    elif not has_dates and holds_clock_digits(column):
        respelled = partial(digits_with_colons, sample=cells)
        is_clock = _evenness_gained(cells, respelled(cells)) > 0
    else:
        return column
    return replace(column, holds="clock", sample=respelled(cells), respelled=respelled) if is_clock else column


def _serial_days(cells: pl.Series) -> pl.Series:
    days = cells.str.strip_chars().cast(pl.Int32, strict=False)
    days = days.set(~days.is_between(SERIAL_1970, SERIAL_2100).fill_null(True), None)
    return (days - SERIAL_1970).cast(pl.Date).cast(pl.String).fill_null(cells)


def _as_days(column: Column) -> Column:
    name = plain(column.name)
    if column.holds != "number" or not DATE.search(name) or re.search("stamp|time", name):
        return column
    days = _serial_days(column.sample)
    is_serial = most_match(days, r"^\d{4}-\d\d-\d\d$")
    return replace(column, holds="date", sample=days, respelled=_serial_days) if is_serial else column


def respell(columns: Sequence[Column]) -> list[Column]:
    if sum(column.holds == "clock" or names_time(column.name) for column in columns) > 1:
        columns = list(map(_as_days, columns))
    days = [column for column in columns if holds_days(column)]
    return [_as_clock(column, any(day is not column for day in days)) for column in columns]
