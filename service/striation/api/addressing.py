"""Brings every way of writing a request to the one form that the routes, and the check of keys, know."""

from starlette.types import ASGIApp, Receive, Scope, Send

from striation.components.tags import RESERVED

_COMPONENTS = "/v1/components/"
_LISTS = (b"accept", b"prefer")


def route_path(scope: Scope) -> str:
    """The path without the root path."""
    path: str = scope["path"]
    return path.removeprefix(scope["root_path"])


def sent_method(scope: Scope) -> str:
    """The routes see a HEAD as a GET."""
    method: str = scope.get("sent_method", scope["method"])
    return method


def _without_root(path: str, root_path: str) -> str:
    # A proxy may have taken it off, and a client that puts a link after its base address sends it twice. No route
    # starts as a root path may, so neither can be mistaken.
    while root_path and f"{path}/".startswith(f"{root_path}/"):
        path = path.removeprefix(root_path)
    return path


def _without_trailing_slash(path: str) -> str:
    bare = path.rstrip("/") or "/"
    if path.startswith(_COMPONENTS) and path != _COMPONENTS:
        # `U1/` is more likely a tag whose last part was left empty than the tag `U1`, so it stays and is refused.
        return bare if set(bare.removeprefix(_COMPONENTS).split("/")[1:]) & set(RESERVED) else path
    return bare


def _with_lists_joined(headers: list[tuple[bytes, bytes]]) -> list[tuple[bytes, bytes]]:
    """Several lines of a list mean the same as one, but FastAPI reads only the first."""
    for listed in _LISTS:
        if len(lines := [value for name, value in headers if name == listed]) > 1:
            headers = [*(header for header in headers if header[0] != listed), (listed, b", ".join(lines))]
    return headers


class Addressing:
    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app = app
        self._root_path = root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            # A copy, since the server drops the body of an answer only while its own scope says HEAD.
            scope = {
                **scope,
                "method": "GET" if scope["method"] == "HEAD" else scope["method"],
                "sent_method": scope["method"],
                "root_path": self._root_path,
                "path": self._root_path + _without_trailing_slash(_without_root(scope["path"], self._root_path)),
                "headers": _with_lists_joined(scope["headers"]),
            }
        await self._app(scope, receive, send)
