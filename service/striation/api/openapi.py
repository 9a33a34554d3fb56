"""The OpenAPI document: FastAPI's, completed with what the layers around the routes add."""

import json
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from striation.api.access import PUBLIC_PATHS
from striation.api.bodies import DECLARED_MODELS
from striation.api.choice_names import name_choices
from striation.api.forms import FORM_SCHEMAS
from striation.api.problems import MEDIA_TYPE, problems
from striation_schemas.problems import Problem

_SECURITY_SCHEMES = {
    "bearer": {
        "type": "http",
        "scheme": "bearer",
        "description": "A key from `striation keys create`. A service that has no keys needs none.",
    },
    "basic": {
        "type": "http",
        "scheme": "basic",
        "description": "For browsers: any user name, and the key as password.",
    },
}


def _complete(path: str, operation: dict[str, Any]) -> None:
    responses = operation["responses"]
    # FastAPI declares a 422 in a form of its own wherever there is a parameter.
    if "422" in responses and MEDIA_TYPE not in responses["422"]["content"]:
        del responses["422"]
    if path in PUBLIC_PATHS:
        operation["security"] = []
    else:
        responses |= {str(status): response for status, response in problems(401, 403, 500, 503).items()}
    for response in responses.values():
        if MEDIA_TYPE in response.get("content", {}):
            response["content"] = {MEDIA_TYPE: response["content"][MEDIA_TYPE]}
    operation["responses"] = dict(sorted(responses.items()))
    for parameter in operation.get("parameters", []):
        # A parameter can be absent, but never null.
        schema = parameter["schema"]
        choices = [choice for choice in schema.get("anyOf", []) if choice != {"type": "null"}]
        if len(choices) == 1:
            parameter["schema"] = choices[0] | {name: value for name, value in schema.items() if name != "anyOf"}


def _drop_field_titles(schema: dict[str, Any]) -> None:
    """pydantic makes them from the field names, and client generators would name classes after them."""
    for field in schema.get("properties", {}).values():
        field.pop("title", None)


def build(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(
        title=app.title,
        version=app.version,
        description=app.description,
        routes=app.routes,
        separate_input_output_schemas=False,
    )
    for path, operations in document["paths"].items():
        for operation in operations.values():
            _complete(path, operation)
    schemas = document["components"]["schemas"]
    undeclared = [model for name, model in (DECLARED_MODELS | {"Problem": Problem}).items() if name not in schemas]
    _, added = models_json_schema(
        [(model, "validation") for model in undeclared], ref_template="#/components/schemas/{model}"
    )
    schemas = added["$defs"] | FORM_SCHEMAS | schemas
    for name in ("HTTPValidationError", "ValidationError"):
        schemas.pop(name, None)
    for schema in schemas.values():
        _drop_field_titles(schema)
    document["components"]["schemas"] = schemas
    name_choices(document)
    document["components"] = {"schemas": dict(sorted(schemas.items())), "securitySchemes": _SECURITY_SCHEMES}
    document["security"] = [{"bearer": []}, {"basic": []}]
    return document


def as_text(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=1) + "\n"
