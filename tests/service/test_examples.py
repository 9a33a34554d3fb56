"""Every example, through the real service."""

import json

import pytest

from striation.analyses.kinds import KINDS
from striation.api.models import any_analysis_model
from tests.cases import EXAMPLES, upload_header_log
from tests.processes import finished

FILES = sorted(file.name for file in EXAMPLES.glob("*.json"))


@pytest.fixture(scope="module")
def history_id(client):
    return upload_header_log(client)


def test_every_kind_has_an_example():
    assert {f"{kind}.json" for kind in KINDS} <= set(FILES)


@pytest.mark.parametrize("name", FILES)
def test_an_example_succeeds_and_its_input_gives_the_same_again(client, request, name):
    path, text = f"/v1/analyses/{name.partition('.')[0]}", (EXAMPLES / name).read_text(encoding="utf-8")
    if "$history" in text:
        text = text.replace("$history", request.getfixturevalue("history_id"))
    first = finished(client, client.post(path, content=text))
    assert first["status"] == "succeeded", first["error"]
    assert first["conclusion"]
    assert first["provenance"]["methods"]
    any_analysis_model().model_validate_json(json.dumps(first))
    again = finished(client, client.post(path, json=first["input"]))
    for field in ("input", "result", "warnings", "provenance"):
        assert again[field] == first[field]


def test_the_examples_that_warm_up_the_pool_ran(service):
    assert [entry for entry in service.log() if entry["message"].startswith("The example of")] == []
