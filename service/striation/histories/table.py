"""Where the table is in a text file: its separator, its header, its first row, and what each column holds."""

import itertools
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import polars as pl

from striation.errors import FileTooLargeError
from striation.histories import dates, makers, vocabulary
from striation.histories.numbers import is_number
from striation.histories.text import SEPARATORS, SPACES, check_is_no_form, declared_separator, split_rows
from striation.histories.unpacking import MOST_COLUMNS, not_a_log

_SAMPLE_ROWS = 2_000
_SAMPLE_CELLS = 40_000
_HEADER_ROWS, _TOTALS = 100, 10
_TIMES = ("stamp", "date", "clock")


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    labels: list[str]
    """Its name, and whatever else the header says about it, such as a description or a unit."""
    holds: str
    """`stamp`, `date`, `clock`, `number`, `text` or `blank`."""
    sample: pl.Series
    respelled: Callable[[pl.Series], pl.Series] | None = None
    """Gives the file's cells the spelling of the sample, where that is not their own."""

    @property
    def title(self) -> str:
        return self.name or str(self.index + 1)


@dataclass(frozen=True)
class TextTable:
    separator: str
    first_row: int
    """The number of rows above the data."""
    title_rows: dict[int, str]
    """The text above the header, by row number."""
    columns: list[Column]
    named: int
    """The number of cells in the header; 0 if there is none."""
    layout: makers.Layout = makers.ORDINARY
    details: dict[str, list[str]] = field(default_factory=dict)
    """The rows above the data, by their first cells."""


def _classify(rows: list[list[str]]) -> list[list[str]]:
    distinct = pl.DataFrame({"cell": list({cell for row in rows for cell in row})}, {"cell": pl.String})
    cell = pl.col("cell")
    other = pl.when(cell == "").then(pl.lit("blank")).when(is_number(cell)).then(pl.lit("number"))
    shapes = distinct.with_columns(text=dates.spelled_alike(cell)).select(
        cell, holds=pl.coalesce(dates.shape(pl.col("text")), other, pl.lit("text"))
    )
    holds = dict(shapes.iter_rows())
    return [[holds[cell] for cell in row] for row in rows]


