"""How much memory a workbook would take, worked out from its XML before the library that loads it sees any.

A sheet is loaded whole, as a rectangle, with a copy of a shared string for each cell that uses it. The library
cannot be stopped, and ends the process if it runs out of memory.
"""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np
import polars as pl

from striation.errors import FileTooLargeError, RequestError
from striation.histories.unpacking import MOST_COLUMNS, Limits, not_a_log
from striation.mechanics.compiled import Integers

_PIECE = 2 << 20
_DEEPEST = 100
# Bytes of memory, as measured with fastexcel 0.21: for a place in the rectangle, for a cell while it is parsed, for a
# place in the table that is made of it, for a column, for a string apart from its text, and for a byte of other XML.
_PLACE, _CELL, _TABLE_PLACE, _COLUMN, _STRING, _OTHER = 32, 40, 22, 10_000, 32, 4
# A number with a style may become a date.
_DATE_LENGTH = 23
# The parts that stay in memory, whichever sheet is read.
_KEPT_PARTS = ("workbook.xml", "styles.xml", "workbook.xml.rels")

_PREFIX = r"^(?:[^\s<>/:]*:)?"
_WELL_FORMED = r"""^(?:!--(?s:.*)-->|!\[CDATA\[(?s:.*)\]\]>|\?(?s:.*)\?>|[^!?>"'](?:[^>"']|"[^"]*"|'[^']*')*>)"""
_NOT_A_PLACE = r"""(?:\s+(?:[^\sr=][^\s=]*|r[^\s=]+)\s*=\s*(?:"[^"=]*"|'[^'=]*'))*"""
_PLACED = rf"""^\w*:?\w+{_NOT_A_PLACE}(?:\s+r\s*=\s*["'][A-Za-z]{{0,7}}[0-9]{{1,10}}["']{_NOT_A_PLACE})?\s*/?>"""


def damaged() -> RequestError:
    return not_a_log("This workbook is damaged or cut short. Save it again, as xlsx or CSV")


def opens(name: str) -> pl.Expr:
    return pl.col("tag").str.contains(rf"{_PREFIX}(?:{name})[\s>/]")


def read_tags(part: IO[bytes], limits: Limits) -> Iterator[pl.DataFrame]:
    """In pieces: each `tag` without its `<` and with the text that follows it, and the length of that `text`."""
    rest, depth = b"", 0
    while True:
        xml = rest + (piece := part.read(_PIECE))
        # Cells and strings stay whole, unless they are huge.
        end = max(xml.rfind(b"row>"), xml.rfind(b"si>"))
        end = xml.rfind(b"<", 0, end if end > len(xml) - limits.line_bytes else None) if piece else len(xml)
        xml, rest = xml[: max(end, 0)], xml[max(end, 0) :]
        if len(rest) > limits.line_bytes + _PIECE:
            raise FileTooLargeError(f"A cell may have {limits.line_bytes:,} bytes, and this workbook has a longer one.")
        tag = pl.col("tag")
        tags = pl.Series("tag", [xml.decode(errors="replace")]).str.split("<").explode().slice(1).to_frame()
        tags = tags.with_columns(
            text=(tag.str.len_bytes() - tag.str.find(">", literal=True) - 1).cast(pl.Int64),
            is_empty=tag.str.contains(r"^[^>]*/>"),
        )
        is_leaf = pl.col("is_empty") | tag.str.contains(r"^[!?]")
        steps = tags.select(pl.when(tag.str.starts_with("/")).then(-1).when(is_leaf).then(0).otherwise(1))
        depths = depth + np.cumsum(steps.to_series().to_numpy())
        if not tags["tag"].str.contains(_WELL_FORMED).all() or np.any(depths > _DEEPEST):
            raise damaged()
        depth = max(int(depths[-1]), 0) if len(depths) else depth
        yield tags
        if not piece:
            return


