"""From stored revisions to a component as it stands on one day."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

from striation import is_older
from striation.analyses.core.presentation import counted, number, with_actions
from striation.components import lives
from striation.components.endings import Ending, governing
from striation.components.lives import Life as Life
from striation.components.lives import crack_in_words as crack_in_words
from striation.components.lives import life_on as life_on
from striation.components.outcomes import Outcome, Row, endings_of
from striation.components.planning import Plan
from striation.components.tags import path_of
from striation_schemas.analyses import PlotLink
from striation_schemas.base import AnalysisWarning, gravest_first
from striation_schemas.components import (
    Assessment,
    ComponentChange,
    ComponentLinks,
    ComponentSummary,
    Forecast,
    Inspection,
)

PLOT = "crack-depth"
_AWAITED_CRACK = Ending(mechanism="crack", life="unknown", start_day=0)
_OF_SPENDING = {"usage", "environmental_usage", "creep_damage", "logged_until", "unlogged"}


def _pace_in_words(first: Ending | None, outcome: Outcome | None, model: Forecast) -> str:
    """Sets the model's own life beside the one at the measured pace."""
    if not (first and first.mechanism == "measured_pace" and first.years and outcome and outcome.pace):
        return ""
    left = counted(model.remaining_life_years, "year") if model.remaining_life_years else "no life"
    return (
        f" That is at the pace measured since {outcome.pace.measured_from.date}, {number(first.ratio)} "
        f"times the model's. The model alone leaves {left}."
    )


def _of_the_record(plan: Plan, changed_material: str | None, today: dt.date) -> Iterator[AnalysisWarning]:
    if is_older(plan.version):
        detail = (
            f"This life is that of Striation {plan.version}, whose methods may have been corrected since. It is "
            "reassessed in the background; if this warning stays, put the definition again."
        )
        yield AnalysisWarning(code="reassessment_due", detail=detail, pointer="/assessment")
    if changed_material:
        detail = (
            f"The material {changed_material} has changed since this life was computed. It is reassessed in the "
            "background; if this warning stays, put the definition again."
        )
        yield AnalysisWarning(code="reassessment_due", detail=detail, pointer="/definition/crack_growth/material")
    if plan.in_service_date > today:
        detail = f"Service begins on {plan.in_service_date}. The remaining life includes the wait until then."
        yield AnalysisWarning(code="not_yet_in_service", detail=detail, pointer="/in_service_date")


def etag(revision: Row) -> str:
    """With a random part, so that the tag of another component, or from before a restore, never matches."""
    return f'"{revision["revision"]}-{revision["assessment_id"][:8]}"'


def header_etag(revision: Row) -> str:
    """A strong tag must not stand for both a pending and an assessed component."""
    return etag(revision) if revision["is_settled"] else f'{etag(revision)[:-1]}.{revision["status"] or "pending"}"'


def outcome_in(revision: Row) -> Outcome | None:
    """As it stands: that of the present revision follows its logs."""
    stored = revision.get("latest_outcome") or revision["outcome"]
    return Outcome.model_validate(stored) if stored else None


def has_pending_logs(revision: Row) -> bool:
    return (revision.get("arrivals") or 0) > (revision.get("logs_seen") or 0)


def _assessment(revision: Row, plan: Plan, outcome: Outcome | None) -> Assessment:
    """Clients of version 0.1.0 need one of every component, so with no crack the logs' analysis stands in."""
    of_logs = outcome.logs.analysis_id if outcome and outcome.logs and not plan.has_crack else None
    return Assessment(
        analysis_id=of_logs or revision["assessment_id"],
        status="succeeded" if of_logs else revision["status"],
        start=plan.start,
        stop_reason=outcome.stop_reason if outcome else None,
        years=outcome.years if outcome else None,
    )


def _forecast(ending: Ending, life: Life) -> Forecast:
    return Forecast(
        mechanism=ending.mechanism,
        life_status=life.status,
        remaining_life_years=life.remaining_years,
        end_of_life_date=life.end_date,
        assessed_until_date=life.assessed_until,
        analysis_id=ending.analysis_id,
    )


def _forecasts(
    revision: Row, plan: Plan, outcome: Outcome | None, today: dt.date
) -> tuple[list[Forecast], Ending | None]:
    """With the one that governs."""
    if outcome is None:
        awaited = _AWAITED_CRACK.model_copy(update={"analysis_id": revision["assessment_id"]})
        return [_forecast(awaited, life_on(today, plan, None))] if plan.has_crack else [], None
    endings = endings_of(plan, outcome, revision["assessment_id"])
    return [_forecast(each, lives.life_by(each, today, plan)) for each in endings], governing(endings)


