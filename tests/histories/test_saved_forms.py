"""However a person or a spreadsheet saves the log, it is the same log."""

import gzip
import io
import unicodedata
import zipfile
from datetime import UTC, datetime

import pytest

from tests.histories.logs import CELSIUS, SECONDS, assert_is_the_log, cases, comma, elapsed, read, table

CLEAN = table()
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
NAMES = ("timestamp", "temperature [°C]")
FULL_WIDTH = {code: code + 0xFEE0 for code in b"0123456789.-:"}


def zipped(text):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/log.csv", text)
    return file.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
def test_encodings(encoding):
    history = read(CLEAN.encode(encoding))
    assert_is_the_log(history)
    assert (history.column, history.repairs) == ("temperature [°C]", {})


LAYOUTS = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "ctrl-z": CLEAN + "\x1a",
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    "semicolons": table(separator=";"),
    "tabs": table(separator="\t"),
    "bars": table(separator="|"),
    "spaces": table(separator="   "),
    "space after comma": table(separator=", "),
    "padded": table(separator="  ;  "),
    "declared separator": table(separator=";", above="sep=;\n"),
    "quoted": table([f'"{name}"' for name in NAMES], lambda time, value: (f'"{time}"', f'"{value}"')),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separator in the data": HEADER + "".join(ROWS).replace("\n", ",\n"),
    "empty first column": table(("", *NAMES), lambda time, value: ("", time, value)),
    "index column": table(("", *NAMES), lambda time, value: (int(elapsed(time) / 1_800), time, value)),
    "columns swapped": table(NAMES[::-1], lambda time, value: (value, time)),
    "other quantities": table(("time", "pressure [bar]", NAMES[1]), lambda time, value: (time, 70.5, value)),
    "remarks over two lines": table((*NAMES, "remark"), lambda time, value: (time, value, '"a, b\nc"')),
    "stray quote": table((*NAMES, "remark"), lambda time, value: (time, value, '6" pipe')),
    "title": table(above="Feedwater nozzle, unit 2\n\n"),
    "title with details": table(above="Report,Trend\nFrom,2024-04-12 09:00:00\nInterval,1800\nRows,40\n\n"),
    "comments": table(above="# exported 2024-04-14\n# by the historian\n"),
    "unit row": table(("timestamp", "temperature\n,°C")),
    "header over two lines": table(("timestamp", '"temperature\n[°C]"')),
    "capitals": table(("TIMESTAMP", "TEMPERATURE [°C]")),
    "decomposed letters": table(("Zeit", unicodedata.normalize("NFD", "Kühlwasser [°C]"))),
    "empty rows": "\n\n" + HEADER + "\n" + "".join(ROWS[:9]) + ",\n \n" + "".join(ROWS[9:]) + ",\n\n",
    "header repeated": HEADER + "".join(ROWS[:20]) + HEADER + "".join(ROWS[20:]),
    "footer": table(below="\nEnd of report\n"),
    "newest first": HEADER + "".join(reversed(ROWS)),
    "date and time apart": table(("Date", "Time", NAMES[1]), lambda time, value: (time.date(), time.time(), value)),
    "date on the first row of each day": table(
        ("Date", "Time", NAMES[1]),
        lambda time, value: ("" if elapsed(time) and f"{time:%H%M}" != "0000" else time.date(), time.time(), value),
    ),
}


@cases("file", LAYOUTS)
def test_layouts(file):
    assert_is_the_log(read(file))


NUMBERS = {
    "decimal comma": (";", comma),
    "decimal comma in quotes": (",", lambda value: f'"{comma(value)}"'),
    "three decimals": (";", "{:.3f}".format),
    "three decimals after a comma": (";", lambda value: comma(f"{value:.3f}")),
    "exponent": (",", "{:.4E}".format),
    "exponent and comma": ("\t", lambda value: comma(f"{value:.4E}")),
    "plus sign and zeros": (",", "{:+07.1f}".format),
    "space after the sign": (",", lambda value: f"{'-' if value < 0 else '+'} {abs(value)}"),
    "true minus": (",", lambda value: str(value).replace("-", "−")),
    "accounting": (",", lambda value: f"({-value})" if value < 0 else value),
    "with the unit": (",", "{} °C".format),
    "as text": (",", '="{}"'.format),
    "no-break space": (",", "{}\xa0".format),
    "full width": (",", lambda value: str(value).translate(FULL_WIDTH)),
}


