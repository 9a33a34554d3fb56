"""Refuses, unparsed, JSON with more values than its request can have. Parsed, 60 MB of short ones take gigabytes."""

import math
from typing import Any

from pydantic import BaseModel

from striation.errors import RequestError

# Up to this many are parsed anyway, so that the refusal can point at the field.
_AFFORDABLE = 5_000_000
# The points of all the changes of load together have a limit, which their schema cannot state.
_LIMITED_IN_ALL = {"load_changes": 1_600_000}
_MARKS = (b",", b"[", b"{")


def _most_marks(schema: dict[str, Any], definitions: dict[str, Any]) -> float:
    """How many of the marks a valid value can hold, those within its texts included."""
    if "$ref" in schema:
        return _most_marks(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return max(_most_marks(choice, definitions) for choice in choices)
    match schema.get("type"):
        case "array":
            return 1 + float(schema.get("maxItems", math.inf)) * (1 + _most_marks(schema["items"], definitions))
        case "object" if schema.get("additionalProperties") is False:
            fields = schema["properties"].items()
            return 1 + sum(1 + (_LIMITED_IN_ALL.get(name) or _most_marks(field, definitions)) for name, field in fields)
        case "object" | None:
            return math.inf
    return float(schema.get("maxLength", 0))


def check_value_count(body: bytes, model: type[BaseModel]) -> None:
    """Raises `RequestError`."""
    if len(body) <= _AFFORDABLE or (marks := sum(map(body.count, _MARKS))) <= _AFFORDABLE:
        return
    schema = model.model_json_schema()
    if marks > (most := _most_marks(schema, schema.get("$defs", {}))):
        detail = f"This has about {marks:,} values, and such a request can have at most {most:,.0f} in all"
        raise RequestError.at("", f"{detail}. Give shorter arrays; /docs has the limit of each")
