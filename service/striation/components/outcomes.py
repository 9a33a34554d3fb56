"""What the finished analyses of a revision say, as it is stored, and its forecasts of the model's crack."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pydantic import Field

from striation.analyses.core.presentation import number
from striation.components.comparison import compare, surprises
from striation.components.endings import Ending, Fate, governing
from striation.components.growth_requests import in_definition
from striation.components.growth_tables import DAYS_A_YEAR as DAYS_A_YEAR
from striation.components.growth_tables import SAME_SIZE, input_of, mishap
from striation.components.growth_tables import Row as Row
from striation.components.growth_tables import result_of as result_of
from striation.components.growth_tables import size_after as size_after
from striation.components.growth_tables import years_between as years_between
from striation.components.pace import measured_pace
from striation.components.planning import Plan
from striation.components.spending import Spending
from striation_schemas.base import AnalysisWarning, Output
from striation_schemas.components import (
    InspectionBasis,
    MeasuredPace,
    MeasurementComparison,
    Mechanism,
    ProbabilityPlan,
)
from striation_schemas.crack_growth import StopReason

OF_THE_LOGGED_CRACK = "/forecasts"
_OUTGROWN = "The model arrests the crack, but it has been measured to outgrow the model."


class NextInspection(Output):
    date: dt.date
    basis: InspectionBasis


class FromLogs(Output):
    """All of an outcome that a new log changes, but for its forecasts."""

    spending: Spending | None = None
    analysis_id: str | None = None
    overdue_day: int | None = None
    """From which its logs count as having stopped."""
    warnings: list[AnalysisWarning]


class Outcome(Output):
    """It does not change with the date. It is stored, so a new field needs a default.

    The first five fields are of the assessment: the model's crack.
    """

    life: Fate
    why_unknown: str | None = None
    stop_reason: StopReason | None = None
    years: float | None = None
    final_depth_mm: float | None = None
    comparison: MeasurementComparison | None = None
    warnings: list[AnalysisWarning]
    pace: MeasuredPace | None = None
    forecasts: list[Ending] = Field(default_factory=list)
    logs: FromLogs | None = None
    probability_plan: ProbabilityPlan | None = None
    next_inspection: NextInspection | None = None
    """None where it is due on any day."""
    at_measured_pace: "Outcome | None" = None
    """Only versions that stored no `forecasts` have it."""

    @property
    def all_warnings(self) -> list[AnalysisWarning]:
        """Each once, since the analyses of the crack and of the logs say much the same."""
        warnings = list(self.warnings)
        for each in self.logs.warnings if self.logs else ():
            alike = (said for said in warnings if (said.code, said.severity) == (each.code, each.severity))
            if not any(each.pointer in (said.pointer, OF_THE_LOGGED_CRACK) for said in alike):
                warnings.append(each)
        return warnings


_OF_A_LIFE = {"life", "why_unknown", "stop_reason", "years", "final_depth_mm"}


def endings_of(plan: Plan, outcome: Outcome, assessment_id: str | None = None) -> list[Ending]:
    """Its forecasts, whichever version stored it."""
    if outcome.forecasts:
        return outcome.forecasts
    lives: dict[Mechanism, Outcome | None] = {"crack": outcome, "measured_pace": outcome.at_measured_pace}
    start = {"start_day": plan.start.date.toordinal(), "analysis_id": assessment_id}
    ratio = (outcome.pace and outcome.pace.ratio) or 1.0
    return [
        Ending(mechanism=name, ratio=1.0 if life is outcome else ratio, **start, **life.model_dump(include=_OF_A_LIFE))
        for name, life in lives.items()
        if life
    ]


def rank_day(plan: Plan, outcome: Outcome) -> float:
    """When the life ends, or is known up to, counted as `date.toordinal` does but with no last year."""
    return governing(endings_of(plan, outcome)).day


def unknown_ending(mechanism: Mechanism, plan: Plan, reason: str, analysis_id: str | None = None) -> Ending:
    day = plan.start.date.toordinal()
    return Ending(mechanism=mechanism, life="unknown", why_unknown=reason, start_day=day, analysis_id=analysis_id)


def unknown_outcome(plan: Plan, reason: str) -> Outcome:
    ending = unknown_ending("crack" if plan.has_crack else "fatigue", plan, reason)
    return Outcome(life="unknown", why_unknown=reason, warnings=[], forecasts=[ending])


def without_a_crack(plan: Plan) -> Outcome:
    """Of a definition with no `crack_growth`, before its logs are counted."""
    reason = (
        f"Inspection {plan.unassessed_crack} measured a crack, and usage says nothing of how that grows. Give the "
        "definition a crack_growth, or record the repair."
    )
    endings = [unknown_ending("crack", plan, reason)] if plan.unassessed_crack else []
    return Outcome(life="unknown", warnings=[], forecasts=endings)


def crack_ending(mechanism: Mechanism, plan: Plan, analysis: Row | None, name: str, ratio: float = 1.0) -> Ending:
    """From a `crack-growth` analysis of the plan's crack that has ended. `name` is what a sentence calls that."""
    if analysis is None or (result := result_of(analysis)) is None:
        return unknown_ending(mechanism, plan, f"{name} {mishap(analysis)}", analysis["id"] if analysis else None)
    ending = Ending(
        mechanism=mechanism,
        life="finite" if result.years else "no_life_left",
        start_day=plan.start.date.toordinal(),
        years=result.years and result.years / ratio,
        stop_reason=result.stop_reason,
        final_depth_mm=result.final_depth_mm,
        analysis_id=analysis["id"],
        ratio=ratio,
    )
    if result.stop_reason == "validity_limit":
        ending.life = "at_least"
        if not result.years:
            ending.life, ending.why_unknown = "unknown", "The crack is beyond the range of the method."
    elif result.stop_reason == "arrested":
        ending.life = "arrested"
    return ending


