"""The way into Striation, so that what is scored is what a user gets."""

import warnings
from typing import Any

import striation
from validation.folder import DataError


def analyse(kind_name: str, request: dict[str, Any]) -> striation.Analysis[Any]:
    try:
        # The table scores the warnings that matter to it.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return striation.analyze(kind_name, request)
    except striation.RequestError as error:
        raise DataError(f"{kind_name} refused the request. {error}") from error


def warns(outcome: striation.Analysis[Any], code: str) -> bool:
    return any(warning.code == code for warning in outcome.warnings)
