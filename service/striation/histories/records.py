"""A table of records, such as components or inspections, whose columns are known by their names."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO

from striation.analyses.core import pointers
from striation.errors import FileTooLargeError, RequestError
from striation.histories.cells import Cell, Fault, Row, Stored
from striation.histories.code_pages import Encoding, decode
from striation.histories.columns import listed
from striation.histories.text import SEPARATORS, check_is_no_form, declared_separator
from striation.histories.unpacking import MOST_COLUMNS, Limits, is_workbook, unpacked
from striation.histories.vocabulary import printable
from striation.histories.workbook_cells import sheet_rows
from striation_schemas.base import FieldError
from striation_schemas.imports import ImportOptions

LIMITS = Limits(
    rows=50_000,
    bytes=32 << 20,
    workbook_bytes=32 << 20,
    workbook_cells=2_500_000,
    # A note may have many lines, and a spreadsheet may save a million empty rows.
    spare_lines=2_000_000,
    subject="An import",
    contents="file",
    workbook_advice="Split the import, or save its sheet as CSV.",
    json_advice="Send an import as a CSV, TSV or xlsx file",
)
_TITLE_ROWS, _NAME_LENGTH, _HEADER_ERRORS = 100, 300, 100
_BAD_QUOTES = Fault(
    "A quoted cell of this row is not closed, goes on after its closing quote, or is far too long. "
    'Put the whole cell in quotes, and write a quote within it as ""'
)
_CUT_SHORT = Fault("The file seems to be cut short within this row. Send it again, or end the row with a line break")


@dataclass(frozen=True)
class Headings:
    """The columns that a kind of table may have."""

    name_of: Callable[[str], str | None]
    """The column that a header means, in its one spelling."""
    suggestion: Callable[[str], str]
    """What to write instead of a header that means none."""
    required: Sequence[str]


@dataclass(frozen=True, eq=False)
class RecordColumn:
    header: str
    name: str
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Records:
    header_row: int
    numbers: list[int]
    """Of the rows that the cells are in."""
    columns: list[RecordColumn]
    errors: list[FieldError]
    """Of the rows that could not be split into these columns, and are left out."""
    separator: str | None
    encoding: Encoding


@dataclass
class _Table:
    known: int = 0
    """How many of the header's names are known."""
    header: tuple[int, list[Cell]] = (0, [])
    titles: list[tuple[int, list[Cell]]] = field(default_factory=list)
    body: Iterable[Row] = ()


def cell_error(row: int, header: str, detail: str) -> FieldError:
    return FieldError(pointer=pointers.join(["rows", str(row), header]), detail=detail)


def _letters(index: int) -> str:
    """A spreadsheet's name for a column."""
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _text_rows(text: str, separator: str) -> Iterator[Row]:
    """The filled rows. Unlike a log's, their cells keep their line breaks."""
    if '" ' in text:
        quoted = rf'(?<![^{separator}\r\n]) *+("(?:[^"]++|"")*+") *+(?![^{separator}\r\n])'
        text = re.sub(quoted, r"\1", text)
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    widths = set[int]()
    for number in itertools.count(1):
        try:
            cells: list[Cell] = list(map(str.strip, next(reader)))
        except StopIteration:
            return
        except csv.Error:
            yield number, _BAD_QUOTES
            continue
        if len(cells) > MOST_COLUMNS:
            raise FileTooLargeError(f"An import may have {MOST_COLUMNS:,} columns. Export only those that are needed.")
        if any(cells):
            is_cut = lines.tell() == len(text) and text[-1] not in "\r\n" and len(cells) < min(widths, default=0)
            yield number, _CUT_SHORT if is_cut else cells
            widths.add(len(cells))


def _find_header(rows: Iterator[Row], headings: Headings) -> _Table:
    """The first row with two known names, or else with one: a title may hold a word such as Date."""
    seen, best, place = list[Row](), 0, 0
    for number, cells in itertools.islice(rows, _TITLE_ROWS):
        texts = () if isinstance(cells, Fault) else {cell for cell in cells if isinstance(cell, str)}
        known = sum(len(text) < _NAME_LENGTH and headings.name_of(text) is not None for text in texts)
        if known > best:
            best, place = known, len(seen)
        seen.append((number, cells))
        if known >= 2:
            break
    if not best:
        return _Table()
    *titles, header = [(number, cells) for number, cells in seen[: place + 1] if not isinstance(cells, Fault)]
    return _Table(best, header, titles, itertools.chain(seen[place + 1 :], rows))


def _text_table(text: str, headings: Headings) -> tuple[_Table, str]:
    head = text[:1000].encode()
    check_is_no_form(head)
    if declared := declared_separator(head):
        text = re.sub(r"^.*?(?:\r\n?|\n)", "", text, count=1)
    best = _Table(), ","
    for separator in [declared] if declared else SEPARATORS:
        table = _find_header(_text_rows(text, separator), headings)
        if (table.known, len(table.header[1])) > (best[0].known, len(best[0].header[1])):
            best = table, separator
    return best


