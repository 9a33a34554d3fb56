"""The sheets of an xlsx workbook, as CSV."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO

import fastexcel
import polars as pl

from striation.errors import FileTooLargeError, RequestError
from striation.histories.unpacking import DAMAGE, Limits, not_a_log
from striation.histories.vocabulary import plain, printable

_DAMAGED = "This workbook is damaged or cut short. Save it again, as xlsx or CSV"
_MAX_SHEETS = 100
_DURATION = r"^190[04]-\d\d-\d\d \d\d:"
# A cell that closes at once holds a style and no value, and takes no room.
_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*?\s)?r=["']([A-Za-z]{1,7})(\d{1,10})["'][^>]*(?<!/)>""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^>]*\br=))")
_ROW = re.compile(rb"<(?:\w+:)?row\b")


def _extent(part: IO[bytes]) -> int:
    """The cells in the rectangle that a sheet spans, all of which the reader allocates."""
    rows = columns = row_tags = 0
    rest = b""
    while piece := part.read(4 << 20):
        xml = rest + piece
        end = max(xml.rfind(b"row>"), len(xml) - (1 << 20))
        xml, rest = xml[:end], xml[end:]
        if cells := _CELL.findall(xml):
            letters, numbers = zip(*cells, strict=True)
            last = max(set(letters), key=lambda name: (len(name), name.upper())).upper()
            columns = max(columns, sum((code - 64) * 26**place for place, code in enumerate(reversed(last))))
            rows = max(rows, *map(int, set(numbers)))
        if _UNPLACED_CELL.search(xml):
            lines = _ROW.split(xml)
            row_tags += len(lines)
            columns = max(columns, *(len(_UNPLACED_CELL.findall(line)) for line in lines))
    return max(rows, row_tags) * columns


def _check_size(file: IO[bytes], limits: Limits) -> None:
    advice = "Save the log as CSV, which may be far larger."
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.workbook_bytes:
                raise FileTooLargeError(f"A workbook may unpack to {limits.workbook_bytes:,} bytes. {advice}")
            for member in archive.infolist():
                # Reading each part also proves that it is no longer than it claims.
                with archive.open(member) as part:
                    if _extent(part) > limits.workbook_cells:
                        raise FileTooLargeError(
                            f"A sheet may span {limits.workbook_cells:,} cells, up to its last row and column. {advice}"
                        )
    except DAMAGE:
        raise not_a_log(_DAMAGED) from None


def _as_hours(cells: pl.Expr) -> pl.Expr:
    """A duration of a day or more is a date in the workbook's first year; 1900 has a leap day that never was."""
    day = cells.str.head(10).str.to_date("%Y-%m-%d", strict=False)
    days = day.dt.ordinal_day() + pl.when(day.dt.year() == 1904).then(-1).otherwise(day.dt.month() > 2)
    hours = 24 * days.cast(pl.Int64) + cells.str.slice(11, 2).cast(pl.Int64, strict=False)
    return pl.when(cells.str.contains(_DURATION)).then(pl.concat_str(hours, cells.str.slice(13))).otherwise(cells)


def _as_csv(workbook: fastexcel.ExcelReader, name: str) -> IO[bytes]:
    cells = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
    text = io.BytesIO()
    # A time of day is a date on the day from which the workbook counts.
    cells = cells.select(pl.all().str.replace(r"^(?:1899-12-3[01]|1904-01-01) ", "").str.replace_all(r"[\r\n]+", " "))
    cells = cells.with_columns(
        _as_hours(pl.col(column.name)).alias(column.name) for column in cells if column.str.contains(_DURATION).any()
    )
    text.write(b"sep=\t\n")
    cells.write_csv(text, separator="\t", include_header=False)
    return text


def sheets(file: IO[bytes], chosen: str | None, limits: Limits) -> Iterator[tuple[str, IO[bytes]]]:
    """The name and text of the chosen sheet, or of every one. The text has one line above the first row."""
    if file.seek(0, 2) > limits.workbook_bytes:
        raise FileTooLargeError(f"A workbook may have {limits.workbook_bytes:,} bytes. Save the log as CSV.")
    _check_size(file, limits)
    file.seek(0)
    try:
        workbook = fastexcel.read_excel(file.read())
    except fastexcel.FastExcelError:
        raise not_a_log(_DAMAGED) from None
    names = workbook.sheet_names
    if chosen is not None:
        names = [name for name in names if plain(name) == plain(chosen)] or [
            name for number, name in enumerate(names, 1) if str(number) == chosen
        ]
    if not names or len(names) > _MAX_SHEETS:
        listed = ", ".join(repr(printable(name)) for name in workbook.sheet_names[:_MAX_SHEETS])
        raise RequestError.at("/sheet", f"Give sheet: one of {listed}")
    for name in names:
        try:
            yield printable(name), _as_csv(workbook, name)
        except fastexcel.FastExcelError:
            # A chart has a sheet of its own, with no cells.
            if len(names) == 1:
                raise not_a_log(_DAMAGED) from None