@cases("form", NUMBERS)
def test_numbers(form):
    separator, spell = form
    assert_is_the_log(read(table(row=lambda time, value: (time, spell(value)), separator=separator)))


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y-%m-%d %H:%M:%S.%f",
        "%Y-%m-%d %H:%M:%S,000",
        "%Y/%m/%d %H:%M",
        "%Y.%m.%d %H.%M.%S",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %H:%M:%S",
        "%d.%m.%Y %H:%M:%S",
        "%d.%m.%y %H:%M",
        "%d-%m-%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%y/%m/%d %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%Y, %I:%M:%S\u202f%p",
        "%m/%d/%Y %I:%M:%S.000%p",
        "%d-%b-%y %H:%M:%S",
        "%d-%b-%Y %I.%M.%S.000000 %p",
        "%d%b%Y:%H:%M:%S",
        "%d %B %Y %H:%M",
        "%A, %B %d, %Y %I:%M %p",
        "%a %b %d %H:%M:%S %Y",
        "%H:%M:%S %d/%m/%Y",
        "%Y%m%d%H%M%S",
        "%Y%m%d %H:%M",
        "%Y%m%dT%H%M%S",
        "%Y年%m月%d日 %H時%M分",
    ],
)
def test_dates(pattern):
    assert_is_the_log(read(table(row=lambda time, value: (time.strftime(pattern), value), separator=";")))


def test_a_spreadsheet_leaves_the_time_off_at_midnight():
    assert_is_the_log(read(CLEAN.replace(" 00:00:00", "")))


def test_midnight_as_the_end_of_the_day():
    assert_is_the_log(read(CLEAN.replace("13 00:00:00", "12 24:00:00")))


@pytest.mark.parametrize(
    ("suffix", "offset"), [("Z", "+00:00"), (" UTC", "+00:00"), ("+09:00",) * 2, (" -0500", "-05:00")]
)
def test_offsets_are_kept(suffix, offset):
    history = read(table(row=lambda time, value: (f"{time}{suffix}", value)))
    assert_is_the_log(history, "2024-04-12T09:00:00" + offset)


@pytest.mark.parametrize("scale", [1, 1_000, 10**9])
def test_unix_times(scale):
    history = read(table(row=lambda time, value: (int(time.replace(tzinfo=UTC).timestamp()) * scale, value)))
    assert_is_the_log(history, "2024-04-12T09:00:00+00:00")


@pytest.mark.parametrize("decimals", [10, 6])
def test_a_spreadsheets_serial_dates(decimals):
    def serial(time):
        return round((time - datetime(1899, 12, 30)).total_seconds() / 86_400, decimals)

    history = read(table(row=lambda time, value: (serial(time), value)))
    assert history.start == "2024-04-12T09:00:00"
    assert history.seconds == pytest.approx(SECONDS, abs=86_400 * 10**-decimals)


ELAPSED = {
    "seconds": ("time_s", elapsed),
    "thousands marked": ("Time [s]", lambda time: f'"{elapsed(time):,.1f}"'),
    "milliseconds": ("t (ms)", lambda time: int(elapsed(time) * 1_000)),
    "minutes": ("Elapsed minutes", lambda time: elapsed(time) / 60),
    "hours": ("経過時間[h]", lambda time: elapsed(time) / 3_600),
    "unit in the cells": ("time", lambda time: f"{elapsed(time) / 60} min"),
    "unit in the cells and the header": ("time_s", lambda time: f"{elapsed(time)} s"),
    "stopwatch": ("Elapsed", lambda time: f"{elapsed(time) // 3_600:.0f}:{time:%M:%S}"),
}


@cases("form", ELAPSED)
def test_elapsed_times(form):
    name, spell = form
    assert_is_the_log(read(table((name, NAMES[1]), lambda time, value: (spell(time), value))), None)


def test_times_of_day_run_on_past_midnight():
    history = read(table(row=lambda time, value: (time.time(), value)))
    assert history.seconds == [9 * 3_600 + second for second in SECONDS]
    assert history.repairs["clock_wrapped"].first_rows == [32]


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        *((name, "f") for name in ("Temp (°F)", "temperature_f", "TE-101 degF", "Temp, deg. F", "Fahrenheit", "温度℉")),
        *((name, "k") for name in ("T [K]", "temperature_k", "T/K", "Temperature (Kelvin)")),
        *((name, "c") for name in ("Temp ºC", "Temp [Â°C]", "TempC", "Type K thermocouple (°C)")),
    ],
)
def test_units_in_the_header(name, unit):
    convert = {"c": lambda value: value, "f": lambda value: value * 1.8 + 32, "k": lambda value: value + 273.15}[unit]
    history = read(
        table(("time", name), lambda time, value: (time, round(convert(value), 2))).replace(
            "Temp, deg. F", '"Temp, deg. F"'
        )
    )
    assert_is_the_log(history)
    assert history.unit == unit


def test_with_no_header_the_units_are_assumed_and_listed():
    history = read(table(None, lambda time, value: (elapsed(time), value)))
    assert_is_the_log(history, None, {"unit_assumed", "time_unit_assumed"})
    assert history.repairs["unit_assumed"].count == len(CELSIUS)


def test_the_unit_that_is_given_overrides_the_header():
    assert read("time_s,temperature_c\n0,212\n1,32\n", unit="F").celsius == [100, 0]
