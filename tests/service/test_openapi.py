"""The OpenAPI document is current, and fit to generate clients from."""

import json
import re

import pytest

from striation.analyses.kinds import KINDS
from tests.cases import EXAMPLES


@pytest.fixture(scope="module")
def document(client):
    return client.get("/openapi.json").json()


def operations(document):
    return [operation for methods in document["paths"].values() for operation in methods.values()]


def test_the_exported_document_is_current(document):
    exported = json.loads((EXAMPLES.parent / "schemas" / "openapi.json").read_text(encoding="utf-8"))
    is_current = exported == document
    assert is_current, "Run `make openapi`, and check that the change breaks no client."


def test_operation_ids_and_model_names_are_readable(document):
    ids = [operation["operationId"] for operation in operations(document)]
    assert len(set(ids)) == len(ids)
    assert [name for name in ids if not re.fullmatch(r"[a-z]+(_[a-z]+){1,4}", name)] == []
    # Two models of one name, or one with two forms, would get a suffix or their module's path.
    assert [name for name in document["components"]["schemas"] if not re.fullmatch(r"[A-Z][A-Za-z0-9]+", name)] == []


def test_every_reference_resolves_and_every_model_is_used(document):
    referenced = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(document)))
    assert referenced == set(document["components"]["schemas"])
    assert "#/$defs/" not in json.dumps(document)


def test_everything_has_a_description(document):
    bare = [operation["operationId"] for operation in operations(document) if not operation.get("description")]
    for operation in operations(document):
        bare += [each["name"] for each in operation.get("parameters", []) if not each.get("description")]
    schemas = document["components"]["schemas"]
    for name, schema in schemas.items():
        for field, described in schema.get("properties", {}).items():
            # pydantic leaves out a field's description where its model has the very same.
            model = schemas.get(described.get("$ref", "").rpartition("/")[2], {})
            if not (described.get("description") or model.get("description")):
                bare.append(f"{name}.{field}")
    assert bare == []


def test_every_error_is_declared_as_a_problem(document):
    content = {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
    for operation in operations(document):
        errors = {status: answer for status, answer in operation["responses"].items() if int(status) >= 400}
        assert errors
        assert all(answer["content"] == content for answer in errors.values())
        if "requestBody" in operation or any(each["in"] == "query" for each in operation.get("parameters", [])):
            assert "422" in errors, operation["operationId"]


def test_each_kind_has_its_route_its_example_and_its_place_in_the_union(document):
    schemas = document["components"]["schemas"]
    mapping = schemas["Analysis"]["discriminator"]["mapping"]
    assert set(mapping) == set(KINDS)
    for name, kind in KINDS.items():
        responses = document["paths"][f"/v1/analyses/{name}"]["post"]["responses"]
        for status in ("201", "202"):
            assert responses[status]["content"]["application/json"]["schema"] == {"$ref": mapping[name]}
        assert schemas[kind.request.__name__]["examples"]
