"""From a text file to blocks of samples in the file's own order and units."""

import itertools
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import IO

import polars as pl

from striation.histories import text
from striation.histories.blocks import Samples as Samples
from striation.histories.channel_rows import ChannelRows, Parsed, TimedRows
from striation.histories.columns import Selection
from striation.histories.further_columns import select_channels, temperature_tag
from striation.histories.numbers import evident_mark
from striation.histories.quantities import Quantity
from striation.histories.respelling import respell
from striation.histories.table import Column, find_table
from striation.histories.times import UNREADABLE, Clock, elapsed_clock, find_clock
from striation.histories.unpacking import Limits
from striation.histories.vocabulary import plain, printable
from striation_schemas.histories import DecimalMark, ReadingOptions

_THREADS = 2
_MOST_TAGS = 10_000


@dataclass(frozen=True)
class _Block:
    channels: list[Parsed]
    height: int
    tags: set[str]


class TextLog:
    """A text file whose layout has been worked out. Raises `RequestError` where it cannot be."""

    def __init__(self, file: IO[bytes], options: ReadingOptions, limits: Limits, *, added_rows: int = 0) -> None:
        self._file, self._limits, self._added_rows, self._options = file, limits, added_rows, options
        file.seek(0)
        names = (options.column, options.time_column, options.pressure_column, options.flow_column)
        self._encoding = text.detect_encoding(file.read(text.HEAD_BYTES), list(filter(None, names)))
        table = find_table(next(text.blocks(file, self._encoding, limits), b"\n"))
        # Numbers for which a unit is given are plain numbers.
        table = table if options.time_unit else replace(table, columns=respell(table.columns))
        self.table, self.selection, further = select_channels(table, options)
        first = self._channel(self.selection, None)
        self.channels = [first, *(self._channel(selection, quantity) for quantity, selection in further.items())]
        """The temperature comes first."""
        for channel in self.channels[1:]:
            # A column of units that serves the whole table is the temperature's.
            if (
                channel.unit_column is first.unit_column
                and channel.selection.temperature is not first.selection.temperature
            ):
                channel.unit_column = None
        self._wanted = [index for channel in self.channels for index in channel.wanted]
        self.repairs = first.repairs
        self.repairs.note("title_rows", [row - added_rows for row in table.title_rows])
        if tag := self.selection.unheeded_tag:
            detail = f"The rows seem to alternate between the sensors in {tag.title!r}. If so, give one as column."
            self.repairs.assume("one_sensor_assumed", detail)
        self.clock = self._find_clock(first)
        self._clocks = [
            self.clock,
            *(self._find_clock(each) if each.segments else self.clock for each in self.channels[1:]),
        ]
        if not self.selection.wanted_tag and any(selection.wanted_tag for selection in further.values()):
            first.title = temperature_tag(self._units_of_tags(), further)
            self.selection = first.selection = replace(self.selection, wanted_tag=first.title)
        for channel in self.channels:
            channel.find_unit((self._cells(*block) for block in self._blocks()), options)

    def _channel(self, selection: Selection, quantity: Quantity | None) -> ChannelRows:
        mark = self._find_mark(selection.temperature, is_temperature=not quantity)
        return ChannelRows(self.table, selection, quantity, mark, self._options)

    def _units_of_tags(self) -> dict[str, str]:
        """Each sensor's tag in the whole file, with its cell in the column of units."""
        first, found = self.channels[0], dict[str, str]()
        tag = str((self.selection.tag or self.selection.temperature).index)
        unit = pl.col(str(first.unit_column.index)) if first.unit_column else pl.lit("")
        for block in self._blocks():
            # Headers and remarks have no time, but neither may a sensor's first row.
            cells = first.own_rows(self._cells(*block))[0].drop_nulls(tag).group_by(tag).head(10)
            timed = cells.filter(self.clock.parse(replace(self.selection.time).text(cells))[0] != UNREADABLE)
            for name, cell in timed.select(tag, unit=unit).head(_MOST_TAGS).iter_rows():
                if len(found) < _MOST_TAGS and printable(name) and not found.get(printable(name)):
                    found[printable(name)] = printable(cell or "")
        return found

    def _find_clock(self, channel: ChannelRows) -> Clock:
        times, time = self.selection.time, channel.selection.time.main
        mark = self._find_mark(time)
        if channel.segments and channel.segments.unit:
            return elapsed_clock(channel.segments.unit, mark)
        if times.others:
            holds = "stamp" if times.is_dated_in_parts else time.holds
            time = replace(time, holds=holds, sample=next(self._time_cells()).drop_nulls().head(1_000))
        counts_a_day = self.table.layout.counts_a_day.get(plain(time.name))
        return find_clock(time, self._time_cells(), mark, self._options, self.repairs, counts_a_day)

    def _find_mark(self, column: Column, *, is_temperature: bool = False) -> DecimalMark | None:
        if self._options.decimal_mark or column.holds not in ("number", "text", "blank"):
            return self._options.decimal_mark
        numbers = [other.sample for other in self.table.columns if other.holds == "number"]
        return (
            evident_mark(column.sample, temperature=is_temperature)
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

    def _parse(self, block: bytes, above: int) -> _Block:
        cells, tag, tags = self._cells(block, above), self.selection.tag, set()
        if tag and self.selection.wanted_tag:
            tags = set(text.distinct(cells[str(tag.index)]).head(100))
        # The day's date may stand in another tag's row.
        carried = self.selection.time.text(cells) if self.selection.time.carries_days else None
        shared, parsed = dict[tuple[str | None, int], TimedRows](), []
        for channel, clock in zip(self.channels, self._clocks, strict=True):
            # Times are the dearest cells to read, and so are read once for the channels that share them.
            key = (channel.selection.wanted_tag, id(clock))
            if key not in shared:
                own, rows = channel.own_rows(cells)
                stamps = channel.selection.time.text(own) if carried is None else carried.gather(rows)
                shared[key] = TimedRows(own, rows + above, stamps, *clock.parse(stamps))
            parsed.append(channel.parse(shared[key], block, keeps_times=len(self.channels) > 1))
        return _Block(parsed, above + len(cells), tags)

    def _parsed_blocks(self) -> Iterator[_Block]:
        """In order, with a few blocks in hand, so that every core has work and memory stays small."""
        in_turn = self.selection.time.carries_days or self.table.layout.segments
        with ThreadPoolExecutor(1 if in_turn else _THREADS) as pool:
            pending: deque[Future[_Block]] = deque()
            for block in self._blocks():
                pending.append(pool.submit(self._parse, *block))
                if len(pending) > _THREADS:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    def readings(self) -> Iterator[list[Samples]]:
        """For each block, every channel's rows that have a time and a number; the others go into its `repairs`.

        With several channels, a row that has only a time stays, as NaN, so that all see a clock's turns alike.
        """
        top = 1 - self._added_rows
        for block in self._parsed_blocks():
            yield [each.accept(part, top, block.tags) for each, part in zip(self.channels, block.channels, strict=True)]
            top += block.height
        for channel in self.channels:
            channel.finish()

    def samples(self) -> Iterator[Samples]:
        """The temperature's `readings`."""
        return (block[0] for block in self.readings() if len(block[0].rows))
