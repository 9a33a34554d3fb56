"""Reading the stored growth of a crack between the rows of its table."""

import datetime as dt
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from striation_schemas.crack_growth import CrackGrowthResult

Row = Mapping[Any, Any]

DAYS_A_YEAR = 365.25
SAME_SIZE = 1e-3
"""No inspection tells sizes apart that differ by this share, and reading between rows errs by less."""


def years_between(first: dt.date, last: dt.date) -> float:
    return (last - first).days / DAYS_A_YEAR


def result_of(analysis: Row | None) -> CrackGrowthResult | None:
    if analysis is None or analysis["result"] is None:
        return None
    return CrackGrowthResult.model_validate(json.loads(analysis["result"]))


def input_of(analysis: Row) -> dict[str, Any]:
    request: dict[str, Any] = json.loads(analysis["input"])
    return request


def _read_off(place: float, places: ArrayLike, values: ArrayLike) -> float:
    """From a table in which `places` never fall. Beyond its ends, the end values hold."""
    rising, first = np.unique(np.asarray(places, dtype=float), return_index=True)
    row = int(np.searchsorted(rising, place))
    # The rows about the place are all that count, and those near an arrest can span a hundred decades.
    near = slice(max(row - 2, 0), row + 2)
    rising, known = rising[near], np.asarray(values, dtype=float)[first][near]
    if len(rising) == 1:
        return float(known[0])
    return float(PchipInterpolator(rising, known)(np.clip(place, rising[0], rising[-1])))


def size_after(years: float, times: Sequence[float], sizes: Sequence[float]) -> float:
    """Growth is close to exponential between the rows of a table."""
    return math.exp(_read_off(years, times, np.log(sizes)))


def crack_after(years: float, analysis: Row | None) -> tuple[float, float | None] | None:
    """Its depth and its length, from the rows between the changes of load on either side, where the curve bends."""
    if analysis is None or (result := result_of(analysis)) is None:
        return None
    table, times = result.growth, np.array(result.growth.years)
    changes = [change["at_years"] for change in input_of(analysis).get("load_changes", [])]
    first = max((each for each in changes if each <= min(years, times[-1])), default=0.0)
    last = min((each for each in changes if each > first), default=math.inf)
    rows = (times >= first * (1 - 1e-12)) & (times <= last * (1 + 1e-12))

    def read(sizes: Sequence[float]) -> float:
        return size_after(years, times[rows].tolist(), np.array(sizes)[rows].tolist())

    return read(table.depth_mm), read(table.length_mm) if table.length_mm else None


def years_to(depth_mm: float, result: CrackGrowthResult) -> float | None:
    """For a depth beyond the first; None if the crack never gets there."""
    table = result.growth
    assert table.years is not None
    if depth_mm > table.depth_mm[-1]:
        return None
    return _read_off(math.log(depth_mm), np.log(table.depth_mm), table.years)


def rate_ratio(depth_mm: float, years: float, analysis: Row, result: CrackGrowthResult) -> float | None:
    """The factor on the rate that takes the crack to a greater depth in so many years; None if none does.

    Under one set of loads a factor only rescales time. Where they change, the analysis has been asked for it.
    """
    if "measured" in input_of(analysis):
        return result.rate_ratio
    needed = years_to(depth_mm, result)
    return None if needed is None else needed / years


def mishap(analysis: Row | None) -> str:
    """What became of an analysis that has no result, as the end of a sentence, and what to do about it."""
    fate = "was deleted"
    if analysis is not None:
        fate = f"failed. {analysis['error']['detail'].removesuffix('.')}" if analysis["error"] else "was cancelled"
    return f"{fate}. Put the definition again to repeat it."
