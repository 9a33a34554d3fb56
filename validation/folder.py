"""Reading the folder of data. The files belong to others, so they are no part of the project."""

import csv
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Record = dict[str, Any]
"""One line of a file, by column."""


class DataError(Exception):
    """The data cannot give every row of the table."""


@dataclass(frozen=True)
class DataFile:
    name: str
    numbers: tuple[str, ...]
    texts: tuple[str, ...] = ()
    may_be_blank: tuple[str, ...] = ()
    """Those of `numbers` whose cells may be empty. They are read as None."""
    has_header: bool = True
    """Without one, the columns are `numbers`, in that order."""


def read_all(folder: Path, files: Iterable[DataFile]) -> dict[DataFile, list[Record]]:
    """Reads everything before anything is scored, so that one run names every file that is at fault."""
    if not folder.is_dir():
        raise DataError(f"There is no folder {folder}.")
    records, faults = {}, []
    for file in files:
        try:
            records[file] = read(folder, file)
        except DataError as error:
            faults.append(str(error))
    if faults:
        raise DataError("\n".join([*faults, "docs/validation.md lists the files and their columns."]))
    return records


def read(folder: Path, file: DataFile) -> list[Record]:
    path = folder / file.name
    try:
        text = path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        raise DataError(f"{path} is missing.") from None
    except (OSError, UnicodeDecodeError) as error:
        raise DataError(f"{path} cannot be read: {error}") from error
    lines = [
        (number, next(csv.reader([line], skipinitialspace=True)))
        for number, line in enumerate(text.splitlines(), start=1)
        if line.strip() and not line.startswith("#")
    ]
    header = lines.pop(0)[1] if file.has_header and lines else list(file.numbers)
    if not lines:
        raise DataError(f"{path} holds no data.")
    if missing := [column for column in file.numbers + file.texts if column not in header]:
        raise DataError(f"{path} has no column {', '.join(missing)}.")
    return [_record(file, header, cells, f"{path}, line {number}") for number, cells in lines]


def _record(file: DataFile, header: list[str], cells: list[str], place: str) -> Record:
    if len(cells) != len(header):
        raise DataError(f"{place} has {len(cells)} cells, not {len(header)}.")
    found = dict(zip(header, cells, strict=True))
    record: Record = {column: found[column] for column in file.texts}
    for column in file.numbers:
        is_blank = column in file.may_be_blank and not found[column]
        record[column] = None if is_blank else _number(found[column], f"{place}: {column}")
    return record


def _number(cell: str, place: str) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise DataError(f"{place} is {cell!r}, not a number.")
    return value
