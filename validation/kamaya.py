"""The numbers in the text of Kamaya's paper. They are his computations, with the constants of his Table 1."""

from typing import Any

from striation_schemas.crack_growth import CrackGrowthResult, GrowthTable
from striation_schemas.thermal_stress import ThermalStressResult
from validation.product import analyse
from validation.table import Basis, Row

_THICKNESS_MM = 20
_STEEL = {"name": "austenitic-stainless"}
_SURFACE_CRACK = {"shape": "surface", "depth_mm": 0.4, "length_mm": 1.6}
_EDGE_CRACK = {"shape": "edge", "depth_mm": 0.4}
# His text gives only the middle one. The others are a choice that spans a factor of 10.
_HEAT_TRANSFERS_W_M2K = (5_000, 25_000, 50_000)
_NO_LIFE = "Not a life"


def rows() -> list[Row]:
    return [*_life_rows(), *_stress_rows()]


def _ramp(rise_time_s: float = 1, heat_transfer_w_m2k: float = 25_000) -> dict[str, Any]:
    return {
        "type": "thermal_ramp",
        "peak_surface_stress_mpa": 1000,
        "rise_time_s": rise_time_s,
        "heat_transfer_w_m2k": heat_transfer_w_m2k,
    }


def _grown(crack: dict[str, Any], final_depth_mm: float) -> CrackGrowthResult:
    request = {
        "wall": {"thickness_mm": _THICKNESS_MM},
        "material": _STEEL,
        "crack": crack,
        "loads": [_ramp()],
        "growth_law": {"type": "strain_intensity", "rate_factor": 5},
        "final_depth_mm": final_depth_mm,
    }
    result: CrackGrowthResult = analyse("crack-growth", request).result
    return result


def _stressed(load: dict[str, Any], membrane_restraint: float = 0) -> ThermalStressResult:
    request = {
        "wall": {"thickness_mm": _THICKNESS_MM, "membrane_restraint": membrane_restraint},
        "material": _STEEL,
        "load": load,
        "crack": {"shape": "edge", "depth_mm": 3},
    }
    result: ThermalStressResult = analyse("thermal-stress", request).result
    return result


def _row(kind: str, statement: str, values: list[float | None], digits: int, unsafe_side: str) -> Row:
    score = ", ".join(f"{value:.{digits}f}" for value in values)
    return Row(f"`{kind}`", f"Kamaya: {statement}", Basis.PAPER, len(values), score, unsafe_side)


def _excess(found: float, stated: float) -> str:
    return f"Up to {100 * (found / stated - 1):.0f} % longer than his" if found > stated else "None too long"


def _aspect_ratios(growth: GrowthTable) -> list[float]:
    assert growth.aspect_ratio is not None
    return growth.aspect_ratio


def _life_rows() -> list[Row]:
    shallow, deep, edge = _grown(_SURFACE_CRACK, 3), _grown(_SURFACE_CRACK, 10), _grown(_EDGE_CRACK, 3)
    assert shallow.life_ratio is not None
    assert edge.life_ratio is not None
    uniform_life = shallow.uniform_stress_growth.cycles[-1]
    uniform_gain = deep.uniform_stress_growth.cycles[-1] / uniform_life
    return [
        _row(
            "crack-growth",
            "a 1 s shock gives about 1.6 times the life under uniform stress, for surface and edge cracks",
            [shallow.life_ratio, edge.life_ratio],
            2,
            _excess(max(shallow.life_ratio, edge.life_ratio), 1.6),
        ),
        _row(
            "crack-growth",
            "under uniform stress, the life to 10 mm is 1.35 times that to 3 mm",
            [uniform_gain],
            3,
            _excess(uniform_gain, 1.35),
        ),
        _row(
            "crack-growth",
            "under a thermal shock, the life to 10 mm can exceed 3 times the life to 3 mm under uniform stress",
            [deep.growth.cycles[-1] / uniform_life],
            2,
            "Unknown: he gives only a bound",
        ),
        _row(
            "crack-growth",
            "under uniform stress, a/c settles at 0.9; here at 3 and 10 mm",
            [_aspect_ratios(each.uniform_stress_growth)[-1] for each in (shallow, deep)],
            2,
            _NO_LIFE,
        ),
        _row(
            "crack-growth",
            "under a thermal shock, a/c falls once the depth passes 1 mm; here the depth in mm",
            [max(zip(_aspect_ratios(shallow.growth), shallow.growth.depth_mm, strict=True))[1]],
            1,
            _NO_LIFE,
        ),
    ]


def _stress_rows() -> list[Row]:
    shock = _stressed(_ramp())
    assert shock.zero_stress_depth_mm is not None
    ramps = [_ramp(10, heat_transfer) for heat_transfer in _HEAT_TRANSFERS_W_M2K]
    return [
        _row(
            "thermal-stress",
            "after a 1 s shock, compression begins at 0.25 of the wall",
            [shock.zero_stress_depth_mm / _THICKNESS_MM],
            3,
            _NO_LIFE,
        ),
        _row(
            "thermal-stress",
            "the normalised stress stops rising below about 1 s; here at 1 and 0.1 s",
            [shock.normalized_stress, _stressed(_ramp(0.1)).normalized_stress],
            3,
            _NO_LIFE,
        ),
        _row(
            "thermal-stress",
            "with full restraint the normalised stress is 1, whatever the heat transfer",
            [_stressed(ramp, membrane_restraint=1).normalized_stress for ramp in ramps],
            3,
            _NO_LIFE,
        ),
        _row(
            "thermal-stress",
            "Kmax/K0 does not depend on the heat transfer",
            [_stressed(ramp).k_ratio_deepest for ramp in ramps],
            2,
            _NO_LIFE,
        ),
    ]
