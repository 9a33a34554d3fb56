"""The report and the plot of a component. Drawing takes seconds, so the service does it in another process."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from striation import __version__
from striation.analyses.core.presentation import KeyFigure, Plot, Presentation, counted, number
from striation.components import reading, records
from striation.components.outcomes import Row, result_of
from striation.components.plot import depth_plot
from striation.store.database import Database
from striation.store.tables import now
from striation_schemas.components import ComponentSummary, CrackMeasured, Inspection, NoCrackFound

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


def gather(database: Database, tag: str) -> Subject:
    """Raises `UnknownComponentError`."""
    revisions, today = reading.revisions(database, tag), now().date()
    component = records.summary(revisions[-1], today)
    with database.read() as connection:
        assessment, prediction = (row and dict(row) for row in reading.analyses_of(connection, revisions[-1]))
    inspections = records.inspections_in(revisions)
    return Subject(component, inspections, records.document(revisions, today), assessment, prediction)


def plot_of(subject: Subject) -> Plot:
    is_pending = subject.component.life_status == "pending"
    return depth_plot(
        subject.component,
        subject.inspections,
        subject.document["definition"]["crack_growth"].get("final_depth_mm"),
        None if is_pending else result_of(subject.assessment),
        result_of(subject.prediction),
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
    }
    if component.governing == "measured_pace":
        figures["End of life by the model alone"] = component.forecasts[0].end_of_life_date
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
    }
    return {
        "number": inspection.number,
        "date": str(inspection.date),
        "finding": finding.type.replace("_", " "),
        "depth_mm": measured.depth_mm if measured else "",
        "length_mm": (measured and measured.length_mm) or "",
        "detection_limit_mm": finding.detection_limit_mm if isinstance(finding, NoCrackFound) else "",
        "remarks": ", ".join(remark for remark, applies in remarks.items() if applies),
        "note": inspection.note or "",
    }


def _change_row(change: dict[str, Any]) -> dict[str, Any]:
    return {
        "revision": change["revision"],
        "recorded": change["created_at"][:10],
        "by": change["created_by"] or "",
        "change": change["type"] + (f", no. {change['inspection']}" if change["inspection"] else ""),
        "assessed_from": change["assessment"]["start"]["date"],
        "depth_mm": change["assessment"]["start"]["depth_mm"],
        "life": change["life_status"].replace("_", " "),
        "end_of_life": change["end_of_life_date"] or "",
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
    results: dict[str, Any] = {"starting_crack": assessment.pop("start"), "assessment": assessment}
    if comparison:
        results |= {"earlier_prediction_from": comparison.pop("predicted_from"), "last_measurement": comparison}
    if pace := dict(document["measured_pace"] or {}):
        results |= {"pace_measured_from": pace.pop("measured_from"), "measured_pace": pace}
    results |= _tables("inspections", [_inspection_row(each) for each in subject.inspections])
    return results | _tables("history", [_change_row(each) for each in document["history"]])


def render_page(subject: Subject) -> bytes:
    from striation.reports.page import write_page

    component, assessment = subject.component, subject.assessment or {}
    model = json.loads(assessment["input"]) if assessment else subject.document["definition"]["crack_growth"]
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
    presentation = Presentation(component.conclusion, [plot_of(subject)], _key_figures(component))
    return write_page(page, "Remaining life" + " (retired)" * component.retired, presentation).encode()


def render_plot(subject: Subject, image_format: Literal["svg", "png"]) -> bytes:
    from striation.reports.plots import draw

    return draw(plot_of(subject), image_format, subject.component.tag)