def _shared_strings(part: IO[bytes], limits: Limits) -> tuple[Integers, int]:
    """The length of each, and the memory of them all."""
    ends, count, total, declared, is_regular = [], 0, 0, 0, True
    for tags in read_tags(part, limits):
        starts = tags.select(opens("si")).to_series().to_numpy()
        sums = total + np.cumsum(tags["text"].to_numpy())
        ends.append(sums[starts] - tags["text"].to_numpy()[starts])
        total, count = total + int(tags["text"].sum()), count + int(starts.sum())
        # The library skips a string with no text, and so would count the others differently.
        is_regular &= not tags.select((opens("si") & ~opens("t|r").shift(-1)).any()).item()
        counts = tags.filter(opens("sst"))["tag"].str.extract(r"""uniqueCount\s*=\s*["']\+?(\d+)""")
        declared = max(declared, *(int(number[-30:]) for number in counts.drop_nulls()), 0)
        _check_memory(2 * _STRING * max(count, declared) + total, limits)
    lengths = np.diff(np.concatenate(ends), append=total)
    return lengths if is_regular else np.full(count, lengths.max(initial=0)), 2 * _STRING * count + total


@dataclass
class SheetSize:
    rows: int = 0
    columns: int = 0
    cells: int = 0
    strings: int = 0
    string_bytes: int = 0
    number_bytes: int = 0
    # A cell or a row that does not give its place follows the one before it.
    _last_row: int = 0
    _last_column: int = 0

    @property
    def memory(self) -> int:
        places = self.rows * self.columns
        texts = self.string_bytes + self.number_bytes
        table = _TABLE_PLACE * places + texts
        held = _PLACE * places + _COLUMN * self.columns + _STRING * self.strings + self.string_bytes
        # The CSV that is made of the table takes the place of the rectangle.
        return max(held + _CELL * self.cells + self.string_bytes, held + table, table + 3 * texts)

    def add_places(self, tags: pl.DataFrame) -> tuple[Integers, Integers]:
        """Returns the row and the column of each cell among the tags, from 1."""
        marks = tags.filter(opens("c|row"))
        if not marks["tag"].str.contains(_PLACED).all():
            raise damaged()
        place = marks["tag"].str.extract(r"""\sr\s*=\s*["'](\w+)""")
        names = place.str.strip_chars_end("0123456789")
        numbers = {name: column_number(name) for name in names.drop_nulls().unique()}
        is_row = marks.select(opens("row")).to_series().to_numpy()
        own_rows = place.str.slice(names.str.len_bytes()).cast(pl.Int64).fill_null(-1).to_numpy()
        own_columns = names.replace_strict(numbers, default=-1, return_dtype=pl.Int64).fill_null(-1).to_numpy()
        rows = _counted_on(np.where(is_row, own_rows, -1), is_row, self._last_row)
        columns = _counted_on(np.where(is_row, 0, own_columns), ~is_row, self._last_column)
        # A cell that closes at once holds a style and no value, and takes no room.
        filled = ~is_row & ~marks["is_empty"].to_numpy()
        if len(marks):
            self._last_row, self._last_column = int(rows[-1]), int(columns[-1])
        rows = np.where(own_rows < 0, rows, own_rows)
        self.rows = int(rows[filled].max(initial=self.rows))
        self.columns = int(columns[filled].max(initial=self.columns))
        self.cells += int(filled.sum())
        return rows[~is_row], columns[~is_row]

    def add_texts(self, tags: pl.DataFrame, shared: Integers) -> None:
        tag, text = pl.col("tag"), pl.col("text")
        tags = tags.filter(~opens("f") & ~tag.str.contains(r"^/(?:\w+:)?f>$")).with_columns(
            is_cell=opens("c") & ~pl.col("is_empty"), is_value=opens("v")
        )
        is_cell, is_value = pl.col("is_cell"), pl.col("is_value")
        is_plain = is_value.shift(-1) & tag.shift(-3).str.contains(r"^/(?:\w+:)?c\s*>")
        cells = tags.with_columns(value=pl.when(is_plain).then(tag.shift(-1))).filter(is_cell)
        is_shared = tag.str.contains(r"""\st\s*=\s*["']s["']""")
        used = cells.filter(is_shared)["value"].str.extract(r">([0-9]{1,9})$").cast(pl.Int64)
        if (used >= len(shared)).any():
            raise damaged()
        self.string_bytes += int(shared[used.drop_nulls().to_numpy()].sum())
        self.string_bytes += used.null_count() * int(shared.max(initial=0)) if used.has_nulls() else 0
        is_number = pl.col("value").str.contains(r">[-+.0-9Ee]+$").fill_null(False)
        numbers = cells.filter(is_number & ~tag.str.contains(r"""\st\s*=\s*["'][^n]"""))
        digits = numbers["value"].str.len_bytes().cast(pl.Int64) - numbers["value"].str.find(">", literal=True) - 1
        self.strings += len(cells) - len(numbers)
        self.string_bytes += int(tags.select(text.sum()).item()) - int(digits.sum())
        # 1E+300 is written out in full.
        powers = numbers["value"].filter(numbers["value"].str.contains("[Ee]")).str.extract(r"[Ee][-+]?0*(\d{1,3})")
        styled = int(numbers["tag"].str.contains(r"\ss\s*=").sum())
        self.number_bytes += max(int(digits.sum()), _DATE_LENGTH * styled) + int(powers.cast(pl.Int64).sum())


