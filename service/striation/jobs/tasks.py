"""What pool processes compute. Requests and results cross between processes as JSON text."""

import json
import logging
from typing import Any

from striation import __version__
from striation.analyses.core.execution import Outcome, conclusion_of, execute
from striation.analyses.core.kind import Context, Kind
from striation.analyses.core.validation import accept
from striation.analyses.kinds import KINDS
from striation.errors import RequestError
from striation.jobs import child, continuing
from striation.reports.contents import part_names
from striation.store import histories, lifecycle
from striation.store.lifecycle import Computed

log = logging.getLogger(__name__)

_STAMP = f"{__version__}\n".encode()
"""Begins each stored chunk."""


def _context(resumes_id: str | None = None) -> Context:
    return Context(
        progress=child.report_progress,
        history=lambda history_id: histories.load(child.database(), history_id),
        earlier=lambda analysis_id: continuing.earlier(child.database(), analysis_id),
        resumes_id=resumes_id,
    )


def computed(kind: Kind[Any, Any], outcome: Outcome) -> Computed:
    names = part_names(kind, outcome.request, outcome.result)
    return Computed(
        result=outcome.result.model_dump_json(),
        conclusion=conclusion_of(kind, outcome),
        warnings=[warning.model_dump(mode="json") for warning in outcome.warnings],
        provenance={"version": __version__, "methods": [method.model_dump(mode="json") for method in outcome.methods]},
        plot_names=list(names.plots),
        table_names=list(names.tables),
        state=outcome.state,
    )


def run_whole(kind_name: str, input_json: str, resumes_id: str | None = None) -> Computed:
    kind = KINDS[kind_name]
    return computed(kind, execute(kind, json.loads(input_json), _context(resumes_id)))


def _chunk(kind: Kind[Any, Any], request: Any, chunks: int, index: int) -> bytes:
    if kind.chunking is None or kind.chunking.count(request) != chunks:
        raise RequestError.at("", "This version of Striation splits the work differently; post the request again")
    return kind.chunking.run(request, index)


def run_chunk(kind_name: str, input_json: str, chunks: int, index: int) -> bytes:
    kind = KINDS[kind_name]
    return _STAMP + _chunk(kind, accept(kind, json.loads(input_json)), chunks, index)


def merge_chunks(kind_name: str, input_json: str, chunks: int, analysis_id: str) -> Computed | None:
    """None if the analysis has ended meanwhile, which removes its parts."""
    kind = KINDS[kind_name]
    assert kind.chunking is not None
    with child.database().read() as connection:
        parts = lifecycle.parts(connection, analysis_id)
    if len(parts) != chunks:
        return None
    request, context = accept(kind, json.loads(input_json)), _context()
    # After an upgrade, a result must not mix two versions' physics under the name of one.
    for index, part in enumerate(parts):
        parts[index] = part.removeprefix(_STAMP) if part.startswith(_STAMP) else _chunk(kind, request, chunks, index)
    result = kind.chunking.merge(request, parts, context)
    return computed(kind, Outcome(request, result, context.warnings, context.methods))
