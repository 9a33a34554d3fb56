"""A log in a local file, for an analysis that runs with no server."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from striation import examples
from striation.analyses.core.validation import validate
from striation.errors import FileTooLargeError, RequestError
from striation.histories.chunks import ChunkedHistory
from striation.histories.reader import read_history
from striation.histories.vocabulary import printable
from striation_schemas.base import AnalysisWarning, FieldError
from striation_schemas.histories import ReadingOptions

_EXAMPLE = AnalysisWarning(
    code="example_log",
    severity="action",
    detail="This is the illustrative log of the example, and not a plant's. Give the file of your own log.",
    pointer="/history_id",
)


@contextmanager
def local_log(path: Path | None, document: Any, reading: Any) -> Iterator[ChunkedHistory]:
    """Reads the log, and names it in the document. Raises `OSError`, or `RequestError` at /history or /reading."""
    is_example = path is None and isinstance(document, dict) and document.get("history_id") == examples.LOG_ID
    if not (path := examples.example_file(examples.LOG_NAME) if is_example else path):
        raise RequestError.at("/history", "Give the file of the temperature log")
    with ExitStack() as stack:
        try:
            options = validate(ReadingOptions, reading)
            log = stack.enter_context(read_history(stack.enter_context(path.open("rb")), options))
        except FileTooLargeError as error:
            raise RequestError.at("/history", str(error)) from None
        except RequestError as refusal:
            places = [("/reading" + each.pointer if each.pointer else "/history", each) for each in refusal.errors]
            raise RequestError([FieldError(pointer=place, detail=each.detail) for place, each in places]) from None
        if is_example:
            log = replace(log, contents=log.contents.model_copy(update={"warnings": [_EXAMPLE, *log.warnings]}))
        elif isinstance(document, dict):
            document["history_id"] = printable(path.name) or "history"
        yield log
