"""From a text file to blocks of samples in the file's own order and unit."""

import itertools
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import IO

import numpy as np
import polars as pl

from striation.errors import MissingColumnError, RequestError
from striation.histories import text
from striation.histories.columns import listed, select_columns, stated_unit
from striation.histories.numbers import evident_mark, parse_numbers
from striation.histories.repairs import Repairs
from striation.histories.table import Column, find_table
from striation.histories.times import UNREADABLE, find_clock
from striation.histories.unpacking import Limits, not_a_log
from striation.histories.vocabulary import plain, printable, temperature_units
from striation.mechanics.compiled import Floats, Integers
from striation_schemas.histories import DecimalMark, ReadingOptions, TemperatureUnit

_THREADS = 2


@dataclass(frozen=True)
class Samples:
    rows: Integers
    times: Integers
    values: Floats
    second_times: Integers | None = None
    """As `times`, but with the later reading of an hour that occurs twice."""

    def select(self, which: slice | np.ndarray) -> "Samples":
        second = None if self.second_times is None else self.second_times[which]
        return Samples(self.rows[which], self.times[which], self.values[which], second)


@dataclass(frozen=True)
class _Block:
    samples: Samples
    """Numbered from the top of the block."""
    height: int
    noted: list[tuple[str, Integers, str]]
    tags: set[str]


def _quoted(cells: pl.Series, rows: Integers) -> str:
    cell = printable(cells[int(rows[0])] or "") if len(rows) else ""
    return repr(cell[:40]) if cell else "an empty cell"


