"""The ranking of the plant as a spreadsheet."""

import datetime as dt
from collections.abc import Callable, Sequence
from typing import Any

from striation.analyses.core.presentation import Column
from striation.components.outcomes import Row
from striation.components.records import summary
from striation.reports.tables import to_csv
from striation_schemas.components import ComponentSummary

_COLUMNS: dict[str, Callable[[ComponentSummary], Any]] = {
    "Tag": lambda each: each.tag,
    "Description": lambda each: each.description,
    "Life status": lambda each: each.life_status,
    "Remaining life (years)": lambda each: each.remaining_life_years,
    "End of life": lambda each: each.end_of_life_date,
    "Assessed until": lambda each: each.assessed_until_date,
    "In service": lambda each: each.in_service_date,
    "Last inspection": lambda each: each.last_inspection_date,
    "Assessed from": lambda each: each.assessment.start.date,
    "Depth then (mm)": lambda each: each.assessment.start.depth_mm or None,
    "Source of depth": lambda each: each.assessment.start.source if each.assessment.start.depth_mm else None,
    "Growth against prediction": lambda each: each.comparison and each.comparison.verdict,
    "Warnings": lambda each: " ".join(dict.fromkeys(warning.code for warning in each.warnings)),
    "Retired": lambda each: each.retired,
    "As of": lambda each: each.as_of,
    "Conclusion": lambda each: each.conclusion,
    "Governing": lambda each: each.governing,
    "Measured pace over the model's": lambda each: each.measured_pace and each.measured_pace.ratio,
    "End of life by the model": lambda each: next(
        (one.end_of_life_date for one in each.forecasts if one.mechanism == "crack"), None
    ),
    "Next inspection": lambda each: each.next_inspection_date,
    "Inspection basis": lambda each: each.inspection_basis,
    "Inspection overdue": lambda each: each.inspection_overdue,
    "Action needed": lambda each: any(warning.severity == "action" for warning in each.warnings),
    "Usage": lambda each: each.usage,
    "Environmental usage": lambda each: each.environmental_usage,
    "Creep damage": lambda each: each.creep_damage,
    "Usage in unlogged time": lambda each: each.unlogged and each.unlogged.usage,
    "Creep damage in unlogged time": lambda each: each.unlogged and each.unlogged.creep_damage,
    "Logged until": lambda each: each.logged_until,
}
_ON_THE_DATE = {
    "date": "Forecast date",
    "depth_mm": "Forecast depth (mm)",
    "usage": "Forecast usage",
    "creep_damage": "Forecast creep damage",
    "acceptable": "Acceptable then",
}


def summaries_csv(ranked: Sequence[ComponentSummary]) -> bytes:
    """The rank has a column, since sorting a sheet by life would send the unknown ones to its safe end."""
    columns = [Column(heading, [cell(each) for each in ranked]) for heading, cell in _COLUMNS.items()]
    if states := [each.on_forecast_date for each in ranked if each.on_forecast_date]:
        columns += [Column(heading, [getattr(each, name) for each in states]) for name, heading in _ON_THE_DATE.items()]
    return to_csv([Column("Rank", range(1, len(ranked) + 1)), *columns])


def ranking_csv(revisions: Sequence[Row], today: dt.date) -> bytes:
    return summaries_csv([summary(revision, today) for revision in revisions])
