"""Health checks and metrics."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import PlainTextResponse, RedirectResponse
from prometheus_client import generate_latest

from striation import __version__
from striation.api.problems import HOW_TO_MAKE_ROOM, RETRY_AFTER, ProblemError, problems
from striation.api.service import CurrentService
from striation.store import schema
from striation_schemas.health import Health

router = APIRouter(tags=["Operations"])


async def _root_path(service: CurrentService) -> str:
    return service.root_path


@router.get("/", include_in_schema=False)
async def go_to_docs(root_path: Annotated[str, Depends(_root_path)] = "") -> Response:
    return RedirectResponse(f"{root_path}/docs")


@router.get("/healthz", responses=problems(403))
async def get_health() -> Health:
    """Whether the process answers. It does not touch the database."""
    return Health(status="ok", version=__version__)


@router.get("/readyz", responses=problems(403, 503))
def get_readiness(service: CurrentService) -> Health:
    """Whether the database takes writes, has room, and has the schema that this version needs."""
    with service.database.read() as connection:
        if (stored := schema.stored_revision(connection)) != schema.latest_revision():
            detail = f"The database has schema {stored}, and this version needs {schema.latest_revision()}."
            raise ProblemError(503, detail, headers=RETRY_AFTER)
        schema.check_writable(connection)
    if service.database.is_full():
        raise ProblemError(503, f"The database's disk is nearly full. {HOW_TO_MAKE_ROOM}", headers=RETRY_AFTER)
    return Health(status="ok", version=__version__)


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(request: Request) -> Response:
    """Requests, queue depth, run times and failures, for Prometheus."""
    return Response(generate_latest(request.app.state.metrics.registry), media_type="text/plain; version=0.0.4")
