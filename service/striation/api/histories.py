"""Uploading, listing, reading and deleting plant histories."""

from contextlib import suppress
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Path, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from striation.api.analyses import DEFAULT_WAIT_S, IdempotencyKey, Prefer
from striation.api.answers import Streamed
from striation.api.bodies import BODY_PROBLEMS, json_body
from striation.api.forms import FILE_BODY, FORM_BODY
from striation.api.paging import PageQuery
from striation.api.problems import ProblemError, problems
from striation.api.queries import only_fields_of
from striation.api.receiving import uploaded_file
from striation.api.service import Caller, CurrentService, Service
from striation.api.waiting import preferred_wait_s
from striation.errors import RequestError
from striation.histories.export import as_csv
from striation.histories.reader import LIMITS
from striation.jobs.uploads import store_upload
from striation.store import components, histories
from striation.store.database import UNAVAILABLE
from striation_schemas.base import Tag
from striation_schemas.histories import History, HistoryColumns, HistoryPage, HistoryUpload

router = APIRouter(tags=["Histories"])

HistoryId = Annotated[UUID, Path(description="The history's `id`.")]

_FILE_OR_COLUMNS = {
    "required": True,
    "description": "The file as it was saved: CSV, TSV or xlsx, perhaps gzipped or zipped. Or JSON columns.",
    # The file comes first, since some generators of clients take only the first type.
    "content": FILE_BODY | json_body(HistoryColumns)["requestBody"]["content"],
}
_CREATED = {"headers": {"Location": {"description": "The history's address.", "schema": {"type": "string"}}}}
_CSV = {"description": "The samples.", "content": {"text/csv": {"schema": {"type": "string"}}}}


class HistoryQuery(PageQuery):
    component: Tag | None = None
    """Only those with exactly this plant tag."""


def _no_such_history(history_id: UUID) -> ProblemError:
    return ProblemError(404, f"There is no history {history_id}.")


async def _until_counted(service: Service, history: History, wait_s: int) -> None:
    """By every component that follows its tag."""
    log_tag = history.component

    def announce() -> int | None:
        with service.database.read() as connection:
            row = histories.find(connection, history.id)
            if row is None or components.have_seen(connection, row["component"], row["arrival"]):
                return None
        # A helper process has stored it, and on SQLite its signals reach nobody.
        with service.database.write() as connection:
            service.queue.signals.send(connection, "log", row["component"])
        return int(row["arrival"])

    def is_counted(arrival: int) -> bool | None:
        with service.database.read() as connection:
            return components.have_seen(connection, log_tag or "", arrival) or None

    # It is stored. A 503 would have the caller upload it a second time.
    with suppress(*UNAVAILABLE):
        if log_tag and (arrival := await run_in_threadpool(announce)) and wait_s:
            await service.waiters.wait(log_tag, wait_s, lambda is_last: run_in_threadpool(is_counted, arrival))


async def _store(
    request: Request,
    response: Response,
    service: Service,
    caller: str | None,
    upload: HistoryUpload,
    idempotency_key: str | None,
    prefer: str | None,
    is_form: bool,
) -> History:
    content_type = request.headers.get("content-type", "")
    is_json = content_type.partition(";")[0].strip().lower().endswith(("/json", "+json"))
    json_limit_mb = service.settings.body_limit_mb if is_json else None
    async with uploaded_file(request, service.settings.stall_limit_s, LIMITS.check_bytes, is_form) as path:
        history = await service.offload(store_upload, str(path), upload, caller, idempotency_key, json_limit_mb)
    response.headers["Location"] = f"{service.root_path}/v1/histories/{history.id}"
    await _until_counted(service, history, preferred_wait_s(prefer, DEFAULT_WAIT_S))
    return history


