"""From the bytes of a request to what is stored for it."""

import dataclasses
import hashlib
import json
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from striation.analyses.core.continuation import named_logs
from striation.analyses.core.kind import Kind
from striation.analyses.core.validation import accept
from striation.analyses.kinds import KINDS
from striation.errors import RequestError
from striation.jobs.continuing import check_against_stored
from striation.jobs.named_materials import Opener, with_site_materials
from striation.jobs.value_count import check_value_count
from striation.store.lifecycle import Accepted

Value = TypeVar("Value")


def read_body(read: Callable[..., Value], source: bytes | Path, *arguments: Any) -> Value:
    """`read(body, *arguments)`, for a body that may wait in a file."""
    try:
        return read(source.read_bytes() if isinstance(source, Path) else source, *arguments)
    except RequestError as refusal:
        errors = refusal.errors
    # A pool process keeps its last exception, and through the traceback would keep all that was parsed.
    raise RequestError(errors)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise RequestError.at("", f"Give each field once; {name[:100]!r} stands twice in one object")
    return fields


def parse_json(body: bytes, model: type[BaseModel] | None = None) -> Any:
    """Raises `RequestError`. NaN and infinity pass, so that validation can point at their field.

    A body with far more values than `model` can have is refused before it is parsed.
    """
    if model:
        check_value_count(body, model)
    try:
        return json.loads(body.decode("utf-8-sig"), object_pairs_hook=_object)
    except UnicodeDecodeError:
        detail = "Give the request as JSON in UTF-8"
    except json.JSONDecodeError as error:
        detail = f"Give the request as a JSON object. {error.msg}: line {error.lineno}, column {error.colno}"
    except ValueError:
        detail = "Give numbers of ordinary length; one has thousands of digits"
    except RecursionError:
        detail = "Give JSON that is less deeply nested"
    raise RequestError.at("", detail)


def accept_document(kind: Kind[Any, Any], document: Any, database: Opener | None = None) -> Accepted:
    """Raises `RequestError`. With the `database`, it may name site materials, and is checked against its logs."""
    request = accept(kind, with_site_materials(document, database) if database else document)
    if database and kind.reads_log:
        request = check_against_stored(kind, request, database())
    return Accepted(
        kind=kind.name,
        input=request.model_dump_json(exclude_none=True),
        label=request.label,
        component=request.component,
        is_quick=kind.is_quick(request),
        chunks=max(1, kind.chunking.count(request)) if kind.chunking else 1,
        history_ids=named_logs(request) if kind.reads_log else {},
        previous_id=getattr(request, "previous_analysis_id", None),
    )


def _fingerprint(kind_name: str, document: Any) -> str:
    """It ignores spacing and the order of fields."""
    return hashlib.sha256(json.dumps([kind_name, document], sort_keys=True).encode()).hexdigest()


def fingerprint_of(body: bytes, kind_name: str) -> str:
    """Of a request that need not be valid. Raises `RequestError` if it is no JSON."""
    return _fingerprint(kind_name, parse_json(body, KINDS[kind_name].request))


def accept_body(kind_name: str, body: bytes, with_fingerprint: bool, database: Opener | None = None) -> Accepted:
    """Raises `RequestError`."""
    document = parse_json(body, KINDS[kind_name].request)
    accepted = accept_document(KINDS[kind_name], document, database)
    if not with_fingerprint:
        return accepted
    return dataclasses.replace(accepted, fingerprint=_fingerprint(kind_name, document))
