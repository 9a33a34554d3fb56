"""The HTTP parser, whose own refusal is a problem like any other."""

from uvicorn.protocols.http.h11_impl import H11Protocol

from striation.api.problems import ProblemError

_DETAIL = (
    "This is not valid HTTP. If the address has spaces or letters beyond ASCII, percent-encode them as UTF-8; "
    "curl does that with --url-query."
)


class Protocol(H11Protocol):
    """h11, since httptools drops the body of a request that offers HTTP/2, as Java's HttpClient does by default."""

    def send_400_response(self, msg: str) -> None:
        response = ProblemError(400, _DETAIL).response()
        head = [b"HTTP/1.1 400 Bad Request", b"connection: close", *map(b": ".join, response.raw_headers)]
        self.transport.write(b"\r\n".join([*head, b"", response.body]))
        self.transport.close()
