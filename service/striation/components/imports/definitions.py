"""The rows of an import of components."""

import functools
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import IO, Any

import pydantic_core

from striation.analyses.core import pointers
from striation.components.imports.edits import Readings, edited
from striation.components.imports.places import CellKind, Place, is_index
from striation.components.imports.rows import BadCells, ImportRow, Steps, did_you_mean, name_key, read_tags
from striation.components.tags import likeness
from striation.errors import RequestError
from striation.histories.cells import Fault
from striation.histories.record_values import Kind, Value, Values
from striation.histories.records import Headings, RecordColumn, read_records
from striation.histories.vocabulary import plain, printable
from striation.jobs.intake import parse_json
from striation_schemas.base import FieldError
from striation_schemas.components import ComponentDefinition
from striation_schemas.imports import ImportOptions

_DEFINITION = Place.of(ComponentDefinition)
_WORDS = {"tag": "tag", "like": "like", "description": "/description", "in_service_date": "/in_service_date"}
_NAMES = {name_key(word): name for word, name in _WORDS.items()}
_REMOVES = "null"


@dataclass(frozen=True)
class ComponentRow(ImportRow):
    like: str | None
    """The tag of the template."""
    cells: Mapping[Steps, Readings]

    def definition(self, template: Mapping[str, Any]) -> dict[str, Any]:
        """A copy of the template with the filled cells set. Raises `RequestError`, with pointers into the copy."""
        return edited(template, self.cells, _DEFINITION)


def _follow(header: str) -> tuple[list[str], Place, list[str]]:
    """The steps of a pointer that the model has, the place that they lead to, and the steps that remain."""
    steps, place = list[str](), _DEFINITION
    written = [step.strip() for step in unicodedata.normalize("NFKC", header).removeprefix("/").split("/")]
    for text in written:
        step = {name_key(name): name for name in place.fields}.get(name_key(text), text)
        if (inner := place.below(step)) is None:
            break
        steps, place = [*steps, step], inner
    return steps, place, written[len(steps) :]


def _name_of(header: str) -> str | None:
    if not header.startswith(("/", "／")):
        return _NAMES.get(name_key(header))
    steps, _, rest = _follow(header)
    return None if rest else pointers.join(steps)


def _suggestion(header: str) -> str:
    steps, place, rest = _follow(header)
    known = pointers.join(steps)
    if not rest:
        return f"Did you mean {known}? A pointer starts with a slash"
    if not steps and not header.startswith(("/", "／")):
        columns = f"{', '.join(_WORDS)}, and pointers such as /crack_growth/wall/thickness_mm"
        return f"{did_you_mean(header, _WORDS)}The columns are {columns}"
    if place.fields and not (place.item and is_index(rest[0])):
        near = did_you_mean(rest[0], place.fields).replace("mean ", f"mean {known}/", 1)
        return f"{near}The fields of {known or 'a definition'} are {', '.join(place.fields)}"
    return f"{known} is a list: go on with an index, as in {known}/0" if place.item else f"Nothing lies below {known}"


def _choice(text: str, place: Place) -> Any:
    spelled = (choice for choice in place.choices if plain(str(choice)) == plain(text))
    detail = f"Give one of {', '.join(map(str, place.choices))}; not {printable(text)!r}"
    return next(spelled, Fault(detail))


def _json(text: str) -> Any:
    detail = 'Give a JSON object or list, such as {"min": 0, "max": 80} or [0, 1.5], or a column for each of its parts'
    if not text.startswith(("{", "[")):
        return Fault(detail)
    try:
        # This bounds the depth, which the row's copy could not survive, and the other refuses a repeated name.
        pydantic_core.from_json(text, allow_inf_nan=False)
        return parse_json(text.encode(), ComponentDefinition)
    except ValueError as error:
        return Fault(f"{detail}; {error}")
    except RequestError as error:
        return Fault(f"{detail}. {error.errors[0].detail}")


def _written_as(kind: CellKind) -> Kind:
    return "text" if kind == "choice" or kind == "json" else kind


def _readings(values: Values, column: RecordColumn, place: Place) -> list[Readings | Fault | None]:
    """One for each row; None for a blank. A cell that no alternative can take is a fault, whatever the template."""

    @functools.cache
    def read(cell: Any, *written: Value) -> Readings | Fault:
        if isinstance(cell, str) and plain(cell) == _REMOVES:
            # A database writes NULL for what is blank, which here means the opposite.
            return {} if cell == _REMOVES else Fault("Write null to remove this field, or leave it blank to keep it")
        readings: dict[CellKind, Any] = dict(zip(place.kinds, written, strict=True))
        if isinstance(text := readings.get("choice"), str):
            readings["choice"] = _choice(text, place)
        if isinstance(text := readings.get("json"), str):
            readings["json"] = _json(text)
        if all(isinstance(value, Fault) for value in readings.values()):
            return Fault(". Or else: ".join(dict.fromkeys(fault.detail for fault in readings.values())))
        return readings

    rows = zip(column.cells, *(values.of(column, _written_as(kind)) for kind in place.kinds), strict=True)
    return [read(*row) if row[0] else None for row in rows]


def read_components(file: IO[bytes], options: ImportOptions) -> tuple[list[ComponentRow], list[FieldError]]:
    """The good rows, and an error for each bad cell of the others.

    Raises `RequestError` or `FileTooLargeError` if the file cannot be read as a whole.
    """
    records = read_records(file, options, Headings(_name_of, _suggestion, ["tag"]))
    targets = {column: _follow(column.name)[1] for column in records.columns if column.name.startswith("/")}
    kinds = [(column, _written_as(kind)) for column, place in targets.items() for kind in place.kinds]
    values, bad = Values(records, kinds, options), BadCells(records)
    places = {column.name: tuple(pointers.split(column.name)) for column in targets}
    columns = [
        _readings(values, column, targets[column]) if column in targets else read_tags(values, column)
        for column in records.columns
    ]
    rows, numbers_by_tag = list[ComponentRow](), defaultdict[str, list[int]](list)
    for number, *row in zip(records.numbers, *columns, strict=True):
        filled = {name: value for name, value in zip(bad.headers, row, strict=True) if value is not None}
        for name, value in filled.items():
            if isinstance(value, Fault):
                bad.add(number, name, value.detail)
        if isinstance(tag := filled["tag"], str):
            numbers_by_tag[likeness(tag)].append(number)
        if number not in bad.rows:
            cells = {places[name]: value for name, value in filled.items() if name in places}
            rows.append(ComponentRow(number, tag, bad.headers, places, frozenset(filled), filled.get("like"), cells))
    for numbers in numbers_by_tag.values():
        if len(numbers) > 1:
            bad.add_clash(numbers, "tag", "have the same tag. Keep one row for each component")
    return [row for row in rows if row.number not in bad.rows], bad.errors()
