"""Logs in local files, for an analysis that runs with no server. Each continues the one before, or all are merged."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from striation import examples
from striation.analyses.core.continuation import PREVIOUS, check_clock, check_order
from striation.analyses.core.execution import Outcome, execute, input_document
from striation.analyses.core.kind import Context, Earlier, Kind
from striation.analyses.core.validation import accept, validate
from striation.errors import FileTooLargeError, RequestError
from striation.histories.chunks import ChunkedHistory
from striation.histories.reader import read_history
from striation.histories.vocabulary import printable
from striation_schemas.base import AnalysisWarning, FieldError, Request
from striation_schemas.histories import ReadingOptions

_EXAMPLE = AnalysisWarning(
    code="example_log",
    severity="action",
    detail="This is the illustrative log of the example, and not a plant's. Give the file of your own log.",
    pointer="/history_id",
)
# Two names and a count must fit into one `history_id`.
_LONGEST_NAME = 80


@dataclass(frozen=True)
class LocalLog:
    path: Path
    name: str
    """Stands for `history_id`. Files in different folders may share it."""
    history: ChunkedHistory


def local_request(kind: Kind[Any, Any], document: Any) -> Request:
    """Prepared before any file is read, which may take minutes. Raises `RequestError`."""
    if isinstance(document, dict):
        if document.get("previous_analysis_id") is not None:
            detail = "Leave this out: with no server, no analysis is stored. Give the files of all logs, oldest first"
            raise RequestError.at(PREVIOUS, detail)
        if document.get("other_history_ids") not in (None, []):
            detail = "With no server, logs have no ids. Give [] here, and the files of all logs in any order"
            raise RequestError.at("/other_history_ids", detail)
        document = document | {"history_id": "history"}
    request: Request = accept(kind, document)
    return request


@contextmanager
def _naming(path: Path, files: int) -> Iterator[None]:
    """Among several files, a refusal says which. It has no pointer to a previous analysis, as the caller gave none."""
    try:
        yield
    except RequestError as refusal:
        if files == 1:
            raise
        errors = [each for each in refusal.errors if each.pointer != PREVIOUS] or refusal.errors
        raise RequestError([each.model_copy(update={"detail": f"{path}: {each.detail}"}) for each in errors]) from None


@contextmanager
def _at_arguments() -> Iterator[None]:
    try:
        yield
    except FileTooLargeError as error:
        raise RequestError.at("/history", str(error)) from None
    except RequestError as refusal:
        places = [("/reading" + each.pointer if each.pointer else "/history", each) for each in refusal.errors]
        raise RequestError([FieldError(pointer=place, detail=each.detail) for place, each in places]) from None


def _spooled(history: ChunkedHistory, spool: IO[bytes]) -> ChunkedHistory:
    """All logs share one temporary file, since a process may not have hundreds open."""
    places = [(spool.tell(), spool.write(chunk)) for chunk in history.encoded()]

    def encoded() -> Iterator[bytes]:
        for place, size in places:
            spool.seek(place)
            yield spool.read(size)

    return replace(history, encoded=encoded)


@contextmanager
def local_logs(paths: Sequence[Path] | None, document: Any, reading: Any) -> Iterator[list[LocalLog]]:
    """Reads the logs. Raises `OSError`, or `RequestError` at /history or /reading."""
    named = str(document.get("history_id")) if paths is None and isinstance(document, dict) else ""
    if example := examples.LOGS.get(named):
        paths = [examples.example_file(example.name)]
        reading = example.reading | reading if isinstance(reading, dict) else reading
    if not paths:
        raise RequestError.at("/history", "Give the file of the log")
    with _at_arguments():
        options = validate(ReadingOptions, reading)
    with tempfile.TemporaryFile() as spool:
        logs = []
        for path in paths:
            with (
                _naming(path, len(paths)),
                _at_arguments(),
                path.open("rb") as file,
                read_history(file, options) as read,
            ):
                log = _spooled(read, spool)
            if example:
                log = replace(log, contents=log.contents.model_copy(update={"warnings": [_EXAMPLE, *log.warnings]}))
            logs.append(LocalLog(path, named if example else printable(path.name) or "history", log))
        yield logs


def execute_in_turn(
    kind: Kind[Any, Any],
    request: Request,
    logs: Sequence[LocalLog],
    progress: Callable[[float], None] = lambda fraction: None,
) -> Outcome:
    """The last analysis, with a request that stands for all the logs. Raises `RequestError`."""
    ids = [f"{log.name} (file {number})" for number, log in enumerate(logs, start=1)]
    histories = {each: log.history for each, log in zip(ids, logs, strict=True)}
    # The first files may lie before the counted time, where an analysis of them alone would be refused.
    are_merged = any(getattr(request, name, None) is not None for name in ("other_history_ids", "counted_from"))
    among_others = request.model_copy(update={"other_history_ids": ids[1:]}) if are_merged else request
    for index, log in enumerate(logs):
        with _naming(log.path, len(logs)):
            kind.check_log(among_others, log.history.contents)
            if index and not are_merged:
                check_order(logs[index - 1].history, log.history)
            check_clock(logs[0].history.contents, log.history.contents)

    if are_merged:
        # The others stand as an earlier analysis with no state, since a request can name only so many.
        names = {"history_id": ids[0], "previous_analysis_id": ids[-1] if ids[1:] else None}
        context = Context(progress, histories.__getitem__, earlier=lambda previous_id: Earlier(None, lambda: ids))
        outcome = execute(kind, input_document(request) | names | {"other_history_ids": []}, context)
    else:
        outcome = _each_after_the_last(kind, request, logs, histories, progress)
    name = logs[0].name
    if len(logs) > 1:
        name = f"{name[:_LONGEST_NAME]} to {logs[-1].name[:_LONGEST_NAME]} ({len(logs)} files)"
    return replace(outcome, request=request.model_copy(update={"history_id": name}))


def _each_after_the_last(
    kind: Kind[Any, Any],
    request: Request,
    logs: Sequence[LocalLog],
    histories: dict[str, ChunkedHistory],
    progress: Callable[[float], None],
) -> Outcome:
    ids = list(histories)
    rows, rows_done, state = sum(log.history.rows for log in logs), 0, None

    def report(fraction: float) -> None:
        progress((rows_done + fraction * log.history.rows) / rows)

    def earlier(previous_id: str) -> Earlier:
        """An analysis goes by the id of its log."""
        return Earlier(state, lambda: ids[: ids.index(previous_id) + 1])

    for log, history_id, previous_id in zip(logs, ids, [None, *ids], strict=False):
        document = input_document(request) | {"history_id": history_id}
        document |= {"previous_analysis_id": previous_id} if previous_id else {}
        with _naming(log.path, len(logs)):
            outcome = execute(kind, document, Context(report, histories.__getitem__, earlier=earlier))
        rows_done, state = rows_done + log.history.rows, outcome.state
    return outcome