def column_number(name: str) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(name.upper().encode())))


def _counted_on(given: Integers, counts: np.ndarray, before: int) -> Integers:
    """The given numbers. Where there is none, the one before it, or one more than that where `counts`."""
    added = np.cumsum(counts & (given < 0))
    last = np.maximum.accumulate(np.where(given >= 0, np.arange(len(given)), -1))
    counted: Integers = np.where(last < 0, before + added, given[last] + added - added[last])
    return counted


def _check_memory(size: int, limits: Limits) -> None:
    if size > limits.workbook_memory:
        raise FileTooLargeError(
            f"A workbook may take {limits.workbook_memory:,} bytes of memory, and this one's cells and texts would "
            f"take more. {limits.workbook_advice}"
        )


def _check_sheet(part: IO[bytes], shared: Integers, held: int, limits: Limits) -> None:
    sheet = SheetSize()
    for tags in read_tags(part, limits):
        sheet.add_places(tags)
        if max(sheet.rows, 1) * sheet.columns > limits.workbook_cells or sheet.columns > MOST_COLUMNS:
            raise FileTooLargeError(
                f"A sheet may span {limits.workbook_cells:,} cells, up to its last row and column, and "
                f"{MOST_COLUMNS:,} columns. {limits.workbook_advice}"
            )
        if sheet.cells > sheet.rows * sheet.columns:
            raise damaged()
        sheet.add_texts(tags, shared)
        _check_memory(held + sheet.memory, limits)


def check_size(archive: zipfile.ZipFile, packed_bytes: int, limits: Limits) -> None:
    """Raises `FileTooLargeError`, or `RequestError` where the XML is not as any program writes it."""
    members = archive.infolist()
    if sum(member.file_size for member in members) > limits.workbook_bytes:
        raise FileTooLargeError(f"A workbook may unpack to {limits.workbook_bytes:,} bytes. {limits.workbook_advice}")
    names = [member.filename.lower().replace("\\", "/") for member in members]
    # The library would fall back on these other formats, whose size is not known here.
    if len(set(names)) < len(names) or {"content.xml", "xl/workbook.bin"} & set(names):
        raise damaged()
    parts = dict(zip(names, members, strict=True))
    held = packed_bytes + _OTHER * sum(member.file_size for name, member in parts.items() if name.endswith(_KEPT_PARTS))
    _check_memory(max(held, 2 * packed_bytes), limits)
    shared: Integers = np.empty(0, np.int64)
    tables = [name for name in names if name.endswith("sharedstrings.xml")]
    if len(tables) > 1:
        raise damaged()
    for name in tables:
        with archive.open(parts.pop(name)) as part:
            shared, memory = _shared_strings(part, limits)
        held += memory
    _check_memory(held, limits)
    # Reading each part also proves that it is no longer than it claims.
    for member in parts.values():
        with archive.open(member) as part:
            is_sheet, tail = False, b""
            while not is_sheet and (piece := part.read(_PIECE)):
                is_sheet, tail = b"sheetData" in tail + piece, piece[-8:]
        if not is_sheet:
            _check_memory(held + _OTHER * member.file_size, limits)
            continue
        with archive.open(member) as part:
            _check_sheet(part, shared, held, limits)
