"""Loading a plant's components and inspections from spreadsheets."""

from contextlib import suppress
from typing import Annotated, Any
from uuid import UUID

from fastapi import APIRouter, Path, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from striation.api.analyses import DEFAULT_WAIT_S, VARY_PREFER, Prefer
from striation.api.bodies import BODY_PROBLEMS
from striation.api.forms import FILE_BODY, FORM_BODY
from striation.api.problems import ProblemError, problems
from striation.api.queries import only_fields_of
from striation.api.receiving import uploaded_file
from striation.api.service import Caller, CurrentService, Service
from striation.api.waiting import preferred_wait_s
from striation.components.imports.checking import Subject, check_import
from striation.components.imports.storing import OutdatedCheckError, as_dry_run, find_import, store_import
from striation.histories.records import LIMITS
from striation.jobs.named_materials import IN_THE_POOL
from striation.store.database import UNAVAILABLE
from striation_schemas.imports import Import, ImportOptions

router = APIRouter(tags=["Imports"], prefix="/v1/imports")

_Options = Annotated[ImportOptions, Query()]
_ATTEMPTS = 3
_LOCATION = {"Location": {"description": "Where to get its progress.", "schema": {"type": "string"}}}
_IMPORTS: dict[str, Any] = {
    "status_code": 201,
    "responses": {
        200: {"description": "A dry run, which stored nothing.", "model": Import},
        201: {"description": "Every row is stored. `waiting` says whether all are assessed.", "headers": _LOCATION},
        **problems(*BODY_PROBLEMS, 409),
    },
    "openapi_extra": {
        "requestBody": {
            "required": True,
            "description": "The file as it was saved: CSV, TSV or xlsx. It may be the one part of a form.",
            "content": FILE_BODY | FORM_BODY["content"],
        }
    },
    "dependencies": [only_fields_of(ImportOptions)],
}


async def _assessed(service: Service, import_id: str, wait_s: int) -> Import:
    def look(is_last: bool) -> Import | None:
        with service.database.read() as connection:
            if (found := find_import(connection, import_id)) is None:
                raise ProblemError(404, f"There is no import {import_id}.")
        return found if is_last or not found.waiting else None

    found = await service.waiters.wait(import_id, wait_s, lambda is_last: run_in_threadpool(look, is_last))
    assert found is not None
    return found


async def _stored(service: Service, subject: Subject, path: str, options: ImportOptions, caller: str | None) -> Import:
    """It is checked under no lock, so that the plant is not held up, and again if it was changed meanwhile."""
    for _ in range(_ATTEMPTS):
        checked = await service.offload(check_import, subject, path, options, caller, IN_THE_POOL)
        if options.dry_run:
            return as_dry_run(checked)
        with suppress(OutdatedCheckError):
            return await run_in_threadpool(store_import, service.queue, checked, caller)
    raise OutdatedCheckError


async def _import(
    subject: Subject,
    request: Request,
    response: Response,
    service: Service,
    caller: str | None,
    options: ImportOptions,
    prefer: str | None,
) -> Import:
    is_form = request.headers.get("content-type", "").lower().startswith("multipart/")
    async with uploaded_file(request, service.settings.stall_limit_s, LIMITS.check_bytes, is_form) as path:
        stored = await _stored(service, subject, str(path), options, caller)
    if stored.id is None:
        response.status_code = 200
        return stored
    response.headers.update(VARY_PREFER | {"Location": f"{service.root_path}/v1/imports/{stored.id}"})
    # It is stored. A 503 would tell the caller that it is not.
    with suppress(*UNAVAILABLE):
        return await _assessed(service, str(stored.id), preferred_wait_s(prefer, DEFAULT_WAIT_S))
    return stored


@router.post("/components", **_IMPORTS)
async def import_components(
    request: Request,
    response: Response,
    service: CurrentService,
    caller: Caller,
    options: _Options,
    prefer: Prefer = None,
) -> Import:
    """Register or change a component for each row, and wait up to 10 s for their assessments.

    The columns are `tag`, `like` (the tag of a template), `description`, `in_service_date`, and JSON pointers into the
    definition. A blank cell keeps the template's value. One bad row refuses the file, and every bad cell is named.
    """
    return await _import("components", request, response, service, caller, options, prefer)


@router.post("/inspections", **_IMPORTS)
async def import_inspections(
    request: Request,
    response: Response,
    service: CurrentService,
    caller: Caller,
    options: _Options,
    prefer: Prefer = None,
) -> Import:
    """Record an inspection for each row, and wait up to 10 s for the new assessments.

    The columns are `tag`, `date`, `depth_mm`, `length_mm`, `detection_limit_mm`, `after_repair`, `part_replaced`,
    `external_id` and `note`. One bad row refuses the file, and every bad cell is named.
    """
    return await _import("inspections", request, response, service, caller, options, prefer)


@router.get("/{import_id:uuid}", responses=problems(404))
async def get_import(
    service: CurrentService, import_id: Annotated[UUID, Path(description="The import's `id`.")], prefer: Prefer = None
) -> Import:
    """Its progress. With `Prefer: wait=N`, as soon as every row is assessed or N seconds have passed."""
    return await _assessed(service, str(import_id), preferred_wait_s(prefer, 0))