def _sample(head: bytes, separator: str) -> list[list[str]]:
    rows, cells = [], 0
    # Empty rows are cheap, and there may be many above the table.
    for row in itertools.islice(split_rows(head, separator), 50 * _SAMPLE_ROWS):
        if len(row) > MOST_COLUMNS:
            raise FileTooLargeError(f"A table may have {MOST_COLUMNS:,} columns. Export only those that are needed.")
        rows.append([cell.strip() for cell in row])
        cells += max(len(row), _SAMPLE_CELLS // _SAMPLE_ROWS) if any(rows[-1]) else 0
        if cells > _SAMPLE_CELLS and len(rows) > 50:
            break
    return rows


def _likeness(holds: list[str]) -> int:
    """2 for a row with a time and a number, 1 if its reading may be missing, 0 for any other."""
    numbers, timed = holds.count("number"), any(kind in _TIMES for kind in holds)
    return 2 if numbers and numbers + timed >= 2 else int(len(holds) >= 2 and bool(timed or numbers))


def _split(head: bytes) -> tuple[str, list[list[str]], list[list[str]]]:
    declared = declared_separator(head)
    for separator in [declared] if declared else (*SEPARATORS, SPACES):
        # A separator of the table is in most lines, unlike one in a title or a remark.
        lines = [line for line in head.split(b"\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS] if re.search(rb"\d", line)][-200:]
        if 3 * sum(separator.encode() in line for line in lines) < len(lines):
            continue
        rows = _sample(head, separator)
        if declared:
            rows[0] = []
        holds = _classify(rows)
        if any(map(_likeness, holds)):
            return separator, rows, holds
    check_is_no_form(head)
    start = vocabulary.printable(head[:100].decode(errors="ignore"))
    raise not_a_log(f"No row has both a time and a temperature, in columns of their own. The file starts {start!r}")


def _column_holds(body: list[list[str]]) -> list[str]:
    kinds: list[str] = []
    for cells in itertools.zip_longest(*body, fillvalue="blank"):
        tally = Counter(cells)
        # A report may give the date only where it changes.
        is_sparse = (tally["date"] or tally["stamp"]) and not (tally["number"] or tally["text"]) and not kinds
        if is_sparse or 2 * sum(tally[kind] for kind in _TIMES) >= len(body):
            # Spreadsheets leave the time off at midnight.
            kinds.append("stamp" if tally["stamp"] else max(_TIMES, key=tally.__getitem__))
        else:
            kinds.append(next((kind for kind in ("number", "text") if tally[kind]), "blank"))
    return kinds


def _first_data_row(rows: list[list[str]], holds: list[list[str]]) -> int:
    best = max(map(_likeness, holds))
    body = [index for index, row in enumerate(holds) if _likeness(row) == best]
    # Details of the export may look like data, but not like most of it.
    timed = [row for row in holds if len(row) > 1 and any(kind in _TIMES for kind in row)]
    kinds = _column_holds(timed if len(timed) > len(body) else [holds[index] for index in body])
    key = next((index for index, kind in enumerate(kinds) if kind in _TIMES), None)

    def is_data(index: int) -> bool:
        if key is not None:
            return key < len(holds[index]) and holds[index][key] in _TIMES
        words = [cell for cell, kind in zip(rows[index], holds[index], strict=True) if kind == "text"]
        return "number" in holds[index] and not any(map(vocabulary.names_time, words))

    def has_usual_start(index: int) -> bool:
        return key is not None or holds[index][0] == holds[body[len(body) // 2]][0]

    first = next((index for index in body if is_data(index) and has_usual_start(index)), None)
    if first is None:
        first = next((index for index in range(len(rows)) if is_data(index)), body[0])
    for index in reversed(range(first)):
        if is_data(index) and len(rows[index]) > 1:
            first = index
        elif any(rows[index]):
            break
    return first


def _key(row: list[str]) -> str:
    return vocabulary.plain(row[0][:100]) if row else ""


def _is_total(row: list[str], holds: list[str]) -> bool:
    label = next(filter(None, row), "")
    return not any(kind in _TIMES for kind in holds) and bool(vocabulary.TOTAL.match(vocabulary.plain(label[:100])))


def _header(above: list[list[str]], kinds: list[str], names: int | None) -> tuple[int | None, list[list[str]]]:
    """The index of the row of names, unless that is known, and all the rows that describe columns."""
    used = [index for index, kind in enumerate(kinds) if kind not in ("blank", "text")]

    def covers(row: list[str]) -> int:
        return sum(index < len(row) and bool(row[index]) for index in used)

    def merit(index: int) -> tuple[bool, bool, bool, int, int]:
        row = above[index]
        units = all(re.fullmatch(r"[\[(].*[\])]|.{0,4}|(?i:units?|deg.*)|[-=_]+", cell) for cell in row)
        timed = any(map(vocabulary.names_time, row)) and covers(row) > 1
        return timed, is_keyed(row, makers.NAME_ROW), not units, covers(row), index

    def is_header(row: list[str]) -> bool:
        # Where every sensor is dead in the first rows, only the time shows its column.
        if len(used) == covers(row) == 1 < sum(map(bool, row)) and vocabulary.names_time(row[used[0]]):
            return True
        # A title fills one cell, and so does a header whose time column has no name, but not the first.
        return covers(row) > 1 or (covers(row) == 1 and not row[used[0]])

    def is_keyed(row: list[str], key: re.Pattern[str]) -> bool:
        # A detail of the export, such as "Unit,2", has one value however many channels there are.
        return bool(key.fullmatch(_key(row))) and (any(row[2:]) or covers(row) >= len(used) - kinds.count("clock"))

    if names is not None:
        return names, [above[names], *(["", *row[1:]] for row in above if makers.UNIT_ROW.fullmatch(_key(row)))]
    keyed = [
        index for index, row in enumerate(above) if is_keyed(row, makers.NAME_ROW) or is_keyed(row, makers.UNIT_ROW)
    ]
    near = sorted({*[index for index, row in enumerate(above) if is_header(row)][-8:], *keyed[-8:]})
    if not near:
        return None, []
    # A row of details such as "Start time,09:00" may stand above the header, but holds a value.
    worded = [index for index in near if not any(re.fullmatch(r"[\d\W]*\d[\d\W]*", cell) for cell in above[index])]
    names = max(worded or near, key=merit)
    described = [
        above[index] for index in near if index < names and (index in keyed or covers(above[index]) == len(used) > 2)
    ]
    return names, [row for row in (*above[names:], *described) if any(row)][:_HEADER_ROWS]


def find_table(head: bytes) -> TextTable:
    """From the first block of a file. Raises `RequestError` or `FileTooLargeError`."""
    separator, rows, holds = _split(head)
    layout = makers.find_layout(rows)
    names_row = next(
        (index for index, row in enumerate(rows) if layout.names_row and _key(row) == layout.names_row), None
    )
    first = _first_data_row(rows, holds) if names_row is None else names_row + 1
    details = {_key(row): row for row in rows[:first] if _key(row)}
    body = [index for index in range(first, len(rows)) if _likeness(holds[index])]
    if names_row is not None:
        body = [index for index in body if _key(rows[index]) not in details]
    body = [index for index in body if index not in body[-_TOTALS:] or not _is_total(rows[index], holds[index])] or body
    kinds = _column_holds([holds[index] for index in body])
    names_row, header = _header(rows[:first], kinds, names_row)
    if header and separator == SPACES:
        header = header[:1] + [row for row in header[1:] if len(row) == len(header[0])]
        if len(header[0]) < len(kinds) and kinds[:2] == ["date", "clock"]:
            header = [[row[0], *row] for row in header]
        if sum(map(bool, header[0])) != sum(kind != "blank" for kind in kinds):
            raise not_a_log("The header's words do not match the columns. Separate the cells by commas or tabs")
    columns = []
    named = len(header[0]) if header else 0
    for index, kind in enumerate(kinds + ["blank"] * (named - len(kinds))):
        labels = [vocabulary.printable(row[index]) if index < len(row) else "" for row in header]
        cells = [rows[row][index] for row in body if index < len(rows[row]) and rows[row][index]]
        labels = [label.removeprefix("# ") for label in labels if label]
        columns.append(Column(index, labels[0] if labels else "", labels, kind, pl.Series(cells, dtype=pl.String)))
    above = rows[: first if names_row is None else names_row]
    titles = {index + 1: " ".join(row) for index, row in enumerate(above) if any(row)}
    return TextTable(separator, first, titles, columns, named, layout, details)
