"""One channel of a text file: its rows, its unit, and its readings in each block of cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from striation.errors import MissingColumnError, RequestError
from striation.histories import odd_rows, text, units
from striation.histories.blocks import Samples
from striation.histories.columns import Selection, listed
from striation.histories.numbers import parse_numbers
from striation.histories.quantities import Quantity, Scale, find_scale, stated_in
from striation.histories.repairs import Repairs
from striation.histories.segments import Segments
from striation.histories.table import TextTable
from striation.histories.times import UNREADABLE
from striation.histories.unpacking import not_a_log
from striation.histories.vocabulary import plain, printable, temperature_units
from striation.mechanics.compiled import Integers
from striation_schemas.histories import DecimalMark, ReadingOptions, TemperatureUnit


@dataclass(frozen=True)
class TimedRows:
    """Some rows of a block, which several channels may share."""

    cells: pl.DataFrame
    rows: Integers
    """Numbered from the top of the block."""
    stamps: pl.Series
    times: Integers
    second_times: Integers | None


@dataclass(frozen=True)
class Parsed:
    samples: Samples
    noted: list[odd_rows.Note]
    """Repairs, and what `ChannelRows.accept` must judge in the order of the file."""
    tags: set[str]


class ChannelRows:
    """The temperature, unless it has a `quantity`. `parse` may run in any thread, and `accept` takes blocks in turn."""

    unit: TemperatureUnit | Scale

    def __init__(
        self,
        table: TextTable,
        selection: Selection,
        quantity: Quantity | None,
        mark: DecimalMark | None,
        options: ReadingOptions,
    ) -> None:
        self._table, self.selection, self.quantity, self._mark = table, selection, quantity, mark
        self.title = selection.wanted_tag or selection.temperature.title
        self.repairs = Repairs(quantity=quantity, column=self.title)
        # A decimal comma without quotes splits a number in two, and leaves a cell too many.
        self._surplus = (table.named or len(table.columns)) if table.separator == "," else None
        self.unit_column = units.unit_column(table, selection)
        self.segments = table.layout.segments and Segments(
            table, table.layout.segments, selection.time.main, selection.temperature, options.time_unit
        )
        self._suffix = ""
        self._kept, self._tags, self._units_seen = 0, set[str](), set[str]()

    @property
    def wanted(self) -> list[int]:
        """The columns that it reads."""
        selection, table = self.selection, self._table
        used = [*selection.time.columns, selection.temperature, selection.tag, self.unit_column]
        used += [quality.column for quality in selection.qualities] + table.columns[: bool(table.layout.segments)]
        return [column.index for column in used if column] + ([self._surplus] if self._surplus else [])

    def find_unit(self, blocks: Iterator[pl.DataFrame], options: ReadingOptions) -> None:
        """The blocks are read only as far as a tag's first rows."""
        column, tag = self.selection.temperature, self.selection.tag
        readings, cells = column.sample, self.unit_column.sample if self.unit_column else column.sample.clear()
        if tag and (self.unit_column or self.quantity):
            rows = next(filter(len, (self.own_rows(block)[0] for block in blocks)), None)
            if rows is None and self.quantity:
                # That the tag is absent is refused later, and is the cause to name.
                self.unit = Scale(self.quantity, next(iter(self.quantity.units)), None)
                return
            readings, cells = readings if rows is None else rows[str(column.index)].head(2_000), cells.clear()
            if rows is not None and self.unit_column:
                rows = rows.drop_nulls(str(self.unit_column.index))
                # So are several tags.
                if len({plain(name) for name in text.distinct(rows[str(tag.index)])}) < 2:
                    cells = text.distinct(rows[str(self.unit_column.index)]).str.strip_chars()
            self.selection = replace(self.selection, unit_cells=cells)
        if self.quantity:
            self.unit = self._find_scale(self.quantity, readings, cells, options)
            return
        units.check_is_temperature(self._table, self.selection, options.unit, self.repairs)
        unit = options.unit or units.stated_unit(self._table, self.selection)
        if unit is None:
            self.repairs.assume("unit_assumed", "The file names no unit, so Celsius was assumed; else give unit.")
        self.unit = unit or "c"

    def _find_scale(self, quantity: Quantity, readings: pl.Series, cells: pl.Series, options: ReadingOptions) -> Scale:
        endings = readings.str.extract(r"^[-+\d., ]*\d ?([^\d\s.,].{0,11}?)\s*$").drop_nulls()
        suffixes = list(filter(stated_in, endings.unique(maintain_order=True).head(100)))
        self._suffix = next(iter(suffixes), "")
        column = self.selection.temperature
        labels = [*column.labels[1:], *suffixes, *cells.unique(maintain_order=True).head(100)]
        scale = find_scale(quantity, self.title, [column.name, self.selection.wanted_tag or ""], labels, options)
        # Unlike a temperature, a pressure or a flow of 15.500 may well be fifteen thousand.
        doubtful = readings.str.extract(r"^\s*-?([1-9]\d{0,2}\.\d{3})(?:\D|$)").drop_nulls()
        if (
            not self._mark
            and len(doubtful)
            and 1_000 * doubtful.cast(float).to_numpy().max() * scale.size < quantity.highest
        ):
            detail = f"{doubtful[0]!r} in {self.title!r} may count thousands. Give decimal_mark: point or comma"
            raise RequestError.at("/decimal_mark", detail)
        return scale

    def own_rows(self, cells: pl.DataFrame) -> tuple[pl.DataFrame, Integers]:
        """The rows of the wanted tag, or of any sensor, and their places in the block."""
        tag, wanted, notices = self.selection.tag, self.selection.wanted_tag, self._table.layout.notices
        if not tag or not (wanted or notices):
            return cells, np.arange(len(cells))
        names = cells[str(tag.index)]
        distinct = text.distinct(names)
        if wanted:
            own = names.is_in([name for name in distinct if plain(name) == plain(wanted)]).fill_null(False)
        else:
            own = ~names.is_in([name for name in distinct if re.match(notices or "", plain(name))]).fill_null(False)
        return cells.filter(own), np.flatnonzero(own.to_numpy())

    def parse(self, own: TimedRows, block: bytes, *, keeps_times: bool) -> Parsed:
        """With `keeps_times`, a row that has a time and no reading stays, as NaN."""
        cells, rows, times, second_times, tags = own.cells, own.rows, own.times, own.second_times, set()
        readings, is_header = cells[str(self.selection.temperature.index)], None
        if self.segments:
            times, is_header = self.segments.follow(times, cells["0"], readings, self.repairs)
        if (added := self.selection.time.microseconds(cells)) is not None:
            shift = added.to_numpy() * (times != UNREADABLE)
            times, second_times = times + shift, None if second_times is None else second_times + shift
        bare = readings.str.replace(rf"(\d) ?{pl.escape_regex(self._suffix)}\s*$", "${1}") if self._suffix else readings
        numbers, doubts = parse_numbers(bare, self._mark, temperature=not self.quantity), []
        if self.quantity:
            # After a flow, this letter is a thousand, and not kelvins.
            numbers = numbers.set((bare.str.ends_with("k") | bare.str.ends_with("K")).fill_null(False), None)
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
                return Parsed(samples, [("surplus", rows[split], "")], tags)
        noted, unremarked = [], timed & read
        if self.unit_column:
            named = cells[str(self.unit_column.index)]
            for cell in text.distinct(named.filter(unremarked)).head(100):
                noted.append(("unit", rows[(named == cell).fill_null(False).to_numpy() & unremarked], cell))
        for doubted, flags in doubts:
            which = np.flatnonzero(doubted & unremarked)
            noted.append(("doubtful_quality", rows[which], odd_rows.quoted(flags, which)))
            unremarked[which] = False
        if len(odd := np.flatnonzero(~(timed & read))):
            # Where the date and the time of day have a column each, a blank in either leaves no time at all.
            stamps = own.stamps.gather(odd).fill_null(cells[str(self.selection.time.main.index)].gather(odd))
            found = odd_rows.OddRows(
                rows[odd], stamps, readings.gather(odd), timed[odd], read[odd], unread.to_numpy()[odd]
            )
            noted += found.causes(self._table, self.selection.temperature, self.unit, block)
            if keeps_times:
                samples = replace(samples, values=np.where(read, samples.values, np.nan))
            samples = samples.select(timed if keeps_times else timed & read)
        return Parsed(samples, noted, tags)

    def accept(self, block: Parsed, top: int, tags: set[str]) -> Samples:
        """The samples of a block whose first row has this number. `tags` are some of all those in it."""
        seen = tags if self.selection.wanted_tag else block.tags
        self._tags |= {printable(tag) for tag in seen} if len(self._tags) < 100 else set()
        if len({plain(tag) for tag in self._tags}) > 1 and not self.selection.wanted_tag:
            detail = f"The file has several tags. Give column: one of {listed(sorted(self._tags))}"
            raise RequestError.at("/column", detail)
        for code, rows, example in block.noted:
            if code == "unit":
                self._check_unit(example, int(rows[0]) + top)
            elif code == "garbled":
                self.repairs.lose("gaps_bridged", rows + top, example)
            elif code == "surplus":
                raise not_a_log(
                    f"Row {rows[0] + top} has more numbers than the header has names, so a comma may have split "
                    "one. Name every column, or put numbers with commas in quotes, or separate cells by semicolons"
                )
            elif code == "other_header":
                raise not_a_log(
                    f"Row {rows[0] + top} starts another table, with {example} in place of "
                    f"{self.selection.temperature.title!r}. Give every part the same columns, or send each alone"
                )
            else:
                self.repairs.note(code, rows + top, example)
        self._kept += len(block.samples.rows)
        self._check_times(allowed=10_000)
        return replace(block.samples, rows=block.samples.rows + top)

    def finish(self) -> None:
        self._check_times(allowed=5 if self._kept > 1 else 0)
        if self.selection.wanted_tag and not self._kept and not self.repairs.count("gaps_bridged"):
            option = f"{self.quantity.name}_column" if self.quantity else "column"
            detail = f"There is no column or tag {self.selection.wanted_tag!r}. Give {option}: one of "
            raise MissingColumnError.at(f"/{option}", detail + listed(sorted(self._tags)))

    def _check_unit(self, cell: str, row: int) -> None:
        """A sensor may have been set to another unit part of the way down."""
        if isinstance(self.unit, Scale):
            has_changed = self.unit.contradicts(cell)
        else:
            other = units.other_unit_in_cell(cell)
            self._units_seen |= {other.quantity} if other else temperature_units(cell, certain=True)
            has_changed = len(self._units_seen) > 1
        if has_changed:
            raise not_a_log(f"The unit changes to {printable(cell)!r} in row {row}. Send the rows of each unit alone")

    def _check_times(self, allowed: int) -> None:
        """A few rows without a time are totals or damage. Many mean that the column is misunderstood."""
        if self.repairs.count("unreadable_times") > max(allowed, self._kept // 10):
            raise RequestError.at(
                "/time_column",
                f"Too many times in {self.selection.time.main.title!r} cannot be read. "
                "Write them as 2024-04-01 09:00:00, or give another time_column. "
                f"{self.repairs.describe('unreadable_times')}",
            )
