"""What may stand at a pointer into a definition, found by walking the model through its unions and lists."""

import datetime as dt
import functools
import re
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BaseModel

from striation.histories.record_values import Kind

TAGS = ("type", "shape")
"""The fields that say which alternative an object is."""
_KINDS: dict[Any, Kind] = {bool: "boolean", int: "integer", float: "number", str: "text", dt.date: "date"}
CellKind = Kind | Literal["choice", "json"]


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return _alternatives(arguments[0])
    if origin in (typing.Union, types.UnionType):
        return tuple(inner for argument in arguments for inner in _alternatives(argument))
    return () if annotation is type(None) else (annotation,)


def _fields(alternative: Any) -> dict[str, Any]:
    is_model = isinstance(alternative, type) and issubclass(alternative, BaseModel)
    return {name: field.annotation for name, field in alternative.model_fields.items()} if is_model else {}


def _choices(alternative: Any) -> tuple[Any, ...]:
    return typing.get_args(alternative) if typing.get_origin(alternative) is Literal else ()


def is_index(step: str) -> bool:
    return bool(re.fullmatch("0|[1-9][0-9]{0,5}", step))


@dataclass(frozen=True, eq=False)
class Place:
    """Compared by identity, and made once for each set of types, since every row walks the same ones."""

    alternatives: tuple[Any, ...]

    @staticmethod
    @functools.cache
    def of(*annotations: Any) -> "Place":
        return Place(tuple(inner for annotation in annotations for inner in _alternatives(annotation)))

    @functools.cached_property
    def fields(self) -> dict[str, "Place"]:
        """Those of any alternative."""
        owners = list(map(_fields, self.alternatives))
        names = dict.fromkeys(name for owner in owners for name in owner)
        return {name: Place.of(*(owner[name] for owner in owners if name in owner)) for name in names}

    @functools.cached_property
    def item(self) -> "Place | None":
        items = [typing.get_args(own)[0] for own in self.alternatives if typing.get_origin(own) is list]
        return Place.of(*items) if items else None

    @functools.cached_property
    def choices(self) -> tuple[Any, ...]:
        return tuple(dict.fromkeys(choice for own in self.alternatives for choice in _choices(own)))

    @functools.cached_property
    def kinds(self) -> tuple[CellKind, ...]:
        """How a cell for this place is read. Alternatives may give one name to different things."""
        return tuple(dict.fromkeys("choice" if _choices(own) else _KINDS.get(own, "json") for own in self.alternatives))

    @functools.cached_property
    def _tagged(self) -> dict[tuple[str, Any], "Place"]:
        return {
            (tag, choice): Place.of(own)
            for own in self.alternatives
            for tag in TAGS
            for choice in _choices(_fields(own).get(tag))
        }

    def below(self, step: str) -> "Place | None":
        return self.item if is_index(step) else self.fields.get(step)

    def narrowed(self, node: Mapping[str, Any]) -> "Place":
        """The alternative that this object says it is, or all of them if it names none."""
        named = ((tag, node[tag]) for tag in TAGS if isinstance(node.get(tag), str))
        return next((self._tagged[key] for key in named if key in self._tagged), self)
