"""The numbers of a table of records. A log can lose a reading, but here a cell is read beyond doubt, or refused."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

import polars as pl

from striation.histories.cells import Cell, Fault, Stored
from striation.histories.numbers import both_readings
from striation.histories.vocabulary import plain, printable
from striation_schemas.histories import DecimalMark

# The reader of logs would drop the k of 5k as a unit, and make 102 of 10².
_NUMBER = re.compile(r"""((?:[-+\d\s.,'’"=()−–‐▲△－＋．，]|[eEｅＥ](?=[-+－＋−\d]))+)(.*)""", re.DOTALL)
_SHARES = ("fraction", "probability")
Readings = tuple[float | None, float | None]
"""With a decimal point, and with a decimal comma."""


def _power_of_ten(unit: str, name: str) -> int | None:
    """What a unit beside a number does to it, in the column of this name. None if it is not that column's unit."""
    unit, name = plain(unit).removeprefix("°"), re.sub(r"(/\d+)+$", "", name)
    if unit == "%":
        return 0 if name.endswith("_pct") else -2 if name.endswith(_SHARES) else None
    # The k of 5k is more often a thousand than a kelvin.
    return 0 if not unit or (unit != "k" and name.endswith(f"_{unit}")) else None


class Numbers:
    """Settles the decimal mark from all the cells that should hold numbers."""

    def __init__(self, cells: Iterable[Cell], mark: DecimalMark | None, separator: str | None) -> None:
        self._given, self._separator = mark, separator
        parts = {cell: found for cell in set(cells) if isinstance(cell, str) and (found := _NUMBER.fullmatch(cell))}
        digits = pl.Series([found[1] for found in parts.values()], dtype=pl.String)
        readings: Iterable[Readings] = both_readings(digits).select("point", "comma").iter_rows()
        self._read = {cell: (both, found[2]) for (cell, found), both in zip(parts.items(), readings, strict=True)}
        shown = {point is None for (point, comma), _ in self._read.values() if (point is None) != (comma is None)}
        self._mark = mark or (None if len(shown) != 1 else "comma" if True in shown else "point")
        self._has_commas = True in shown

    def _written(self, cell: str, name: str) -> float | Fault:
        (point, comma), unit = self._read.get(cell, ((None, None), ""))
        power, quoted = _power_of_ten(unit, name), repr(printable(cell))
        if power is None or (point is None and comma is None):
            return Fault(f"Give a number, in the unit that the column names, or leave the cell blank; not {quoted}")
        value = comma if self._mark == "comma" or (point is None and not self._given) else point
        if value is None:
            return Fault(f"{quoted} has no decimal {self._given}, which decimal_mark gives for all cells alike")
        if self._mark is None and point is not None and comma is not None and point != comma:
            # Where commas part the cells, a point is the decimal mark, unless it may be that of 1.000 or 2.500.
            is_point = self._separator == "," and not self._has_commas and point < comma and comma % 10
            if not is_point:
                return Fault(f"{quoted} may be {point:g} or {comma:g}. Give decimal_mark: point or comma")
        return float(Decimal(repr(value)).scaleb(power)) if power else value

    def read(self, cell: str | Stored, name: str) -> float | Fault:
        """An `int` where it is whole. `name` is the column's, which ends in its unit."""
        value = self._written(cell, name) if isinstance(cell, str) else stored_number(cell, name)
        if isinstance(value, Fault):
            return value
        if not math.isfinite(value):
            return Fault("Give a finite number")
        return int(value) if value.is_integer() and abs(value) < 2**53 else value


def stored_number(cell: Stored, name: str) -> float | Fault:
    if cell.kind == "date":
        return Fault(
            f"The spreadsheet has made the date {cell.text[:10]} of this. Format it as a number, and retype it"
        )
    try:
        value = float(cell.text)
    except ValueError:
        return Fault(f"Give a number; not {printable(cell.text)!r}")
    # A spreadsheet holds 0.5% as 0.005.
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.format):
        if (power := _power_of_ten("%", name)) is None:
            return Fault("This cell is shown as a percentage. Give a number, in the unit that the column names")
        return float(Decimal(repr(value)).scaleb(power + 2))
    return value
