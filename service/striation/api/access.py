"""Who may call. It stands in front of every route, so that a new one cannot be left open by oversight."""

import base64
import ipaddress
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from striation.api.addressing import route_path
from striation.api.problems import ProblemError
from striation.store import keys
from striation.store.database import UNAVAILABLE, Database

STATIC_PATH = "/docs/static"
PUBLIC_PATHS = frozenset({"/", "/docs", "/openapi.json", "/healthz", "/readyz"})
HOW_TO_MAKE_A_KEY = "Make one with `striation keys create NAME`, and send it as `Authorization: Bearer KEY`."

_READING = ("GET", "HEAD", "OPTIONS")
# Basic comes first, since it is the one that makes a browser ask.
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="Striation", charset="UTF-8", Bearer realm="Striation"'}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _host_is_local(headers: Headers) -> bool:
    """A web page can point a name of its own at 127.0.0.1, but cannot change the `Host` that its browser sends."""
    try:
        return "host" not in headers or is_loopback(urlsplit(f"//{headers['host']}").hostname or "")
    except ValueError:
        return False


def _is_same_origin(headers: Headers) -> bool:
    origin = headers.get("origin")
    return origin is None or origin.partition("://")[2].lower() == headers.get("host", "-").lower()


def _credentials(headers: Headers) -> tuple[str, str]:
    """The scheme, and the key or else an empty string."""
    scheme, _, value = headers.get("authorization", "").strip().partition(" ")
    scheme, value = scheme.lower(), value.strip()
    if scheme == "basic":
        try:
            return scheme, base64.b64decode(value).decode(errors="replace").partition(":")[2]
        except ValueError:
            return scheme, ""
    return scheme, value if scheme == "bearer" else ""


class Access:
    def __init__(self, app: ASGIApp, database: Database, keys_exist: bool) -> None:
        self._app = app
        self._database = database
        # Never turns false again, whatever happens to the table.
        self._keys_exist = keys_exist

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            scope["state"]["key_name"] = await self._admit(scope)
        await self._app(scope, receive, send)

    async def _admit(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        is_local = _host_is_local(headers) and _is_same_origin(headers)
        path = route_path(scope)
        is_public = path in PUBLIC_PATHS or path.startswith(STATIC_PATH + "/")
        if is_public and (is_local or self._keys_exist):
            return None
        scheme, secret = _credentials(headers)
        try:
            key = await run_in_threadpool(self._look_up, secret)
        except UNAVAILABLE:
            if not is_public:
                raise
            key = None
        if not self._keys_exist:
            if is_local:
                return None
            detail = "With no key, the service answers only to localhost, and to no other site's pages. "
            raise ProblemError(403, detail + HOW_TO_MAKE_A_KEY)
        if is_public:
            return None
        if key is None:
            fault = "This key is unknown or revoked." if secret else "This service needs a key."
            detail = f"{fault} Send a valid one as `Authorization: Bearer KEY`, or as the Basic password."
            raise ProblemError(401, detail, headers=_CHALLENGE)
        if scope["method"] not in _READING:
            if not key.may_write:
                raise ProblemError(403, f"The key {key.name} may only read. Use one made with `--scope write`.")
            # A browser adds a remembered password to what any site's page asks it to send.
            if scheme == "basic" and not _is_same_origin(headers):
                raise ProblemError(403, "Another site's page must send its key as a bearer token.")
        return key.name

    def _look_up(self, secret: str) -> keys.Key | None:
        """Not cached, so that a new or revoked key takes effect at once, on every replica."""
        if self._keys_exist and not secret:
            return None
        with self._database.read() as connection:
            if not self._keys_exist and keys.any_exist(connection):
                self._keys_exist = True
            return keys.find(connection, secret) if self._keys_exist and secret else None
