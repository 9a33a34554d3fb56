"""Runs one request in this process, and gives what is stored for it."""

import logging
from dataclasses import dataclass, field
from typing import Any

from striation.analyses.core.kind import Context, Kind
from striation.analyses.core.presentation import with_actions
from striation.analyses.core.validation import accept
from striation_schemas.base import AnalysisWarning, Method, Output, Request

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    request: Request
    result: Output
    warnings: list[AnalysisWarning]
    methods: list[Method]
    state: bytes | None = field(default=None, repr=False)
    """What the run left for an analysis that continues it."""

    def as_json(self) -> dict[str, Any]:
        return {
            "input": input_document(self.request),
            "result": self.result.model_dump(mode="json"),
            "warnings": [warning.model_dump(mode="json") for warning in self.warnings],
            "methods": [method.model_dump(mode="json") for method in self.methods],
        }


def input_document(request: Request) -> dict[str, Any]:
    """A prepared request as it is stored; posted again, it gives the same result."""
    return request.model_dump(mode="json", exclude_none=True)


def execute(kind: Kind[Any, Any], document: Any, context: Context | None = None) -> Outcome:
    """Raises `RequestError` for a request that cannot be analysed."""
    context = context or Context()
    request = accept(kind, document)
    if kind.reads_log:
        # The run checks each further log as it takes it in, since a state may cover nearly all of them.
        kind.check_log(request, context.log(request.history_id).contents)
    result = kind.run(request, context)
    return Outcome(request, result, context.warnings, context.methods, context.state)


def conclusion_of(kind: Kind[Any, Any], outcome: Outcome) -> str | None:
    try:
        return with_actions(kind.present(outcome.request, outcome.result).conclusion, outcome.warnings)
    except Exception:
        # The numbers are worth more than the sentence about them.
        log.exception("The conclusion of a %s analysis could not be written", kind.name)
        return None
