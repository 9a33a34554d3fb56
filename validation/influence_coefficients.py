"""K of a surface crack in a pipe, and the life that follows, against the cylinder solutions of API 579-1 and Chapuliot.

Both tabulate G in K = s G sqrt(pi a / Q), for the stress s (x/a)^n at the depth x.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import RegularGridInterpolator

from striation_schemas.crack_growth import CrackGrowthResult
from striation_schemas.flaw_assessment import FlawAssessmentResult
from validation.folder import DataError, DataFile, Record
from validation.product import analyse, warns
from validation.table import Basis, Row, intensity_row, life_row

_POWERS = range(5)
FILE = DataFile(
    "influence_coefficients.csv",
    numbers=("ri_over_t", "a_over_c", "a_over_t", *(f"g{power}" for power in _POWERS)),
    texts=("orientation", "point"),
    may_be_blank=("g4",),
)

_SOURCE = "API 579-1 and Chapuliot"
_POINTS = ("deepest", "surface")
# Neither these nor the law's coefficient affect a ratio. The exponent is that of most steels.
_THICKNESS_MM, _STRESS_MPA = 20.0, 100.0
_COEFFICIENT, _EXPONENT = 1e-11, 3
_START_DEPTH_RATIO = 0.2


@dataclass(frozen=True)
class _Comparison:
    power: int
    point: str
    ratio: float
    is_warned: bool


def rows(records: list[Record]) -> list[Row]:
    for record in records:
        if record["point"] not in _POINTS:
            raise DataError(f"a point is {record['point']!r}, not deepest or surface.")
        if any(value <= 0 for value in record.values() if isinstance(value, float)):
            raise DataError("every ratio and coefficient must be positive.")
    found = [
        _compare(record, power)
        for record in records
        for power in _POWERS
        if record[f"g{power}"] is not None and _fits_in_the_bore(record)
    ]
    selections = {
        "uniform stress, no warning given": [each for each in found if each.power == 0 and not each.is_warned],
        "linear stress, no warning given": [each for each in found if each.power == 1 and not each.is_warned],
        "uniform and linear stress, with a warning": [each for each in found if each.power <= 1 and each.is_warned],
        "powers 2 to 4, deepest point": [each for each in found if each.power > 1 and each.point == "deepest"],
        "powers 2 to 4, surface point": [each for each in found if each.power > 1 and each.point == "surface"],
    }
    return [
        *(
            intensity_row("K of a surface crack in a pipe", f"{_SOURCE}: {name}", [each.ratio for each in selection])
            for name, selection in selections.items()
        ),
        _life_row(records, "axial", "API 579-1"),
        _life_row(records, "circumferential", "Chapuliot"),
    ]


def _fits_in_the_bore(record: Record) -> bool:
    """Striation refuses a circumferential crack that is longer than the bore's circumference."""
    half_length_ratio: float = record["a_over_t"] / record["a_over_c"]
    return bool(record["orientation"] != "circumferential" or half_length_ratio < math.pi * record["ri_over_t"])


def _cracked_pipe(record: Record) -> dict[str, Any]:
    depth = record["a_over_t"] * _THICKNESS_MM
    return {
        "wall": {"thickness_mm": _THICKNESS_MM, "inner_radius_mm": record["ri_over_t"] * _THICKNESS_MM},
        "crack": {
            "shape": "surface",
            "orientation": record["orientation"],
            "depth_mm": depth,
            "length_mm": 2 * depth / record["a_over_c"],
        },
    }


def _unit_intensity(depth_ratio: float, aspect: float) -> float:
    """K where G is 1."""
    return _STRESS_MPA * math.sqrt(math.pi * depth_ratio * _THICKNESS_MM / 1000 / (1 + 1.464 * math.pow(aspect, 1.65)))


