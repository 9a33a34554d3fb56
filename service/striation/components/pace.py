"""The measured ratio: the factor on the growth rate that explains the last measurement."""

from collections.abc import Mapping

from striation.analyses.core.presentation import number
from striation.components.growth_tables import SAME_SIZE, Row, mishap, rate_ratio, result_of, years_between
from striation.components.planning import Measurement, PaceOrigin
from striation_schemas.components import MeasuredPace


def _from_origin(measurement: Measurement, origin: PaceOrigin, analysis: Row | None) -> tuple[float | None, str | None]:
    """The ratio, or why there is none."""
    crack, depth = origin.crack, measurement.depth_mm
    if origin.analysis_id is None:
        return 0.0, None
    earlier = f"the {number(crack.depth_mm, 4)} mm crack of {crack.date}"
    if analysis is None or (result := result_of(analysis)) is None:
        return None, f"The crack's pace could not be measured, since the analysis of {earlier} {mishap(analysis)}"
    elapsed = years_between(crack.date, measurement.date)
    if (ratio := rate_ratio(depth, elapsed, analysis, result)) is not None:
        return ratio, None
    if result.final_depth_mm < depth <= result.final_depth_mm * (1 + SAME_SIZE):
        return (result.years or 0.0) / elapsed, None
    if result.stop_reason == "validity_limit":
        return None, (
            f"The crack's pace could not be measured, since {earlier} leaves the range of the method at "
            f"{number(result.final_depth_mm, 4)} mm. Check its length, or give pace as model."
        )
    verb = "arrests" if result.stop_reason == "arrested" else "ends the life of"
    return None, (
        f"The model {verb} {earlier} at {number(result.final_depth_mm, 4)} mm, but it has been measured to outgrow the "
        f"model, at {number(depth, 4)} mm. No factor on the rate explains that: review the loads and the growth law."
    )


def measured_pace(
    measurement: Measurement, analyses: Mapping[str, Row | None]
) -> tuple[MeasuredPace | None, str | None]:
    """The worst from any origin and, where that has no ratio, the reason. `analyses` are the origins', by id."""
    if not measurement.origins:
        return None, None
    found = [
        (origin, *_from_origin(measurement, origin, analyses.get(origin.analysis_id or "")))
        for origin in measurement.origins
    ]
    origin, ratio, reason = max(found, key=lambda each: (each[1] is None, each[1] or 0.0))
    return (
        MeasuredPace(
            ratio=ratio, inspection=measurement.inspection, measured_from=origin.crack, analysis_id=origin.analysis_id
        ),
        reason,
    )
