"""The log as an xlsx workbook."""

import gzip
import io
from dataclasses import replace
from datetime import timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from striation.errors import FileTooLargeError
from striation.histories.reader import LIMITS
from tests.histories.logs import CELSIUS, SECONDS, TIMES, assert_is_the_log, cases, comma, read, refused

NAMES = ("timestamp", "temperature [°C]")


def rows(row=lambda time, value: (time, value), header=NAMES):
    return [header, *(row(time, value) for time, value in zip(TIMES, CELSIUS, strict=True))]


def workbook(change=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    change(book)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def formatted(book):
    for time, value in book["Log"].iter_rows(min_row=2):
        time.number_format, value.number_format = "m/d/yy", '0" °C"'


FORMS = {
    "plain": lambda: workbook(Log=rows()),
    "gzipped": lambda: gzip.compress(workbook(Log=rows())),
    "a merged title": lambda: workbook(lambda book: book["Log"].merge_cells("A1:B1"), Log=[["Unit 2"], [], *rows()]),
    "away from the corner": lambda: workbook(Log=[[], [], *([None, None, *row] for row in rows())]),
    "empty rows": lambda: workbook(Log=[*rows()[:9], [], [], *rows()[9:]]),
    "formats that hide digits": lambda: workbook(formatted, Log=rows()),
    "counting from 1904": lambda: workbook(lambda book: setattr(book, "epoch", CALENDAR_MAC_1904), Log=rows()),
    "iso dates": lambda: workbook(lambda book: setattr(book, "iso_dates", True), Log=rows()),
    "all as text": lambda: workbook(Log=rows(lambda time, value: (f"{time:%d.%m.%Y %H:%M}", comma(value)))),
    "some as text": lambda: workbook(
        Log=rows(lambda time, value: (f"{time:%d/%m/%Y %H:%M}", comma(value)) if time.day > 12 else (time, value))
    ),
    "date and time apart": lambda: workbook(
        Log=rows(lambda time, value: (time.date(), time.time(), value), ("日付", "時刻", "温度[℃]"))
    ),
    "after a sheet of notes": lambda: workbook(Notes=[["Exported by"], ["Rows", 40]], Empty=[], Log=rows()),
}


@cases("form", FORMS)
def test_forms(form):
    assert_is_the_log(read(form()))


def test_durations_beyond_a_day():
    history = read(workbook(Log=rows(lambda time, value: (2 * (time - TIMES[0]), value), ("Elapsed", NAMES[1]))))
    assert (history.seconds, history.celsius) == ([2 * second for second in SECONDS], CELSIUS)


def test_fractions_of_a_second():
    cells = [(TIMES[0] + timedelta(milliseconds=250 * row), row) for row in range(9)]
    assert read(workbook(Log=[NAMES, *cells])).seconds == [row / 4 for row in range(9)]


def test_error_cells_are_gaps_with_the_sheets_row_numbers():
    cells = rows(lambda time, value: (time, "#N/A" if time == TIMES[3] else value))
    history = read(workbook(Log=[[], ["Unit 2"], *cells]))
    assert history.celsius == CELSIUS[:3] + CELSIUS[4:]
    assert (history.repairs["title_rows"].first_rows, history.repairs["gaps_bridged"].first_rows) == ([2], [7])


def test_two_sheets_with_logs_need_a_choice():
    file = workbook(Inlet=rows(lambda time, value: (time, 20)), Outlet=rows())
    assert refused(file) == ("/sheet", "Several sheets hold a log, such as 'Inlet', 'Outlet'. Give sheet")
    assert refused(file, sheet="Bypass") == ("/sheet", "Give sheet: one of 'Inlet', 'Outlet'")
    assert_is_the_log(read(file, sheet="outlet"))
    assert_is_the_log(read(file, sheet="2"))


def test_dates_that_a_spreadsheet_half_converted_in_the_wrong_order_are_refused():
    def half_converted(time, value):
        return time.replace(month=time.day, day=time.month) if time.day <= 12 else f"{time:%d/%m/%Y %H:%M}", value

    pointer, detail = refused(workbook(Log=rows(half_converted)))
    assert pointer == "/time_column"
    assert "day and month" in detail


def test_a_workbook_that_is_cut_short():
    assert "cut short" in refused(workbook(Log=rows())[:-100])[1]


def test_one_far_cell_is_refused_before_the_sheet_is_loaded():
    with pytest.raises(FileTooLargeError, match="12,000,000 cells"):
        read(workbook(lambda book: book["Log"].cell(1_000_000, 16_000, "x"), Log=rows()))


def test_a_workbook_that_unpacks_past_the_limit():
    file = workbook(Log=rows())
    with pytest.raises(FileTooLargeError, match="may unpack to"):
        read(file, replace(LIMITS, workbook_bytes=len(file) + 1))
