"""The dates of a table of records. Unlike a log's, they come in no order that could settle a doubt."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple, get_args

import polars as pl

from striation.histories.cells import Cell, Fault, Stored
from striation.histories.dates import possible_days
from striation.histories.times import SERIAL_1970, SERIAL_2100
from striation.histories.vocabulary import plain, printable
from striation_schemas.histories import DateOrder

_SERIAL_1950 = 18_264
_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
# A plant of the 1960s may still run, and one of today may run into the 2060s.
_DOUBTFUL_CENTURY = range(2050, 2070)
_SWAPPED = Fault(
    "The spreadsheet seems to have swapped day and month in the dates up to the 12th, and left the others as text. "
    "Send the file as it was exported, without opening it; or if these are right, enter the others as dates too"
)


class _Reading(NamedTuple):
    days: dict[DateOrder, dt.date]
    is_open: bool
    is_dotted: bool


def _serial(text: str) -> dt.date | None:
    """A spreadsheet's count of days. A small number is more likely a year."""
    found = re.fullmatch(r"(\d{5})(?:[.,]\d+)?", text)
    if found and _SERIAL_1950 <= int(found[1]) <= SERIAL_2100:
        return dt.date(1970, 1, 1) + dt.timedelta(int(found[1]) - SERIAL_1970)
    return None


class Dates:
    """Settles the order of day, month and year from all the cells that should hold dates."""

    def __init__(self, cells: Iterable[Cell], order: DateOrder | None, separator: str | None) -> None:
        distinct = {cell for cell in cells if cell and not isinstance(cell, Fault)}
        texts = list({cell if isinstance(cell, str) else cell.text for cell in distinct})
        self._read = {
            text: _Reading({key: day for key, day in zip(_ORDERS, days, strict=True) if day}, is_open, is_dotted)
            for text, (*days, is_open, is_dotted) in zip(
                texts, possible_days(pl.Series(texts, dtype=pl.String)).iter_rows(), strict=True
            )
        }
        telling = [reading for reading in self._read.values() if reading.is_open and reading.days]
        self._given = order
        self._orders = [order] if order else [key for key in _ORDERS if all(key in own.days for own in telling)]
        # Dots follow the day, except in Japan's 24.03.04; and nobody there puts semicolons between cells.
        self._dots_follow_days = "dmy" in self._orders and ("ymd" not in self._orders or separator == ";")
        converted = [self._read[cell.text] for cell in distinct if isinstance(cell, Stored) and cell.kind == "date"]
        self._is_swapped = (
            any(not own.is_dotted or "mdy" in own.days for own in telling)
            and not any("dmy" in own.days and "mdy" in own.days for own in telling)
            and all(day.day <= 12 for own in converted for day in own.days.values())
        )

    def read(self, cell: str | Stored) -> dt.date | Fault:
        text = cell if isinstance(cell, str) else cell.text
        reading, quoted = self._read[text], repr(printable(text))
        if not reading.days:
            day = None if isinstance(cell, Stored) and cell.counts_from_1904 else _serial(text)
            return day or Fault(f"Give a date, such as 2024-04-01; not {quoted}")
        orders = [key for key in self._orders or _ORDERS if key in reading.days]
        if not orders:
            return Fault(f"{quoted} is no date in the order {self._given}, which date_order gives for all cells alike")
        if reading.is_dotted and self._dots_follow_days:
            orders = ["dmy"]
        day, *others = dict.fromkeys(reading.days[key] for key in orders)
        if others:
            return Fault(f"{quoted} may be {day} or {others[0]}. Give date_order: {' or '.join(orders)}")
        if isinstance(cell, Stored) and cell.kind == "date":
            if day.year < 1905:
                return Fault("This cell holds a time of day or a small number. Give a date, such as 2024-04-01")
            return _SWAPPED if self._is_swapped and day.day != day.month else day
        is_named_first = self._given == "ymd" and re.match(r"\d\d\W*[^\W\d]{3,}\W*\d\d(?!\d)", text)
        if is_named_first or (day.year in _DOUBTFUL_CENTURY and str(day.year) not in plain(text)):
            return Fault(f"Write the year of {quoted} with four digits")
        return day
