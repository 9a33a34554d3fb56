"""The report and the plot of a component. Drawing takes seconds, so the service does it in another process."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from striation import __version__
from striation.analyses.core.presentation import KeyFigure, Plot, Presentation, counted, number
from striation.components import reading, records
from striation.components.outcomes import Row, result_of
from striation.components.plot import depth_plot
from striation.errors import UnknownPartError
from striation.store import analyses
from striation.store.database import Database
from striation.store.tables import now
from striation_schemas.components import ComponentSummary, CrackMeasured, Forecast, Inspection, Mechanism, NoCrackFound
from striation_schemas.crack_growth import CrackGrowthResult

# The page would name a longer table as a file to fetch, and leave it out.
_MOST_RECORDS = 40


@dataclass(frozen=True)
class Subject:
    """All that is drawn, as it was at one moment."""

    component: ComponentSummary
    inspections: list[Inspection]
    document: dict[str, Any]
    assessment: Row | None
    prediction: Row | None
    faster: dict[Mechanism, tuple[CrackGrowthResult, float]] = field(default_factory=dict)
    """The other forecasts of the crack, as `depth_plot` takes them."""


def _parts_of(definition: dict[str, Any]) -> dict[str, Any]:
    return {name: part for name, part in definition.items() if part is not None}


def gather(database: Database, tag: str) -> Subject:
    """Raises `UnknownComponentError`."""
    revisions, today = reading.revisions(database, tag), now().date()
    component = records.summary(revisions[-1], today)
    with database.read() as connection:
        assessment, prediction = (row and dict(row) for row in reading.analyses_of(connection, revisions[-1]))
        outcome = records.outcome_in(revisions[-1])
        faster: dict[Mechanism, tuple[CrackGrowthResult, float]] = {
            each.mechanism: (result, each.ratio)
            for each in (outcome.forecasts if outcome else ())
            if each.mechanism in ("measured_pace", "logged_crack")
            and each.life != "unknown"
            and (result := result_of(analyses.whole(connection, each.analysis_id or "")))
        }
        if "crack_growth" not in _parts_of(records.definition_in(revisions)):
            assessment = (row := analyses.whole(connection, str(component.assessment.analysis_id))) and dict(row)
    inspections = records.inspections_in(revisions)
    return Subject(component, inspections, records.document(revisions, today), assessment, prediction, faster)


def plot_of(subject: Subject) -> Plot:
    """Raises `UnknownPartError` for a component with no crack."""
    if not subject.component.links.plots:
        raise UnknownPartError("A component with no crack_growth has no plot. Its assessment has those of its logs.")
    is_pending = subject.component.life_status == "pending"
    return depth_plot(
        subject.component,
        subject.inspections,
        subject.document["definition"]["crack_growth"].get("final_depth_mm"),
        None if is_pending else result_of(subject.assessment),
        result_of(subject.prediction),
        subject.faster,
    )


def _key_figures(component: ComponentSummary) -> list[KeyFigure]:
    remaining = "No end: arrested" if component.life_status == "arrested" else "Not known"
    if component.remaining_life_years is not None:
        bound = "At least " if component.life_status == "at_least" else ""
        remaining = bound + counted(component.remaining_life_years, "year")
    figures = {
        "Remaining life": remaining,
        "As of": component.as_of,
        "End of life": component.end_of_life_date,
        "Assessed until": component.assessed_until_date,
        "Last inspection": component.last_inspection_date or "None",
        "Next inspection": component.next_inspection_date
        and f"{component.next_inspection_date}{', overdue' * component.inspection_overdue}",
    }
    if component.governing == "measured_pace":
        figures["End of life by the model alone"] = component.forecasts[0].end_of_life_date
    if (usage := component.environmental_usage or component.usage) is not None:
        figures["Usage"] = number(usage)
    if component.creep_damage is not None:
        figures["Creep damage"] = number(component.creep_damage)
    if (comparison := component.comparison) and comparison.predicted_depth_mm:
        depths = (number(depth) for depth in (comparison.measured_depth_mm, comparison.predicted_depth_mm))
        figures["Measured / predicted"] = " / ".join(depths) + " mm"
    return [KeyFigure(label, str(value)) for label, value in figures.items() if value]


def _inspection_row(inspection: Inspection) -> dict[str, Any]:
    finding = inspection.finding
    measured = finding if isinstance(finding, CrackMeasured) else None
    remarks = {
        f"superseded by {inspection.superseded_by}": inspection.superseded_by,
        f"supersedes {inspection.supersedes}": inspection.supersedes,
        "after repair": inspection.after_repair,
        "part replaced": inspection.part_replaced,
    }
    return {
        "number": inspection.number,
        "date": str(inspection.date),
        "finding": finding.type.replace("_", " "),
        "depth_mm": measured.depth_mm if measured else "",
        "length_mm": (measured and measured.length_mm) or "",
        "detection_limit_mm": finding.detection_limit_mm if isinstance(finding, NoCrackFound) else "",
        "remarks": ", ".join(remark for remark, applies in remarks.items() if applies),
        "external_id": inspection.external_id or "",
        "note": inspection.note or "",
    }


def _change_row(change: dict[str, Any]) -> dict[str, Any]:
    return {
        "revision": change["revision"],
        "recorded": change["created_at"][:10],
        "by": change["created_by"] or "",
        "change": change["type"] + (f", no. {change['inspection']}" if change["inspection"] else ""),
        "assessed_from": change["assessment"]["start"]["date"],
        "depth_mm": change["assessment"]["start"]["depth_mm"] or "",
        "life": change["life_status"].replace("_", " "),
        "end_of_life": change["end_of_life_date"] or "",
    }


def _forecast_row(forecast: Forecast) -> dict[str, Any]:
    return {
        "mechanism": forecast.mechanism.replace("_", " "),
        "life": forecast.life_status.replace("_", " "),
        "end_of_life": str(forecast.end_of_life_date or ""),
        "assessed_until": str(forecast.assessed_until_date or ""),
        "analysis": str(forecast.analysis_id or ""),
    }


def _tables(name: str, rows: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Without the columns that are empty throughout."""
    used = [column for column in (rows[0] if rows else ()) if any(row[column] != "" for row in rows)]
    rows = [{column: row[column] for column in used} for row in rows]
    if len(rows) <= 1:
        return {name: rows[0]} if rows else {}
    starts = range(0, len(rows), _MOST_RECORDS)
    return {f"{name}_from_{at + 1}" if at else name: rows[at : at + _MOST_RECORDS] for at in starts}