def _compare(record: Record, power: int) -> _Comparison:
    shares = np.linspace(0, 1, 201)
    request = _cracked_pipe(record) | {
        # A residual stress is the only one that a request can give any shape.
        "residual_stress": {
            "depth_mm": [*(shares * record["a_over_t"] * _THICKNESS_MM).tolist(), _THICKNESS_MM],
            "stress_mpa": [*(_STRESS_MPA * shares**power).tolist(), _STRESS_MPA],
        },
        # So brittle that a critical depth exists: the lack of one is warned of in the same way as a doubtful K.
        "failure": {"yield_mpa": 300, "tensile_strength_mpa": 500, "toughness_mpa_sqrt_m": 0.1},
    }
    outcome = analyse("flaw-assessment", request)
    result: FlawAssessmentResult = outcome.result
    intensity = result.k_deepest_mpa_sqrt_m if record["point"] == "deepest" else result.k_surface_mpa_sqrt_m
    if intensity is None:
        raise DataError(f"Striation has no K at a/c = {record['a_over_c']:g} and a/t = {record['a_over_t']:g}.")
    expected = record[f"g{power}"] * _unit_intensity(record["a_over_t"], record["a_over_c"])
    is_warned = any(each.code == "outside_validity" and each.pointer == "/crack" for each in outcome.warnings)
    return _Comparison(power, record["point"], intensity / expected, is_warned)


def _life_row(records: list[Record], orientation: str, source: str) -> Row:
    """Each of the table's shallowest cracks grows to each of its greater depths, under a uniform stress."""
    records = [record for record in records if record["orientation"] == orientation]
    ratios, unwarned = [], []
    for start in records:
        if start["a_over_t"] != _START_DEPTH_RATIO or start["point"] != "deepest":
            continue
        table = _uniform_stress_table([record for record in records if record["ri_over_t"] == start["ri_over_t"]])
        for final_depth_ratio in table.grid[1][table.grid[1] > _START_DEPTH_RATIO].tolist():
            request = _cracked_pipe(start) | {
                "loads": [{"type": "mechanical", "membrane_mpa": {"min": 0, "max": _STRESS_MPA}}],
                "growth_law": {"type": "paris", "coefficient_m_per_cycle": _COEFFICIENT, "exponent": _EXPONENT},
                "final_depth_mm": final_depth_ratio * _THICKNESS_MM,
            }
            outcome = analyse("crack-growth", request)
            result: CrackGrowthResult = outcome.result
            if result.stop_reason != "final_depth" or result.cycles is None:
                raise DataError(f"a crack of a/c = {start['a_over_c']:g} stops with {result.stop_reason}.")
            ratios.append(result.cycles / _table_life(table, start["a_over_c"], final_depth_ratio))
            if not warns(outcome, "outside_validity"):
                unwarned.append(ratios[-1])
    remark = f"; up to {max(unwarned):.2f} with no warning" if unwarned and max(ratios) > 1 else ""
    reference = f"Lives integrated from {source}'s coefficients"
    return life_row(f"`crack-growth`, {orientation} crack in a pipe", reference, Basis.COMPUTED, ratios, remark)


def _uniform_stress_table(records: list[Record]) -> "RegularGridInterpolator[np.float64]":
    """G at both points of one pipe's cracks, against the logarithm of a/c, in which it is tabulated evenly, and a/t."""
    aspects, depths = (sorted({record[name] for record in records}) for name in ("a_over_c", "a_over_t"))
    given = {(record["a_over_c"], record["a_over_t"], record["point"]): record["g0"] for record in records}
    try:
        values = [[[given[aspect, depth, point] for point in _POINTS] for depth in depths] for aspect in aspects]
    except KeyError as error:
        raise DataError(f"Ri/t = {records[0]['ri_over_t']:g} has no line for a/c, a/t and point {error}.") from None
    grid = (np.log(aspects), np.array(depths))
    return RegularGridInterpolator(grid, np.array(values, dtype=np.float64), bounds_error=False, fill_value=None)


def _table_life(table: "RegularGridInterpolator[np.float64]", aspect: float, final_depth_ratio: float) -> float:
    def slopes(depth_ratio: float, state: Any) -> list[float]:
        """Of the cycles and of c/t, against a/t."""
        aspect_now = depth_ratio / state[1]
        intensities = table([math.log(aspect_now), depth_ratio])[0] * _unit_intensity(depth_ratio, aspect_now)
        deepest, surface = _COEFFICIENT * intensities**_EXPONENT / (_THICKNESS_MM / 1000)
        return [1 / deepest, surface / deepest]

    span = (_START_DEPTH_RATIO, final_depth_ratio)
    return float(solve_ivp(slopes, span, [0.0, _START_DEPTH_RATIO / aspect], rtol=1e-6, atol=1e-9).y[0, -1])
