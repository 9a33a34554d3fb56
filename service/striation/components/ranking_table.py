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
    "Depth then (mm)": lambda each: each.assessment.start.depth_mm,
    "Source of depth": lambda each: each.assessment.start.source,
    "Growth against prediction": lambda each: each.comparison and each.comparison.verdict,
    "Warnings": lambda each: " ".join(dict.fromkeys(warning.code for warning in each.warnings)),
    "Retired": lambda each: each.retired,
    "As of": lambda each: each.as_of,
    "Conclusion": lambda each: each.conclusion,
    "Governing": lambda each: each.governing,
    "Measured pace over the model's": lambda each: each.measured_pace and each.measured_pace.ratio,
    "End of life by the model": lambda each: each.forecasts[0].end_of_life_date,
}


def ranking_csv(revisions: Sequence[Row], today: dt.date) -> bytes:
    """The rank has a column, since sorting a sheet by life would send the unknown ones to its safe end."""
    ranked = [summary(revision, today) for revision in revisions]
    columns = [Column(heading, [cell(each) for each in ranked]) for heading, cell in _COLUMNS.items()]
    return to_csv([Column("Rank", range(1, len(ranked) + 1)), *columns])
