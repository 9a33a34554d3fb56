"""Gives each request an id, a log line and metrics, and turns any exception into a problem."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from striation import logs
from striation.api.addressing import route_path, sent_method
from striation.api.metrics import Metrics
from striation.api.problems import as_problem

log = logging.getLogger("striation.requests")

_USABLE_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_PROBES = ("/healthz", "/readyz", "/metrics")


class Observer:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _USABLE_ID.fullmatch(given) else secrets.token_hex(8)
        token = logs.request_id.set(request_id)
        scope.setdefault("state", {})
        start, status = time.perf_counter(), 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = dict.fromkeys(message.get("headers", ()))
                headers[b"x-request-id", request_id.encode()] = headers[b"x-content-type-options", b"nosniff"] = None
                message["headers"] = list(headers)
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except Exception as error:
            if status:
                raise
            await as_problem(error, route_path(scope), scope["root_path"]).response()(scope, receive, send_with_id)
        finally:
            self._record(scope, status, time.perf_counter() - start)
            logs.request_id.reset(token)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        method, route = sent_method(scope), getattr(scope.get("route"), "path_format", "other")
        self._metrics.record(method, route, status, seconds)
        # The path as it was sent, which can hold no line break, and without its query.
        path = scope["raw_path"].decode("latin-1")[:500]
        analysis_id = scope["state"].get("analysis_id") or scope.get("path_params", {}).get("analysis_id")
        fields = {
            "method": method,
            "path": path,
            "status": status,
            "duration_ms": round(1000 * seconds, 1),
            "client": (scope.get("client") or [None])[0],
            "key_name": scope["state"].get("key_name"),
            "analysis_id": analysis_id,
        }
        level = logging.DEBUG if route_path(scope) in _PROBES and status == 200 else logging.INFO
        log.log(level, "%s %s %d", method, path, status, extra=fields)
