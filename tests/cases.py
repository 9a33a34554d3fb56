"""Running a kind in the test's own process."""

import json
from pathlib import Path

import pytest

from striation.analyses.core.execution import execute
from striation.errors import RequestError

EXAMPLES = Path(__file__).parents[1] / "examples"


def example(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def analyse(kind, document, context=None):
    """The `input`, `result`, `warnings` and `methods` of an analysis, as JSON."""
    return execute(kind, document, context).as_json()


def warning_codes(analysis):
    return {warning["code"] for warning in analysis["warnings"]}


def actions(analysis):
    return {warning["code"] for warning in analysis["warnings"] if warning["severity"] == "action"}


def warning_of(analysis, code):
    return next(warning for warning in analysis["warnings"] if warning["code"] == code)


def refusal(kind, document):
    """The details of a refused request, by pointer."""
    with pytest.raises(RequestError) as caught:
        execute(kind, document)
    return {error.pointer: error.detail for error in caught.value.errors}
