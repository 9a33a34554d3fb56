import base64
import csv
import html
import io
import json
import re

import pytest
from fontTools.ttLib import TTFont

from striation.errors import UnknownPartError
from striation.reports.render import render_page, render_plot, render_table
from striation_schemas.crack_growth import KAMAYA_CASE
from tests.reports.stored import ID, stored


@pytest.fixture(scope="module")
def analysis():
    return stored("crack-growth", KAMAYA_CASE)


def text_of(analysis):
    page = re.sub(r"<(svg|style)\b.*?</\1>", "", render_page(json.dumps(analysis)).decode(), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def table(analysis, name):
    return list(csv.reader(io.StringIO(render_table(json.dumps(analysis), name).decode("utf-8-sig"))))


def test_the_page_says_everything_in_order(analysis):
    text = text_of(analysis)

    parts = [
        "reaches 3 mm after 4,263 cycles (42.6 years), 1.61 times the uniform-stress life",
        "slow_return_assumed",
        "Crack depth",
        "Thermal conductivity 15.86 W/mK",
        "Coefficient 3.33×10⁻¹² m/cycle",
        "in growth.csv",
        "Kamaya",
        f"Striation 0.0.9 · crack-growth · analysis {ID} · finished 2026-03-04 05:06 UTC",
    ]
    assert re.search(".*".join(map(re.escape, parts)), text), text


def test_a_table_holds_the_results_numbers_exactly(analysis):
    header, *rows = table(analysis, "growth")

    assert header[:4] == ["Cycles", "Years", "Depth (mm)", "Length (mm)"]
    assert [list(map(float, column)) for column in zip(*rows, strict=True)] == [*analysis["result"]["growth"].values()]


def test_a_sweeps_cases_are_a_table():
    request = {
        "analysis": {"kind": "crack-growth", "input": KAMAYA_CASE},
        "vary": [{"pointer": "/material/name", "values": ["austenitic-stainless", "=1+1"]}],
        "outputs": ["/final_depth_mm", "/stop_reason"],
    }

    header, good, bad = table(stored("sweep", request), "cases")

    assert header == ["Material, Name", "Final depth (mm)", "Stop reason", "Warnings", "Error"]
    assert good == ["austenitic-stainless", "3.0", "final_depth", "slow_return_assumed air_law_on_wetted_face", ""]
    assert bad[:4] == ["'=1+1", "", "", ""]
    assert bad[4].startswith("/material/name: ")


def test_the_page_carries_the_japanese_letters_that_it_uses():
    page = render_page(json.dumps(stored("rainflow", {"values": [0, 1], "label": "給水ノズル"}))).decode()

    font = TTFont(io.BytesIO(base64.b64decode(re.search("data:font/woff;base64,([^)]*)", page)[1])))
    assert set(font.getBestCmap()) == set(map(ord, "給水ノズル"))


def test_a_record_of_another_version_shows_its_own_fields(analysis):
    other = json.loads(json.dumps(analysis))
    # As if today's version had added the first, and a later one the rest.
    del other["input"]["wall"]["membrane_restraint"]
    other["input"]["wall"]["cladding_mm"] = 5.0
    other["result"]["leak_cycles"] = 9876.0
    other["result"]["growth"]["opening_mm"] = other["result"]["growth"]["depth_mm"]

    text = text_of(other)

    assert all(part in text for part in ("after 4,263 cycles", "Cladding 5 mm", "Leak cycles 9,876"))
    assert "Membrane restraint" not in text
    assert table(other, "growth")[0][-1] == "Opening (mm)"


def test_a_record_that_cannot_be_presented_still_shows_its_numbers(analysis):
    unknown = analysis | {"kind": "leak-before-break"}

    text = text_of(unknown)

    assert all(part in text for part in ("cannot summarise or plot", "Cycles 4,263", "slow_return_assumed"))
    assert table(unknown, "growth") == table(analysis, "growth")
    with pytest.raises(UnknownPartError, match="plots are: none"):
        render_plot(json.dumps(unknown), "crack-depth", "svg")


def test_a_long_input_is_cut_short_and_says_so():
    text = text_of(stored("rainflow", {"values": [index % 7 for index in range(1_200)]}))

    assert "1,000 more are in the stored analysis" in text


def test_records_too_wide_for_the_page_continue_below(analysis):
    records = [{f"field{column}_mm": 100.0 * row + column for column in range(12)} for row in (1, 2)]

    text = text_of(analysis | {"result": analysis["result"] | {"events": records}})

    assert "1 100 101 102 103 104 105 2 200 201 202 203 204 205 Events, continued No. Field6 (mm)" in text
    assert "1 106 107 108 109 110 111 2 206 207 208 209 210 211" in text
