"""What the rows of both imports share: a tag, and the way from a field of their document back to a cell."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from striation.analyses.core import pointers
from striation.components.tags import canonical
from striation.errors import RequestError
from striation.histories.cells import Fault
from striation.histories.record_values import Value, Values
from striation.histories.records import RecordColumn, Records, cell_error
from striation.histories.vocabulary import plain
from striation_schemas.base import FieldError

Steps = tuple[str, ...]
MOST_ERRORS = 100_000
_OTHER_ROWS = 5


def name_key(name: str) -> str:
    """The same for `depth_mm`, `Depth (mm)` and `ＤＥＰＴＨ ＭＭ`."""
    return re.sub(r"[\s\-()\[\].:*'\"]", "", plain(name))


def did_you_mean(text: str, names: Iterable[str]) -> str:
    """A question and a space, or nothing."""
    keys = {name_key(name): name for name in names}
    near = difflib.get_close_matches(name_key(text), keys, n=1)
    return f"Did you mean {keys[near[0]]}? " if near else ""


def _shared_steps(first: Sequence[str], second: Sequence[str]) -> int:
    pairs = list(zip(first, second, strict=False))
    return next((index for index, (one, other) in enumerate(pairs) if one != other), len(pairs))


@dataclass(frozen=True)
class ImportRow:
    number: int
    """As a spreadsheet shows it."""
    tag: str
    headers: Mapping[str, str]
    """The file's spelling of each column that it has."""
    places: Mapping[str, Steps]
    """Where in the document each of those columns goes."""
    filled: frozenset[str]
    """The columns whose cells in this row are not blank."""

    def _column_at(self, pointer: str) -> str:
        if pointer in ("/path/tag", "/tag"):
            return "tag"
        steps = pointers.split(pointer)

        def nearness(name: str) -> tuple[bool, int, bool]:
            shared, is_filled = _shared_steps(self.places[name], steps), name in self.filled
            gave_it = is_filled and shared == len(self.places[name])
            # A blank cell is at fault only for its own field.
            return gave_it, shared if is_filled or self.places[name] == tuple(steps) else 0, is_filled

        nearest = max(self.places, key=nearness, default=None)
        if nearest and nearness(nearest)[1]:
            return nearest
        return "like" if "like" in self.filled else "tag"

    def blame(self, error: RequestError) -> list[FieldError]:
        """Errors that point into this row's document, each at the cell that gave the value, or else at the nearest."""
        errors = []
        for fault in error.errors:
            where = "" if fault.pointer in ("", "/path/tag", "/tag", "/like") else f" (at {fault.pointer})"
            errors.append(cell_error(self.number, self.headers[self._column_at(fault.pointer)], fault.detail + where))
        return errors


class BadCells:
    """Gathers the errors of a file, one for each cell at most."""

    def __init__(self, records: Records) -> None:
        self.headers = {column.name: column.header for column in records.columns}
        self.rows = set[int]()
        self._unsplit = records.errors
        self._details = dict[tuple[int, str], str]()

    def add(self, number: int, name: str, detail: str) -> None:
        self.rows.add(number)
        self._details.setdefault((number, name), detail)
        if len(self._details) > MOST_ERRORS:
            last = FieldError(pointer="", detail=f"Over {MOST_ERRORS:,} cells are bad, and the rest were not checked")
            raise RequestError([*self.errors(), last])

    def add_clash(self, numbers: Sequence[int], name: str, detail: str) -> None:
        """Names each of the rows, and in its detail some of them all."""
        rows = ", ".join(map(str, numbers[:_OTHER_ROWS])) + (", ..." if len(numbers) > _OTHER_ROWS else "")
        for number in numbers:
            self.add(number, name, f"Rows {rows} {detail}")

    def errors(self) -> list[FieldError]:
        """By row, and from left to right."""
        order = {name: index for index, name in enumerate(self.headers)}
        cells = sorted(self._details, key=lambda cell: order.get(cell[1], len(order)))
        errors = [cell_error(row, self.headers.get(name, name), self._details[row, name]) for row, name in cells]
        return sorted(self._unsplit + errors, key=lambda error: int(error.pointer.split("/")[2]))


def read_tags(values: Values, column: RecordColumn) -> list[Value | None]:
    """As they are stored. A blank is a fault in the column `tag`."""

    def stored(value: Value | None) -> Value | None:
        if value is None and column.name == "tag":
            return Fault("Give the component's tag")
        try:
            return canonical(value) if isinstance(value, str) else value
        except RequestError as error:
            return Fault(error.errors[0].detail)

    written = values.of(column, "identifier")
    tags = {value: stored(value) for value in set(written)}
    return [tags[value] for value in written]
