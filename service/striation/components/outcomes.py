"""What the finished analyses of a revision say: the life, and how the last measurement compares."""

import datetime as dt
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from striation.analyses.presentation import counted, number
from striation.components.planning import Measurement, Plan
from striation.store.components import UNRANKED
from striation_schemas.base import AnalysisWarning, Output
from striation_schemas.components import MeasurementComparison, Verdict
from striation_schemas.crack_growth import CrackGrowthResult, StopReason

Row = Mapping[Any, Any]

DAYS_A_YEAR = 365.25
# No inspection tells closer sizes apart, and reading between the rows of a growth table errs by less.
_SAME_SIZE = 1e-3
_LAST_FINITE_DAY, _NEVER = 1e300, 1e301


class Outcome(Output):
    """It does not change with the date. It is stored, so a new field needs a default."""

    life: Literal["unknown", "no_life_left", "finite", "at_least", "arrested"]
    why_unknown: str | None = None
    stop_reason: StopReason | None = None
    years: float | None = None
    final_depth_mm: float | None = None
    comparison: MeasurementComparison | None = None
    warnings: list[AnalysisWarning]


def years_between(first: dt.date, last: dt.date) -> float:
    return (last - first).days / DAYS_A_YEAR


def rank_day(plan: Plan, outcome: Outcome) -> float:
    """When the life ends, or is known up to, counted as `date.toordinal` does but with no last year."""
    if outcome.life == "unknown":
        return UNRANKED
    if outcome.years is None:
        return _NEVER
    return min(plan.start.date.toordinal() + outcome.years * DAYS_A_YEAR, _LAST_FINITE_DAY)


def result_of(analysis: Row | None) -> CrackGrowthResult | None:
    if analysis is None or analysis["result"] is None:
        return None
    return CrackGrowthResult.model_validate(json.loads(analysis["result"]))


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


def _compare(measurement: Measurement, prediction: CrackGrowthResult, analysis_id: str) -> MeasurementComparison:
    table, measured = prediction.growth, measurement.depth_mm
    assert table.years is not None
    elapsed = years_between(measurement.predicted_from.date, measurement.date)
    depth = length = ratio = None
    verdict: Verdict
    if prediction.years is None or elapsed <= prediction.years:
        depth = size_after(elapsed, table.years, table.depth_mm)
        length = size_after(elapsed, table.years, table.length_mm) if table.length_mm else None
        verdict = "faster" if measured > depth else "slower"
        if abs(measured / depth - 1) <= _SAME_SIZE:
            verdict = "as_predicted"
    else:
        verdict = "slower" if measured < prediction.final_depth_mm else "undetermined"
    # A factor on the growth rate only rescales time, so it is the time that the model needs over the time it took.
    if table.depth_mm[0] < measured <= table.depth_mm[-1]:
        ratio = _read_off(math.log(measured), np.log(table.depth_mm), table.years) / elapsed
    elif measured <= table.depth_mm[0] and verdict == "slower":
        ratio = 0.0
    return MeasurementComparison(
        inspection=measurement.inspection,
        date=measurement.date,
        verdict=verdict,
        measured_depth_mm=measured,
        predicted_depth_mm=depth,
        measured_length_mm=measurement.length_mm,
        predicted_length_mm=length,
        growth_rate_ratio=ratio,
        predicted_from=measurement.predicted_from,
        analysis_id=analysis_id,
    )


def _surprises(comparison: MeasurementComparison, plan: Plan, years: float | None) -> Iterator[AnalysisWarning]:
    if comparison.verdict == "faster":
        detail = (
            f"On {comparison.date} the crack was {number(comparison.measured_depth_mm, 4)} mm deep, against "
            f"{number(comparison.predicted_depth_mm or 0, 4)} mm predicted."
        )
        if ratio := comparison.growth_rate_ratio:
            detail += f" It grew {number(ratio)} times as fast as the model."
            if years:
                detail += (
                    f" At that pace the life from {plan.start.date} is {counted(years / ratio, 'year')}, "
                    f"not {number(years)}."
                )
        if comparison.predicted_from.source != "measured":
            detail += " Or it was deeper at the start than was assumed."
        detail += " The life is not corrected for this: review the loads and the growth law."
        yield AnalysisWarning(code="faster_than_predicted", detail=detail, pointer="/comparison")
    measured, predicted = comparison.measured_length_mm, comparison.predicted_length_mm
    if measured and predicted and measured > predicted * (1 + _SAME_SIZE):
        detail = (
            f"On {comparison.date} the crack was {number(measured, 4)} mm long, against {number(predicted, 4)} mm "
            "predicted. If it goes on lengthening faster than the model, the life is too long."
        )
        yield AnalysisWarning(code="longer_than_predicted", detail=detail, pointer="/comparison")


def _mishap(analysis: Row | None) -> str:
    if analysis is None:
        return "was deleted."
    return f"failed. {analysis['error']['detail'].removesuffix('.')}." if analysis["error"] else "was cancelled."


def _carried_over(warning: dict[str, Any]) -> AnalysisWarning:
    """With its pointer leading into the component, where the crack is not the definition's."""
    pointer = warning.get("pointer")
    if pointer is not None:
        pointer = "/assessment/start" if pointer.split("/")[1:2] == ["crack"] else f"/definition/crack_growth{pointer}"
    return AnalysisWarning(code=warning["code"], detail=warning["detail"], pointer=pointer)


def outcome_of(plan: Plan, assessment: Row | None, prediction: Row | None) -> Outcome:
    """From rows of `store.analyses.whole` that have ended; None is one that was deleted."""
    result, predicted = result_of(assessment), result_of(prediction)
    again = "Put the definition again to repeat it."
    warnings: list[AnalysisWarning] = []
    comparison = None
    if plan.measurement and prediction and predicted:
        comparison = _compare(plan.measurement, predicted, prediction["id"])
        warnings += _surprises(comparison, plan, result.years if result else None)
    elif plan.measurement:
        detail = f"The last measurement was not compared, since the prediction {_mishap(prediction)} {again}"
        warnings.append(AnalysisWarning(code="not_compared", detail=detail, pointer="/comparison"))
    if assessment is None or result is None:
        reason = f"The assessment {_mishap(assessment)} {again}"
        return Outcome(life="unknown", why_unknown=reason, comparison=comparison, warnings=warnings)

    outcome = Outcome(
        life="finite" if result.years else "no_life_left",
        stop_reason=result.stop_reason,
        years=result.years,
        final_depth_mm=result.final_depth_mm,
        comparison=comparison,
        warnings=warnings + [_carried_over(warning) for warning in assessment["warnings"]],
    )
    if result.stop_reason == "validity_limit":
        outcome.life = "at_least"
        if not result.years:
            outcome.life, outcome.why_unknown = "unknown", "The crack is beyond the range of the method."
    elif result.stop_reason == "arrested":
        outcome.life = "arrested"
        # An endless life would rank as the safest of all, on the word of a model that the crack has outgrown.
        if comparison and any(_surprises(comparison, plan, None)):
            outcome.life = "unknown"
            outcome.why_unknown = "The model arrests the crack, but it has been measured to outgrow the model."
    return outcome
