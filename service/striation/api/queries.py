"""Refuses the query parameters that FastAPI would pass over in silence."""

import typing
from typing import Any

from fastapi import Depends, Request
from pydantic import BaseModel

from striation.analyses.core.pointers import join
from striation.errors import RequestError


def _takes_several(annotation: Any) -> bool:
    return typing.get_origin(annotation) is list or any(map(_takes_several, typing.get_args(annotation)))


def only_fields_of(model: type[BaseModel]) -> Any:
    """A route's dependency. Of a repeated filter only the last would count, and the answer would look complete."""

    async def check(request: Request) -> None:
        for name in request.query_params:
            field, pointer = model.model_fields.get(name), join(["query", name])
            if field is None:
                raise RequestError.at(pointer, f"Unknown parameter. Those here are {', '.join(model.model_fields)}")
            if len(request.query_params.getlist(name)) > 1 and not _takes_several(field.annotation):
                raise RequestError.at(pointer, "Give this parameter once")

    return Depends(check)
