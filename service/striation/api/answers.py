"""Answers that may be large. They wait for their reader on disk, so that a slow one holds no memory and no turn."""

import logging
import tempfile
import weakref
from collections.abc import Mapping
from contextlib import ExitStack
from typing import IO

from fastapi import Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import iterate_in_threadpool
from starlette.types import Receive, Scope, Send

from striation.api.addressing import sent_method
from striation.api.turns import LARGEST_SMALL

log = logging.getLogger(__name__)

_PIECE = 512 * 1024


class Streamed(StreamingResponse):
    """Its content is made piece by piece as it is read, and for a HEAD not at all."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if sent_method(scope) == "HEAD":
            self.body_iterator = iterate_in_threadpool(iter(()))
        await super().__call__(scope, receive, send)


class _Spooled(Streamed):
    def __init__(self, file: IO[bytes], status: int, headers: Mapping[str, str], media_type: str) -> None:
        headers = {**headers, "Content-Length": str(file.tell())}
        file.seek(0)
        super().__init__(iter(lambda: file.read(_PIECE), b""), status, headers, media_type)
        # An answer that was kept in reserve is never sent.
        self._close = weakref.finalize(self, file.close)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self._close()


def answer(
    content: bytes, status: int = 200, headers: Mapping[str, str] | None = None, media_type: str = "application/json"
) -> Response:
    """It blocks, so call it in a thread, and within the turn in which the content was made."""
    if len(content) > LARGEST_SMALL:
        try:
            with ExitStack() as stack:
                file = stack.enter_context(tempfile.TemporaryFile())
                file.write(content)
                file.flush()
                stack.pop_all()
            return _Spooled(file, status, headers or {}, media_type)
        except OSError as error:
            # What was asked for may have been stored by now, and an error would say that it was not.
            log.warning("A large answer is sent from memory, since the temporary folder cannot hold it: %s", error)
    return Response(content, status, headers, media_type)
