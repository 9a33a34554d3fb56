"""Makers' own layouts, flags and units."""

from datetime import datetime

import pytest

from tests.histories.logs import CELSIUS, EXPORTS, TIMES, assert_is_the_log, cases, comma, elapsed, read, refused, table
from tests.histories.test_historians import number, with_quality

NINE = "2024-05-14T09:00:00"
# The options, and then what can be read off the file: rows, start, seconds, lowest, highest and warnings.
SAMPLES = {
    "lvm-one.lvm": ({}, 12, None, 55, 24.1, 248.9, set()),
    "lvm-many.lvm": ({"time_column": "1"}, 12, None, 11, 181.5, 281.9, set()),
    "dotted-mdy.csv": ({}, 24, "2023-04-03T00:00:00", 23 * 6 * 3_600, 181.5, 281.9, set()),
    "good-false.csv": ({"unit": "c"}, 9, NINE + "+00:00", 660, 275.9, 281.9, {"gaps_bridged"}),
    "sign-gap.csv": ({}, 14, NINE, 130, 41.7, 180.4, set()),
    "dotted-time.csv": ({}, 12, "2024-05-14T09:01:00", 660, 181.5, 281.9, set()),
    "time-ignored.csv": ({}, 14, "2024-05-14T18:00:00", 13 * 3_600, 41.7, 180.4, set()),
    "microseconds.csv": ({}, 12, NINE, 2.75, 181.5, 281.9, set()),
    "stray-time.csv": ({}, 14, NINE, 780, 41.7, 180.4, {"stray_times"}),
    "validity.csv": ({"unit": "c"}, 10, NINE, 660, 181.5, 281.9, {"gaps_bridged"}),
    "units-column.csv": ({}, 12, NINE + "+00:00", 660, (181.5 - 32) / 1.8, (281.9 - 32) / 1.8, set()),
    "tag-name.csv": ({"column": "FW_TEMP", "unit": "c"}, 12, NINE, 660, 181.5, 281.9, set()),
    "recorder-tag.txt": ({"column": "TE-102"}, 12, NINE, 660, 181.5, 281.9, set()),
    "totals.csv": ({}, 12, NINE, 660, 181.5, 281.9, set()),
    "machine-state.csv": ({}, 12, NINE, 660, 181.5, 281.9, set()),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_samples(name):
    options, rows, start, seconds, lowest, highest, warnings = SAMPLES[name]
    log = read((EXPORTS / name).read_bytes(), **options)
    assert (log.rows, log.start, log.duration_s, log.warnings) == (rows, start, seconds, warnings)
    assert (log.min_c, log.max_c) == pytest.approx((lowest, highest), abs=1e-9)


def labview(x_columns="One", length=40, *, restarts=False, spell=str, unit="Deg C", samples=None, dimension="Time"):
    """A pressure and the log, in segments of `length` rows. With several columns of times, the pressure is quicker."""

    def each(key, pressure, temperature=None):
        return [key, pressure, *[""] * (x_columns == "Multi"), pressure if temperature is None else temperature]

    rows = [["LabVIEW Measurement"], ["X_Columns", x_columns], ["Date", "2024/04/12"], ["***End_of_Header***"]]
    for first in range(0, 40, length):
        zero = elapsed(TIMES[first]) if restarts else 0
        rows += [[""], ["Channels", 2], each("Samples", samples or length), each("Date", f"{TIMES[first]:%Y/%m/%d}")]
        rows += [each("Time", spell(f"{TIMES[first]:%H:%M:%S}.25")), each("Y_Unit_Label", "MPa", unit)]
        rows += [each("X_Dimension", dimension), each("X0", spell(f"{elapsed(TIMES[first]) - zero:E}"))]
        rows += [each("Delta_X", spell("1800.000000")), ["***End_of_Header***"]]
        rows += [["X_Value", "Untitled", *["X_Value"] * (x_columns == "Multi"), "Untitled 1", "Comment"]]
        for time, value in zip(TIMES[first : first + length], CELSIUS[first:], strict=False):
            x, quick = (spell(f"{(elapsed(time) - zero) / pace:.6f}") for pace in (1, 10))
            start = {"No": ["", spell(7.1)], "One": [x, spell(7.1)], "Multi": [quick, spell(7.1), x]}[x_columns]
            rows.append([*start, spell(f"{value:.6f}")])
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


LAYOUTS = {
    "decimal commas": labview(spell=comma),
    "separated by commas": labview().replace("\t", ","),
    "no times": labview("No", spell=comma),
    "times for each channel": labview("Multi"),
    "segments that run on": labview(length=8),
    "segments that start again": labview(length=8, restarts=True),
    "segments of one row": labview(length=1, restarts=True),
    "segments with no times": labview("No", 8, restarts=True),
    "segments with times for each channel": labview("Multi", 8, restarts=True, spell=comma),
}


@cases("file", LAYOUTS)
def test_labview(file):
    assert_is_the_log(read(file), None)


def test_labviews_step_is_an_assumption_beyond_the_rows_that_its_header_counts():
    assert_is_the_log(read(labview("No", samples=1)), None, {"time_unit_assumed"})


def test_labviews_unit_and_dimension_are_heeded():
    assert read(labview(unit="Deg F")).unit == "f"
    assert "'Frequency'" in refused(labview(dimension="Frequency"))[1]
    assert "in MPa" in refused(labview(), column="Untitled")[1]


def test_winccs_notices_are_no_sensors_and_its_count_is_a_date():
    def row(time, value):
        days = (time - datetime(1899, 12, 30)).total_seconds() / 86_400
        return '"Nozzle"', f'"{time:%d.%m.%Y %H:%M:%S}"', comma(value), 1, comma(f"{days * 1e6:.4f}")

    notices = '"$RT_OFF$";"13.04.2024 04:31:00";0;2;45395188194,4444\n"$RT_COUNT$";42;;;\n'
    file = table(("VarName", "TimeString", "VarValue", "Validity", "Time_ms"), row, ";", below=notices)
    assert_is_the_log(read(file, unit="c"))
    assert_is_the_log(read(file, unit="c", time_column="Time_ms"))


@pytest.mark.parametrize(
    "quality",
    [
        ("Good", "WAHR", "FALSCH"),
        ("Value.Good", 1, 0),
        ("Validity", "1.0E+00", "0.0E+00"),
        ("Valid", "yes", "no"),
        ("IsBad", "False", "True"),
        ("QualityCode", "0x80", "0x14"),
        ("Quality", 128, 28),
        ("OPC UA StatusCode", 0, 0x808C0000),
    ],
    ids=str,
)
def test_flags_that_mark_a_gap(quality):
    history = read(with_quality(*quality))
    assert (history.celsius, history.warnings) == (CELSIUS[:5] + CELSIUS[7:], {"gaps_bridged"})


@pytest.mark.parametrize("quality", [("Substituted", "False", "True"), ("StatusCode", 0, "0x40900000")], ids=str)
def test_flags_that_cast_doubt(quality):
    assert read(with_quality(*quality)).repairs["doubtful_quality"].first_rows == [7, 8]


def test_a_flag_is_bad_even_if_it_is_the_usual_one():
    file = table(("Time", "Temp [°C]", "Validity"), lambda time, value: (time, value, int(number(time) <= 10)))
    assert read(file).celsius == CELSIUS[:10]


@pytest.mark.parametrize(("name", "states"), [("Status", ["RUN"] * 9 + ["STOP"]), ("Status", range(5))])
def test_a_machines_state_casts_no_doubt(name, states):
    file = table(("Time", "Temp [°C]", name), lambda time, value: (time, value, states[number(time) % len(states)]))
    assert_is_the_log(read(file))


OTHER_UNITS = {
    "in brackets": (table(("Time", "PT-455 [MPa]")), "MPa"),
    "at the end of the name": (table(("Time", "FT_455_kg/s")), "kg/s"),
    "in a row": (table(("Time", "ST-455\n,rpm")), "rpm"),
    "in a title": (table(("Time", "PT-455"), above="Unit: psig\n"), "psig"),
    "in a recorder's rows": (table(None, above="Tag,PT-455\nUnit,bar\n"), "bar"),
    "in a column": (table(("Time", "Value", "EngUnits"), lambda time, value: (time, value, "m³/h")), "m3/h"),
    "in a column with no name": (table(("Time", "Value", ""), lambda time, value: (time, value, "kPa")), "kPa"),
    "in the cells": (table(("Time", "Value"), lambda time, value: (time, f"{value} bar")), "bar"),
}


@cases("case", OTHER_UNITS)
def test_a_unit_that_is_no_temperature_is_refused(case):
    file, unit = case
    for options in ({}, {"column": "2", "unit": "c"}):
        pointer, detail = refused(file, **options)
        assert (pointer, f" is in {unit}" in detail) == ("/column", True)


@pytest.mark.parametrize("name", ["CH1 [mV]", "CH1 (%)", "Temperature [°C/min]"])
def test_a_label_that_may_be_a_mistake_yields_to_unit_with_a_warning(name):
    file = table(("Time", name))
    assert "give unit" in refused(file, column="2")[1]
    assert_is_the_log(read(file, column="2", unit="c"), warnings={"unit_overruled"})


@pytest.mark.parametrize("name", ["Steam at 70 bar [°C]", "Temp (A) [°C]", "Temperature PA (°C)"])
def test_a_name_that_only_mentions_another_unit(name):
    assert_is_the_log(read(table(("Time", name))))


def test_a_bar_may_be_a_part_of_the_plant():
    assert_is_the_log(read(table(("Time", "Stator bar")), unit="c"))


def test_each_column_of_units_belongs_to_the_readings_before_it():
    file = table(("Time", "Nozzle", "Unit", "Drum", "Unit"), lambda time, value: (time, value, "°C", 7, "MPa"))
    assert_is_the_log(read(file, column="Nozzle"))
    assert "in MPa" in refused(file, column="Drum")[1]


def test_a_tags_unit_is_that_of_its_own_rows_however_far_down():
    above = "Tag,Time,Value,Unit\n" + "".join(f"TT-1,{second},20,°C\n" for second in range(2_100))
    assert read(above + "TT-2,0,212,°F\nTT-2,1,32,°F\n", column="TT-2").celsius == [100, 0]
    assert "in bar" in refused(above + "PT-2,0,70,bar\nPT-2,1,71,bar\n", column="PT-2")[1]
    assert "unit changes to '°F' in row 2102" in refused(above + "TT-1,2100,68,°F\n")[1]


def test_a_tag_is_chosen_by_its_number_too():
    assert read((EXPORTS / "tag-name.csv").read_bytes(), column="41").max_c == 281.9


@pytest.mark.parametrize("word", ["Summe", "Mittelwert:", "Moyenne", "Grand Total", "MAX.", "Итого", "合計", "最大値"])
def test_totals_in_any_language_and_in_the_first_column(word):
    file = table(("No.", "Time", "Temp [°C]"), lambda time, value: (number(time), time, value), below=f"{word},,150\n")
    assert_is_the_log(read(file))


def test_a_sign_apart_from_its_digits():
    assert read("time_s,temp\n0,+ 180.2\n1,+   6.5\n2,-  12.5\n").celsius == [180.2, 6.5, -12.5]


def test_a_sign_apart_from_its_digits_in_a_table_of_spaces():
    assert read("time_s temp\n0 + 180.2\n1 +   6.5\n2 -  12.5\n").celsius == [180.2, 6.5, -12.5]


def test_sensors_that_have_only_numbers_are_not_mixed():
    rows = (f"{time},0,7.1\n{time:%F %T}.5,1,{value}\n" for time, value in zip(TIMES, CELSIUS, strict=True))
    file = "Time,TagIndex,Value\n" + "".join(rows)
    assert "several tags" in refused(file, column="Value")[1]
    assert read(file, column="1").celsius == CELSIUS


def test_a_tag_that_is_named_like_a_total_hides_no_damaged_time():
    file = table(("Tag", "Time", "Value [°C]"), lambda time, value: ("Avg temp", time, value))
    assert read(file + "Avg temp,2024-04-13 99:00:00,150\n").warnings == {"unreadable_times"}
