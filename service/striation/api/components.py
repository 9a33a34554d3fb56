"""Putting and reading components, and recording their inspections."""

import datetime as dt
import functools
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Query, Response
from pydantic_core import to_json
from starlette.concurrency import run_in_threadpool

from striation.api.analyses import DEFAULT_WAIT_S, VARY_PREFER, IdempotencyKey, Prefer
from striation.api.answers import answer
from striation.api.bodies import BODY_PROBLEMS, Body, JsonBody, json_body
from striation.api.component_paths import COMPONENT, NOT_CACHED, ForecastDate, Tag
from striation.api.preconditions import ETAG
from striation.api.preconditions import Preconditions as Preconditions
from striation.api.problems import problems
from striation.api.service import Caller, CurrentService, Service
from striation.api.waiting import preferred_wait_s
from striation.components import changes, intake, reading, records, tags
from striation.components.on_date import state_on
from striation.components.outcomes import Row
from striation.store import components, sizes
from striation.store.database import UNAVAILABLE
from striation.store.tables import now
from striation_schemas.components import Component, ComponentDefinition, InspectionList, NewInspection

Value = TypeVar("Value")

router = APIRouter(tags=["Components"])

_LOCATION = {"Location": {"description": "The path of the component.", "schema": {"type": "string"}}}


def _gives(description: str, headers: dict[str, Any]) -> dict[str, Any]:
    return {"description": description, "headers": headers, "model": Component}


@dataclass(frozen=True)
class _Read:
    """A component as it stood at one revision. It holds nothing large, so it may be kept during a wait."""

    response: Response
    revision: int
    is_new: bool
    is_settled: bool
    logs_wanted: int
    """The count of arrivals that it is behind, or 0."""


def _read(service: Service, revisions: Sequence[Row], is_new: bool = False, date: dt.date | None = None) -> _Read:
    last = revisions[-1]
    document = records.document(revisions, now().date(), service.root_path)
    if date:
        with service.database.read() as connection:
            document["on_forecast_date"] = state_on(connection, last, date)
    headers = {"ETag": records.header_etag(last)} | NOT_CACHED | VARY_PREFER
    if is_new:
        headers["Location"] = tags.path_of(last["tag"], service.root_path)
    response = answer(to_json(document), 201 if is_new else 200, headers)
    logs_wanted = last["arrivals"] if records.has_pending_logs(last) else 0
    return _Read(response, last["revision"], is_new, last["is_settled"], logs_wanted)


async def _in_turn(service: Service, tag: str, work: Callable[[], Value]) -> Value:
    return await service.turns.run(lambda: sizes.of_component(service.database, tag), work)


async def _assessed(service: Service, tag: str, first: _Read, wait_s: int, date: dt.date | None = None) -> Response:
    """The same revision, once it is assessed. The ETag of a later one would hide someone else's change."""

    def is_done() -> bool | None:
        with service.database.read() as connection:
            return components.is_assessed(connection, tag, first.revision, first.logs_wanted) or None

    def again() -> Response:
        return _read(service, reading.revisions(service.database, tag, first.revision), first.is_new, date).response

    if (first.logs_wanted or not first.is_settled) and wait_s:
        # The change is stored. A 503 would tell the caller that it is not.
        with suppress(*UNAVAILABLE):
            await service.waiters.wait(tag, wait_s, lambda is_last: run_in_threadpool(is_done))
            return await _in_turn(service, tag, again)
    return first.response


async def _change(
    service: Service,
    tag: str,
    body: Body,
    prefer: str | None,
    read: Callable[[bytes], Value],
    apply: Callable[[Value], changes.Changed],
) -> Response:
    def store(parsed: Value) -> _Read:
        changed = apply(parsed)
        return _read(service, changed.revisions, changed.is_new)

    async with service.turns.take(body.size + await run_in_threadpool(sizes.of_component, service.database, tag)):
        first = await body.use(service, store, read)
    return await _assessed(service, tag, first, preferred_wait_s(prefer, DEFAULT_WAIT_S))


@router.post(
    f"{COMPONENT}/inspections",
    status_code=201,
    response_model=Component,
    responses={
        200: _gives("Exactly this inspection was recorded before, and nothing was changed.", ETAG),
        201: _gives("The component, with this as its last inspection.", ETAG | _LOCATION),
        **problems(*BODY_PROBLEMS, 404, 412, 429),
    },
    openapi_extra=json_body(NewInspection),
)
async def record_inspection(
    service: CurrentService,
    caller: Caller,
    tag: Tag,
    body: JsonBody,
    conditions: Preconditions,
    prefer: Prefer = None,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Record an inspection, or correct one with `supersedes`, and wait up to 10 s for the new assessment."""

    def apply(inspection: NewInspection) -> changes.Changed:
        return changes.add_inspection(service.queue, tag, inspection, conditions, caller, idempotency_key)

    return await _change(service, tag, body, prefer, intake.read_inspection, apply)


@router.get(f"{COMPONENT}/inspections", responses=problems(404, 422))
async def list_inspections(service: CurrentService, tag: Tag) -> InspectionList:
    """Every inspection in the order of recording, superseded ones included."""
    items = await _in_turn(service, tag, lambda: records.inspections_in(reading.revisions(service.database, tag)))
    return InspectionList(items=items)


@router.put(
    COMPONENT,
    response_model=Component,
    responses={
        200: _gives("The component, which existed.", ETAG),
        201: _gives("The component, which is new.", ETAG | _LOCATION),
        409: problems(409)[409] | {"description": "Another component's tag reads the same."},
        **problems(*BODY_PROBLEMS, 412, 429),
    },
    openapi_extra=json_body(ComponentDefinition),
)
async def put_component(
    service: CurrentService, caller: Caller, tag: Tag, body: JsonBody, conditions: Preconditions, prefer: Prefer = None
) -> Response:
    """Register a component or replace its definition, and wait up to 10 s for the new assessment.

    Its inspections stay. The same definition again changes nothing, but repeats an assessment that failed.
    """

    def apply(definition: ComponentDefinition) -> changes.Changed:
        return changes.put_definition(service.queue, tag, definition, conditions, caller)

    read = functools.partial(intake.read_definition, tag=tag, database=body.database_for_reading(service))
    return await _change(service, tag, body, prefer, read, apply)


@router.get(COMPONENT, response_model=Component, responses={200: _gives("The component.", ETAG), **problems(404, 422)})
async def get_component(
    service: CurrentService, tag: Tag, prefer: Prefer = None, forecast_date: Annotated[ForecastDate, Query()] = None
) -> Response:
    """Its forecasts, its next inspection and its whole record. `Prefer: wait=N` waits for changes and logs."""
    first = await _in_turn(
        service, tag, lambda: _read(service, reading.revisions(service.database, tag), date=forecast_date)
    )
    return await _assessed(service, tag, first, preferred_wait_s(prefer, 0), forecast_date)
