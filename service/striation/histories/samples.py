"""From a text file to blocks of samples in the file's own order and unit."""

import itertools
import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import IO

import numpy as np
import polars as pl

from striation.errors import MissingColumnError, RequestError
from striation.histories import odd_rows, sense, text, units
from striation.histories.columns import listed, select_columns
from striation.histories.numbers import evident_mark, parse_numbers
from striation.histories.repairs import Repairs
from striation.histories.respelling import respell
from striation.histories.segments import Segments
from striation.histories.table import Column, find_table
from striation.histories.times import UNREADABLE, Clock, elapsed_clock, find_clock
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

    def joined(self, later: "Samples") -> "Samples":
        """Without second times."""
        rows, times = np.concatenate([self.rows, later.rows]), np.concatenate([self.times, later.times])
        return Samples(rows, times, np.concatenate([self.values, later.values]))


@dataclass(frozen=True)
class _Block:
    samples: Samples
    """Numbered from the top of the block."""
    height: int
    noted: list[odd_rows.Note]
    """Repairs, and what `TextLog.samples` must judge in the order of the file."""
    tags: set[str]


class TextLog:
    """A text file whose layout has been worked out. Raises `RequestError` where it cannot be."""

    def __init__(self, file: IO[bytes], options: ReadingOptions, limits: Limits, *, added_rows: int = 0) -> None:
        self._file, self._limits, self._added_rows = file, limits, added_rows
        file.seek(0)
        names = [name for name in (options.column, options.time_column) if name]
        self._encoding = text.detect_encoding(file.read(text.HEAD_BYTES), names)
        table = find_table(next(text.blocks(file, self._encoding, limits), b"\n"))
        # Numbers for which a unit is given are plain numbers.
        self.table = table = table if options.time_unit else replace(table, columns=respell(table.columns))
        self.selection = selection = select_columns(table, options)
        if not options.time_column:
            sense.check_columns(table, selection)
        self.repairs = Repairs()
        self.repairs.note("title_rows", [row - added_rows for row in table.title_rows])
        if tag := selection.unheeded_tag:
            detail = f"The rows seem to alternate between the sensors in {tag.title!r}. If so, give one as column."
            self.repairs.assume("one_sensor_assumed", detail)

        # A decimal comma without quotes splits a number in two, and leaves a cell too many.
        self._surplus = (table.named or len(table.columns)) if table.separator == "," else None
        self._unit_column = units.unit_column(table, selection)
        used = [*selection.time.columns, selection.temperature, selection.tag, self._unit_column]
        used += [quality.column for quality in selection.qualities] + table.columns[: bool(table.layout.segments)]
        self._wanted = [column.index for column in used if column] + ([self._surplus] if self._surplus else [])
        self._units_seen: set[str] = set()
        self.unit = self._find_unit(options.unit)
        self._mark = options.decimal_mark or self._find_mark(selection.temperature)
        self._segments = table.layout.segments and Segments(
            table, table.layout.segments, selection.time.main, selection.temperature, options.time_unit
        )
        self.clock = self._find_clock(options)

    def _find_unit(self, given: TemperatureUnit | None) -> TemperatureUnit:
        if self._unit_column and (tag := self.selection.tag):
            blocks = (self._own_rows(self._cells(*block))[0] for block in self._blocks())
            if (rows := next(filter(len, blocks), None)) is not None:
                rows = rows.drop_nulls(str(self._unit_column.index))
                # Several tags are refused later, and that is the cause to name.
                is_one = len({plain(name) for name in text.distinct(rows[str(tag.index)])}) < 2
                cells = text.distinct(rows[str(self._unit_column.index)]).str.strip_chars()
            else:
                is_one, cells = False, self._unit_column.sample
            self.selection = replace(self.selection, unit_cells=cells if is_one else cells.clear())
        units.check_is_temperature(self.table, self.selection, given, self.repairs)
        unit = given or units.stated_unit(self.table, self.selection)
        if unit is None:
            self.repairs.assume("unit_assumed", "The file names no unit, so Celsius was assumed; else give unit.")
        return unit or "c"

    def _find_clock(self, options: ReadingOptions) -> Clock:
        times, time = self.selection.time, self.selection.time.main
        mark = options.decimal_mark or self._find_mark(time)
        if self._segments and self._segments.unit:
            return elapsed_clock(self._segments.unit, mark)
        if times.others:
            holds = "stamp" if times.is_dated_in_parts else time.holds
            time = replace(time, holds=holds, sample=next(self._time_cells()).drop_nulls().head(1_000))
        counts_a_day = self.table.layout.counts_a_day.get(plain(time.name))
        return find_clock(time, self._time_cells(), mark, options, self.repairs, counts_a_day)

    def _find_mark(self, column: Column) -> DecimalMark | None:
        if column.holds not in ("number", "text", "blank"):
            return None
        numbers = [other.sample for other in self.table.columns if other.holds == "number"]
        return (
            evident_mark(column.sample, temperature=column is self.selection.temperature)
            or (evident_mark(pl.concat(numbers)) if numbers else None)
            or ("point" if self.table.separator == "," and not column.sample.str.contains(",").any() else None)
        )

    def _blocks(self) -> Iterator[tuple[bytes, int]]:
        """Each block, with the number of its rows that are above the data."""
        above = itertools.chain([self.table.first_row], itertools.repeat(0))
        return zip(text.blocks(self._file, self._encoding, self._limits), above, strict=False)

    def _cells(self, block: bytes, above: int) -> pl.DataFrame:
        return text.read_cells(block, self.table.separator, self._wanted).slice(above)

    def _time_cells(self) -> Iterator[pl.Series]:
        return (self.selection.time.text(self._cells(*block)) for block in self._blocks())

    def _own_rows(self, cells: pl.DataFrame) -> tuple[pl.DataFrame, Integers]:
        """The rows of the wanted tag, or of any sensor, and their places in the block."""
        tag, wanted, notices = self.selection.tag, self.selection.wanted_tag, self.table.layout.notices
        if not tag or not (wanted or notices):
            return cells, np.arange(len(cells))
        names = cells[str(tag.index)]
        distinct = text.distinct(names)
        if wanted:
            own = names.is_in([name for name in distinct if plain(name) == plain(wanted)]).fill_null(False)
        else:
            own = ~names.is_in([name for name in distinct if re.match(notices or "", plain(name))]).fill_null(False)
        return cells.filter(own), np.flatnonzero(own.to_numpy())

    def _parse(self, block: bytes, above: int) -> _Block:
        cells = self._cells(block, above)
        height, tags = above + len(cells), set()
        if self.selection.tag and self.selection.wanted_tag:
            tags = set(text.distinct(cells[str(self.selection.tag.index)]).head(100))
        cells, rows = self._own_rows(cells)
        rows += above

        stamps, readings = self.selection.time.text(cells), cells[str(self.selection.temperature.index)]
        times, second_times = self.clock.parse(stamps)
        is_header = None
        if self._segments:
            times, is_header = self._segments.follow(times, cells["0"], readings, self.repairs)
        if (added := self.selection.time.microseconds(cells)) is not None:
            shift = added.to_numpy() * (times != UNREADABLE)
            times, second_times = times + shift, None if second_times is None else second_times + shift
        numbers, doubts = parse_numbers(readings, self._mark, temperature=True), []
        unread = numbers.is_null()
        if is_header is not None:
            numbers = numbers.set(pl.Series(is_header), None)
        for quality in self.selection.qualities:
            flags = cells[str(quality.column.index)]
            bad, doubtful = quality.judge(flags)
            numbers, readings = numbers.set(bad, None), flags.zip_with(bad, readings)
            unread &= ~bad
            doubts.append((doubtful.to_numpy(), flags))
        samples = Samples(rows, times, numbers.to_numpy(), second_times)
        timed, read = times != UNREADABLE, np.isfinite(samples.values)
        if self.selection.tag and not self.selection.wanted_tag:
            tags = set(text.distinct(cells[str(self.selection.tag.index)].filter(timed)).head(100))
        if self._surplus and (surplus := cells[str(self._surplus)]).null_count() < len(cells):
            split = np.flatnonzero(surplus.str.contains(r"^\d+(?:\.\d+)?$").fill_null(False).to_numpy() & timed)
            if len(split):
                return _Block(samples, height, [("surplus", rows[split], "")], tags)
        noted, unremarked = [], timed & read
        if self._unit_column:
            named = cells[str(self._unit_column.index)]
            for cell in text.distinct(named.filter(unremarked)).head(100):
                noted.append(("unit", rows[(named == cell).fill_null(False).to_numpy() & unremarked], cell))
        for doubted, flags in doubts:
            which = np.flatnonzero(doubted & unremarked)
            noted.append(("doubtful_quality", rows[which], odd_rows.quoted(flags, which)))
            unremarked[which] = False
        if len(odd := np.flatnonzero(~(timed & read))):
            # Where the date and the time of day have a column each, a blank in either leaves no time at all.
            stamps = stamps.gather(odd).fill_null(cells[str(self.selection.time.main.index)].gather(odd))
            found = odd_rows.OddRows(
                rows[odd], stamps, readings.gather(odd), timed[odd], read[odd], unread.to_numpy()[odd]
            )
            noted += found.causes(self.table, self.selection.temperature, self.unit, block)
            samples = samples.select(timed & read)
        return _Block(samples, height, noted, tags)

    def _parsed_blocks(self) -> Iterator[_Block]:
        """In order, with a few blocks in hand, so that every core has work and memory stays small."""
        with ThreadPoolExecutor(1 if self.selection.time.carries_days or self._segments else _THREADS) as pool:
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
            tags |= {printable(tag) for tag in block.tags} if len(tags) < 100 else set()
            if len({plain(tag) for tag in tags}) > 1 and not self.selection.wanted_tag:
                raise RequestError.at(
                    "/column", f"The file has several tags. Give column: one of {listed(sorted(tags))}"
                )
            for code, rows, example in block.noted:
                if code == "unit":
                    self._check_unit(example, int(rows[0]) + top)
                    continue
                if code == "garbled":
                    self.repairs.lose("gaps_bridged", rows + top, example)
                    continue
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
            kept += len(block.samples.rows)
            self._check_times(kept, allowed=10_000)
            if len(block.samples.rows):
                yield replace(block.samples, rows=block.samples.rows + top)
            top += block.height
        self._check_times(kept, allowed=5 if kept > 1 else 0)
        if self.selection.wanted_tag and not kept and not self.repairs.count("gaps_bridged"):
            detail = f"There is no column or tag {self.selection.wanted_tag!r}. Give column: one of "
            raise MissingColumnError.at("/column", detail + listed(sorted(tags)))

    def _check_unit(self, cell: str, row: int) -> None:
        """A sensor may have been set to another unit part of the way down."""
        other = units.other_unit_in_cell(cell)
        self._units_seen |= {other.quantity} if other else temperature_units(cell, certain=True)
        if len(self._units_seen) > 1:
            raise not_a_log(f"The unit changes to {printable(cell)!r} in row {row}. Send the rows of each unit alone")

    def _check_times(self, kept: int, allowed: int) -> None:
        """A few rows without a time are totals or damage. Many mean that the column is misunderstood."""
        if self.repairs.count("unreadable_times") > max(allowed, kept // 10):
            raise RequestError.at(
                "/time_column",
                f"Too many times in {self.selection.time.main.title!r} cannot be read. "
                "Write them as 2024-04-01 09:00:00, or give another time_column. "
                f"{self.repairs.describe('unreadable_times')}",
            )
