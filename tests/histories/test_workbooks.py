"""The log as an xlsx workbook."""

import gzip
import io
import zipfile
from dataclasses import replace
from datetime import timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from striation.errors import FileTooLargeError
from striation.histories.reader import LIMITS
from tests.fuzz.inputs import workbook_of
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


def sheet(cells):
    return f"<worksheet><sheetData>{cells}</sheetData></worksheet>"


def shared(*texts, attributes=""):
    return f"<sst {attributes}>" + "".join(f"<si><t>{text}</t></si>" for text in texts) + "</sst>"


def using(index, cell='<c t="s"><v>{}</v></c>'):
    return sheet(f"<row>{cell.format(index) * 10}</row>" * 4_000)


LONG = "x" * 32_000
EXPANDING = {
    "one long string in every cell": lambda: workbook_of(using(1), shared("a", LONG)),
    "the same, spelled oddly": lambda: workbook_of(
        using("&#49;", "<x:c t = 's' ><x:v>{}</x:v></x:c>"), shared("a", LONG)
    ),
    "the same, in runs": lambda: workbook_of(using(0), f"<sst><si>{'<r><t>xxxxxxxx</t></r>' * 4_000}</si></sst>"),
    "a declared count of strings": lambda: workbook_of(sheet(""), shared("a", attributes='uniqueCount="99999999999"')),
    "a far row": lambda: workbook_of(sheet('<row><c><v>1</v></c></row><row r="1000000000"><c><v>1</v></c></row>')),
    "a far column": lambda: workbook_of(sheet('<row><c r="A1"><v>1</v></c><c r="ZZZZ1"><v>1</v></c></row>')),
    "one huge text": lambda: workbook_of(sheet(""), shared("x" * 6_000_000)),
}


@cases("form", EXPANDING)
def test_a_small_workbook_that_would_fill_the_memory_is_refused_before_it_is_loaded(form):
    with pytest.raises(FileTooLargeError):
        read(form())


HEAVY = {
    "many strings": (sheet(""), shared(*[""] * 20_000), {}),
    "texts in the cells": (sheet(f'<row><c t="inlineStr"><is><t>{LONG}</t></is></c></row>' * 20), shared(), {}),
    "numbers of 300 digits": (sheet("<row><c><v>1E+300</v></c></row>" * 3_000), shared(), {}),
    "styles": (sheet(""), shared(), {"xl/styles.xml": "<xf/>" * 60_000}),
}


@cases("parts", HEAVY)
def test_all_that_a_workbook_holds_counts_against_its_memory(parts):
    with pytest.raises(FileTooLargeError, match="1,000,000 bytes of memory"):
        read(workbook_of(*parts), replace(LIMITS, workbook_memory=1_000_000))


def test_one_long_note_does_not_count_for_every_cell():
    cells = "".join(f'<row><c><v>{row}</v></c><c t="s"><v>1</v></c></row>' for row in range(100))
    file = workbook_of(sheet(cells), shared(LONG, "290"))
    assert read(file, replace(LIMITS, workbook_memory=1_000_000)).celsius == [290] * 100


def test_an_archive_that_cannot_be_unpacked_in_little_memory():
    def archive(names, method):
        with zipfile.ZipFile(file := io.BytesIO(), "w", method) as opened:
            for name in names:
                opened.writestr(name, "0,290\n")
        return file.getvalue()

    assert "unusual method" in refused(archive(["log.csv"], zipfile.ZIP_BZIP2))[1]
    with pytest.raises(FileTooLargeError, match="list of files"):
        read(archive([f"{number:01000}" for number in range(1_100)], zipfile.ZIP_STORED))
