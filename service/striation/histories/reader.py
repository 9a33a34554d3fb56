"""Reads a plant export into a history, a block at a time."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta, timezone
from typing import IO, Any
from zoneinfo import ZoneInfo

import numpy as np

from striation.errors import MissingColumnError, RequestError
from striation.histories import cleaning, sense, workbook
from striation.histories.blocks import Samples, Spool, merged
from striation.histories.channel_rows import ChannelRows
from striation.histories.chunks import ChunkedHistory, encode, iso_format
from striation.histories.columns import listed
from striation.histories.dates import SECOND
from striation.histories.extents import ChannelExtent, Extent
from striation.histories.quantities import FLOW, PRESSURE, Scale
from striation.histories.repairs import Repairs
from striation.histories.samples import TextLog
from striation.histories.times import Clock
from striation.histories.unpacking import Limits, is_workbook, not_a_log, unpacked
from striation_schemas.histories import HistoryContents, ReadingOptions

LIMITS = Limits()
_CHUNK_ROWS = 1 << 18


def _open_log(file: IO[bytes], options: ReadingOptions, limits: Limits, added_rows: int) -> TextLog:
    if not is_workbook(file):
        return TextLog(file, options, limits, added_rows=added_rows)
    logs: dict[str, TextLog | RequestError] = {}
    failure = not_a_log("No sheet of this workbook has rows with both a time and a temperature")
    for name, text in workbook.sheets(file, options.sheet, limits):
        try:
            found = TextLog(text, options, limits, added_rows=1)
            # Rows that are timed by their header have no times of their own.
            rows = found.selection.temperature if found.table.layout.segments else found.selection.time.columns[-1]
            if len(rows.sample) > 1:
                logs[name] = found
        except MissingColumnError as error:
            failure = error
        except RequestError as error:
            # A sheet of notes has no table, and so no option is at fault.
            if error.errors[0].pointer:
                logs[name] = error
        if len(logs) > 1:
            raise RequestError.at("/sheet", f"Several sheets hold a log, such as {listed(logs)}. Give sheet")
    log = next(iter(logs.values()), failure)
    if isinstance(log, RequestError):
        raise log
    return log


def _timestamp(time: int, clock: Clock, zone: str | None) -> str | None:
    if not clock.dated:
        return None
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=time)
    if zone:
        return iso_format(moment.astimezone(ZoneInfo(zone)))
    if clock.offset is None:
        return iso_format(moment.replace(tzinfo=None))
    return iso_format(moment.astimezone(timezone(timedelta(microseconds=clock.offset))))


def _span(microseconds: int) -> str:
    return str(timedelta(seconds=microseconds // SECOND))


def _check_channel(log: TextLog, channel: ChannelRows, own: ChannelExtent, extent: Extent) -> None:
    sense.check_losses(log.table, channel.selection, channel.repairs, own.readings)
    if channel.quantity:
        channel.repairs.leave_to(log.repairs)
    if channel.quantity and not own.readings:
        channel.repairs.assume("channel_silent", "It has no good reading at all, so none of its cycles is counted.")
    elif own.longest_silence > (extent.end - extent.start) / 10:
        channel.repairs.note("channel_silent", [own.row_ending_silence], _span(own.longest_silence))


def _described(channel: ChannelRows, own: ChannelExtent) -> dict[str, Any]:
    """A channel's fields in the answer."""
    unit = channel.unit
    low, high = cleaning.stored(np.array([own.lowest, own.highest]), unit) if own.readings else (None, None)
    if not isinstance(unit, Scale):
        return {"column": channel.title, "unit": unit, "min_c": low, "max_c": high}
    name = unit.quantity.name
    fields = {f"{name}_column": channel.title, f"{name}_unit": unit.unit}
    fields |= {f"{name}_reference": unit.reference} if unit.reference else {}
    return fields | {f"min_{unit.quantity.field}": low, f"max_{unit.quantity.field}": high}


def _contents(log: TextLog, extent: Extent, extents: list[ChannelExtent], options: ReadingOptions) -> HistoryContents:
    selection, repairs = log.selection, log.repairs
    fields: dict[str, Any] = {}
    for channel, own in zip(log.channels, extents, strict=True):
        _check_channel(log, channel, own, extent)
        fields |= _described(channel, own)
    if extents[0].readings < 2:
        found = " ".join(warning.detail for warning in repairs.warnings() if not warning.code.endswith("_assumed"))
        raise RequestError.at(
            "/column" if repairs.count("gaps_bridged") + repairs.count("impossible_values") else "",
            f"A history needs temperatures at two times or more, and {selection.temperature.title!r} has "
            f"{extents[0].readings}. {found}".strip(),
        )
    if extent.has_long_gap:
        repairs.note("long_gap", [extent.row_after_longest], _span(extent.longest_step))
    return HistoryContents(
        rows=extent.rows,
        start=_timestamp(extent.start, log.clock, options.timezone),
        end=_timestamp(extent.end, log.clock, options.timezone),
        duration_s=(extent.end - extent.start) / SECOND,
        time_column=selection.time.main.title,
        timezone=options.timezone,
        repairs=[repair for channel in log.channels for repair in channel.repairs.listed(extent.rows)],
        warnings=[warning for channel in log.channels for warning in channel.repairs.warnings()],
        **fields,
    )


