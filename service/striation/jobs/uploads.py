"""What a helper process does with an uploaded file."""

import re
from typing import IO

from striation.errors import RequestError
from striation.histories.reader import read_history
from striation.jobs import child
from striation.store import histories
from striation_schemas.base import FieldError
from striation_schemas.histories import History, HistoryUpload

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


def store_upload(path: str, upload: HistoryUpload, created_by: str | None) -> History:
    """Raises `RequestError`, which points into the query or at the body, or `FileTooLargeError`."""
    try:
        with open(path, "rb") as file:
            _refuse_a_name(file)
            with read_history(file, upload) as history:
                return histories.insert(child.database(), history, upload.label, upload.component, created_by)
    except RequestError as refusal:
        raise RequestError(
            [
                FieldError(pointer=error.pointer and f"/query{error.pointer}", detail=error.detail)
                for error in refusal.errors
            ]
        ) from None
