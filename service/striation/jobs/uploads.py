"""What a helper process does with an uploaded file."""

import hashlib
import json
import re
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from striation.analyses.core.validation import validate
from striation.errors import FileTooLargeError, RequestError
from striation.histories.json_columns import read_columns, with_query
from striation.histories.reader import read_history
from striation.jobs import child
from striation.jobs.intake import parse_json, read_body
from striation.settings import MEGABYTE
from striation.store import histories
from striation.store.idempotency import Repeatable, scoped
from striation_schemas.base import FieldError
from striation_schemas.histories import History, HistoryColumns, HistoryUpload

_LONGEST_NAME = 4096
# One line: a JSON string, or a path that ends as the name of a log does.
_FILE_NAME = re.compile(rb'"(?:[^"\r\n]|\\")+"|[^\r\n]+\.(?:csv|tsv|txt|dat|log|lvm|xlsx|gz|zip)', re.IGNORECASE)


def _refuse_a_name(file: IO[bytes]) -> None:
    start = file.read(_LONGEST_NAME)
    file.seek(0)
    if len(start) < _LONGEST_NAME and _FILE_NAME.fullmatch(start.strip()):
        detail = (
            "This is only the name of a file; send its contents. With curl, put @ before the name. In a generated "
            "Java client, call uploadHistoryForm in place of uploadHistory"
        )
        raise RequestError.at("", detail)


def _is_an_object(file: IO[bytes]) -> bool:
    """Some clients call every body JSON, and their files are files all the same."""
    start = file.read(_LONGEST_NAME)
    file.seek(0)
    return bool(re.match(rb'(?:\xef\xbb\xbf)?\s*\{\s*["}]', start))


def _columns(body: bytes, upload: HistoryUpload) -> HistoryColumns:
    return with_query(validate(HistoryColumns, parse_json(body, HistoryColumns)), upload)


def _repeatable(file: IO[bytes], upload: HistoryUpload, key: str) -> Repeatable:
    """Only the options that were given count, so that one which a later version adds changes nothing."""
    options = json.dumps(upload.model_dump(mode="json", exclude_defaults=True), sort_keys=True)
    digest = hashlib.sha256(options.encode())
    while piece := file.read(MEGABYTE):
        digest.update(piece)
    file.seek(0)
    return Repeatable(key, digest.hexdigest())


def _in_query(error: FieldError) -> FieldError:
    return FieldError(pointer=error.pointer and f"/query{error.pointer}", detail=error.detail)


def store_upload(
    path: str,
    upload: HistoryUpload,
    created_by: str | None,
    idempotency_key: str | None = None,
    json_limit_mb: int | None = None,
) -> History:
    """`json_limit_mb` is given for a body that is said to be JSON.

    Raises `RequestError`, `FileTooLargeError` or `StorageFullError`.
    """
    database, key = child.database(), scoped(created_by, idempotency_key)
    with ExitStack() as stack:
        file = stack.enter_context(open(path, "rb"))
        _refuse_a_name(file)
        post = _repeatable(file, upload, key) if key else None
        if post:
            # Before the slow reading. Of two tries at once, `insert` keeps one.
            with database.read() as connection:
                if first := histories.first_upload(connection, post):
                    return first
        if json_limit_mb and _is_an_object(file):
            # Unlike a file, JSON is in memory whole while it is read.
            if Path(path).stat().st_size > json_limit_mb * MEGABYTE:
                raise FileTooLargeError(f"JSON columns may have {json_limit_mb} MB. Send a CSV file, or split the log.")
            columns = read_body(_columns, Path(path), upload)
            history = stack.enter_context(read_columns(columns))
            return histories.insert(database, history, columns.label, columns.component, created_by, post)
        try:
            history = stack.enter_context(read_history(file, upload))
        except RequestError as refusal:
            raise RequestError([_in_query(error) for error in refusal.errors]) from None
        return histories.insert(database, history, upload.label, upload.component, created_by, post)
