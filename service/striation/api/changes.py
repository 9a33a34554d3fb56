"""The feed of changes, for a system that stays in step with the components."""

import re
from typing import Annotated

from fastapi import APIRouter, Header, Query, Response
from pydantic import BaseModel, ConfigDict, Field
from starlette.concurrency import run_in_threadpool

from striation.api.analyses import VARY_PREFER
from striation.api.component_paths import NOT_CACHED
from striation.api.problems import problems
from striation.api.queries import only_fields_of
from striation.api.service import CurrentService, Service
from striation.api.waiting import MAX_WAIT_S, preferred_wait_s
from striation.errors import RequestError
from striation.store import feed
from striation.store.database import Database
from striation_schemas.changes import ChangePage

router = APIRouter(tags=["Components"])

_WAITING_FOR = "changes"
_BEGINNING = "0"
# An event's number and its id. After a restore the numbers are given again, and the ids are not.
_CURSOR = re.compile(r"([1-9][0-9]{0,17})_([0-9a-f-]{36})")

_Prefer = Annotated[
    str | None,
    Header(alias="Prefer", description=f"`wait=N` waits up to N seconds (at most {MAX_WAIT_S}) for an event."),
]


class ChangesQuery(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    after: str | None = None
    """The `next_cursor` of the last page that you dealt with. Leave it out to start from the beginning."""
    page_size: int = Field(100, ge=1, le=500)
    """The most events to return."""


def wake_readers(service: Service) -> None:
    """From now on, a request that waits is answered as soon as an event is committed."""
    service.queue.signals.subscribe("change", lambda _: service.waiters.notify(_WAITING_FOR))


def _events_after(database: Database, cursor: str, limit: int) -> list[feed.Event]:
    place = _CURSOR.fullmatch(cursor)
    if place is None and cursor != _BEGINNING:
        raise RequestError.at(
            "/query/after", "Give the `next_cursor` of a page, unchanged, or leave this out to start from the beginning"
        )
    with database.read() as connection:
        if place and feed.id_of(connection, int(place[1])) != place[2]:
            raise RequestError.at(
                "/query/after",
                "This database never gave this cursor. It may have been restored from a backup, and have lost changes "
                "that you have seen. Get the components again, and leave this out to read the feed from the beginning",
            )
        return feed.after(connection, int(place[1]) if place else 0, limit)


@router.get(
    "/v1/changes", response_model=ChangePage, responses=problems(422), dependencies=[only_fields_of(ChangesQuery)]
)
async def list_changes(
    service: CurrentService, query: Annotated[ChangesQuery, Query()], prefer: _Prefer = None
) -> Response:
    """Every stored change of a component and every new life or date, as CloudEvents in the order of their commits.

    Follow `next_cursor`, and none is missed or repeated. `Prefer: wait=N` waits for the next event.
    """
    cursor = _BEGINNING if query.after is None else query.after

    async def look(is_last: bool) -> list[feed.Event] | None:
        return await run_in_threadpool(_events_after, service.database, cursor, query.page_size) or None

    events = await service.waiters.wait(_WAITING_FOR, preferred_wait_s(prefer, 0), look) or []
    next_cursor = f"{events[-1].number}_{events[-1].id}" if events else cursor
    content = f'{{"items":[{",".join(event.document for event in events)}],"next_cursor":"{next_cursor}"}}'
    return Response(content, headers=VARY_PREFER | NOT_CACHED, media_type="application/json")
