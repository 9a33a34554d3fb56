"""Sets a row's cells in a copy of its template."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from striation.analyses.core import pointers
from striation.components.imports.places import TAGS, CellKind, Place, is_index
from striation.components.imports.rows import Steps
from striation.errors import RequestError
from striation.histories.cells import Fault
from striation_schemas.base import FieldError

Readings = Mapping[CellKind, Any]
"""A cell's value, or its `Fault`, in each way that its column can be read. With none, it removes the field."""


@dataclass
class _Edit:
    steps: Steps
    readings: Readings | None = None
    inner: dict[str, "_Edit"] = field(default_factory=dict)

    @property
    def only_removes(self) -> bool:
        return not self.readings and all(edit.only_removes for edit in self.inner.values())


def _copied(node: Any) -> Any:
    # Far quicker than `copy.deepcopy`, which would take most of the time of a large import.
    if isinstance(node, dict):
        return {name: _copied(inner) for name, inner in node.items()}
    return list(map(_copied, node)) if isinstance(node, list) else node


class _Editor:
    def __init__(self) -> None:
        self.errors = list[FieldError]()

    def _refuse(self, edit: _Edit, detail: str) -> None:
        self.errors.append(FieldError(pointer=pointers.join(edit.steps), detail=detail))

    def apply(self, node: Any, edit: _Edit, place: Place) -> Any:
        """The node with the edit made, or None if it is removed. A whole object is set before the fields within it."""
        if edit.readings:
            readings = [edit.readings[kind] for kind in place.kinds if kind in edit.readings]
            value = next((value for value in readings if not isinstance(value, Fault)), readings[0])
            if isinstance(value, Fault):
                self._refuse(edit, value.detail)
                return node
            # The template's 28.0 stays as it is spelled, so that its JSON is unchanged too.
            node = node if isinstance(node, float) and node == value else _copied(value)
        elif edit.readings is not None:
            if not edit.only_removes:
                self._refuse(edit, "This cell removes what other cells of the row fill in. Leave it or them blank")
            return None
        if not edit.inner or (node is None and edit.only_removes):
            return node
        container = list if is_index(next(iter(edit.inner))) else dict
        node = container() if node is None else node
        if not isinstance(node, container) or any(is_index(step) != (container is list) for step in edit.inner):
            if not edit.only_removes:
                self._refuse(edit, "The template has another kind of value here. Give the whole of it, as JSON")
            return node
        return self._items(node, edit, place) if isinstance(node, list) else self._fields(node, edit, place)

    def _items(self, items: list[Any], edit: _Edit, place: Place) -> list[Any]:
        """Indices are the template's, whatever is removed."""
        for step in sorted(edit.inner, key=int):
            index, inner = int(step), edit.inner[step]
            if index >= len(items) and inner.only_removes:
                continue
            if index > len(items) or place.item is None:
                self._refuse(inner, f"Give item {len(items)} first: a list counts from 0, and has no gaps")
                continue
            items += [None] * (index == len(items))
            items[index] = self.apply(items[index], inner, place.item)
        return [item for index, item in enumerate(items) if item is not None or str(index) not in edit.inner]

    def _fields(self, node: dict[str, Any], edit: _Edit, place: Place) -> dict[str, Any]:
        before = own = place.narrowed(node)
        for name in sorted(edit.inner, key=lambda name: name not in TAGS):
            inner = edit.inner[name]
            if name not in own.fields and not inner.only_removes:
                self._refuse(inner, f"Leave this blank: the fields of this alternative are {', '.join(own.fields)}")
                continue
            node[name] = self.apply(node.get(name), inner, own.fields.get(name, own))
            if node[name] is None:
                del node[name]
            if name in TAGS and (own := place.narrowed(node)) is not before and not edit.readings:
                node = {name: value for name, value in node.items() if name in own.fields}
        return node


def edited(template: Mapping[str, Any], cells: Mapping[Steps, Readings], place: Place) -> dict[str, Any]:
    """Raises `RequestError`, with pointers into the document."""
    root = _Edit(())
    for steps, readings in cells.items():
        edit = root
        for step in steps:
            edit = edit.inner.get(step) or edit.inner.setdefault(step, _Edit((*edit.steps, step)))
        edit.readings = readings
    editor = _Editor()
    document: dict[str, Any] = editor.apply(_copied(dict(template)), root, place)
    if editor.errors:
        raise RequestError(editor.errors)
    return document
