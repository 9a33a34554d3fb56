"""The last measured crack against its prediction."""

from collections.abc import Iterator

from striation.analyses.core.presentation import number
from striation.components.growth_tables import SAME_SIZE, Row, crack_after, rate_ratio, result_of, years_between
from striation.components.planning import Measurement
from striation_schemas.base import AnalysisWarning
from striation_schemas.components import MeasurementComparison, Verdict


def compare(measurement: Measurement, analysis: Row | None) -> MeasurementComparison | None:
    """None where the prediction has no result."""
    if analysis is None or (prediction := result_of(analysis)) is None:
        return None
    table, measured = prediction.growth, measurement.depth_mm
    elapsed = years_between(measurement.predicted_from.date, measurement.date)
    depth = length = ratio = None
    verdict: Verdict
    if (prediction.years is None or elapsed <= prediction.years) and (size := crack_after(elapsed, analysis)):
        depth, length = size
        verdict = "faster" if measured > depth else "slower"
        if abs(measured / depth - 1) <= SAME_SIZE:
            verdict = "as_predicted"
    else:
        verdict = "slower" if measured < prediction.final_depth_mm else "undetermined"
    if measured > table.depth_mm[0]:
        ratio = rate_ratio(measured, elapsed, analysis, prediction)
    elif verdict == "slower":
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
        analysis_id=analysis["id"],
    )


def surprises(comparison: MeasurementComparison) -> Iterator[AnalysisWarning]:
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
