"""Submitting, reading, cancelling and deleting analyses."""

import functools
from collections.abc import Awaitable, Callable
from typing import Annotated, Any

from fastapi import APIRouter, Header, Request, Response
from starlette.concurrency import run_in_threadpool

from striation.analyses.core.kind import Kind
from striation.analyses.kinds import KINDS
from striation.api import records
from striation.api.answers import answer
from striation.api.bodies import BODY_PROBLEMS, Body, JsonBody, json_body
from striation.api.bodies import LARGEST_BODY_IN_A_THREAD as LARGEST_BODY_IN_A_THREAD
from striation.api.models import analysis_model, any_analysis_model
from striation.api.problems import ProblemError, problems
from striation.api.service import AnalysisId, Caller, CurrentService, Service
from striation.api.turns import LARGEST_SMALL
from striation.api.waiting import MAX_WAIT_S, preferred_wait_s
from striation.components.reading import release
from striation.errors import RequestError
from striation.jobs.intake import accept_body, fingerprint_of
from striation.store import analyses, idempotency, sizes
from striation.store.database import UNAVAILABLE
from striation.store.lifecycle import Accepted

DEFAULT_WAIT_S = 10
VARY_PREFER = {"Vary": "Prefer"}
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
        description="Makes a retry safe: a repeat of the request under this key returns what the first one stored.",
    ),
]


def _answer(service: Service, row: records.Row, is_post: bool) -> Response:
    content = records.document(row, service.root_path)
    if not is_post:
        return answer(content, headers=VARY_PREFER)
    headers = VARY_PREFER | {"Location": records.path_of(row["id"], service.root_path)}
    return answer(content, 202 if row["status"] in analyses.UNFINISHED else 201, headers)


async def _outcome(service: Service, analysis_id: str, wait_s: int, is_post: bool) -> Response:
    """The analysis, once it has ended or the wait is over."""

    def load() -> Response:
        return _answer(service, records.load(service.database, analysis_id), is_post)

    def look(is_last: bool) -> Response | int | None:
        """The size in place of an answer that needs a turn. All in one call, as each change of thread takes time."""
        if not is_last:
            with service.database.read() as connection:
                if analyses.status_of(connection, analysis_id) in analyses.UNFINISHED:
                    return None
        size = sizes.of_analysis(service.database, analysis_id)
        return load() if size <= LARGEST_SMALL else size

    found = await service.waiters.wait(analysis_id, wait_s, lambda is_last: run_in_threadpool(look, is_last))
    assert found is not None
    if isinstance(found, Response):
        return found
    async with service.turns.take(found):
        return await run_in_threadpool(load)


async def _first_post(service: Service, kind_name: str, body: Body, key: str) -> str | None:
    """The id of the analysis that this very request stored under the scoped key."""

    def stored() -> records.Row | None:
        with service.database.read() as connection:
            return analyses.with_idempotency_key(connection, key)

    first = await run_in_threadpool(stored)
    if first and await body.use(service, str, fingerprint_of, kind_name) == first["fingerprint"]:
        return str(first["id"])
    return None


def _submitter(kind: Kind[Any, Any]) -> Callable[..., Awaitable[Response]]:
    accept = functools.partial(accept_body, kind.name)

    async def submit(
        request: Request,
        service: CurrentService,
        caller: Caller,
        body: JsonBody,
        prefer: Prefer = None,
        idempotency_key: IdempotencyKey = None,
    ) -> Response:
        def store(accepted: Accepted) -> tuple[str, Response | None]:
            """Its id, and the answer as it stands now, unless it is a repeat of one that has ended."""
            with service.database.write() as connection:
                analysis_id = service.queue.submit(connection, accepted, caller, idempotency_key)
                row = analyses.summary(connection, analysis_id)
            if row is None:
                raise records.no_such_analysis(analysis_id)
            if row["status"] not in analyses.UNFINISHED:
                return analysis_id, None
            return analysis_id, _answer(service, {**row, "input": accepted.input, "result": None}, is_post=True)

        async with service.turns.take(body.size):
            arguments = idempotency_key is not None, body.database_for_reading(service)
            try:
                analysis_id, as_stored = await body.use(service, store, accept, *arguments)
            except RequestError:
                # A repeat stands, though the material or the analysis that it names has changed or gone since.
                key = idempotency.scoped(caller, idempotency_key)
                if not (first_id := key and await _first_post(service, kind.name, body, key)):
                    raise
                analysis_id, as_stored = first_id, None
        request.state.analysis_id = analysis_id
        try:
            return await _outcome(service, analysis_id, preferred_wait_s(prefer, DEFAULT_WAIT_S), is_post=True)
        except UNAVAILABLE:
            if as_stored is None:
                raise
            # It is stored and will run. A 503 would have the caller submit it a second time.
            return as_stored

    return submit


async def get_analysis(service: CurrentService, analysis_id: AnalysisId, prefer: Prefer = None) -> Response:
    """The analysis as it stands. With `Prefer: wait=N`, as soon as it ends or N seconds have passed."""
    return await _outcome(service, analysis_id, preferred_wait_s(prefer, 0), is_post=False)


async def cancel_analysis(service: CurrentService, analysis_id: AnalysisId) -> Response:
    """Stop the analysis and keep its record. Cancelling it twice is no error, with or without an `Idempotency-Key`."""

    def cancelled() -> Response:
        row = records.load(service.database, analysis_id)
        if row["status"] != "cancelled":
            raise ProblemError(409, f"The analysis has already {row['status']}, and a finished record never changes.")
        return answer(records.document(row, service.root_path))

    await run_in_threadpool(service.queue.cancel, analysis_id)
    return await service.turns.run(lambda: sizes.of_analysis(service.database, analysis_id), cancelled)


def delete_analysis(service: CurrentService, analysis_id: AnalysisId) -> None:
    """Remove the analysis for good, and stop it if it has not ended.

    A component's present assessment stays, and so does an analysis that another continues from.
    """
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
                **problems(*BODY_PROBLEMS, 429),
            },
            openapi_extra=json_body(kind.request),
        )(_submitter(kind))
    whole: dict[str, Any] = {"tags": ["Analyses"], "response_model": any_analysis_model()}
    router.get(_ONE, responses=problems(404), **whole)(get_analysis)
    router.post(f"{_ONE}/cancel", responses=problems(404, 409), **whole)(cancel_analysis)
    router.delete(_ONE, tags=["Analyses"], status_code=204, responses=problems(404, 409))(delete_analysis)
    return router
