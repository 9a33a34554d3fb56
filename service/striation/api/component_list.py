"""The plant, ranked by remaining life."""

import base64
import math
import re
import unicodedata
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from striation.api.answers import answer
from striation.api.component_paths import NOT_CACHED
from striation.api.problems import problems
from striation.api.queries import only_fields_of
from striation.api.service import CurrentService, Service
from striation.components import reading, records, tags
from striation.components.outcomes import Row
from striation.components.ranking_table import ranking_csv
from striation.errors import RequestError
from striation.store.components import Filters
from striation.store.tables import now
from striation_schemas.base import Text
from striation_schemas.components import ComponentPage

router = APIRouter(tags=["Components"])

_HEADERS = {"Vary": "Accept"} | NOT_CACHED
_RANKING = {"description": "The ranking.", "content": {"text/csv": {"schema": {"type": "string"}}}}

_TagPrefix = Annotated[Text | None, Field(description="Only tags that start with this, such as those of one unit.")]
_IncludeRetired = Annotated[bool, Field(description="Whether to rank retired components too.")]


class RankingQuery(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    page_size: int = Field(50, ge=1, le=500)
    """The most items to return as JSON. CSV is never paged."""
    page_token: str | None = Field(None, max_length=2_000)
    """The `next_page_token` of the page before."""
    format: Literal["json", "csv"] | None = None
    """Overrides `Accept`, for a link or a spreadsheet that cannot send `Accept: text/csv`."""
    tag_prefix: _TagPrefix = None
    include_retired: _IncludeRetired = False


class RankingFileQuery(BaseModel):
    # No base of `RankingQuery`: its parameters would change their order, and with it the arguments of Java's client.
    model_config = ConfigDict(extra="forbid")

    tag_prefix: _TagPrefix = None
    include_retired: _IncludeRetired = False


def _filters(query: RankingQuery | RankingFileQuery) -> Filters:
    return Filters(unicodedata.normalize("NFC", query.tag_prefix or ""), query.include_retired)


def _as_csv(service: Service, query: RankingQuery | RankingFileQuery, headers: dict[str, str]) -> Response:
    today = now().date()
    disposition = {"Content-Disposition": f'attachment; filename="components-{today}.csv"'}
    content = ranking_csv(reading.ranking(service.database, _filters(query)), today)
    return answer(content, 200, headers | disposition, "text/csv")


def _token(last: Row) -> str:
    return base64.urlsafe_b64encode(f"{last['rank_day']!r} {last['tag']}".encode()).decode().rstrip("=")


def _after(token: str) -> tuple[float, str]:
    try:
        day, _, tag = base64.urlsafe_b64decode(token + "==").decode().partition(" ")
        if math.isfinite(float(day)):
            return float(day), tags.canonical(tag)
    except (ValueError, RequestError):
        pass
    raise RequestError.at("/query/page_token", "Give the `next_page_token` of the page before, unchanged")


def _prefers_csv(accept: str) -> bool:
    weights = {}
    for item in accept.lower().replace(" ", "").split(","):
        given = re.search(r";q=([01](?:\.[0-9]*)?)", item)
        weights[item.partition(";")[0]] = float(given[1]) if given else 1.0
    csv = weights.get("text/csv", weights.get("text/*", 0))
    if "application/json" in weights:
        return csv > weights["application/json"]
    return csv > 0 and csv >= weights.get("*/*", 0)


@router.get(
    "/v1/components",
    response_model=ComponentPage,
    responses={200: _RANKING, **problems(422)},
    dependencies=[only_fields_of(RankingQuery)],
)
def list_components(request: Request, service: CurrentService, query: Annotated[RankingQuery, Query()]) -> Response:
    """The most urgent first: those with no known life, then by end of life, and arrested cracks last.

    With `Accept: text/csv` or `format=csv`, the whole plant as one file for Excel.
    """
    if query.format == "csv" or (query.format is None and _prefers_csv(request.headers.get("accept", ""))):
        if query.page_token:
            raise RequestError.at("/query/page_token", "Leave this out: the CSV holds the whole ranking")
        return _as_csv(service, query, _HEADERS)
    after = _after(query.page_token) if query.page_token else None
    rows = reading.ranking(service.database, _filters(query), after, query.page_size + 1)
    shown, today = rows[: query.page_size], now().date()
    page = ComponentPage(
        items=[records.summary(row, today, service.root_path) for row in shown],
        next_page_token=_token(shown[-1]) if len(rows) > len(shown) else None,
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
    return _as_csv(service, query, NOT_CACHED)
