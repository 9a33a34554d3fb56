"""Putting and reading components, and recording their inspections."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Header, Request, Response
from pydantic_core import to_json
from starlette.concurrency import run_in_threadpool

from striation.api.analyses import DEFAULT_WAIT_S, LARGEST_BODY_IN_A_THREAD, Prefer
from striation.api.bodies import JsonBody, json_body
from striation.api.component_paths import COMPONENT, NOT_CACHED, Tag
from striation.api.problems import problems
from striation.api.service import Caller, CurrentService, Service
from striation.api.waiting import preferred_wait_s
from striation.components import changes, intake, reading, records, tags
from striation.components.conditions import Conditions
from striation.components.outcomes import Row
from striation.store import analyses
from striation.store.database import UNAVAILABLE
from striation.store.tables import now
from striation_schemas.components import Component, ComponentDefinition, InspectionList, NewInspection

Value = TypeVar("Value")

router = APIRouter(tags=["Components"])

_ETAG = {"ETag": {"description": "For `If-Match` on the next change.", "schema": {"type": "string"}}}
_LOCATION = {"Location": {"description": "The path of the component.", "schema": {"type": "string"}}}


def _gives(description: str, headers: dict[str, Any]) -> dict[str, Any]:
    return {"description": description, "headers": headers, "model": Component}


async def _conditions(
    request: Request,
    if_match: Annotated[
        str | None,
        Header(alias="If-Match", description="The `ETag` last read: a 412 if another change has come since."),
    ] = None,
    if_none_match: Annotated[
        str | None,
        Header(alias="If-None-Match", description="`*` only creates: a 412 if another request made the component."),
    ] = None,
) -> Conditions:
    # The parameters are for OpenAPI. They hold the first line alone, and take an empty one for none.
    lines = (request.headers.getlist(name) for name in ("if-match", "if-none-match"))
    return Conditions(*(",".join(values) if values else None for values in lines))


Preconditions = Annotated[Conditions, Depends(_conditions)]


async def _parsed(service: Service, read: Callable[..., Value], body: bytes, *arguments: Any) -> Value:
    run = service.offload if len(body) > LARGEST_BODY_IN_A_THREAD else run_in_threadpool
    return await run(read, body, *arguments)


async def _until_ended(service: Service, analysis_id: str, deadline: float) -> None:
    def has_ended() -> bool | None:
        with service.database.read() as connection:
            return analyses.status_of(connection, analysis_id) not in analyses.UNFINISHED or None

    await service.waiters.wait(analysis_id, deadline - time.monotonic(), lambda is_last: run_in_threadpool(has_ended))


async def _assessed(service: Service, revisions: Sequence[Row], wait_s: int) -> Sequence[Row]:
    """The same revision, once its analyses have ended. The ETag of a later one would hide someone else's change."""
    last, deadline = revisions[-1], time.monotonic() + wait_s
    if last["is_settled"] or not wait_s:
        return revisions
    # The change is stored. A 503 would tell the caller that it is not.
    with suppress(*UNAVAILABLE):
        for analysis_id in reading.analysis_ids(last):
            await _until_ended(service, analysis_id, deadline)
        return await run_in_threadpool(reading.revisions, service.database, last["tag"], last["revision"])
    return revisions


async def _answer(service: Service, revisions: Sequence[Row], wait_s: int, is_new: bool = False) -> Response:
    assessed = await _assessed(service, revisions, wait_s)
    content = await run_in_threadpool(lambda: to_json(records.document(assessed, now().date())))
    headers = {"ETag": records.etag(assessed[-1])} | NOT_CACHED
    if is_new:
        headers["Location"] = tags.path_of(assessed[-1]["tag"])
    return Response(content, 201 if is_new else 200, headers, "application/json")


@router.post(
    f"{COMPONENT}/inspections",
    status_code=201,
    response_model=Component,
    responses={
        200: _gives("Exactly this inspection was recorded before, and nothing was changed.", _ETAG),
        201: _gives("The component, with this as its last inspection.", _ETAG | _LOCATION),
        **problems(404, 412, 413, 422, 429),
    },
    openapi_extra=json_body(NewInspection),
)
async def record_inspection(
    service: CurrentService, caller: Caller, tag: Tag, body: JsonBody, conditions: Preconditions, prefer: Prefer = None
) -> Response:
    """Record an inspection, or correct one with `supersedes`, and wait up to 10 s for the new assessment."""
    inspection = await _parsed(service, intake.read_inspection, body)
    changed = await run_in_threadpool(changes.add_inspection, service.queue, tag, inspection, conditions, caller)
    return await _answer(service, changed.revisions, preferred_wait_s(prefer, DEFAULT_WAIT_S), changed.is_new)


@router.get(f"{COMPONENT}/inspections", responses=problems(404, 422))
def list_inspections(service: CurrentService, tag: Tag) -> InspectionList:
    """Every inspection in the order of recording, superseded ones included."""
    return InspectionList(items=records.inspections_in(reading.revisions(service.database, tag)))


@router.put(
    COMPONENT,
    response_model=Component,
    responses={
        200: _gives("The component, which existed.", _ETAG),
        201: _gives("The component, which is new.", _ETAG | _LOCATION),
        409: problems(409)[409] | {"description": "Another component's tag reads the same."},
        **problems(412, 413, 422, 429),
    },
    openapi_extra=json_body(ComponentDefinition),
)
async def put_component(
    service: CurrentService, caller: Caller, tag: Tag, body: JsonBody, conditions: Preconditions, prefer: Prefer = None
) -> Response:
    """Register a component or replace its definition, and wait up to 10 s for the new assessment.

    Its inspections stay. The same definition again changes nothing, but repeats an assessment that failed.
    """
    definition = await _parsed(service, intake.read_definition, body, tag)
    changed = await run_in_threadpool(changes.put_definition, service.queue, tag, definition, conditions, caller)
    return await _answer(service, changed.revisions, preferred_wait_s(prefer, DEFAULT_WAIT_S), changed.is_new)


@router.get(COMPONENT, response_model=Component, responses={200: _gives("The component.", _ETAG), **problems(404, 422)})
async def get_component(service: CurrentService, tag: Tag, prefer: Prefer = None) -> Response:
    """Its remaining life, how the last measurement compared with the prediction, and its whole record."""
    revisions = await run_in_threadpool(reading.revisions, service.database, tag)
    return await _answer(service, revisions, preferred_wait_s(prefer, 0))