def summary_with(revision: Row, outcome: Outcome | None, today: dt.date, root_path: str = "") -> ComponentSummary:
    plan, path = Plan.model_validate(revision["plan"]), path_of(revision["tag"], root_path)
    life, assessment = life_on(today, plan, outcome), _assessment(revision, plan, outcome)
    forecasts, first = _forecasts(revision, plan, outcome, today)
    due, basis = lives.inspection_on(today, outcome)
    warnings = [*_of_the_record(plan, revision.get("changed_material"), today), *plan.warnings]
    warnings += [*(outcome.all_warnings if outcome else []), *lives.doubts_of_the_logs(today, outcome)]
    warnings += lives.passed_ends(today, plan, outcome, life)
    words = life.conclusion + (_pace_in_words(first, outcome, forecasts[0]) if forecasts else "")
    spending = outcome and outcome.logs and outcome.logs.spending
    return ComponentSummary(
        tag=revision["tag"],
        description=plan.description,
        in_service_date=plan.in_service_date,
        retired=plan.retired,
        revision=revision["revision"],
        etag=etag(revision),
        as_of=today,
        life_status=life.status,
        remaining_life_years=life.remaining_years,
        end_of_life_date=life.end_date,
        assessed_until_date=life.assessed_until,
        last_inspection_date=plan.last_inspection_date,
        # The life's own warnings repeat its conclusion.
        conclusion=with_actions(words + lives.inspection_in_words(due, today), warnings),
        warnings=gravest_first(life.warnings + warnings),
        comparison=outcome.comparison if outcome else None,
        measured_pace=outcome.pace if outcome else None,
        forecasts=forecasts,
        governing=first.mechanism if first else None,
        assessment=assessment,
        links=ComponentLinks(
            self=path,
            inspections=f"{path}/inspections",
            assessment=f"{root_path}/v1/analyses/{assessment.analysis_id}",
            report=f"{path}/report",
            plots=[PlotLink(name=PLOT, svg=f"{path}/plots/{PLOT}.svg", png=f"{path}/plots/{PLOT}.png")]
            * plan.has_crack,
        ),
        next_inspection_date=due,
        inspection_basis=basis,
        inspection_overdue=due is not None and due < today,
        probability_plan=outcome.probability_plan if outcome else None,
        logs_pending=has_pending_logs(revision),
        **(spending.model_dump(include=_OF_SPENDING) if spending else {}),
    )


def summary(revision: Row, today: dt.date, root_path: str = "") -> ComponentSummary:
    return summary_with(revision, outcome_in(revision), today, root_path)


def definition_in(revisions: Sequence[Row]) -> dict[str, Any]:
    """The latest, as it was sent."""
    definition: dict[str, Any] = next(row["definition"] for row in reversed(revisions) if row["definition"])
    return definition


def inspections_in(revisions: Sequence[Row]) -> list[Inspection]:
    inspections: list[Inspection] = []
    for row in revisions:
        if row["inspection"]:
            stamp = {name: row[name] for name in ("created_at", "created_by")}
            inspections.append(Inspection(**row["inspection"], **stamp, number=len(inspections) + 1))
            if original := inspections[-1].supersedes:
                inspections[original - 1].superseded_by = len(inspections)
    return inspections


def _history(revisions: Sequence[Row]) -> list[dict[str, Any]]:
    changes, inspections = [], 0
    for row in revisions:
        plan, day = Plan.model_validate(row["plan"]), row["created_at"].date()
        outcome = Outcome.model_validate(row["outcome"]) if row["outcome"] else None
        life, (forecasts, first) = life_on(day, plan, outcome), _forecasts(row, plan, outcome, day)
        inspections += bool(row["inspection"])
        change = ComponentChange(
            **{name: row[name] for name in ("revision", "type", "created_at", "created_by")},
            inspection=inspections if row["inspection"] else None,
            life_status=life.status,
            end_of_life_date=life.end_date,
            assessed_until_date=life.assessed_until,
            comparison=outcome.comparison if outcome else None,
            assessment=_assessment(row, plan, outcome),
            note=(row["definition"] or row["inspection"] or {}).get("note"),
            forecasts=forecasts,
            governing=first.mechanism if first else None,
            next_inspection_date=outcome.next_inspection.date if outcome and outcome.next_inspection else None,
        )
        changes.append(change.model_dump(mode="json") | {"definition": row["definition"]})
    return changes


def document(revisions: Sequence[Row], today: dt.date, root_path: str = "") -> dict[str, Any]:
    """The JSON of a `Component`. Definitions are served as stored, so a later schema cannot make one unreadable."""
    return summary(revisions[-1], today, root_path).model_dump(mode="json") | {
        "definition": definition_in(revisions),
        "inspections": [inspection.model_dump(mode="json") for inspection in inspections_in(revisions)],
        "history": _history(revisions),
    }
