"""From a JSON document to a prepared request, or to errors that point into that document."""

import difflib
import typing
from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from striation.analyses.core import pointers
from striation.analyses.core.kind import Kind, RequestModel
from striation.errors import RequestError
from striation_schemas.base import FieldError

Model = TypeVar("Model", bound=BaseModel)

MAX_ERRORS = 20
_TAGS = ("type", "shape", "kind")


def accept(kind: Kind[RequestModel, Any], document: Any) -> RequestModel:
    """The request with its defaults and constants filled in. Raises `RequestError`."""
    return kind.prepare(validate(kind.request, document))


def validate(model: type[Model], document: Any) -> Model:
    """The document as a model. Raises `RequestError`."""
    try:
        return model.model_validate(document)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)[:MAX_ERRORS]
        raise RequestError([_explain(error, model, document) for error in errors]) from None


def _explain(error: ErrorDetails, model: type[BaseModel], document: Any) -> FieldError:
    steps = _steps_as_sent(error, document)
    context = error.get("ctx", {})
    detail = error["msg"].removeprefix("Value error, ")
    match error["type"]:
        case "refused":
            steps += [step for step in context["field"].split("/") if step]
        case "union_tag_invalid":
            steps.append(context["discriminator"].strip("'"))
            detail = f"Give one of {context['expected_tags']}"
        case "union_tag_not_found":
            steps.append(context["discriminator"].strip("'"))
            tags = [tag for choice in _models_at(model, error["loc"]) for tag in _tags_of(choice)]
            detail = f"Say which alternative this is: one of {', '.join(map(repr, tags))}"
        case "extra_forbidden":
            names = [name for owner in _models_at(model, error["loc"][:-1]) for name in owner.model_fields]
            given = _names_at(document, steps[:-1])
            # A mean is no misspelt median, and a field that is there already was not what was meant.
            absent = [name for name in names if name not in given and (steps[-1], name) != ("mean", "median")]
            near = difflib.get_close_matches(steps[-1], absent, n=1)
            detail = "Unknown field" + (f"; did you mean {near[0]}?" if near else ".")
            detail += f" The fields here are {', '.join(names)}"
        case "missing":
            fields = [owner.model_fields.get(steps[-1]) for owner in _models_at(model, error["loc"][:-1])]
            described = next((field.description for field in fields if field and field.description), "")
            detail = f"This field is required. {' '.join(described.split())}".strip()
        case "model_type" | "model_attributes_type":
            choices = _models_at(model, error["loc"])
            tags = [tag for choice in choices for tag in _tags_of(choice)]
            names = [name for choice in choices for name in choice.model_fields if name in _TAGS or not tags]
            detail = "Give a JSON object"
            if names:
                detail += (
                    f", with a {names[0]} of {', '.join(tags)}" if tags else f", with fields among {', '.join(names)}"
                )
    # A lone surrogate in a field name cannot be written back as UTF-8.
    return FieldError(pointer=pointers.join(steps).encode(errors="replace").decode(), detail=detail)


def _names_at(document: Any, steps: list[str]) -> list[str]:
    try:
        node = pointers.resolve(document, steps)
    except LookupError:
        return []
    return list(node) if isinstance(node, dict) else []


def _steps_as_sent(error: ErrorDetails, document: Any) -> list[str]:
    """The error's location without the union tags that pydantic puts into it."""
    steps = []
    node, tag_passed = document, False
    for position, step in enumerate(error["loc"], start=1):
        names_field = position == len(error["loc"]) and error["type"] in ("missing", "extra_forbidden")
        is_tag = isinstance(node, dict) and any(node.get(tag) == step for tag in _TAGS)
        if is_tag and not tag_passed and not names_field:
            tag_passed = True
        elif (isinstance(node, dict) and step in node) or (isinstance(node, list) and isinstance(step, int)):
            steps.append(str(step))
            node, tag_passed = node[step], False  # type: ignore[index]
        elif names_field:
            steps.append(str(step))
    return steps


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def _tags_of(model: type[BaseModel]) -> list[str]:
    fields = model.model_fields
    return [value for tag in _TAGS if tag in fields for value in typing.get_args(fields[tag].annotation)]


def _models_at(model: type[BaseModel], location: tuple[int | str, ...]) -> list[type[BaseModel]]:
    """The models that may stand at one of pydantic's locations."""
    models = [model]
    for step in location:
        if isinstance(step, str):
            models = [choice for choice in models if step in _tags_of(choice)] or [
                inner
                for choice in models
                if step in choice.model_fields
                for inner in _models_in(choice.model_fields[step].annotation)
            ]
    return models
