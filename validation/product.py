"""The way into Striation, so that what is scored is what a user gets."""

from collections.abc import Sequence
from typing import Any, Protocol

from striation.analyses.execution import execute
from striation.analyses.kind import RequestError
from striation.analyses.kinds import KINDS
from striation_schemas.base import AnalysisWarning
from validation.folder import DataError


class Outcome(Protocol):
    @property
    def result(self) -> Any:
        """The kind's own result model."""

    @property
    def warnings(self) -> Sequence[AnalysisWarning]: ...


def analyse(kind_name: str, request: dict[str, Any]) -> Outcome:
    try:
        return execute(KINDS[kind_name], request)
    except RequestError as error:
        raise DataError(f"{kind_name} refused the request. {error}") from error


def warns(outcome: Outcome, code: str) -> bool:
    return any(warning.code == code for warning in outcome.warnings)