def _carried_over(plan: Plan, assessment: Row | None) -> Iterator[AnalysisWarning]:
    """With their pointers leading into the component, where the crack is not the definition's."""
    given: dict[str, Any]
    for given in (assessment and assessment["warnings"]) or ():
        warning = AnalysisWarning.model_validate(given)
        if pointer := warning.pointer:
            is_of_the_crack = pointer.split("/")[1:2] == ["crack"]
            moved = "/definition" + in_definition(pointer, plan.load_changes_made)
            warning.pointer = "/assessment/start" if is_of_the_crack else moved
        # What an analysis may have been asked to confirm, a plant must act on.
        if warning.code == "limit_already_reached":
            warning.severity = "action"
        yield warning


def _outgrowing(model: Outcome, why_no_ratio: str | None, is_surprising: bool) -> str | float | None:
    """The ratio of a crack that has outgrown the model, or why it has none. None where that shortens no life."""
    if model.life in ("unknown", "no_life_left"):
        return None
    ratio = (model.pace and model.pace.ratio) or 0.0
    is_faster = ratio > 1 + SAME_SIZE
    # An endless life would rank as the safest of all, on the word of a model that the crack has outgrown.
    if why_no_ratio or (model.life == "arrested" and (is_faster or is_surprising)):
        return why_no_ratio or _OUTGROWN
    return ratio if is_faster else None


def _ignored_pace(outgrowing: str | float) -> AnalysisWarning:
    found = (
        outgrowing
        if isinstance(outgrowing, str)
        else f"The crack has grown {number(outgrowing)} times as fast as the model."
    )
    detail = f"{found} The life is the model's all the same, since pace is model: give worst, or correct the model."
    return AnalysisWarning(code="measured_pace_ignored", detail=detail, pointer="/definition/pace")


def outcome_of(
    plan: Plan,
    assessment: Row | None,
    prediction: Row | None,
    pace_analyses: Mapping[str, Row | None] | None = None,
    retimed: Callable[[float], Row | None] | None = None,
) -> Outcome:
    """From rows of `store.analyses.whole` that have ended; None is one that was deleted.

    Where the loads change, a faster crack meets them at another size. `retimed` gives its analysis, for a ratio.
    """
    model, measurement = crack_ending("crack", plan, assessment, "The assessment"), plan.measurement
    warnings = list(_carried_over(plan, assessment))
    outcome = Outcome(**model.model_dump(include=_OF_A_LIFE), warnings=warnings, forecasts=[model])
    if measurement is None:
        return outcome
    outcome.comparison = compare(measurement, prediction)
    warnings = list(surprises(outcome.comparison)) if outcome.comparison else []
    outcome.pace, why_no_ratio = measured_pace(measurement, pace_analyses or {})
    outgrowing = _outgrowing(outcome, why_no_ratio, is_surprising=bool(warnings))
    if outgrowing and not plan.follows_measured_pace:
        warnings.append(_ignored_pace(outgrowing))
    elif isinstance(outgrowing, str):
        outcome.forecasts.append(unknown_ending("measured_pace", plan, outgrowing, model.analysis_id))
    elif outgrowing and assessment:
        analysis = retimed(outgrowing) if retimed and "load_changes" in input_of(assessment) else assessment
        name = "The analysis at the measured pace"
        outcome.forecasts.append(crack_ending("measured_pace", plan, analysis, name, outgrowing))
    if outcome.comparison is None:
        detail = f"The last measurement was not compared, since the prediction {mishap(prediction)}"
        warnings.append(AnalysisWarning(code="not_compared", detail=detail, pointer="/comparison"))
    outcome.warnings[:0] = warnings
    return outcome
