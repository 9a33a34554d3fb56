"""A request or a result as rows and grids for the page. It goes by the stored JSON alone."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from striation.analyses.core.presentation import Column, number
from striation.analyses.core.quantities import path_words_and_unit
from striation.reports.tables import Path, columns_of, fields_of, is_column, is_scalar, table_name

# A longer table of columns is a curve, which its plot shows better; records are each worth reading.
_MOST_ROWS, _MOST_RECORDS = 20, 40
_MOST_COLUMNS = 9
_MOST_ITEMS = 200
_TAGS = ("type", "shape", "name")


@dataclass(frozen=True)
class Row:
    name: str
    value: str
    """With its unit."""


@dataclass(frozen=True)
class Section:
    title: str
    rows: Sequence[Row] = ()
    headings: Sequence[str] = ()
    grid: Sequence[Sequence[str]] = ()
    note: str = ""

    @property
    def is_narrow(self) -> bool:
        """Whether it suits half the width of the page."""
        fits = len(self.headings) <= 3 and all(len("".join(cells)) <= 40 for cells in self.grid)
        return fits and all(len(row.value) <= 200 for row in self.rows)


@dataclass(frozen=True)
class Listing:
    digits: int
    """Inputs are shown in full, so that they can be checked; results are rounded."""
    tables: Mapping[str, Sequence[Column]] = field(default_factory=dict)
    """Those that are served as CSV; the page names the large ones and leaves them out."""

    def sections(self, node: Any, path: Path = ()) -> Iterator[Section]:
        title = path_words_and_unit(path)[0]
        if is_scalar(node) or is_column(node):
            yield Section("", [self._row(path, node, title)])
        elif parts := self._table(node, path, title):
            yield from parts
        elif isinstance(node, list):
            for index, item in enumerate(node[:_MOST_ITEMS]):
                yield from self.sections(item, (*path, str(index)))
            if len(node) > _MOST_ITEMS:
                yield Section(title, note=_left_out(len(node) - _MOST_ITEMS))
        else:
            yield from self._object(node, path, title)

    def _object(self, node: Any, path: Path, title: str) -> Iterator[Section]:
        rows, parts = [], {}
        # What a part is comes before its numbers.
        for name, value in sorted((fields_of(node) or {}).items(), key=lambda item: item[0] not in _TAGS):
            inner = fields_of(value)
            if is_scalar(value) or is_column(value):
                rows.append(self._row((*path, name), value, path_words_and_unit([name])[0]))
            elif inner and len(inner) <= 2 and all(map(is_scalar, inner.values())):
                rows += [
                    self._row((*path, name, key), inner[key], path_words_and_unit([name, key])[0]) for key in inner
                ]
            else:
                parts[name] = value
        if rows:
            yield Section(title, rows)
        for name, value in parts.items():
            yield from self.sections(value, (*path, name))

    def _table(self, node: Any, path: Path, title: str) -> list[Section]:
        """Empty for what reads better item by item."""
        served = self.tables.get(table_name(path))
        columns = served or (columns_of(node) if path and _grid_shows_all(node) else None)
        if not columns:
            return []
        count, is_records = len(columns[0].cells), isinstance(node, list)
        if served and count > (_MOST_RECORDS if is_records else _MOST_ROWS):
            return [Section(title, note=f"{count:,} rows, in {table_name(path)}.csv")]
        columns = [column for column in columns if any(cell not in (None, "") for cell in column.cells)]
        if count <= 1 or (len(columns) > _MOST_COLUMNS and not served):
            return []
        if len(columns) <= _MOST_COLUMNS:
            return [self._grid(title, columns)]
        if not is_records:
            return [Section(title, note=f"{len(columns)} columns, in {table_name(path)}.csv")]
        # Records too wide for the page continue below, tied together by their numbers.
        numbers = Column("No.", range(1, count + 1))
        across = math.ceil(len(columns) / math.ceil(len(columns) / (_MOST_COLUMNS - 2)))
        return [
            self._grid(f"{title}, continued" if start else title, [numbers, *columns[start : start + across]])
            for start in range(0, len(columns), across)
        ]

    def _grid(self, title: str, columns: Sequence[Column]) -> Section:
        rows = zip(*(column.cells[:_MOST_ITEMS] for column in columns), strict=True)
        surplus = len(columns[0].cells) - _MOST_ITEMS
        return Section(
            title,
            headings=[column.heading for column in columns],
            grid=[[self._text(cell) for cell in row] for row in rows],
            note=_left_out(surplus) if surplus > 0 else "",
        )

    def _row(self, path: Path, value: Any, name: str) -> Row:
        items = value if isinstance(value, list) else [value]
        # Commas separate thousands, so they cannot separate numbers.
        text = "; ".join(map(self._text, items[:_MOST_ITEMS])) or "none"
        unit = path_words_and_unit(path)[1].removeprefix("1")
        if unit and items and isinstance(items[0], int | float) and not isinstance(items[0], bool):
            text += "\u00a0" + unit
        if len(items) > _MOST_ITEMS:
            text += ". " + _left_out(len(items) - _MOST_ITEMS)
        return Row(name, text)

    def _text(self, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return number(value, self.digits)
        return "–" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def _left_out(count: int) -> str:
    return f"{count:,} more are in the stored analysis."


def _has_no_list(node: Any) -> bool:
    return is_scalar(node) or (isinstance(node, dict) and all(map(_has_no_list, node.values())))


def _grid_shows_all(node: Any) -> bool:
    """Whether a grid would leave nothing out, and not take pages where a list of each column takes lines."""
    if isinstance(node, list):
        return all(isinstance(record, dict) and _has_no_list(record) for record in node)
    return all(isinstance(column, list) and len(column) <= _MOST_RECORDS for column in (fields_of(node) or {}).values())
