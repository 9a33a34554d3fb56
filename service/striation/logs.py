"""Logs on standard error: one JSON object a line, or plain text on a terminal."""

import json
import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from striation.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}


def _fields(record: logging.LogRecord) -> dict[str, Any]:
    fields = {"request_id": request_id.get()} | vars(record)
    return {name: value for name, value in fields.items() if name not in _STANDARD and value is not None}


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **_fields(record),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        level = f"{record.levelname}: " if record.levelno > logging.INFO else ""
        analysis = f" [{name}]" if (name := getattr(record, "analysis_id", None)) else ""
        return f"{self.formatTime(record, '%H:%M:%S')} {level}{record.message}{analysis}"


def configure(settings: Settings) -> None:
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(_Text() if as_text else _Json())
    # Libraries say only what is wrong: their debug output would hold queries and their parameters.
    handler.addFilter(lambda record: record.levelno >= logging.WARNING or record.name.startswith("striation"))
    # uvicorn warns twice of each offer of HTTP/2, which Java's HttpClient makes with every request.
    handler.addFilter(lambda record: not str(record.msg).startswith(("Unsupported upgrade", "No supported WebSocket")))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    logging.getLogger("striation").setLevel(settings.log_level.upper())
    # DBOS adds a console handler of its own unless it finds one.
    logging.getLogger("dbos").handlers = [logging.NullHandler()]
