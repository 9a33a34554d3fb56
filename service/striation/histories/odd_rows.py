"""What a row is, if it is no sample."""

import numpy as np
import polars as pl

from striation.histories.table import Column, TextTable
from striation.histories.vocabulary import TOTAL, plain, temperature_units
from striation.mechanics.compiled import Integers
from striation_schemas.histories import TemperatureUnit

_MOST_WORDS = 1_000


def _matching(cells: pl.Series, pattern: str) -> np.ndarray:
    return cells.str.contains(pattern).fill_null(False).to_numpy()


def are_like_numbers(readings: pl.Series) -> np.ndarray:
    """Neither ">1370" nor "Error 5" is a reading, but "41.7 L" is one."""
    return _matching(readings, r"^[\s+\-−*~?#(]*\d")


def are_like_rows(cells: pl.Series) -> np.ndarray:
    """A row with another separator than the rest is all in one cell."""
    return _matching(cells, r"^\W*\d.*[,;|\t].*\d")


def are_totals(labels: pl.Series) -> np.ndarray:
    words = labels.filter(_matching(labels, r"^[\W_]*\p{L}")).unique(maintain_order=True).head(_MOST_WORDS)
    return labels.is_in([word for word in words if TOTAL.match(plain(word[:100]))]).fill_null(False).to_numpy()


def other_headers(
    table: TextTable, own: Column, unit: TemperatureUnit, readings: pl.Series, text_rows: Integers
) -> Integers:
    """Where exports were joined, and the later one has another column or unit in the temperature's place."""
    names = {plain(column.name) for column in table.columns if column.name}
    known = {plain(label) for label in own.labels} | {plain(title) for title in table.title_rows.values()}
    cells = readings.gather(text_rows)
    others = [
        cell
        for cell in cells.drop_nulls().unique().head(_MOST_WORDS)
        if not any(plain(cell) in label for label in known)
        and (plain(cell) in names or temperature_units(cell, certain=True) - {unit})
    ]
    rows: Integers = text_rows[cells.is_in(others).fill_null(False).to_numpy()]
    return rows
