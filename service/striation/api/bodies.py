"""JSON request bodies: refused while they stream in if too large or too deep, and declared in OpenAPI."""

import re
from typing import Annotated, Any

import numpy as np
from fastapi import Depends, Request
from pydantic import BaseModel

from striation.api.problems import ProblemError
from striation.api.service import CurrentService
from striation.errors import RequestError
from striation.settings import MEGABYTE

MAX_DEPTH = 32

_ESCAPE = re.compile(rb"\\.", re.DOTALL)
_STEPS = np.zeros(256, dtype=np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


class Nesting:
    """Follows the depth of JSON text that comes in pieces.

    >>> nesting = Nesting()
    >>> nesting.deepest(b'{"a": ["[[['), nesting.deepest(b'[", [1]]}')
    (2, 3)
    """

    def __init__(self) -> None:
        self._depth = 0
        self._quotes = 0
        self._open_escape = b""

    def deepest(self, piece: bytes) -> int:
        piece = _ESCAPE.sub(b"", self._open_escape + piece)
        self._open_escape = b"\\" if piece.endswith(b"\\") else b""
        marks = np.frombuffer(piece.translate(None, _NOT_STRUCTURE), dtype=np.uint8)
        if not len(marks):
            return self._depth
        quotes = self._quotes + np.cumsum(marks == ord('"'))
        depths = self._depth + np.cumsum(_STEPS[marks] * (quotes % 2 == 0))
        self._depth, self._quotes = int(depths[-1]), int(quotes[-1])
        return int(depths.max())


async def _read(request: Request, service: CurrentService) -> bytes:
    limit_mb = service.settings.body_limit_mb
    too_large = ProblemError(413, f"Give a body of at most {limit_mb} MB.")
    if int(request.headers.get("content-length", 0)) > limit_mb * MEGABYTE:
        raise too_large
    pieces, size, nesting = [], 0, Nesting()
    async for piece in request.stream():
        size += len(piece)
        if size > limit_mb * MEGABYTE:
            raise too_large
        if piece and nesting.deepest(piece) > MAX_DEPTH:
            raise RequestError.at("", f"Give JSON that is nested at most {MAX_DEPTH} deep")
        pieces.append(piece)
    return b"".join(pieces)


JsonBody = Annotated[bytes, Depends(_read)]
"""The body, not yet parsed. It is taken for JSON whatever its `Content-Type`."""

DECLARED_MODELS: dict[str, type[BaseModel]] = {}
"""The models that `json_body` has named, which FastAPI does not know of."""


def json_body(model: type[BaseModel]) -> dict[str, Any]:
    """The `openapi_extra` of a route that takes a `JsonBody`."""
    DECLARED_MODELS[model.__name__] = model
    content: dict[str, Any] = {"schema": {"$ref": f"#/components/schemas/{model.__name__}"}}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}
