"""Listing analyses."""

import re
from datetime import UTC, datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import field_validator
from pydantic_core import to_json

from striation.analyses.kinds import KINDS
from striation.api import records
from striation.api.paging import PageQuery
from striation.api.problems import problems
from striation.api.queries import only_fields_of
from striation.api.service import CurrentService
from striation.store import analyses
from striation_schemas.analyses import AnalysisPage, AnalysisStatus
from striation_schemas.base import Tag

router = APIRouter(tags=["Analyses"])


class AnalysisQuery(PageQuery):
    kind: str | None = None
    """Only this kind."""
    status: AnalysisStatus | None = None
    """Only those with this status."""
    component: Tag | None = None
    """Only those with exactly this plant tag."""
    created_from: datetime | None = None
    """Only those created at or after this time. A date alone, or a time with no zone, is taken as UTC."""
    created_before: datetime | None = None
    """Only those created before this time."""
    include_routine: bool = False
    """Whether to list those too that components start by themselves as their logs come."""

    @field_validator("kind")
    @classmethod
    def _known(cls, kind: str | None) -> str | None:
        if kind is not None and kind not in KINDS:
            raise ValueError(f"Give one of {', '.join(KINDS)}")
        return kind

    @field_validator("created_from", "created_before", mode="before")
    @classmethod
    def _as_written(cls, text: Any) -> Any:
        if not isinstance(text, str):
            return text
        # pydantic would take 2026 or 20260401 for seconds since 1970.
        if not re.match(r"\d{4}-\d\d-\d\d", text):
            raise ValueError("Give a date or a time, such as 2026-04-01 or 2026-04-01T09:00:00+09:00")
        # A plus sign that was not escaped arrives as a space.
        return re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:\d\d)$", r"\1+\2", text)

    @field_validator("created_from", "created_before")
    @classmethod
    def _in_utc(cls, moment: datetime | None) -> datetime | None:
        if moment is None:
            return None
        aware = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
        # The ends of the calendar overflow when their zone is changed.
        return min(max(aware, datetime(1970, 1, 1, tzinfo=UTC)), datetime(9999, 1, 1, tzinfo=UTC))


@router.get(
    "/v1/analyses", response_model=AnalysisPage, responses=problems(422), dependencies=[only_fields_of(AnalysisQuery)]
)
def list_analyses(service: CurrentService, query: Annotated[AnalysisQuery, Query()]) -> Response:
    """Analyses without their input and result, newest first."""
    status = query.status and query.status.value
    filters = analyses.Filters(
        query.kind, status, query.component, query.created_from, query.created_before, query.include_routine
    )
    with service.database.read() as connection:
        rows = analyses.page(connection, filters, query.after(), query.page_size + 1)
        page = {
            "items": records.summaries(connection, rows[: query.page_size], service.root_path),
            "next_page_token": query.next_token(rows),
        }
    return Response(to_json(page), media_type="application/json")
