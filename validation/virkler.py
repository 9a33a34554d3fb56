"""A fitted growth law against the panels of Virkler, Hillberry and Goel (1979) that it was not fitted to."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from striation_schemas.growth_law_fit import GrowthLawFitResult
from striation_schemas.weld_crack_growth import WeldCrackGrowthResult
from validation.folder import DataError, DataFile, Record
from validation.product import analyse
from validation.table import Basis, Row, life_row

_PANELS = tuple(f"CycleCount{number}" for number in range(1, 69))
FILE = DataFile("virkler.csv", numbers=("CrackLength", *_PANELS))

_WIDTH_MM = 152.4
_LOAD = {"stress_range_mpa": 48.28, "stress_ratio": 0.2}
# Each half is fitted in turn. The later panels lasted longer, so one direction alone would flatter the fit.
_HALVES = (_PANELS[0::2], _PANELS[1::2], _PANELS[:34], _PANELS[34:])
# An inspection finds a crack part of the way through its life.
_FOUND_AT_MM = (15, 20, 25, 30, 35, 40, 45)
_SHORT_CRACK_MM = 25
_FIVE_PER_CENT = NormalDist().inv_cdf(0.95)


@dataclass(frozen=True)
class _Prediction:
    ratio: float
    """The predicted life over a held-out panel's."""
    band: float
    """The factor, either way, within which the fitted scatter puts 90 % of lives."""


def rows(records: list[Record]) -> list[Row]:
    first, last = records[0]["CrackLength"], records[-1]["CrackLength"]
    if not first < _FOUND_AT_MM[0] < _FOUND_AT_MM[-1] < last:
        raise DataError(f"CrackLength must rise from below {_FOUND_AT_MM[0]} to above {_FOUND_AT_MM[-1]} mm.")
    short_records = [record for record in records if record["CrackLength"] <= _SHORT_CRACK_MM]
    whole, remaining, final, extrapolated = [], [], [], []
    for half in _HALVES:
        others = [panel for panel in _PANELS if panel not in half]
        fit = _fit(records, half)
        whole += _predictions(fit, records, others, first)
        by_start = [_predictions(fit, records, others, start) for start in _FOUND_AT_MM]
        remaining += [prediction for predictions in by_start for prediction in predictions]
        final += by_start[-1]
        extrapolated += _predictions(_fit(short_records, half), records, others, _SHORT_CRACK_MM)
    later = f"life left from each of {_FOUND_AT_MM[0]}, {_FOUND_AT_MM[1]}, … {_FOUND_AT_MM[-1]} mm"
    # The mean over all starts would hide how much worse the last one is.
    latest = f"life left from {_FOUND_AT_MM[-1]} mm alone"
    return [
        _life_row("whole life", whole),
        _life_row(later, remaining),
        _life_row(latest, final),
        _life_row(f"life left from {_SHORT_CRACK_MM} mm, fitted only up to there", extrapolated),
        _scatter_row("whole life", whole),
        _scatter_row(later, remaining),
        _scatter_row(latest, final),
    ]


def _fit(records: list[Record], panels: tuple[str, ...]) -> GrowthLawFitResult:
    sizes = [record["CrackLength"] for record in records]
    request = {
        "driving_force": {"type": "center_crack", "width_mm": _WIDTH_MM, **_LOAD},
        "specimens": [{"size_mm": sizes, "cycles": [record[panel] for record in records]} for panel in panels],
    }
    fit: GrowthLawFitResult = analyse("growth-law-fit", request).result
    return fit


def _predictions(fit: GrowthLawFitResult, records: list[Record], panels: list[str], start: float) -> list[_Prediction]:
    if fit.growth_law is None or fit.coefficient_scatter is None:
        raise DataError("its readings determine no growth law.")
    sizes, edge = [record["CrackLength"] for record in records], _WIDTH_MM / 2
    # Only the weld kind grows a centre crack. With no residual stress and no yielding, the modulus has no effect.
    request = {
        "width_mm": _WIDTH_MM,
        "initial_half_length_mm": start,
        "final_half_length_mm": sizes[-1],
        **_LOAD,
        "youngs_modulus_mpa": 70_000,
        "residual_stress": {"type": "profile", "position_mm": [0, edge], "stress_mpa": [0, 0]},
        "zones": [{"to_mm": edge, "curve": {"type": "bilinear", "yield_mpa": 1e6, "tangent_modulus_mpa": 0}}],
        "growth_law": fit.growth_law.model_dump(exclude_none=True),
    }
    result: WeldCrackGrowthResult = analyse("weld-crack-growth", request).result
    assert result.cycles is not None
    band = math.exp(_FIVE_PER_CENT * fit.coefficient_scatter.log_sd)
    counts = ([record[panel] for record in records] for panel in panels)
    return [_Prediction(result.cycles / float(each[-1] - np.interp(start, sizes, each)), band) for each in counts]


def _life_row(span: str, predictions: list[_Prediction]) -> Row:
    ratios = [prediction.ratio for prediction in predictions]
    return life_row("`growth-law-fit`, the law", f"Virkler's panels, held out: {span}", Basis.MEASURED, ratios)


def _scatter_row(span: str, predictions: list[_Prediction]) -> Row:
    count = len(predictions)
    early = sum(prediction.ratio > prediction.band for prediction in predictions)
    late = sum(prediction.ratio < 1 / prediction.band for prediction in predictions)
    return Row(
        "`growth-law-fit`, the scatter",
        f"Virkler's panels, held out: {span}",
        Basis.MEASURED,
        count,
        f"{100 * (count - early - late) / count:.0f} % lie in the 90 % band",
        f"{100 * early / count:.0f} % fall below it, where 5 % should",
    )