def _cleaned(
    log: TextLog, channel: ChannelRows, blocks: Iterator[Samples], options: ReadingOptions, largest: float = 0
) -> Iterator[Samples]:
    clock, repairs = log.clock, channel.repairs
    blocks = cleaning.possible(blocks, channel.unit, options.missing or [], repairs, keeps_times=len(log.channels) > 1)
    blocks, suspects = cleaning.oldest_first(blocks, repairs), cleaning.Suspects(channel.unit, repairs, largest)
    is_wall_clock = clock.dated and clock.offset is None and not options.timezone
    for block in cleaning.rising(blocks, clock.period, repairs, is_wall_clock=is_wall_clock, dated=clock.dated):
        suspects.inspect(block)
        yield block
    suspects.finish()


def _check_same_day(spools: list[Spool], period: int) -> None:
    """Without dates, nothing says whether a tag that starts at 0:01 does so before or after one at 23:59."""
    firsts = (next(cleaning.oldest_first(spool.blocks(), Repairs()), None) for spool in spools)
    if (starts := [block.times[0] for block in firsts if block]) and np.ptp(starts) > period / 2:
        detail = "The channels start at times far apart, and without dates they cannot be aligned. Export the dates too"
        raise RequestError.at("/time_column", detail)


def _aligned(log: TextLog, options: ReadingOptions) -> Iterator[list[Samples]]:
    """Each channel is cleaned by itself, so that none loses a reading to another's faults."""
    if len(log.channels) == 1:
        yield from ([block] for block in _cleaned(log, log.channels[0], log.samples(), options))
        return
    # One tag's rows may all come before the next one's.
    with tempfile.TemporaryFile() as file:
        spools, cleaned = [Spool(file) for _ in log.channels], []
        for blocks in log.readings():
            for spool, block in zip(spools, blocks, strict=True):
                spool.add(block)
        if log.clock.period:
            _check_same_day(spools, log.clock.period)
        for channel, spool in zip(log.channels, spools, strict=True):
            flows = spool.blocks() if channel.quantity is FLOW else iter(())
            flows = cleaning.possible(flows, channel.unit, options.missing or [], Repairs())
            largest = max((np.fmax.reduce(np.abs(block.values), initial=0) for block in flows), default=0)
            cleaned.append(_cleaned(log, channel, spool.blocks(), options, largest))
        yield from merged(cleaned, _CHUNK_ROWS)


def _chunks(log: TextLog, blocks: list[Samples], origin: int) -> Iterator[bytes]:
    for start in range(0, len(blocks[0].rows), _CHUNK_ROWS):
        part = slice(start, start + _CHUNK_ROWS)
        pairs = zip(log.channels, blocks, strict=True)
        values = {channel.quantity: cleaning.stored(block.values[part], channel.unit) for channel, block in pairs}
        yield encode(blocks[0].times[part] - origin, values[None], values.get(PRESSURE), values.get(FLOW))


@contextmanager
def read_history(
    file: IO[bytes], options: ReadingOptions, limits: Limits = LIMITS, *, added_rows: int = 0
) -> Iterator[ChunkedHistory]:
    """The history in a seekable file. Its chunks wait in a temporary file until the block ends.

    `added_rows` at its top are not the user's, and have no numbers. Raises `RequestError` or `FileTooLargeError`.
    """
    with tempfile.TemporaryFile() as spool:
        sizes, extent = list[int](), Extent()
        with unpacked(file, limits) as plain:
            log = _open_log(plain, options, limits, added_rows)
            extents = [ChannelExtent() for _ in log.channels]
            for blocks in _aligned(log, options):
                extent.add(blocks[0])
                for own, block in zip(extents, blocks, strict=True):
                    own.add(block)
                sizes += map(spool.write, _chunks(log, blocks, extent.start if log.clock.dated else 0))

        def encoded() -> Iterator[bytes]:
            place = 0
            for size in sizes:
                spool.seek(place)
                place += size
                yield spool.read(size)

        yield ChunkedHistory(_contents(log, extent, extents, options), encoded)
