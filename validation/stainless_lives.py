"""The fatigue curves against axial tests on stainless tubes, compiled by Chen, Bai, Zhou and Yang (2024)."""

import numpy as np

from striation.materials.design_curves import ASME_AUSTENITIC
from striation_schemas.fatigue_curve import FatigueCurveResult
from validation.folder import DataError, DataFile, Record
from validation.product import analyse
from validation.table import Basis, Row, life_row

FILE = DataFile("stainless_uniaxial_lcf.csv", numbers=("strain_amplitude", "cycles"))


def rows(records: list[Record]) -> list[Row]:
    amplitudes = [record["strain_amplitude"] for record in records]
    measured = [record["cycles"] for record in records]
    if min(measured) <= 0:
        raise DataError("every life must be positive.")
    lives = {
        "`fatigue-curve`, `best_fit`": _by_crack_growth("best_fit", amplitudes),
        "`fatigue-curve`, `design`": _by_crack_growth("design", amplitudes),
        "`fatigue-usage`, the curve `asme_austenitic`": _by_design_curve(amplitudes),
    }
    reference = "Axial tests on stainless tubes, compiled by Chen and others"
    return [
        life_row(method, reference, Basis.MEASURED, np.divide(cycles, measured).tolist())
        for method, cycles in lives.items()
    ]


def _by_crack_growth(basis: str, amplitudes: list[float]) -> list[float]:
    request = {"basis": basis, "strain_range_pct": [2 * 100 * amplitude for amplitude in amplitudes]}
    result: FatigueCurveResult = analyse("fatigue-curve", request).result
    return result.curve.cycles


def _by_design_curve(amplitudes: list[float]) -> list[float]:
    """No kind reads this curve at a given strain: `fatigue-usage` starts from a log of temperature."""
    return list(1 / ASME_AUSTENITIC.damage(ASME_AUSTENITIC.youngs_modulus * np.array(amplitudes)))
