"""Submitting, reading, cancelling and deleting analyses."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any

from fastapi import APIRouter, Header, Request, Response
from starlette.concurrency import run_in_threadpool

from striation.analyses.core.kind import Kind
from striation.analyses.kinds import KINDS
from striation.api import records
from striation.api.bodies import JsonBody, json_body
from striation.api.models import analysis_model, any_analysis_model
from striation.api.problems import ProblemError, problems
from striation.api.service import AnalysisId, Caller, CurrentService, Service
from striation.api.waiting import MAX_WAIT_S, preferred_wait_s
from striation.components.reading import release
from striation.jobs.intake import accept_body
from striation.store import analyses
from striation.store.database import UNAVAILABLE
from striation.store.lifecycle import Accepted

DEFAULT_WAIT_S = 10
# Parsing holds the interpreter's lock from start to end, so a thread would not keep the event loop free.
LARGEST_BODY_IN_A_THREAD = 128 * 1024
_ONE = "/v1/analyses/{analysis_id:uuid}"
_LOCATION = {"Location": {"description": "The path of the analysis.", "schema": {"type": "string"}}}

Prefer = Annotated[
    str | None,
    Header(
        alias="Prefer",
        description=f"`wait=N` waits up to N seconds (at most {MAX_WAIT_S}) for the analysis to end. "
        "`respond-async` does not wait.",
    ),
]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Makes a retry safe: a repeat of the request under this key returns the first analysis.",
    ),
]


async def _outcome(service: Service, analysis_id: str, wait_s: int) -> tuple[bool, bytes]:
    """Whether the analysis ended within the wait, and its JSON."""

    def look(is_last: bool) -> tuple[bool, bytes] | None:
        if not is_last:
            with service.database.read() as connection:
                if analyses.status_of(connection, analysis_id) in analyses.UNFINISHED:
                    return None
        row = records.load(service.database, analysis_id)
        return row["status"] not in analyses.UNFINISHED, records.document(row)

    found = await service.waiters.wait(analysis_id, wait_s, lambda is_last: run_in_threadpool(look, is_last))
    assert found is not None
    return found


def _submitter(kind: Kind[Any, Any]) -> Callable[..., Awaitable[Response]]:
    async def submit(
        request: Request,
        service: CurrentService,
        caller: Caller,
        body: JsonBody,
        prefer: Prefer = None,
        idempotency_key: IdempotencyKey = None,
    ) -> Response:
        arguments = (kind.name, body, idempotency_key is not None)

        def store(accepted: Accepted | None) -> tuple[Accepted, records.Row]:
            accepted = accepted or accept_body(*arguments)
            with service.database.write() as connection:
                analysis_id = service.queue.submit(connection, accepted, caller, idempotency_key)
                row = analyses.summary(connection, analysis_id)
            if row is None:
                raise records.no_such_analysis(analysis_id)
            return accepted, row

        is_large = len(body) > LARGEST_BODY_IN_A_THREAD
        accepted, row = await run_in_threadpool(
            store, await service.offload(accept_body, *arguments) if is_large else None
        )
        request.state.analysis_id = row["id"]
        try:
            has_ended, content = await _outcome(service, row["id"], preferred_wait_s(prefer, DEFAULT_WAIT_S))
        except UNAVAILABLE:
            if row["status"] not in analyses.UNFINISHED:
                raise
            # It is stored and will run. A 503 would have the caller submit it a second time.
            has_ended, content = False, records.document({**row, "input": accepted.input, "result": None})
        return Response(
            content, 201 if has_ended else 202, {"Location": records.path_of(row["id"])}, "application/json"
        )

    return submit


async def get_analysis(service: CurrentService, analysis_id: AnalysisId, prefer: Prefer = None) -> Response:
    """The analysis as it stands. With `Prefer: wait=N`, as soon as it ends or N seconds have passed."""
    _, content = await _outcome(service, analysis_id, preferred_wait_s(prefer, 0))
    return Response(content, media_type="application/json")


def cancel_analysis(service: CurrentService, analysis_id: AnalysisId) -> Response:
    """Stop the analysis and keep its record. Cancelling it twice is no error."""
    service.queue.cancel(analysis_id)
    row = records.load(service.database, analysis_id)
    if row["status"] != "cancelled":
        raise ProblemError(409, f"The analysis has already {row['status']}, and a finished record never changes.")
    return Response(records.document(row), media_type="application/json")


def delete_analysis(service: CurrentService, analysis_id: AnalysisId) -> None:
    """Remove the analysis for good, and stop it if it has not ended. A component's present assessment stays."""
    release(service.database, analysis_id)
    if not service.queue.delete(analysis_id):
        raise records.no_such_analysis(analysis_id)


def create_router() -> APIRouter:
    router = APIRouter()
    for kind in KINDS.values():
        model = analysis_model(kind.name)
        router.post(
            f"/v1/analyses/{kind.name}",
            name=f"submit_{kind.name.replace('-', '_')}",
            tags=["Submit"],
            summary=kind.title,
            description=f"Stores the request, and waits up to {DEFAULT_WAIT_S} s for the analysis to end.",
            status_code=201,
            response_model=model,
            responses={
                201: {"description": "The analysis has ended; `status` says how.", "headers": _LOCATION},
                202: {"description": "It has not ended yet; get `Location`.", "headers": _LOCATION, "model": model},
                404: problems(404)[404] | {"description": "The analysis was deleted during the wait."},
                **problems(413, 422, 429),
            },
            openapi_extra=json_body(kind.request),
        )(_submitter(kind))
    whole: dict[str, Any] = {"tags": ["Analyses"], "response_model": any_analysis_model()}
    router.get(_ONE, responses=problems(404), **whole)(get_analysis)
    router.post(f"{_ONE}/cancel", responses=problems(404, 409), **whole)(cancel_analysis)
    router.delete(_ONE, tags=["Analyses"], status_code=204, responses=problems(404, 409))(delete_analysis)
    return router
