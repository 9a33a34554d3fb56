"""A pressure and a flow beside the temperature: their layouts, their units and their faults."""

import io
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from striation.analyses.core.validation import validate
from striation.errors import RequestError
from striation.histories import reader, text
from striation.histories.export import as_csv
from striation.histories.json_columns import read_columns, with_query
from striation.histories.quantities import FLOW, PRESSURE, find_scale
from striation.mechanics.monitoring.channels import in_turn
from striation_schemas.histories import HistoryColumns, HistoryUpload, ReadingOptions
from tests.histories.logs import CELSIUS, SECONDS, TIMES, cases, comma, refused
from tests.histories.test_workbooks import workbook

NAN = float("nan")
BAR, TONNES = [70 + row / 2 for row in range(40)], [9.0 * row - 18 for row in range(40)]
MPA, KG_S = [7 + row / 20 for row in range(40)], [2.5 * row - 5 for row in range(40)]
ROWS = list(zip(TIMES, CELSIUS, BAR, TONNES, strict=True))
BOTH = {"pressure_column": "P", "flow_column": "F"}
HEADER = ("time", "T [°C]", "P [bar]", "F [t/h]")


def lines(*rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def found(history):
    return SimpleNamespace(
        **vars(in_turn(list(history.channels()))),
        contents=history.contents,
        chunks=list(history.chunks()),
        csv=b"".join(as_csv(history)),
        warnings={(warning.code, warning.pointer) for warning in history.warnings},
    )


def read(file, **options):
    stream = io.BytesIO(file.encode() if isinstance(file, str) else file)
    with reader.read_history(stream, ReadingOptions(**options)) as history:
        return found(history)


def assert_holds(log, times=SECONDS, temperature=CELSIUS, pressure=MPA, flow=KG_S):
    np.testing.assert_allclose(
        [log.times, log.temperature, log.pressure, log.flow], [times, temperature, pressure, flow]
    )
    assert log.contents.rows == len(times)


def changed(values, changes):
    return [changes.get(row, value) for row, value in enumerate(values)]


def wide(temperature=CELSIUS, pressure=BAR, flow=TONNES, times=TIMES):
    return lines(HEADER, *zip(times, temperature, pressure, flow, strict=True))


def tagged(names=("X1", "P", "F"), key=lambda row: 0, tag="Tag"):
    sensors = list(enumerate(zip(names, ("°C", "bar", "t/h"), strict=True), 1))
    rows = [(name, row[0], row[place], unit) for row in ROWS for place, (name, unit) in sensors]
    return lines((tag, "Time", "Value", "Unit"), *sorted(rows, key=key))


LABVIEW = lines(
    ("LabVIEW Measurement", ""),
    ("***End_of_Header***", ""),
    ("Y_Unit_Label", "°C", "", "bar", "", "t/h"),
    ("X_Dimension", "Time", "", "Time", "", "Time"),
    ("***End_of_Header***", ""),
    ("X_Value", "T", "X_Value", "P", "X_Value", "F"),
    *((time, row[1], time, row[2], time, row[3]) for time, row in zip(SECONDS, ROWS, strict=True)),
    separator="\t",
)
LAYOUTS = {
    "columns": (wide(), BOTH),
    "a row of units": (lines(("time", "X1", "P", "F"), ("", "°C", "barg", "t/h"), *ROWS), BOTH),
    "newest first": (lines(HEADER, *ROWS[::-1]), BOTH),
    "decimal commas": (lines(HEADER, *(map(comma, row) for row in ROWS), separator=";"), BOTH),
    "units in cells": (lines((*HEADER[:2], "P", "F"), *((*r[:2], f"{r[2]} bar", f"{r[3]}t/h") for r in ROWS)), BOTH),
    "columns of units": (
        lines(
            ("time", "X1", "Unit", "P", "Unit", "F", "Unit"), *((*r[:2], "°C", r[2], "bar", r[3], "t/h") for r in ROWS)
        ),
        BOTH,
    ),
    "no header": (
        lines(*ROWS),
        {"pressure_column": "3", "pressure_unit": "bar", "flow_column": "4", "flow_unit": "t/h", "unit": "c"},
    ),
    "a row for each reading": (
        lines(
            HEADER,
            *((row[0], *(row[at] if at == place else "" for at in (1, 2, 3))) for row in ROWS for place in (3, 2, 1)),
        ),
        BOTH,
    ),
    "tags in turn": (tagged(), BOTH),
    "one tag after another": (tagged(key=lambda row: row[0]), BOTH | {"column": "x1"}),
    "numbered tags": (tagged((1, 2, 3), tag="TagId"), {"column": "1", "pressure_column": "2", "flow_column": "3"}),
    "LabVIEW": (LABVIEW, BOTH),
}


@cases("case", LAYOUTS)
def test_every_layout_gives_the_same_channels(case):
    log = read(case[0], **case[1])
    assert_holds(log)
    assert {code for code, _ in log.warnings} <= ({"gaps_bridged"} if ",,," in case[0] or ",,\n" in case[0] else set())
    contents = log.contents
    assert (contents.pressure_unit, contents.pressure_reference, contents.flow_unit) == ("bar", "gauge", "t_h")
    assert (contents.min_pressure_mpa, contents.max_pressure_mpa) == (7, 8.95)
    assert (contents.min_flow_kg_s, contents.max_flow_kg_s) == (-5, 92.5)


def test_a_workbook_has_channels():
    assert_holds(read(workbook(Other=[HEADER[:2], *(row[:2] for row in ROWS)], Log=[HEADER, *ROWS]), **BOTH))


# From NIST Special Publication 811, appendix B.
@pytest.mark.parametrize(
    ("label", "stored"),
    [
        *((label, 10) for label in ("p [bar]", "p_barg", "P (drum, bar)", "p bar (drum)", "P-101 BAR", "p [bar] A")),
        *((label, 9.898675) for label in ("p [bara]", "p (bar(a))", "p [bar abs]", "absolute pressure [bar]")),
        *((label, 9.80665) for label in ("p [kgf/cm2]", "p, kg/cm²G", "p [at]", "p_kgf_cm2", "P [кгс/см2]", "p [atü]")),
        *((label, 100) for label in ("40 bar header [MPa]", "圧力MPaG", "p/MPa", "p [N/mm²]")),
        ("p [MPa(a)]", 99.898675),
        ("p psig", 0.6894757),
        ("p (psia)", 0.5881507),
        ("p [kPa]", 0.1),
        ("p [mbar]", 0.01),
        ("pressure_pa", 1e-4),
        *((label, 27.777778) for label in ("flow [t/h]", "flow_t_h", "flow T/H", "flow (tonnes/hr)")),
        ("flow_kg_s", 100),
        ("flow [kg/h]", 0.02777778),
        ("flow [lbm/hr]", 0.01259979),
        ("flow [klb/h]", 12.59979),
        ("flow lb/s", 45.35924),
    ],
)
def test_a_hundred_of_a_unit(label, stored):
    scale = find_scale(FLOW if label.startswith("flow") else PRESSURE, label, [label], [], ReadingOptions())
    assert scale.stored(np.array([100.0])) == pytest.approx(stored, rel=1e-6)


@pytest.mark.parametrize(
    "label",
    [
        *(
            "p [mbar]",
            "p [mmH2O]",
            "p [%]",
            "p [mA]",
            "p [psid]",
            "p [0.1 bar]",
            "p [bar] x10",
            "p [atm]",
            "p [10 bar]",
        ),
        *("flow [m3/h]", "flow_m3_h", "flow Nm³/h", "flow %", "flow [klb/h]", "flow [Mlb/h]", "flow [kt/h]"),
        *(
            "flow [t/d]",
            "flow [10³ kg/h]",
            "flow k lb/h",
            "flow [10^3 t/h]",
            "flow [1000 t/h]",
            "flow gpm",
            "flow [kg/min]",
            "flow (MMSCFD)",
        ),
    ],
)
def test_an_option_overrules_no_unit(label):
    quantity = FLOW if label.startswith("flow") else PRESSURE
    with pytest.raises(RequestError, match=f"^/{quantity.name}_unit"):
        find_scale(quantity, label, [label], [], ReadingOptions(pressure_unit="bar", flow_unit="t_h"))


@pytest.mark.parametrize("label", ["pressure", "header 40 bar", "pump PA", "pressure at", "flow [ton/h]", "flow (A)"])
def test_a_name_is_no_unit(label):
    quantity = FLOW if label.startswith("flow") else PRESSURE
    with pytest.raises(RequestError, match="no clear unit"):
        find_scale(quantity, label, [label], [], ReadingOptions())
    options = ReadingOptions(pressure_unit="psi", flow_unit="t_h")
    assert find_scale(quantity, label, [label], [], options).unit in ("psi", "t_h")


REFUSALS = {
    "a unit alone": (wide(), {"flow_unit": "t_h"}, "/flow_unit"),
    "a reference alone": (wide(), {"pressure_reference": "gauge"}, "/pressure_reference"),
    "bara as gauge": (wide().replace("bar", "bara"), BOTH | {"pressure_reference": "gauge"}, "/pressure_reference"),
    "one column twice": (wide(), {"pressure_column": "P", "flow_column": "3"}, "/flow_column"),
    "one tag twice": (tagged(), {"pressure_column": "P", "flow_column": "p"}, "/flow_column"),
    "the temperature": (wide(), {"pressure_column": "2", "pressure_unit": "bar"}, "/pressure_column"),
    "the time": (wide(), {"pressure_column": "1", "pressure_unit": "bar"}, "/pressure_column"),
    "the flow": (wide(), {"pressure_column": "F"}, "/pressure_column"),
    "no such column": (wide(), {"flow_column": "G"}, "/flow_column"),
    "no such tag": (tagged(), {"column": "X1", "flow_column": "G"}, "/flow_column"),
    "no such tag, and no column": (tagged(), {"flow_column": "G"}, "/flow_column"),
    "two tags left": (tagged().replace("t/h", "°C"), {"pressure_column": "P"}, "/column"),
    "kPa called bar": (wide(pressure=[100 * bar for bar in BAR]), BOTH, "/pressure_unit"),
    "one temperature": (wide(temperature=[20] + [""] * 39), BOTH, "/column"),
    "a later header": (lines(HEADER, *ROWS[:20]).replace("bar", "mbar") + lines(HEADER, *ROWS[20:]), BOTH, ""),
    "tags around midnight": (
        "Tag,Time,Value,Unit\nX,23:59:59,20,°C\nP,00:00:01,7,bar\nX,00:00:09,30,°C\nX,00:00:19,30,°C\n",
        {"pressure_column": "P"},
        "/time_column",
    ),
    "thousands or not": ("time;T [°C];P [kPa]\n0;20;15.500\n1;30;15.600\n", {"pressure_column": "P"}, "/decimal_mark"),
    "thousands as k": (wide(flow=[f"{row}k" for row in range(40)]), BOTH, "/flow_column"),
    "a later unit": (tagged() + "P,2024-04-14 00:00:00,7,MPa\n", BOTH, "/pressure_unit"),
}


@cases("case", REFUSALS)
def test_what_is_in_doubt_is_refused(case):
    assert refused(case[0], **case[1])[0] == case[2]


def test_the_temperature_is_recognised_beside_a_flow_that_is_not_asked_for():
    for file in (wide(), tagged()):
        log = read(file, pressure_column="P")
        assert (log.temperature.tolist(), log.flow, log.contents.flow_column) == (CELSIUS, None, None)


def test_a_bad_reading_costs_only_its_own_channel_and_the_export_reads_back():
    file = wide(
        changed(CELSIUS, {0: "Bad", 5: -9999, 9: ""}),
        changed(BAR, {1: "I/O Timeout", 2: -5, 3: 1e6, 9: "", 39: -0.3}),
        changed(TONNES, {4: -9999, 5: 888.8, 9: "NaN"}),
    )
    log = read(file, **BOTH, missing=[888.8])
    expected = [
        SECONDS,
        changed(CELSIUS, {0: NAN, 5: NAN}),
        changed(MPA, {1: NAN, 2: NAN, 3: NAN, 39: -0.03}),
        changed(KG_S, {4: NAN, 5: NAN}),
    ]
    expected = np.delete(expected, 9, axis=1)
    assert_holds(log, *expected)
    assert log.chunks[0][0].tolist() == [time for row, time in enumerate(SECONDS) if row not in (0, 5, 9)]
    for pointer in ("/history_id", "/pressure", "/heat_transfer"):
        assert {("gaps_bridged", pointer), ("impossible_values", pointer)} <= log.warnings
    gaps = {each.column: each.first_rows for each in log.contents.repairs if each.code == "gaps_bridged"}
    assert gaps == {None: [2, 11], "P [bar]": [3, 11], "F [t/h]": [11]}
    again = read(log.csv, pressure_column="pressure_mpa", flow_column="flow_kg_s")
    assert (again.csv, again.contents.start) == (log.csv, "2024-04-12T09:00:00")
    assert_holds(again, *expected)


def test_a_dead_sensor_and_its_flags_cost_no_temperature():
    header = ("time", "T [°C]", "Quality", "P [bar]", "Quality", "F [t/h]", "Quality")
    rows = [(*row[:2], "Good", "Bad", "Bad", row[3], "Bad" if row[3] < 0 else "Good") for row in ROWS]
    log = read(lines(header, *rows), **BOTH)
    assert_holds(log, pressure=[NAN] * 40, flow=[NAN, NAN, *KG_S[2:]])
    assert (log.contents.pressure_column, log.contents.max_pressure_mpa) == ("P [bar]", None)
    assert {code for code, pointer in log.warnings if pointer == "/pressure"} == {"gaps_bridged", "channel_silent"}


@pytest.mark.parametrize(
    ("faults", "warning"),
    [
        ({"pressure": [-1] * 12 + BAR[12:]}, ("channel_silent", "/pressure")),
        ({"flow": TONNES[:28] + [-1] * 12}, ("channel_silent", "/heat_transfer")),
        ({"temperature": CELSIUS[:10] + [-1] * 12 + CELSIUS[22:]}, ("channel_silent", "/history_id")),
        ({"pressure": changed(BAR, {20: 888.8, 21: 888.8})}, ("suspect_values", "/pressure")),
        ({"flow": changed(TONNES, {20: 9999, 21: 9999})}, ("suspect_values", "/heat_transfer")),
        ({"pressure": changed(BAR, {20: 0, 21: 0})}, ("suspect_values", "/pressure")),
        ({"pressure": changed(BAR, {20: 120})}, ("isolated_spikes", "/pressure")),
    ],
)
def test_a_fault_is_warned_of_in_its_own_channel(faults, warning):
    assert read(wide(**faults), **BOTH, missing=[-1]).warnings == {warning}


def test_a_shutdown_in_a_table_of_corners_is_no_fault():
    file = wide([320, 320, 45, 45], [154, 154, 0, 0], [360, 360, 0, 0], [TIMES[row] for row in (0, 3, 20, 21)])
    assert read(file, **BOTH).warnings == set()


def test_a_sensor_that_is_dead_over_midnight_keeps_its_day():
    clock = [f"{time:%H:%M:%S}" for time in TIMES]
    log = read(wide(pressure=[70, *[""] * 38, 89.5], times=clock), **BOTH)
    assert_holds(log, np.add(SECONDS, 9 * 3_600), pressure=[7, *[NAN] * 38, 8.95])


def test_tags_with_their_own_times_are_merged_across_blocks(monkeypatch):
    monkeypatch.setattr(text, "HEAD_BYTES", 1_000)
    monkeypatch.setattr(reader, "_CHUNK_ROWS", 7)
    rows = [("P", time - timedelta(hours=10, seconds=1), bar, "bar") for time, _, bar, _ in ROWS]
    log = read(
        lines(("Tag", "Time", "Value", "Unit"), *rows, *(("X", *row[:2], "°C") for row in ROWS)), pressure_column="P"
    )
    assert log.times.tolist() == sorted(SECONDS + [time + 36_001 for time in SECONDS])
    assert log.times[np.isfinite(log.pressure)].tolist() == SECONDS
    assert log.pressure[np.isfinite(log.pressure)] == pytest.approx(MPA)
    assert all(len(times) for times, _ in log.chunks)
    assert np.concatenate(log.chunks, axis=1).tolist() == [[time + 36_001 for time in SECONDS], CELSIUS]


def posted(query=None, **fields):
    body = {"time_s": [0, 1, 2], "temperature_c": [20, 30, 40]} | fields
    with read_columns(with_query(validate(HistoryColumns, body), HistoryUpload(**query or {}))) as history:
        return found(history)


def test_json_columns_are_repaired_as_a_file_is():
    log = posted(
        {"timezone": "europe/berlin"},
        time_s=None,
        time=["2024-10-27T02:30", "2024-10-27 02:00:00.5", "2024-10-27T03:00:00"],
        temperature_c=[None, 30, 40],
        pressure_mpa=[7.101325, -9999, 1e-7],
        flow_kg_s=[None] * 3,
        pressure_reference="absolute",
    )
    assert_holds(log, [0, 1_800.5, 5_400], [NAN, 30, 40], [7, NAN, -0.1013249], [NAN] * 3)
    assert log.contents.start == "2024-10-27T02:30:00+02:00"
    assert [each.first_rows for each in log.contents.repairs if each.code == "impossible_values"] == [[2]]
    assert posted().warnings == set()


def test_a_column_may_begin_with_more_gaps_than_are_sampled():
    log = posted(time_s=list(range(2_102)), temperature_c=[None] * 2_100 + [20, 30])
    assert (log.times.tolist(), log.temperature.tolist()) == ([2_100, 2_101], [20, 30])


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"time_s": None}, "/time_s"),
        ({"flow_kg_s": [1, 2]}, "/flow_kg_s"),
        ({"pressure_mpa": [1, "Bad", 2]}, "/pressure_mpa/1"),
        ({"temperature_c": [None, None, 20]}, "/temperature_c"),
        ({"temperature_c": [None] * 3}, "/temperature_c"),
        ({"time_s": None, "time": ["2024-02-28T00:00", "2024-02-30T00:00", "2024-03-01T00:00"]}, "/time/1"),
        ({"time_s": None, "time": ["2024-02-28T00:00Z", "2024-02-29T00:00Z", "2024-03-01T00:00"]}, "/time/2"),
        ({"time_s": [0, 0, 0]}, "/time_s"),
        ({"time_s": [*range(9)], "temperature_c": [20] * 9, "pressure_mpa": [*range(7_000, 7_009)]}, "/pressure_mpa"),
        ({"pressure_reference": "absolute"}, "/pressure_reference"),
        ({"query": {"unit": "f"}}, "/query/unit"),
        ({"query": {"label": "A"}, "label": "B"}, "/label"),
    ],
)
def test_a_refusal_of_json_columns_points_into_the_body(fields, pointer):
    with pytest.raises(RequestError) as caught:
        posted(**fields)
    assert [error.pointer for error in caught.value.errors] == [pointer]