@router.post(
    "/v1/histories",
    status_code=201,
    responses={201: _CREATED, **problems(*BODY_PROBLEMS)},
    openapi_extra={"requestBody": _FILE_OR_COLUMNS},
    dependencies=[only_fields_of(HistoryUpload)],
)
async def upload_history(
    request: Request,
    response: Response,
    service: CurrentService,
    caller: Caller,
    upload: Annotated[HistoryUpload, Query()],
    idempotency_key: IdempotencyKey = None,
    prefer: Prefer = None,
) -> History:
    """Store a log of temperature, and perhaps pressure and flow, of up to 50 million rows and 4 GiB unpacked.

    The encoding, separator, decimal mark, titles, dates and unit are detected, and `repairs` lists what was done.
    What is in doubt is refused, naming the parameter that settles it.

    With `Content-Type: application/json`, the body may be columns instead, up to the size of any JSON body.

    Components that follow its `component` take it in, and this waits up to 10 s for them. `Prefer` changes the wait.
    """
    # Read as a file, a form's fields would be taken for title rows, and its unit or time zone lost.
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        detail = (
            "Send the file itself as the body, not a form, as curl's --data-binary does; or post the form to "
            f"{service.root_path}/v1/histories/form. Options go in the query"
        )
        raise RequestError.at("/header/Content-Type", detail)
    return await _store(request, response, service, caller, upload, idempotency_key, prefer, is_form=False)


# A form's parts on the route above would change the arguments of its method in generated clients.
@router.post(
    "/v1/histories/form",
    status_code=201,
    responses={201: _CREATED, **problems(*BODY_PROBLEMS)},
    openapi_extra={"requestBody": FORM_BODY},
    dependencies=[only_fields_of(HistoryUpload)],
)
async def upload_history_form(
    request: Request,
    response: Response,
    service: CurrentService,
    caller: Caller,
    upload: Annotated[HistoryUpload, Query()],
    idempotency_key: IdempotencyKey = None,
    prefer: Prefer = None,
) -> History:
    """Store a plant log that is the one part of a form, for clients that cannot send a file as the body.

    It is read just as by `POST /v1/histories`. Options go in the query, and any other part is refused.
    """
    return await _store(request, response, service, caller, upload, idempotency_key, prefer, is_form=True)


@router.get("/v1/histories", responses=problems(422), dependencies=[only_fields_of(HistoryQuery)])
def list_histories(service: CurrentService, query: Annotated[HistoryQuery, Query()]) -> HistoryPage:
    """Histories, newest first."""
    with service.database.read() as connection:
        rows = histories.page(connection, query.component, query.after(), query.page_size + 1)
    items = [histories.as_history(row) for row in rows[: query.page_size]]
    return HistoryPage(items=items, next_page_token=query.next_token(rows))


@router.get("/v1/histories/{history_id:uuid}", responses=problems(404))
def get_history(service: CurrentService, history_id: HistoryId) -> History:
    """What was read from the file, with its repairs."""
    with service.database.read() as connection:
        row = histories.find(connection, str(history_id))
    if row is None:
        raise _no_such_history(history_id)
    return histories.as_history(row)


@router.get(
    "/v1/histories/{history_id:uuid}/samples.csv", response_class=Response, responses={200: _CSV, **problems(404)}
)
def get_history_samples(service: CurrentService, history_id: HistoryId) -> Response:
    """Every sample as analyses see it: repaired, oldest first, and in Celsius, MPa (gauge) and kg/s."""
    try:
        history = histories.load(service.database, str(history_id))
    except RequestError:
        raise _no_such_history(history_id) from None
    headers = {"Content-Disposition": f'attachment; filename="history-{history_id}.csv"'}
    return Streamed(as_csv(history), media_type="text/csv", headers=headers)


@router.delete("/v1/histories/{history_id:uuid}", status_code=204, responses=problems(404, 409))
def delete_history(service: CurrentService, history_id: HistoryId) -> None:
    """Remove the history for good. It stays for as long as an analysis that used it exists."""
    with service.database.write() as connection:
        if not histories.delete(connection, str(history_id)):
            raise _no_such_history(history_id)
        service.queue.signals.send(connection, "log", "")
