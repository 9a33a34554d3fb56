"""What is dropped, assumed or doubted is listed; what is ambiguous is refused."""

import gzip
from dataclasses import replace

import numpy as np
import pytest

from striation.errors import FileTooLargeError
from striation.histories import text
from striation.histories.reader import LIMITS
from tests.histories.logs import CELSIUS, TIMES, assert_is_the_log, cases, comma, read, refused, table


def log(*values):
    return "time_s,temperature_c\n" + "".join(f"{10 * row},{value}\n" for row, value in enumerate(values))


@pytest.mark.parametrize("gap", ["", "NaN", "inf", "Bad", "I/O Timeout", "#N/A", "null", "---", "欠測", ">1370"])
def test_a_gap_beside_a_peak_is_bridged_and_the_peak_kept(gap):
    history = read(log(gap, 100, gap, 290, gap, gap, 280, 110, gap))
    assert (history.seconds, history.celsius) == ([10, 30, 60, 70], [100, 290, 280, 110])
    assert (history.repairs["gaps_bridged"].count, history.repairs["gaps_bridged"].first_rows) == (5, [2, 4, 6, 7, 10])


@pytest.mark.parametrize("value", [-9999, -999.9, 9999, 32767, -273.15, 3.4e38])
def test_impossible_temperatures_are_gaps(value):
    history = read(log(290, value, 291))
    assert (history.celsius, history.repairs["impossible_values"].first_rows) == ([290, 291], [3])


@pytest.mark.parametrize("code", [888.8, -88.8, 0, 1234.5])
def test_a_dead_sensors_code_is_pointed_out_until_it_is_declared(code):
    file = log(290, 291, code, code, code, 290, 289)
    assert read(file).repairs["suspect_values"].first_rows == [4, 5, 6]
    history = read(file, missing=[f"{code},555"])
    assert (history.celsius, history.warnings) == ([290, 291, 290, 289], set())
    assert history.repairs["missing_values"].count == 3


def test_a_real_passage_through_a_codes_value_is_not_suspect():
    assert read(log(*range(-20, 30, 5), *range(30, 900, 10))).warnings == set()


@pytest.mark.parametrize("place", range(9))
def test_an_isolated_spike_is_kept_and_pointed_out(place):
    values = [290.1, 290.3, 289.9, 290.0, 290.2, 290.1, 289.8, 290.0, 290.1]
    values[place] = 350
    history = read(log(*values))
    assert (history.max_c, history.repairs["isolated_spikes"].first_rows) == (350, [place + 2])


def test_a_trip_is_no_spike():
    assert read(log(290, 290, 290, 90, 90, 90, 290, 290, 290)).warnings == set()


def test_rows_are_dropped_until_the_clock_passes_its_high_mark():
    times = [0, 10, 20, 30, 15, 25, 30, 35, 35, 45]
    history = read("time_s,temperature_c\n" + "".join(f"{time},{row}\n" for row, time in enumerate(times)))
    assert (history.seconds, history.celsius) == ([0, 10, 20, 30, 35, 45], [0, 1, 2, 3, 7, 9])
    assert history.repairs["clock_stepped_back"].first_rows == [6, 7, 8]
    assert history.repairs["duplicate_times"].first_rows == [10]


def test_totals_below_the_table_are_no_samples():
    history = read(table(below="Average,150.2\nMaximum,280\n"))
    assert_is_the_log(history)
    assert history.repairs["text_rows"].first_rows == [42, 43]


def test_a_long_silence_is_pointed_out():
    assert read(table(below="2024-06-01 00:00:00,250\n")).repairs["long_gap"].first_rows == [42]


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("encoding", ["cp932", "utf-16"])
def test_a_file_of_many_blocks_reads_like_one(monkeypatch, encoding, newest_first):
    values = (200 + np.random.default_rng(1).normal(size=3_000)).round(2).tolist()
    rows = [f'{second},{"Bad" if second % 700 == 5 else value},"運転\r\n中"\r\n' for second, value in enumerate(values)]
    file = ("時間[s],温度[℃],備考\r\n" + "".join(rows[::-1] if newest_first else rows)).encode(encoding)
    whole = read(file)
    assert whole.celsius == [value for second, value in enumerate(values) if second % 700 != 5]
    monkeypatch.setattr(text, "HEAD_BYTES", 5_001)
    monkeypatch.setattr(text, "BLOCK_BYTES", 7_003)
    assert read(file) == whole


