"""The HTTP parser, whose own refusal is a problem like any other, and which hangs up on a client that never reads."""

import asyncio

from uvicorn.protocols.http.h11_impl import H11Protocol

from striation.api.problems import ProblemError

_DETAIL = (
    "This is not valid HTTP. If the address has spaces or letters beyond ASCII, percent-encode them as UTF-8; "
    "curl does that with --url-query."
)


class Protocol(H11Protocol):
    """h11, since httptools drops the body of a request that offers HTTP/2, as Java's HttpClient does by default."""

    _stall_limit_s: float | None = None
    _hang_up: asyncio.TimerHandle | None = None

    @classmethod
    def with_stall_limit(cls, seconds: float) -> type["Protocol"]:
        return type(cls.__name__, (cls,), {"_stall_limit_s": seconds})

    def pause_writing(self) -> None:
        super().pause_writing()
        if self._stall_limit_s is not None:
            # Not `close`, which would wait until all that is buffered has been read.
            self._hang_up = asyncio.get_running_loop().call_later(self._stall_limit_s, self.transport.abort)

    def resume_writing(self) -> None:
        self._cancel_hang_up()
        super().resume_writing()

    def connection_lost(self, exc: Exception | None) -> None:
        self._cancel_hang_up()
        super().connection_lost(exc)

    def _cancel_hang_up(self) -> None:
        if self._hang_up:
            self._hang_up.cancel()

    def send_400_response(self, msg: str) -> None:
        response = ProblemError(400, _DETAIL).response()
        head = [b"HTTP/1.1 400 Bad Request", b"connection: close", *map(b": ".join, response.raw_headers)]
        self.transport.write(b"\r\n".join([*head, b"", response.body]))
        self.transport.close()
