"""The sheets of an xlsx workbook, as CSV."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import fastexcel
import numpy as np
import polars as pl

from striation.errors import FileTooLargeError, RequestError
from striation.histories.unpacking import DAMAGE, Limits, open_archive
from striation.histories.vocabulary import plain, printable
from striation.histories.workbook_size import check_size, damaged

_MAX_SHEETS = 100
_DURATION = r"^190[04]-\d\d-\d\d \d\d:"
_SLICE_BYTES = 32 << 20


def _as_hours(cells: pl.Expr) -> pl.Expr:
    """A duration of a day or more is a date in the workbook's first year; 1900 has a leap day that never was."""
    day = cells.str.head(10).str.to_date("%Y-%m-%d", strict=False)
    days = day.dt.ordinal_day() + pl.when(day.dt.year() == 1904).then(-1).otherwise(day.dt.month() > 2)
    hours = 24 * days.cast(pl.Int64) + cells.str.slice(11, 2).cast(pl.Int64, strict=False)
    return pl.when(cells.str.contains(_DURATION)).then(pl.concat_str(hours, cells.str.slice(13))).otherwise(cells)


@contextmanager
def _panics_as_damage() -> Iterator[None]:
    """The library panics at some damage. That is no `Exception`, and its class cannot be imported."""
    try:
        yield
    except BaseException as error:
        if type(error).__name__ != "PanicException":
            raise
        raise damaged() from None


def sheet_texts(workbook: fastexcel.ExcelReader, name: str) -> tuple[pl.DataFrame, int]:
    """The cells from the first row on, and the number of empty columns that are left out before them."""
    with _panics_as_damage():
        sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        return sheet.to_polars(), next((column.absolute_index for column in sheet.selected_columns), 0)


def _as_csv(workbook: fastexcel.ExcelReader, name: str, limits: Limits) -> IO[bytes]:
    sheet, _ = sheet_texts(workbook, name)
    text = io.BytesIO()
    text.write(b"sep=\t\n")
    filled = [column.name for column in sheet if column.null_count() < len(column)]
    if np.max(sum(sheet[column].str.len_bytes().fill_null(0).to_numpy() for column in filled)) > limits.line_bytes:
        raise limits.long_line()
    # Each step copies the text, and so takes a slice at a time.
    for cells in sheet.iter_slices(int(len(sheet) * _SLICE_BYTES / (sheet.estimated_size() + 1)) + 1):
        # A time of day is a date on the day from which the workbook counts.
        timed = pl.col(filled).str.replace(r"^(?:1899-12-3[01]|1904-01-01) ", "")
        cells = cells.with_columns(timed.str.replace_all(r"[\r\n]+", " "))
        cells = cells.with_columns(
            _as_hours(pl.col(column)).alias(column) for column in filled if cells[column].str.contains(_DURATION).any()
        )
        cells.write_csv(text, separator="\t", include_header=False)
    return text


def open_workbook(file: IO[bytes], chosen: str | None, limits: Limits) -> tuple[fastexcel.ExcelReader, list[str]]:
    """A workbook that is within the limits, and the name of the chosen sheet, or of every one."""
    if (size := file.seek(0, 2)) > limits.workbook_bytes:
        raise FileTooLargeError(f"A workbook may have {limits.workbook_bytes:,} bytes. {limits.workbook_advice}")
    try:
        with open_archive(file) as archive:
            check_size(archive, size, limits)
    except DAMAGE:
        raise damaged() from None
    file.seek(0)
    try:
        with _panics_as_damage():
            workbook = fastexcel.read_excel(file.read())
    except fastexcel.FastExcelError:
        raise damaged() from None
    names = workbook.sheet_names
    if chosen is not None:
        names = [name for name in names if plain(name) == plain(chosen)] or [
            name for number, name in enumerate(names, 1) if str(number) == chosen
        ]
    if not names or len(names) > _MAX_SHEETS:
        listed = ", ".join(repr(printable(name)) for name in workbook.sheet_names[:_MAX_SHEETS])
        raise RequestError.at("/sheet", f"Give sheet: one of {listed}")
    return workbook, names


def sheets(file: IO[bytes], chosen: str | None, limits: Limits) -> Iterator[tuple[str, IO[bytes]]]:
    """The name and text of the chosen sheet, or of every one. The text has one line above the first row."""
    workbook, names = open_workbook(file, chosen, limits)
    for name in names:
        try:
            yield printable(name), _as_csv(workbook, name, limits)
        except fastexcel.FastExcelError:
            # A chart has a sheet of its own, with no cells.
            if len(names) == 1:
                raise damaged() from None