class TextLog:
    """A text file whose layout has been worked out. Raises `RequestError` where it cannot be."""

    def __init__(self, file: IO[bytes], options: ReadingOptions, limits: Limits, *, added_rows: int = 0) -> None:
        self._file, self._limits, self._added_rows = file, limits, added_rows
        file.seek(0)
        names = [name for name in (options.column, options.time_column) if name]
        self._encoding = text.detect_encoding(file.read(text.HEAD_BYTES), names)
        self._table = table = find_table(next(text.blocks(file, self._encoding, limits), b"\n"))
        self.selection = selection = select_columns(table, options)
        self.repairs = Repairs()
        self.repairs.note("title_rows", [row - added_rows for row in table.title_rows])

        if tag := selection.unheeded_tag:
            detail = f"The rows seem to alternate between the sensors in {tag.title!r}. If so, give one as column."
            self.repairs.assume("one_sensor_assumed", detail)
        unit = options.unit or stated_unit(table, selection)
        if unit is None:
            self.repairs.assume("unit_assumed", "The file names no unit, so Celsius was assumed; else give unit.")
        self.unit: TemperatureUnit = unit or "c"
        self._mark = options.decimal_mark or self._find_mark(selection.temperature)
        self._time_mark = options.decimal_mark or self._find_mark(selection.time.main)
        # A decimal comma without quotes splits a number in two, and leaves a cell too many.
        self._surplus = (table.named or len(table.columns)) if table.separator == "," else None
        used = [*selection.time.columns, selection.temperature, selection.tag]
        used += [quality.column for quality in selection.qualities]
        self._wanted = [column.index for column in used if column] + ([self._surplus] if self._surplus else [])

        time = selection.time.main
        if selection.time.others:
            holds = "stamp" if selection.time.is_dated_in_parts else time.holds
            time = replace(time, holds=holds, sample=next(self._time_cells()).drop_nulls().head(1_000))
        self.clock = find_clock(time, self._time_cells(), self._time_mark, options, self.repairs)

    def _find_mark(self, column: Column) -> DecimalMark | None:
        if column.holds not in ("number", "text", "blank"):
            return None
        numbers = [other.sample for other in self._table.columns if other.holds == "number"]
        return (
            evident_mark(column.sample, temperature=column is self.selection.temperature)
            or (evident_mark(pl.concat(numbers)) if numbers else None)
            or ("point" if self._table.separator == "," and not column.sample.str.contains(",").any() else None)
        )

    def _blocks(self) -> Iterator[tuple[bytes, int]]:
        """Each block, with the number of its rows that are above the data."""
        above = itertools.chain([self._table.first_row], itertools.repeat(0))
        return zip(text.blocks(self._file, self._encoding, self._limits), above, strict=False)

    def _cells(self, block: bytes, above: int) -> pl.DataFrame:
        return text.read_cells(block, self._table.separator, self._wanted).slice(above)

    def _time_cells(self) -> Iterator[pl.Series]:
        return (self.selection.time.text(self._cells(*block)) for block in self._blocks())

    def _parse(self, block: bytes, above: int) -> _Block:
        cells = self._cells(block, above)
        height, rows, tags = above + len(cells), np.arange(above, above + len(cells)), set()
        if self.selection.tag:
            names = cells[str(self.selection.tag.index)]
            if self.selection.wanted_tag:
                wanted = [name for name in names.unique() if name and plain(name) == plain(self.selection.wanted_tag)]
                tags = set(names.drop_nulls().unique().head(100))
                own = names.is_in(wanted).fill_null(False)
                cells, rows = cells.filter(own), rows[own.to_numpy()]

        stamps, readings = self.selection.time.text(cells), cells[str(self.selection.temperature.index)]
        times, second_times = self.clock.parse(stamps)
        if (added := self.selection.time.microseconds(cells)) is not None:
            shift = added.to_numpy() * (times != UNREADABLE)
            times, second_times = times + shift, None if second_times is None else second_times + shift
        numbers, doubts = parse_numbers(readings, self._mark, temperature=True), []
        for quality in self.selection.qualities:
            flags = cells[str(quality.column.index)]
            bad, doubtful = quality.judge(flags)
            numbers, readings = numbers.set(bad, None), flags.zip_with(bad, readings)
            doubts.append((doubtful.to_numpy(), flags))
        samples = Samples(rows, times, numbers.to_numpy(), second_times)
        timed, read = times != UNREADABLE, np.isfinite(samples.values)
        if self.selection.tag and not self.selection.wanted_tag:
            tags = set(cells[str(self.selection.tag.index)].filter(timed).drop_nulls().unique().head(100))
        if self._surplus and (surplus := cells[str(self._surplus)]).null_count() < len(cells):
            split = np.flatnonzero(surplus.str.contains(r"^\d+(?:\.\d+)?$").fill_null(False).to_numpy() & timed)
            if len(split):
                return _Block(samples, height, [("surplus", rows[split], "")], tags)
        noted, unremarked = [], timed & read
        for doubted, flags in doubts:
            which = np.flatnonzero(doubted & unremarked)
            noted.append(("doubtful_quality", rows[which], _quoted(flags, which)))
            unremarked[which] = False
        if timed.all() and read.all():
            return _Block(samples, height, noted, tags)

        empty = (stamps.str.strip_chars().fill_null("") + readings.str.strip_chars().fill_null("") == "").to_numpy()
        if len(changed := self._other_headers(readings, np.flatnonzero(~timed & ~read & ~empty))):
            return _Block(samples, height, [("other_header", rows[changed], _quoted(readings, changed))], tags)
        causes = {
            "blank_rows": (empty, stamps),
            "text_rows": (~timed & ~read & ~empty, stamps.fill_null(readings)),
            "unreadable_times": (~timed & read, stamps),
            "gaps_bridged": (timed & ~read, readings),
        }
        skipped = [
            (code, rows[which], _quoted(shown, np.flatnonzero(which))) for code, (which, shown) in causes.items()
        ]
        return _Block(samples.select(timed & read), height, noted + skipped, tags)

    def _other_headers(self, readings: pl.Series, text_rows: Integers) -> Integers:
        """Where exports were joined, and the later one has another column or unit in the temperature's place."""
        own = self.selection.temperature
        names = {plain(column.name) for column in self._table.columns if column.name}
        known = {plain(label) for label in own.labels} | {plain(title) for title in self._table.title_rows.values()}
        cells = readings.gather(text_rows)
        others = [
            cell
            for cell in cells.drop_nulls().unique().head(1_000)
            if not any(plain(cell) in label for label in known)
            and (plain(cell) in names or temperature_units(cell, certain=True) - {self.unit})
        ]
        rows: Integers = text_rows[cells.is_in(others).fill_null(False).to_numpy()]
        return rows

    def _parsed_blocks(self) -> Iterator[_Block]:
        """In order, with a few blocks in hand, so that every core has work and memory stays small."""
        with ThreadPoolExecutor(1 if self.selection.time.carries_days else _THREADS) as pool:
            pending: deque[Future[_Block]] = deque()
            for block in self._blocks():
                pending.append(pool.submit(self._parse, *block))
                if len(pending) > _THREADS:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    def samples(self) -> Iterator[Samples]:
        """The rows that have a time and a number; the others go into `repairs`."""
        top, kept, tags = 1 - self._added_rows, 0, set[str]()
        for block in self._parsed_blocks():
            for code, rows, example in block.noted:
                if code == "surplus":
                    raise not_a_log(
                        f"Row {rows[0] + top} has more numbers than the header has names, so a comma may have split "
                        "one. Name every column, or put numbers with commas in quotes, or separate cells by semicolons"
                    )
                if code == "other_header":
                    raise not_a_log(
                        f"Row {rows[0] + top} starts another table, with {example} in place of "
                        f"{self.selection.temperature.title!r}. Give every part the same columns, or send each alone"
                    )
                self.repairs.note(code, rows + top, example)
            tags |= {printable(tag) for tag in block.tags} if len(tags) < 100 else set()
            if len({plain(tag) for tag in tags}) > 1 and not self.selection.wanted_tag:
                raise RequestError.at(
                    "/column", f"The file has several tags. Give column: one of {listed(sorted(tags))}"
                )
            kept += len(block.samples.rows)
            self._check_times(kept, allowed=10_000)
            if len(block.samples.rows):
                yield replace(block.samples, rows=block.samples.rows + top)
            top += block.height
        self._check_times(kept, allowed=5 if kept > 1 else 0)
        if self.selection.wanted_tag and not kept and not self.repairs.count("gaps_bridged"):
            detail = f"There is no column or tag {self.selection.wanted_tag!r}. Give column: one of "
            raise MissingColumnError.at("/column", detail + listed(sorted(tags)))

    def _check_times(self, kept: int, allowed: int) -> None:
        """A few rows without a time are totals or damage. Many mean that the column is misunderstood."""
        if self.repairs.count("unreadable_times") > max(allowed, kept // 10):
            raise RequestError.at(
                "/time_column",
                f"Too many times in {self.selection.time.main.title!r} cannot be read. "
                "Write them as 2024-04-01 09:00:00, or give another time_column. "
                f"{self.repairs.describe('unreadable_times')}",
            )