def _results(subject: Subject) -> dict[str, Any]:
    document = subject.document
    assessment, comparison = dict(document["assessment"]), dict(document["comparison"] or {})
    results = _tables("forecasts", [_forecast_row(each) for each in subject.component.forecasts])
    if subject.component.links.plots:
        results |= {"starting_crack": assessment.pop("start"), "assessment": assessment}
    results |= _parts_of({name: document[name] for name in ("logged_until", "unlogged", "probability_plan")})
    if comparison:
        results |= {"earlier_prediction_from": comparison.pop("predicted_from"), "last_measurement": comparison}
    if pace := dict(document["measured_pace"] or {}):
        results |= {"pace_measured_from": pace.pop("measured_from"), "measured_pace": pace}
    results |= _tables("inspections", [_inspection_row(each) for each in subject.inspections])
    return results | _tables("history", [_change_row(each) for each in document["history"]])


def render_page(subject: Subject) -> bytes:
    from striation.reports.page import write_page

    component, assessment = subject.component, subject.assessment or {}
    definition = _parts_of(subject.document["definition"])
    model = definition.get("crack_growth", {})
    model = json.loads(assessment["input"]) if assessment and model else model
    model = model | {name: definition[name] for name in ("monitoring", "planning") if name in definition}
    page = {
        "id": str(component.assessment.analysis_id),
        "kind": f"component at revision {component.revision}",
        "component": component.tag,
        "label": component.description,
        "warnings": subject.document["warnings"],
        "input": {"in_service_date": str(component.in_service_date)} | model,
        "result": _results(subject),
        "provenance": assessment.get("provenance") or {"version": __version__, "methods": []},
    }
    presentation = Presentation(
        component.conclusion, [plot_of(subject)] if component.links.plots else [], _key_figures(component)
    )
    return write_page(page, "Remaining life" + " (retired)" * component.retired, presentation).encode()


def render_plot(subject: Subject, image_format: Literal["svg", "png"]) -> bytes:
    from striation.reports.plots import draw

    return draw(plot_of(subject), image_format, subject.component.tag)
