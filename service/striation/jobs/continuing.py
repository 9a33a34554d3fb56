"""What a request that reads a log needs of the database: its checks, and the analysis that it continues."""

import json
from typing import Any

from striation.analyses.core.continuation import (
    PREVIOUS,
    START_AGAIN,
    check_clock,
    check_order,
    check_same_input,
    named_logs,
    pointing_at,
)
from striation.analyses.core.kind import Earlier, Kind
from striation.analyses.core.validation import accept
from striation.errors import RequestError
from striation.store import analyses, chains, histories
from striation.store.database import Database


def _previous_request(kind: Kind[Any, Any], analysis_id: str, database: Database) -> Any:
    """Prepared again, since an older version's input lacks the newer defaults. Raises `RequestError`."""
    with database.read() as connection:
        row = analyses.summary(connection, analysis_id)
        if row and row["kind"] != kind.name:
            raise RequestError.at(PREVIOUS, f"Give an analysis of {kind.name}; this one is of {row['kind']}")
        stored = analyses.input_of(connection, analysis_id)
    if row is None or stored is None:
        raise chains.unknown_previous(analysis_id)
    if (status := row["status"]) != "succeeded":
        advice = "Wait for it to end" if status in analyses.UNFINISHED else "Post its log again, and continue that"
        raise RequestError.at(PREVIOUS, f"Give an analysis that has succeeded; this one's status is {status}. {advice}")
    try:
        return accept(kind, json.loads(stored))
    except RequestError as refusal:
        detail = f"This version refuses that analysis's input ({refusal}). Correct it, and {START_AGAIN}"
        raise RequestError.at(PREVIOUS, detail) from None


def check_against_stored(kind: Kind[Any, Any], request: Any, database: Database) -> Any:
    """Of a prepared request, which it returns as it is to be stored. Raises `RequestError`.

    Logs and succeeded analyses never change, so the transaction that stores it need only find them still there.
    """
    known = None
    if previous_id := getattr(request, "previous_analysis_id", None):
        previous = _previous_request(kind, previous_id, database)
        check_same_input(previous, request)
        known = histories.load(database, previous.history_id)
        # Logs that were once read as one stay so.
        if previous.other_history_ids is not None and request.other_history_ids is None:
            request = request.model_copy(update={"other_history_ids": []})
    for pointer, history_id in named_logs(request).items():
        with pointing_at(pointer):
            log = histories.load(database, history_id)
            kind.check_log(request, log.contents)
            if known and request.other_history_ids is None:
                check_order(known, log)
            known = known or log
            check_clock(known.contents, log.contents)
    return request


def earlier(database: Database, analysis_id: str) -> Earlier:
    """For `Context.earlier`."""

    def history_ids() -> list[str]:
        with database.read() as connection:
            return chains.history_ids(connection, analysis_id)

    def link() -> tuple[list[str], str | None]:
        with database.read() as connection:
            return chains.link_of(connection, analysis_id)

    with database.read() as connection:
        return Earlier(chains.state_of(connection, analysis_id), history_ids, link)
