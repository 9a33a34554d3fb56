"""What a helper process does with an uploaded file."""

from striation.errors import RequestError
from striation.histories.reader import read_history
from striation.jobs import child
from striation.store import histories
from striation_schemas.base import FieldError
from striation_schemas.histories import History, HistoryUpload


def store_upload(path: str, upload: HistoryUpload, created_by: str | None) -> History:
    """Raises `RequestError`, which points into the query or at the body, or `FileTooLargeError`."""
    try:
        with open(path, "rb") as file, read_history(file, upload) as history:
            return histories.insert(child.database(), history, upload.label, upload.component, created_by)
    except RequestError as refusal:
        raise RequestError(
            [
                FieldError(pointer=error.pointer and f"/query{error.pointer}", detail=error.detail)
                for error in refusal.errors
            ]
        ) from None
