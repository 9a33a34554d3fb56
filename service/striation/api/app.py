"""Puts the application together."""

import functools

from fastapi import APIRouter, FastAPI
from fastapi_offline import FastAPIOffline

from striation import __version__
from striation.api import (
    analyses,
    analysis_list,
    changes,
    component_list,
    component_reports,
    components,
    histories,
    materials,
    openapi,
    operations,
    problems,
    reports,
)
from striation.api.access import STATIC_PATH, Access
from striation.api.addressing import Addressing
from striation.api.metrics import Metrics
from striation.api.observer import Observer
from striation.api.service import Service

_DESCRIPTION = """How long a cracked or cycled power plant component will last.

Post a request to its kind. The answer is the stored analysis: `result` holds the numbers, and `warnings` what to know
before relying on them. Units are in the field names. Errors are `application/problem+json`."""


def _routers() -> list[APIRouter]:
    return [
        analyses.create_router(),
        analysis_list.router,
        histories.router,
        reports.router,
        component_list.router,
        # Ahead of the component itself, whose tag would take in the rest of these paths.
        component_reports.router,
        components.router,
        changes.router,
        materials.router,
        operations.router,
    ]


def describe() -> FastAPI:
    """The routes alone, which is enough for the OpenAPI document."""
    app = FastAPIOffline(
        title="Striation",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        static_url=STATIC_PATH,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        # The name of a route's function is its operation id, and so the name of a method in every client.
        generate_unique_id_function=lambda route: route.name,
        redirect_slashes=False,
        separate_input_output_schemas=False,
    )
    for router in _routers():
        app.include_router(router)
    app.openapi = functools.cache(lambda: openapi.build(app))  # type: ignore[method-assign]
    return app


def create_app(service: Service, keys_exist: bool) -> FastAPI:
    app = describe()
    app.state.service = service
    app.state.metrics = Metrics(service.database, has_webhook=bool(service.settings.webhook_url))
    changes.wake_readers(service)
    problems.install(app)
    app.add_middleware(Access, database=service.database, keys_exist=keys_exist)
    app.add_middleware(Observer, metrics=app.state.metrics)
    app.add_middleware(Addressing, root_path=service.settings.root_path)
    return app
