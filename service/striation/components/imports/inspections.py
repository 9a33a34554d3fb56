"""The rows of an import of inspections."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import IO, Any

from striation.components.imports.rows import BadCells, ImportRow, did_you_mean, name_key, read_tags
from striation.errors import RequestError
from striation.histories.cells import Fault
from striation.histories.record_values import Kind, Values
from striation.histories.records import Headings, cell_error, read_records
from striation.histories.vocabulary import plain
from striation_schemas.base import FieldError
from striation_schemas.imports import ImportOptions

_KINDS: dict[str, Kind] = {
    "tag": "identifier",
    "date": "date",
    "depth_mm": "number",
    "length_mm": "number",
    "detection_limit_mm": "number",
    "after_repair": "boolean",
    "part_replaced": "boolean",
    "external_id": "identifier",
    "note": "text",
}
_NAMES = {name_key(name): name for name in _KINDS}
_HEADINGS = Headings(
    lambda header: _NAMES.get(name_key(header)),
    lambda header: f"{did_you_mean(header, _KINDS)}The columns are {', '.join(_KINDS)}",
    ["tag", "date"],
)
_FINDING = ("depth_mm", "length_mm", "detection_limit_mm")
_NO_FINDING = "Give depth_mm if a crack was measured, or detection_limit_mm if nothing was found"
# Taken for an id, one of these would make each inspection of a component supersede the one before it.
_NO_ID = {"null", "none", "nan", "n/a", "na", "-", "–", "—", "?"}


@dataclass(frozen=True)
class InspectionRow(ImportRow):
    document: dict[str, Any]
    """The JSON of a `NewInspection`."""


def _faults(filled: Mapping[str, Any], headers: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    yield from ((name, value.detail) for name, value in filled.items() if isinstance(value, Fault))
    if "date" not in filled:
        yield "date", "Give the date of the inspection"
    if "length_mm" in filled and "depth_mm" not in filled:
        yield "length_mm", "Give depth_mm with a length, or leave the length blank if nothing was found"
    elif "depth_mm" not in filled and "detection_limit_mm" not in filled:
        yield "depth_mm" if "depth_mm" in headers else "detection_limit_mm", _NO_FINDING
    if isinstance(key := filled.get("external_id"), str) and len(key) <= 4 and plain(key) in _NO_ID:
        yield "external_id", f"Leave this blank if the inspection has no id; {key!r} would be taken for one"


def _document(filled: Mapping[str, Any]) -> dict[str, Any]:
    if "depth_mm" in filled:
        finding = {"type": "measured"} | {name: filled[name] for name in ("depth_mm", "length_mm") if name in filled}
    else:
        finding = {"type": "nothing_found", "detection_limit_mm": filled["detection_limit_mm"]}
    return {name: value for name, value in filled.items() if name != "tag" and name not in _FINDING} | {
        "finding": finding
    }


def _check_ids(rows: list[InspectionRow], bad: BadCells) -> None:
    by_id = defaultdict[tuple[str, str], list[InspectionRow]](list)
    for row in rows:
        if "external_id" in row.document:
            by_id[row.tag, row.document["external_id"]].append(row)
    for same in (same for same in by_id.values() if len(same) > 1):
        # A flag that is false says what a blank does.
        first, *others = [{name: value for name, value in row.document.items() if value is not False} for row in same]
        if any(other != first for other in others):
            detail = "have the same tag and external_id, but differ. Keep the right one, or give each its own id"
            bad.add_clash([row.number for row in same], "external_id", detail)


def read_inspections(file: IO[bytes], options: ImportOptions) -> tuple[list[InspectionRow], list[FieldError]]:
    """The good rows, and an error for each bad cell of the others.

    Raises `RequestError` or `FileTooLargeError` if the file cannot be read as a whole.
    """
    records = read_records(file, options, _HEADINGS)
    kinds = [(column, _KINDS[column.name]) for column in records.columns]
    values, bad = Values(records, kinds, options), BadCells(records)
    if "depth_mm" not in bad.headers and "detection_limit_mm" not in bad.headers:
        raise RequestError([cell_error(records.header_row, "depth_mm", f"Add a column. {_NO_FINDING}")])
    places = {name: ("finding", name) if name in _FINDING else (name,) for name in bad.headers if name != "tag"}
    columns = [read_tags(values, column) if column.name == "tag" else values.of(column, kind) for column, kind in kinds]
    rows = []
    for number, *row in zip(records.numbers, *columns, strict=True):
        filled = {name: value for name, value in zip(bad.headers, row, strict=True) if value is not None}
        for name, detail in _faults(filled, bad.headers):
            bad.add(number, name, detail)
        if number not in bad.rows:
            rows.append(InspectionRow(number, filled["tag"], bad.headers, places, frozenset(filled), _document(filled)))
    _check_ids(rows, bad)
    return [row for row in rows if row.number not in bad.rows], bad.errors()
