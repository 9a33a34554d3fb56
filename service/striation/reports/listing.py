"""A request or a result as rows and grids for the page. It goes by the stored JSON alone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from striation.analyses.presentation import Column, number
from striation.analyses.quantities import path_words_and_unit
from striation.reports.tables import Path, columns_of, fields_of, is_column, is_scalar, table_name

_MOST_ROWS = 40
_MOST_COLUMNS = 8
_MOST_ITEMS = 200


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
        return len(self.headings) <= 3 and all(len(row.value) <= 200 for row in self.rows)


@dataclass(frozen=True)
class Listing:
    digits: int
    """Inputs are shown in full, so that they can be checked; results are rounded."""
    tables: Mapping[str, Sequence[Column]] = field(default_factory=dict)
    """Those that are served as CSV; the page names the long ones and leaves them out."""

    def sections(self, node: Any, path: Path = ()) -> Iterator[Section]:
        title = path_words_and_unit(path)[0]
        if is_scalar(node) or is_column(node):
            yield Section("", [Row(title, self._row(path, node).value)])
            return
        served = self.tables.get(table_name(path))
        columns = served or (columns_of(node) if path and _is_flat(node) else None)
        if columns and served and len(columns[0].cells) > _MOST_ROWS:
            yield Section(title, note=f"{len(columns[0].cells):,} rows, in {table_name(path)}.csv")
        elif columns and len(columns) <= _MOST_COLUMNS and len(columns[0].cells) > 1:
            yield self._grid(title, columns)
        elif served and len(served[0].cells) > 1 and (isinstance(node, dict) or len(node) > _MOST_COLUMNS):
            yield Section(title, note=f"{len(served[0].cells):,} rows, in {table_name(path)}.csv")
        elif isinstance(node, list):
            for index, item in enumerate(node[:_MOST_ROWS]):
                yield from self.sections(item, (*path, str(index)))
            if len(node) > _MOST_ROWS:
                yield Section(title, note=_left_out(len(node) - _MOST_ROWS))
        elif fields := fields_of(node):
            rows = {name: value for name, value in fields.items() if is_scalar(value) or is_column(value)}
            if shown := [self._row((*path, name), value) for name, value in rows.items() if value != []]:
                yield Section(title, shown)
            for name in fields:
                if name not in rows:
                    yield from self.sections(fields[name], (*path, name))

    def _grid(self, title: str, columns: Sequence[Column]) -> Section:
        rows = zip(*(column.cells[:_MOST_ITEMS] for column in columns), strict=True)
        surplus = len(columns[0].cells) - _MOST_ITEMS
        return Section(
            title,
            headings=[column.heading for column in columns],
            grid=[[self._text(cell) for cell in row] for row in rows],
            note=_left_out(surplus) if surplus > 0 else "",
        )

    def _row(self, path: Path, value: Any) -> Row:
        items = value if isinstance(value, list) else [value]
        # Commas separate thousands, so they cannot separate numbers.
        text = "; ".join(map(self._text, items[:_MOST_ITEMS]))
        if items and isinstance(items[0], int | float) and not isinstance(items[0], bool):
            text = f"{text}\u00a0{path_words_and_unit(path)[1]}".rstrip("\u00a0")
        if len(items) > _MOST_ITEMS:
            text += ". " + _left_out(len(items) - _MOST_ITEMS)
        return Row(path_words_and_unit(path[-1:])[0], text)

    def _text(self, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return number(value, self.digits)
        return "–" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def _left_out(count: int) -> str:
    return f"{count:,} more are in the stored analysis."


def _is_flat(node: Any) -> bool:
    """Whether a grid would show all of it, and be no longer than a list of each column."""
    if isinstance(node, list):
        return all(is_scalar(value) for record in node for value in (fields_of(record) or {}).values())
    return all(isinstance(column, list) and len(column) <= _MOST_ROWS for column in (fields_of(node) or {}).values())