def _sheet_table(file: IO[bytes], chosen: str | None, headings: Headings) -> _Table:
    best, holding = _Table(), list[str]()
    for name, rows in sheet_rows(file, chosen, LIMITS):
        table = _find_header(iter(rows), headings)
        table.body = list(table.body)
        if table.known >= 2 and table.body:
            best, holding = table, [*holding, name]
        elif table.known > best.known and not holding:
            best = table
        if len(holding) > 1:
            raise RequestError.at("/sheet", f"Several sheets have these columns, such as {listed(holding)}. Give sheet")
    return best


def _named_columns(table: _Table, headings: Headings) -> dict[str, tuple[int, str]]:
    """The index and the header of each column, by its name."""
    number, cells = table.header
    named, errors = dict[str, tuple[int, str]](), list[FieldError]()
    for index, cell in enumerate(cells):
        if not cell or len(errors) >= _HEADER_ERRORS:
            continue
        if isinstance(cell, Fault):
            errors.append(cell_error(number, _letters(index), cell.detail))
            continue
        header = (cell if isinstance(cell, str) else cell.text)[:_NAME_LENGTH]
        if (name := headings.name_of(header)) is None:
            errors.append(cell_error(number, header, f"Unknown column. {headings.suggestion(header)}"))
        elif name in named:
            detail = f"Columns {_letters(named[name][0])} and {_letters(index)} are both {name}. Keep one of them"
            errors.append(cell_error(number, header, detail))
        else:
            named[name] = index, header
    errors += [cell_error(number, name, "Add this column") for name in headings.required if name not in named]
    if errors:
        raise RequestError(errors)
    return named


def _check_titles(table: _Table, named: dict[str, tuple[int, str]], key: str) -> None:
    """Sorting a whole sheet moves its header down among the records, and those above it would pass for titles."""
    used = {index for index, _ in named.values()}
    for number, cells in table.titles:
        filled = {index for index, cell in enumerate(cells) if cell}
        place, header = named[key]
        others = [cells[index] for index in filled - {place}]
        has_value = any(isinstance(cell, Stored) or re.fullmatch(r"[-\d.,/ ]+", str(cell)) for cell in others)
        if place in filled and filled <= used and len(filled) >= 3 and has_value:
            detail = f"This looks like a record, but the header is in row {table.header[0]}. Put the header above it"
            raise RequestError([cell_error(number, header, detail)])


def _records(table: _Table, headings: Headings, separator: str | None, encoding: Encoding) -> Records:
    named = _named_columns(table, headings)
    _check_titles(table, named, headings.required[0])
    used = [index for index, _ in named.values()]
    width, header = used[-1] + 1, [table.header[1][index] for index in used]
    unnamed = sorted(set(range(width)) - set(used))
    numbers, rows, errors = list[int](), list[list[Cell]](), list[FieldError]()
    for count, (number, cells) in enumerate(table.body, 1):
        if count > LIMITS.rows:
            raise LIMITS.many_rows()
        if count * width > LIMITS.workbook_cells:
            raise FileTooLargeError(f"An import may have {LIMITS.workbook_cells:,} cells. Split the file.")
        if isinstance(cells, Fault):
            errors.append(cell_error(number, named[headings.required[0]][1], cells.detail))
            continue
        cells += [""] * (width - len(cells))
        if (stray := next((at for at in (*unnamed, *range(width, len(cells))) if cells[at]), None)) is not None:
            detail = "This cell is under no header. Name its column, or clear it"
            advice = f". A cell that holds {separator!r} needs quotes around it" if separator else ""
            errors.append(cell_error(number, _letters(stray), detail + advice))
        # Pages of a report, and files that were joined, repeat the header.
        elif (row := [cells[index] for index in used]) != header:
            numbers.append(number)
            rows.append(row)
    columns = [
        RecordColumn(text, name, [row[place] for row in rows]) for place, (name, (_, text)) in enumerate(named.items())
    ]
    return Records(table.header[0], numbers, columns, errors, separator, encoding)


def read_records(file: IO[bytes], options: ImportOptions, headings: Headings) -> Records:
    """From a seekable file. Raises `RequestError` or `FileTooLargeError` if it cannot be read as a whole."""
    separator, encoding, start = None, Encoding("utf-8"), ""
    try:
        with unpacked(file, LIMITS) as plain:
            if is_workbook(plain):
                table = _sheet_table(plain, options.sheet, headings)
            else:
                text, encoding = decode(plain.read(), options.encoding)
                table, separator = _text_table(text, headings)
                start = f". The file starts {printable(text)!r}"
    except RequestError as error:
        raise (error.below("/query") if error.errors[0].pointer else error) from None
    if not table.known:
        detail = f"No row names the columns. Start with a header that has {' and '.join(headings.required)}"
        raise RequestError.at("", detail + (", between commas, semicolons or tabs" if separator else "") + start)
    return _records(table, headings, separator, encoding)
