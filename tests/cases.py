"""Running a kind in the test's own process."""

import json
from pathlib import Path

import pytest

from striation.analyses.core.execution import execute
from striation.errors import RequestError

EXAMPLES = Path(__file__).parents[1] / "examples"


def example(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def upload_header_log(client):
    """The id of the example log that has every channel, and so serves every example."""
    query = {"pressure_column": "3", "flow_column": "4"}
    answer = client.post("/v1/histories", params=query, content=(EXAMPLES / "header.csv").read_bytes())
    return answer.raise_for_status().json()["id"]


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
