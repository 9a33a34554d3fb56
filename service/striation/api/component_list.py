"""The plant, ranked by remaining life or by what is due: as JSON, as a spreadsheet and as a calendar."""

import base64
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from striation.api.answers import answer
from striation.api.component_paths import NOT_CACHED, ForecastDate
from striation.api.problems import problems
from striation.api.queries import only_fields_of
from striation.api.service import CurrentService, Service
from striation.components import reading, records, tags
from striation.components.calendar import calendar_of
from striation.components.on_date import state_on
from striation.components.outcomes import Row
from striation.components.ranking_table import summaries_csv
from striation.errors import RequestError
from striation.store.components import Filters
from striation.store.tables import now
from striation_schemas.base import Day, Text
from striation_schemas.components import ComponentPage, ComponentSummary

router = APIRouter(tags=["Components"])

_HEADERS = {"Vary": "Accept"} | NOT_CACHED
_TEXT = {"schema": {"type": "string"}}
_RANKING = {"description": "The ranking.", "content": {"text/csv": _TEXT}}
_CALENDAR = {"description": "An event for each next inspection.", "content": {"text/calendar": _TEXT}}

_TagPrefix = Annotated[Text | None, Field(description="Only tags that start with this, such as those of one unit.")]
_IncludeRetired = Annotated[bool, Field(description="Whether to rank retired components too.")]
_DueBefore = Annotated[
    Day | None,
    Field(description="Only those to inspect before this day, overdue ones too. A pending one counts as due today."),
]
_Severity = Annotated[
    Literal["action"] | None, Field(description="`action`: only those with a warning of that severity.")
]
_Sort = Annotated[Literal["life", "next_inspection"] | None, Field(description="By default `life`.")]


class RankingQuery(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    page_size: int = Field(50, ge=1, le=500)
    """The most items to return as JSON. A file is never paged."""
    page_token: str | None = Field(None, max_length=2_000)
    """The `next_page_token` of the page before."""
    format: Literal["json", "csv", "ics"] | None = None
    """Overrides `Accept`, for a link or a spreadsheet that cannot send `Accept: text/csv`."""
    tag_prefix: _TagPrefix = None
    include_retired: _IncludeRetired = False
    due_before: _DueBefore = None
    severity: _Severity = None
    sort: _Sort = None
    forecast_date: ForecastDate = None


class CalendarQuery(BaseModel):
    # No base of `RankingQuery`: its parameters would change their order, and with it the arguments of Java's client.
    model_config = ConfigDict(extra="forbid")

    tag_prefix: _TagPrefix = None
    include_retired: _IncludeRetired = False
    due_before: _DueBefore = None
    severity: _Severity = None
    sort: _Sort = None


class RankingFileQuery(CalendarQuery):
    forecast_date: ForecastDate = None


_AnyQuery = RankingQuery | CalendarQuery


def _filters(query: _AnyQuery) -> Filters:
    return Filters(
        unicodedata.normalize("NFC", query.tag_prefix or ""),
        query.include_retired,
        due_before=query.due_before,
        only_actions=query.severity is not None,
        by_next_inspection=query.sort == "next_inspection",
    )


def _summaries(service: Service, rows: Sequence[Row], query: _AnyQuery) -> list[ComponentSummary]:
    today = now().date()
    items = [records.summary(row, today, service.root_path) for row in rows]
    if date := getattr(query, "forecast_date", None):
        for item, row in zip(items, rows, strict=True):
            with service.database.read() as connection:
                item.on_forecast_date = state_on(connection, row, date)
    return items


def _as_file(service: Service, query: _AnyQuery, extension: str, headers: dict[str, str]) -> Response:
    write, media_type = (summaries_csv, "text/csv") if extension == "csv" else (calendar_of, "text/calendar")
    disposition = {"Content-Disposition": f'attachment; filename="components-{now().date()}.{extension}"'}
    content = write(_summaries(service, reading.ranking(service.database, _filters(query)), query))
    return answer(content, 200, headers | disposition, media_type)


def _token(last: Row, filters: Filters) -> str:
    place = f"{'due ' * filters.by_next_inspection}{last[filters.sort_key]!r} {last['tag']}"
    return base64.urlsafe_b64encode(place.encode()).decode().rstrip("=")


def _after(token: str, filters: Filters) -> tuple[float, str]:
    try:
        place = base64.urlsafe_b64decode(token + "==").decode()
        day, _, tag = place.removeprefix("due ").partition(" ")
        if math.isfinite(float(day)) and place.startswith("due ") == filters.by_next_inspection:
            return float(day), tags.canonical(tag)
    except (ValueError, RequestError):
        pass
    raise RequestError.at("/query/page_token", "Give the `next_page_token` of the page before, with the same sort")


def _preferred_file(accept: str) -> str | None:
    """Its extension, or None for JSON."""
    weights = {}
    for item in accept.lower().replace(" ", "").split(","):
        given = re.search(r";q=([01](?:\.[0-9]*)?)", item)
        weights[item.partition(";")[0]] = float(given[1]) if given else 1.0
    files = {"csv": weights.get("text/csv", weights.get("text/*", 0)), "ics": weights.get("text/calendar", 0)}
    extension, weight = max(files.items(), key=lambda each: each[1])
    if "application/json" in weights:
        return extension if weight > weights["application/json"] else None
    return extension if weight > 0 and weight >= weights.get("*/*", 0) else None


@router.get(
    "/v1/components",
    response_model=ComponentPage,
    responses={200: _RANKING | {"content": {"text/csv": _TEXT, "text/calendar": _TEXT}}, **problems(422)},
    dependencies=[only_fields_of(RankingQuery)],
)
def list_components(request: Request, service: CurrentService, query: Annotated[RankingQuery, Query()]) -> Response:
    """The most urgent first: those with no known life, then by end of life, and arrested cracks last.

    `due_before` with `sort=next_inspection` says what to inspect at an outage. With `Accept: text/csv` or
    `text/calendar`, or with `format`, all of them come as one file.
    """
    extension = query.format or _preferred_file(request.headers.get("accept", ""))
    if extension in ("csv", "ics"):
        if query.page_token:
            raise RequestError.at("/query/page_token", "Leave this out: the file holds the whole ranking")
        return _as_file(service, query, extension, _HEADERS)
    filters = _filters(query)
    after = _after(query.page_token, filters) if query.page_token else None
    rows = reading.ranking(service.database, filters, after, query.page_size + 1)
    shown = rows[: query.page_size]
    page = ComponentPage(
        items=_summaries(service, shown, query),
        next_page_token=_token(shown[-1], filters) if len(rows) > len(shown) else None,
    )
    return Response(page.model_dump_json(), headers=_HEADERS, media_type="application/json")


# A generated client parses one type of answer for each operation, so it cannot get the CSV from the route above.
@router.get(
    "/v1/components.csv",
    response_class=Response,
    responses={200: _RANKING, **problems(422)},
    dependencies=[only_fields_of(RankingFileQuery)],
)
def get_ranking_csv(service: CurrentService, query: Annotated[RankingFileQuery, Query()]) -> Response:
    """The whole plant as one file for Excel, the most urgent first."""
    return _as_file(service, query, "csv", NOT_CACHED)


@router.get(
    "/v1/components.ics",
    response_class=Response,
    responses={200: _CALENDAR, **problems(422)},
    dependencies=[only_fields_of(CalendarQuery)],
)
def get_inspection_calendar(service: CurrentService, query: Annotated[CalendarQuery, Query()]) -> Response:
    """Each component's next inspection as an event of a whole day, in iCalendar."""
    return _as_file(service, query, "ics", NOT_CACHED)
