"""JSON pointers (RFC 6901), into documents and into models alike."""

from collections.abc import Iterable, Sequence
from typing import Any

from pydantic import BaseModel


def join(steps: Iterable[str]) -> str:
    return "".join("/" + step.replace("~", "~0").replace("/", "~1") for step in steps)


def split(pointer: str) -> list[str]:
    """Raises `LookupError` for text that is no pointer."""
    if pointer and not pointer.startswith("/"):
        raise LookupError("A pointer starts with /")
    return [step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:]]


def _index(items: Sequence[Any], step: str) -> int:
    # Negative indices go beyond the RFC: the end of a table has no other stable name.
    if step.isascii() and step.removeprefix("-").isdigit() and -len(items) <= int(step) < len(items):
        return int(step)
    raise LookupError(f"There is no item {step!r} in a list of {len(items)}")


def child(node: Any, step: str) -> Any:
    """One step down. Raises `LookupError`, which says what is there instead."""
    if isinstance(node, list):
        return node[_index(node, step)]
    fields = node.__dict__ if isinstance(node, BaseModel) else node
    if not isinstance(fields, dict):
        raise LookupError(f"There is nothing below that value, so no {step!r}")
    if step not in fields:
        raise LookupError(f"There is no {step!r} among {', '.join(fields)}")
    return fields[step]


def resolve(node: Any, steps: Sequence[str]) -> Any:
    for step in steps:
        node = child(node, step)
    return node


def replaced(node: Any, steps: Sequence[str], value: Any) -> Any:
    """A copy with `value` at the pointer, not validated. Only the containers on the way are copied."""
    if not steps:
        return value
    step = steps[0]
    inner = replaced(child(node, step), steps[1:], value) if len(steps) > 1 else value
    if isinstance(node, BaseModel):
        return node.model_copy(update={step: inner})
    if isinstance(node, list):
        items = list(node)
        items[_index(node, step)] = inner
        return items
    return {**node, step: inner}
