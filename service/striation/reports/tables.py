"""The tables in a result, found by their shape, and written as CSV.

Going by shape, not by today's models, keeps the tables of a stored result as they were when it was computed.
"""

import csv
import io
import re
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from striation.analyses.core.presentation import Column
from striation.analyses.core.quantities import heading

Path = tuple[str, ...]

# A spreadsheet runs a cell that starts with one of these signs. Japanese Excel takes the full-width forms too,
# and Excel in much of Europe starts a cell after each semicolon.
_FORMULA_START = re.compile(r'(?:^|(?<=;))(?=[\s"]*[-=+@－＝＋＠])')


def fields_of(node: Any) -> dict[str, Any] | None:
    """The fields that have a value, of a model or of its JSON; None for anything else."""
    fields = node.__dict__ if isinstance(node, BaseModel) else node
    return {name: value for name, value in fields.items() if value is not None} if isinstance(fields, dict) else None


def is_scalar(value: Any) -> bool:
    return value is None or isinstance(value, str | int | float)


def is_column(value: Any) -> bool:
    return isinstance(value, list) and all(map(is_scalar, value))


def _scalars(node: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    for name, value in (fields_of(node) or {}).items():
        if is_scalar(value):
            yield (*path, name), value
        else:
            yield from _scalars(value, (*path, name))


def columns_of(node: Any) -> list[Column] | None:
    """An object of equally long lists, or a list of objects, as columns."""
    fields = fields_of(node)
    if fields and all(map(is_column, fields.values())) and len(set(map(len, fields.values()))) == 1:
        return [Column(heading(name), cells) for name, cells in fields.items()]
    if isinstance(node, list) and not is_column(node):
        rows = [dict(_scalars(record)) for record in node]
        paths = dict.fromkeys(path for row in rows for path in row)
        return [Column(heading(*path), [row.get(path) for row in rows]) for path in paths] or None
    return None


def table_name(path: Path) -> str:
    return "-".join(path)


def _tables_below(node: Any, path: Path, given: Container[str]) -> Iterator[tuple[str, Sequence[Column]]]:
    # Not nested in its caller: a closure that calls itself is a cycle, and would keep every table in memory.
    if table_name(path) in given or is_scalar(node) or is_column(node):
        return
    if path and (columns := columns_of(node)):
        yield table_name(path), columns
    for step, inner in enumerate(node) if isinstance(node, list) else (fields_of(node) or {}).items():
        yield from _tables_below(inner, (*path, str(step)), given)


def find_tables(result: Any, given: Mapping[str, Sequence[Column]]) -> dict[str, Sequence[Column]]:
    """Every table by its name in URLs. `given` are those that the kind lays out itself."""
    return {**given, **dict(_tables_below(result, (), given))}


def _cell(value: float | str | bool | None) -> float | str | None:
    if isinstance(value, bool):
        return str(value).upper()
    return _FORMULA_START.sub("'", value) if isinstance(value, str) else value


def to_csv(columns: Sequence[Column]) -> bytes:
    """RFC 4180, with the byte-order mark without which Excel does not read UTF-8."""
    text = io.TextIOWrapper(content := io.BytesIO(), encoding="utf-8-sig", newline="")
    writer = csv.writer(text)
    writer.writerow(_cell(column.heading) for column in columns)
    writer.writerows(zip(*(map(_cell, column.cells) for column in columns), strict=True))
    text.flush()
    return content.getvalue()
