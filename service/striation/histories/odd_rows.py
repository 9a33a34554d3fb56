"""What a row is, if it is no sample."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from striation.histories.quantities import Scale
from striation.histories.table import Column, TextTable
from striation.histories.text import read_cells
from striation.histories.vocabulary import TOTAL, plain, printable, temperature_units
from striation.mechanics.compiled import Integers
from striation_schemas.histories import TemperatureUnit

Note = tuple[str, Integers, str]
"""A code, the rows that it concerns, and an example."""
_MOST_WORDS = 1_000


def _matching(cells: pl.Series, pattern: str) -> np.ndarray:
    return cells.str.contains(pattern).fill_null(False).to_numpy()


def _are_like_numbers(readings: pl.Series) -> np.ndarray:
    """Neither ">1370" nor "Error 5" is a reading, but "41.7 L" is one."""
    return _matching(readings, r"^[\s+\-−*~?#(]*\d")


def _are_like_rows(cells: pl.Series) -> np.ndarray:
    """A row with another separator than the rest is all in one cell."""
    return _matching(cells, r"^\W*\d.*[,;|\t].*\d")


def _are_totals(labels: pl.Series) -> np.ndarray:
    words = labels.filter(_matching(labels, r"^[\W_]*\p{L}")).unique(maintain_order=True).head(_MOST_WORDS)
    return labels.is_in([word for word in words if TOTAL.match(plain(word[:100]))]).fill_null(False).to_numpy()


def _other_headers(
    table: TextTable, own: Column, unit: TemperatureUnit | Scale, readings: pl.Series, text_rows: Integers
) -> Integers:
    """Where exports were joined, and the later one has another column or unit in the channel's place."""
    names = {plain(column.name) for column in table.columns if column.name}
    known = {plain(label) for label in own.labels} | {plain(title) for title in table.title_rows.values()}
    cells = readings.gather(text_rows)

    def is_other(cell: str) -> bool:
        is_new = not any(plain(cell) in label for label in known)
        if isinstance(unit, Scale):
            # The letters of "bar" are in "mbar" too.
            return (is_new and plain(cell) in names) or (plain(cell) not in known and unit.contradicts(cell))
        return is_new and (plain(cell) in names or bool(temperature_units(cell, certain=True) - {unit}))

    others = list(filter(is_other, cells.drop_nulls().unique().head(_MOST_WORDS)))
    rows: Integers = text_rows[cells.is_in(others).fill_null(False).to_numpy()]
    return rows


def quoted(cells: pl.Series, rows: Integers) -> str:
    cell = printable(cells[int(rows[0])] or "") if len(rows) else ""
    return repr(cell[:40]) if cell else "an empty cell"


@dataclass(frozen=True)
class OddRows:
    """The rows of a block that lack a time or a reading."""

    rows: Integers
    stamps: pl.Series
    readings: pl.Series
    timed: np.ndarray
    read: np.ndarray
    is_no_number: np.ndarray
    """Whether the cell itself is at fault, and not its flag of quality."""

    def causes(self, table: TextTable, temperature: Column, unit: TemperatureUnit | Scale, block: bytes) -> list[Note]:
        stamps, readings, timed, read = self.stamps, self.readings, self.timed, self.read
        empty = ~timed & ~_matching(stamps, r"\S") & ~_matching(readings, r"\S")
        if len(changed := _other_headers(table, temperature, unit, readings, np.flatnonzero(~timed & ~read & ~empty))):
            return [("other_header", self.rows[changed], quoted(readings, changed))]
        untimed = ~timed & (read | _are_like_rows(stamps))
        if untimed.any():
            # The word for a total stands in place of the time, or at the start of a row that has none.
            starts = read_cells(block, table.separator, [0])["0"].gather(self.rows)
            untimed &= ~(_are_totals(stamps) | (_are_totals(starts) & ~_matching(stamps, r"\d\D+\d+\D+\d")))
        causes = {
            "blank_rows": (empty, stamps),
            "text_rows": (~timed & ~empty & ~untimed, stamps.fill_null(readings)),
            "unreadable_times": (untimed, stamps),
            "gaps_bridged": (timed, readings),
            "garbled": (timed & self.is_no_number & _are_like_numbers(readings), readings),
        }
        return [
            (code, self.rows[which], quoted(shown, np.flatnonzero(which))) for code, (which, shown) in causes.items()
        ]
