"""What the finished analyses of a revision say: the life, and how the last measurement compares."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from striation.analyses.core.presentation import number
from striation.components.growth_tables import DAYS_A_YEAR as DAYS_A_YEAR
from striation.components.growth_tables import SAME_SIZE, mishap, years_to
from striation.components.growth_tables import Row as Row
from striation.components.growth_tables import result_of as result_of
from striation.components.growth_tables import size_after as size_after
from striation.components.growth_tables import years_between as years_between
from striation.components.pace import measured_pace
from striation.components.planning import Measurement, Plan
from striation.store.components import UNRANKED
from striation_schemas.base import AnalysisWarning, Output
from striation_schemas.components import MeasuredPace, MeasurementComparison, Verdict
from striation_schemas.crack_growth import CrackGrowthResult, StopReason

_LAST_FINITE_DAY, _NEVER = 1e300, 1e301
_OUTGROWN = "The model arrests the crack, but it has been measured to outgrow the model."


class Outcome(Output):
    """It does not change with the date. It is stored, so a new field needs a default."""

    life: Literal["unknown", "no_life_left", "finite", "at_least", "arrested"]
    why_unknown: str | None = None
    stop_reason: StopReason | None = None
    years: float | None = None
    final_depth_mm: float | None = None
    comparison: MeasurementComparison | None = None
    warnings: list[AnalysisWarning]
    pace: MeasuredPace | None = None
    at_measured_pace: "Outcome | None" = None
    """The life that governs in this one's place, where the crack has outgrown the model."""


def rank_day(plan: Plan, outcome: Outcome) -> float:
    """When the life ends, or is known up to, counted as `date.toordinal` does but with no last year."""
    outcome = outcome.at_measured_pace or outcome
    if outcome.life == "unknown":
        return UNRANKED
    if outcome.years is None:
        return _NEVER
    return min(plan.start.date.toordinal() + outcome.years * DAYS_A_YEAR, _LAST_FINITE_DAY)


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
        if abs(measured / depth - 1) <= SAME_SIZE:
            verdict = "as_predicted"
    else:
        verdict = "slower" if measured < prediction.final_depth_mm else "undetermined"
    # A factor on the growth rate only rescales time, so it is the time that the model needs over the time it took.
    if measured > table.depth_mm[0] and (needed := years_to(measured, prediction)) is not None:
        ratio = needed / elapsed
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


def _surprises(comparison: MeasurementComparison) -> Iterator[AnalysisWarning]:
    if comparison.verdict == "faster":
        detail = (
            f"On {comparison.date} the crack was {number(comparison.measured_depth_mm, 4)} mm deep, against "
            f"{number(comparison.predicted_depth_mm or 0, 4)} mm predicted."
        )
        if ratio := comparison.growth_rate_ratio:
            detail += f" It grew {number(ratio)} times as fast as the model."
        if comparison.predicted_from.source != "measured":
            detail += " Or it was deeper at the start than was assumed."
        detail += " Review the loads and the growth law."
        yield AnalysisWarning(code="faster_than_predicted", detail=detail, pointer="/comparison")
    measured, predicted = comparison.measured_length_mm, comparison.predicted_length_mm
    if measured and predicted and measured > predicted * (1 + SAME_SIZE):
        detail = (
            f"On {comparison.date} the crack was {number(measured, 4)} mm long, against {number(predicted, 4)} mm "
            "predicted. If it goes on lengthening faster than the model, the life is too long."
        )
        yield AnalysisWarning(code="longer_than_predicted", detail=detail, pointer="/comparison")


def _carried_over(warning: dict[str, Any]) -> AnalysisWarning:
    """With its pointer leading into the component, where the crack is not the definition's."""
    pointer = warning.get("pointer")
    if pointer is not None:
        pointer = "/assessment/start" if pointer.split("/")[1:2] == ["crack"] else f"/definition/crack_growth{pointer}"
    return AnalysisWarning.model_validate(warning | {"pointer": pointer})


def _by_the_model(assessment: Row | None) -> Outcome:
    if assessment is None or (result := result_of(assessment)) is None:
        return Outcome(life="unknown", why_unknown=f"The assessment {mishap(assessment)}", warnings=[])
    outcome = Outcome(
        life="finite" if result.years else "no_life_left",
        stop_reason=result.stop_reason,
        years=result.years,
        final_depth_mm=result.final_depth_mm,
        warnings=[_carried_over(warning) for warning in assessment["warnings"]],
    )
    if result.stop_reason == "validity_limit":
        outcome.life = "at_least"
        if not result.years:
            outcome.life, outcome.why_unknown = "unknown", "The crack is beyond the range of the method."
    elif result.stop_reason == "arrested":
        outcome.life = "arrested"
    return outcome


def _at_measured_pace(model: Outcome, why_no_ratio: str | None, is_surprising: bool) -> Outcome | None:
    """None where the crack has not outgrown the model, or the model leaves no life to shorten."""
    if model.life in ("unknown", "no_life_left"):
        return None
    ratio = (model.pace and model.pace.ratio) or 0.0
    is_faster = ratio > 1 + SAME_SIZE
    # An endless life would rank as the safest of all, on the word of a model that the crack has outgrown.
    if why_no_ratio or (model.life == "arrested" and (is_faster or is_surprising)):
        return Outcome(life="unknown", why_unknown=why_no_ratio or _OUTGROWN, warnings=[])
    if not (is_faster and model.years):
        return None
    return model.model_copy(update={"years": model.years / ratio, "comparison": None, "pace": None, "warnings": []})


def _ignored_pace(at_pace: Outcome, pace: MeasuredPace | None) -> AnalysisWarning:
    found = (
        at_pace.why_unknown or f"The crack has grown {number((pace and pace.ratio) or 0)} times as fast as the model."
    )
    detail = f"{found} The life is the model's all the same, since pace is model: give worst, or correct the model."
    return AnalysisWarning(code="measured_pace_ignored", detail=detail, pointer="/definition/pace")


def outcome_of(
    plan: Plan, assessment: Row | None, prediction: Row | None, pace_analyses: Mapping[str, Row | None] | None = None
) -> Outcome:
    """From rows of `store.analyses.whole` that have ended; None is one that was deleted."""
    outcome, measurement = _by_the_model(assessment), plan.measurement
    if measurement is None:
        return outcome
    warnings: list[AnalysisWarning] = []
    if prediction and (predicted := result_of(prediction)):
        outcome.comparison = _compare(measurement, predicted, prediction["id"])
        warnings += _surprises(outcome.comparison)
    outcome.pace, why_no_ratio = measured_pace(measurement, pace_analyses or {})
    at_pace = _at_measured_pace(outcome, why_no_ratio, is_surprising=bool(warnings))
    if plan.follows_measured_pace:
        outcome.at_measured_pace = at_pace
    elif at_pace:
        warnings.append(_ignored_pace(at_pace, outcome.pace))
    if outcome.comparison is None:
        detail = f"The last measurement was not compared, since the prediction {mishap(prediction)}"
        warnings.append(AnalysisWarning(code="not_compared", detail=detail, pointer="/comparison"))
    outcome.warnings[:0] = warnings
    return outcome
