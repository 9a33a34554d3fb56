import csv
import io

import pytest

from striation.analyses.core.presentation import Column
from striation.analyses.core.quantities import heading
from striation.reports.tables import find_tables, to_csv


def read(file, delimiter=","):
    return list(csv.reader(io.StringIO(file.decode("utf-8-sig"), newline=""), delimiter=delimiter))


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        (["time_s"], "Time (s)"),
        (["strain_rate_per_s"], "Strain rate (1/s)"),
        (["thermal_expansion_per_k"], "Thermal expansion (1/K)"),
        (["temperature_change_k"], "Temperature change (K)"),
        (["temperature_c"], "Temperature (°C)"),
        (["k_max_deepest_mpa_sqrt_m"], "K max deepest (MPa√m)"),
        (["coefficient_m_per_cycle"], "Coefficient (m/cycle)"),
        (["heat_transfer_w_m2k"], "Heat transfer (W/m²K)"),
        (["a_over_c"], "A over c"),
        (["cycles"], "Cycles"),
        (["growth", "depth_mm", "-1"], "Growth, Depth at the end (mm)"),
        (["loads", "1", "bending_mpa", "min"], "Loads 2, Bending, Min (MPa)"),
    ],
)
def test_a_heading_has_the_unit_of_the_field(steps, expected):
    assert heading(*steps) == expected


def test_a_file_has_what_excel_needs_and_every_digit():
    file = to_csv([Column("深さ (mm)", [0.1 + 0.2, None, -3e-12]), Column("Note", ['a, "b"', True, ""])])

    assert file.startswith(b"\xef\xbb\xbf")
    assert file.count(b"\r\n") == 4
    assert read(file) == [["深さ (mm)", "Note"], ["0.30000000000000004", 'a, "b"'], ["", "TRUE"], ["-3e-12", ""]]


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1+1", "＝1+1", "a;=1+1", 'a;"=1+1"'])
@pytest.mark.parametrize("delimiter", [",", ";"])
def test_text_never_starts_a_formula(text, delimiter):
    cells = [cell for row in read(to_csv([Column(text, [text])]), delimiter) for cell in row]

    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@＝"))]
    assert read(to_csv([Column("Text", [text])]))[1][0].replace("'", "") == text


def test_tables_are_found_at_any_depth():
    result = {
        "cycles": 5.0,
        "growth": {"depth_mm": [1.0, 2.0], "years": None},
        "method": {"cycles": 3.0, "curve": {"time_s": [0.0]}},
        "loads": [{"name": "trip", "band_mm": {"low": 1.0}, "history": {"time_s": [7.0]}}, {"usage": 0.5}],
    }

    assert find_tables(result, {}) == {
        "growth": [Column("Depth (mm)", [1.0, 2.0])],
        "method-curve": [Column("Time (s)", [0.0])],
        "loads": [Column("Name", ["trip", None]), Column("Band, Low (mm)", [1.0, None]), Column("Usage", [None, 0.5])],
        "loads-0-history": [Column("Time (s)", [7.0])],
    }