AMBIGUOUS = {
    "two temperatures": (
        "time_s,Inlet [°C],Outlet [°C]\n0,1,2\n1,3,4\n",
        ("column", "'Inlet [°C]', 'Outlet [°C]'"),
        ("outlet", "celsius", [2, 4]),
    ),
    "two tags": ("time_s,A101,A102\n0,1,2\n1,3,4\n", ("column", "'A101', 'A102'"), ("A101", "celsius", [1, 3])),
    "a logger's own temperature": (
        "time_s,CH1,CJ Temp\n0,290,20\n1,291,21\n",
        ("column", "'CJ Temp', 'CH1'"),
        ("CH1", "celsius", [290, 291]),
    ),
    "one name twice": ("time_s,temp,temp\n0,1,2\n1,3,4\n", ("column", "2 ('temp'), 3"), ("3", "celsius", [2, 4])),
    "no day above 12": (
        "time,temp\n03/04/2024 09:00,1\n04/04/2024 09:00,2\n",
        ("date_order", "dmy or mdy"),
        ("mdy", "start", "2024-03-04T09:00:00"),
    ),
    "thousands or decimals": (
        "time_s;temp\n0;950\n1;1,090\n",
        ("decimal_mark", "1090 or 1.09"),
        ("point", "celsius", [950, 1090]),
    ),
    "a unit or a name": (
        "time_s,Temp E,Temp F\n0,1,32\n1,3,212\n",
        ("unit", "c, f or k"),
        ("f", "celsius", [0, 100]),
    ),
    "seconds or days": (
        "time,temp\n45383.25,1\n45383.5,2\n",
        ("time_unit", "s or spreadsheet_date"),
        ("spreadsheet_date", "start", "2024-04-01T06:00:00"),
    ),
    "two clocks": (
        "Local,UTC,temp\n2024-04-01 09:00,2024-04-01 00:00,1\n2024-04-01 10:00,2024-04-01 01:00,2\n",
        ("time_column", "'Local', 'UTC'"),
        ("UTC", "start", "2024-04-01T00:00:00"),
    ),
}


@cases("case", AMBIGUOUS)
def test_what_is_ambiguous_names_the_choices_and_the_parameter_that_settles_it(case):
    file, (parameter, choices), (choice, field, expected) = case
    given = {"column": "Temp F"} if parameter == "unit" else {}
    pointer, detail = refused(file, **given)
    assert pointer == f"/{parameter}"
    assert f"Give {parameter}" in detail
    assert choices in detail
    assert getattr(read(file, **given, **{parameter: choice}), field) == expected


def test_dotted_dates_are_day_first():
    assert read("time,temp\n03.04.2024 09:00,1\n03.04.2024 10:00,2\n").start == "2024-04-03T09:00:00"


NO_LOGS = {
    "empty": (b"", "empty"),
    "header alone": ("time,temperature\n", "No row has both"),
    "one row": (log(290), "two times or more"),
    "a dead sensor": (log("Bad", "Bad", "Bad"), "two times or more"),
    "no times": ("temperature\n290\n291\n", "No row has both"),
    "only a pressure": ("time_s,pressure [bar]\n0,70\n1,71\n", "No column seems to hold a temperature"),
    "unquoted decimal commas": (table(row=lambda time, value: (time, comma(value))), "a comma may have split"),
    "both orders of dates": ("time,temp\n13/04/2024 09:00,1\n14/04/2024 09:00,1\n04/15/2024 09:00,2\n", "date_order"),
    "times too wide for their cells": (table(row=lambda time, value: ("#####", value)), "time"),
    "a twelve-hour clock with no halves": (table(row=lambda time, value: (f"{time:%F %I:%M}", value)), "AM and PM"),
    "rows sorted by temperature": (
        "time,temp\n" + "".join(f"{time},{value}\n" for value, time in sorted(zip(CELSIUS, TIMES, strict=True))),
        "Sort",
    ),
    "dates with no year": ("time,temp\n4/1 9:00,1\n4/1 9:10,2\n", "with their year"),
    "tenths of a degree": ("time_s,temp [0.1°C]\n0,905\n1,906\n", "whole degrees"),
    "joined exports in two units": (log(100, 101) + "time_s,temp [°F]\n20,212\n", "Row 4 starts another table"),
    "joined exports with other columns": ("time_s,temp,load\n0,9,7\n1,9,7\ntime_s,load,temp\n2,7,9\n", "another table"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(600), ".xls"),
    "a picture": (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a text file"),
    "gzip cut short": (gzip.compress(table().encode())[:-20], "cut short"),
}


@cases("case", NO_LOGS)
def test_what_is_no_log_is_refused_with_its_cause(case):
    file, cause = case
    assert cause in refused(file)[1]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(("limit", "message"), [({"rows": 500}, "500 rows"), ({"bytes": 9_000}, "9,000 bytes")])
def test_limits_apply_to_the_unpacked_file(pack, limit, message):
    limits = replace(LIMITS, **limit)
    assert read(pack(log(*[290] * 500).encode()), limits).rows == 500
    with pytest.raises(FileTooLargeError, match=message):
        read(pack(log(*[290] * 2_000).encode()), limits)
