"""From samples as a file has them to possible readings at rising times."""

import itertools
import tempfile
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from striation.errors import RequestError
from striation.histories.blocks import Samples, Spool
from striation.histories.dates import DAY, SECOND
from striation.histories.quantities import Scale
from striation.histories.repairs import Repairs
from striation.histories.strays import NEVER, without_strays
from striation.histories.suspects import Suspects as Suspects
from striation.mechanics.compiled import Floats, Integers
from striation_schemas.histories import TemperatureUnit

ABSOLUTE_ZERO_C = -273.15
# Above the melting point of every steel and nickel alloy, and the range of type K, R and S thermocouples.
HOTTEST_C = 1_800.0

_MOST_CODES = 3
_HOUR = 3_600 * SECOND


def to_celsius(values: Floats, unit: TemperatureUnit) -> Floats:
    if unit == "c":
        return values
    # Rounded, so that 554 F is 290 C exactly, as it would be in a file in Celsius.
    return np.round((values - 32) / 1.8 if unit == "f" else values + ABSOLUTE_ZERO_C, 10)


def stored(values: Floats, unit: TemperatureUnit | Scale) -> Floats:
    return unit.stored(values) if isinstance(unit, Scale) else to_celsius(values, unit)


def _judge(values: Floats, unit: TemperatureUnit | Scale) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(unit, Scale):
        return unit.judge(values)
    celsius = to_celsius(np.clip(values, -1e9, 1e9), unit)
    impossible = (celsius <= ABSOLUTE_ZERO_C) | (celsius > HOTTEST_C)
    return impossible, impossible


def possible(
    blocks: Iterator[Samples],
    unit: TemperatureUnit | Scale,
    missing: list[float],
    repairs: Repairs,
    *,
    keeps_times: bool = False,
) -> Iterator[Samples]:
    """Without dead sensors' codes and impossible readings; or, with `keeps_times`, with NaN for them."""

    def without(block: Samples, bad: np.ndarray) -> Samples:
        return replace(block, values=np.where(bad, np.nan, block.values)) if keeps_times else block.select(~bad)

    for block in blocks:
        if missing and (dead := np.isin(block.values, missing)).any():
            repairs.note("missing_values", block.rows[dead])
            block = without(block, dead)
        impossible, misread = _judge(block.values, unit)
        if impossible.any():
            repairs.note("impossible_values", block.rows[impossible], f"{block.values[impossible][0]:g}")
            # A dead sensor repeats a code or two, but a wrong unit or scale gives many values.
            if len(np.unique(block.values[misread])) > _MOST_CODES:
                repairs.lose("impossible_values", block.rows[misread], f"{block.values[misread][0]:g}")
            block = without(block, impossible)
        if len(block.rows):
            yield block


def oldest_first(blocks: Iterator[Samples], repairs: Repairs) -> Iterator[Samples]:
    """Reversed, by way of the disk, if most of the first steps go back."""
    seen: list[Samples] = []
    for block in blocks:
        seen.append(block)
        if sum(len(block.rows) for block in seen) > 1_000:
            break
    steps = np.diff(np.concatenate([block.times for block in seen])) if seen else np.empty(0)
    if np.count_nonzero(steps < 0) <= np.count_nonzero(steps > 0):
        yield from itertools.chain(seen, blocks)
        return
    with tempfile.TemporaryFile() as file:
        spool = Spool(file)
        for block in itertools.chain(seen, blocks):
            repairs.note("newest_first", block.rows)
            spool.add(block.select(slice(None, None, -1)))
        yield from spool.blocks(last_first=True)


def _settle_repeated_hour(first: Integers, second: Integers, previous: int) -> Integers:
    """Each time in the hour that occurs twice is its first occurrence, until the clock has stepped back."""
    times = first.copy()
    twice = first != second
    for index in np.flatnonzero(twice):
        before = times[index - 1] if index else previous
        # In an hourly log the step back shows only as the same time again.
        again = first[index] == before and not twice[index + 1 : index + 2].any()
        if first[index] < before or again:
            times[index] = second[index]
    return times


def _check_steps_back(times: Integers, steps: Integers, rows: Integers, *, is_wall_clock: bool) -> None:
    """A clock is seldom set back. Dropping rows for any other cause would leave a log that never happened."""
    back = np.flatnonzero(steps < 0)
    if is_wall_clock and len(back):
        hours = times % DAY // _HOUR
        if hours.min() >= 1 and hours.max() == 12 and np.any((hours[back] == 1) & (hours[back - 1] == 12)):
            detail = f"The clock goes from 12 back to 1 in row {rows[back[0]]}. Export the times with AM and PM, "
            raise RequestError.at("/time_column", detail + "or on a 24-hour clock")
    if len(back) > max(10, len(steps) // 5):
        detail = f"The times go back again and again, first in row {rows[back[0]]}. Sort the rows by time, "
        raise RequestError.at("/time_column", detail + "or give another time_column")


def _skipped_hours(times: Integers, steps: Integers) -> Integers:
    """Where a step is an hour longer than the one before, early on a Sunday in either hemisphere's spring."""
    at = np.flatnonzero(steps[1:] > _HOUR) + 1
    at = at[(steps[at - 1] <= _HOUR) & (steps[at] <= _HOUR + 2 * steps[at - 1].clip(0, _HOUR))]
    days = times[at] // DAY
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12 + 1
    # 1970 began on a Thursday.
    early = np.isin(times[at] % DAY // _HOUR, (1, 2, 3, 4))
    skipped: Integers = at[(days % 7 == 3) & np.isin(months, (3, 4, 9, 10)) & early]
    return skipped


def _on_one_clock(
    blocks: Iterator[Samples], period: int | None, repairs: Repairs, *, is_wall_clock: bool
) -> Iterator[Samples]:
    """With the hour that occurs twice settled, and a clock without dates run on where it starts again."""
    previous, turns = NEVER, 0
    for block in blocks:
        times = block.times
        if block.second_times is not None:
            times = _settle_repeated_hour(times, block.second_times, previous)
        steps = np.diff(times, prepend=previous)
        previous = int(times[-1])
        if period:
            wraps = _wraps(steps, period)
            repairs.note("clock_wrapped", block.rows[wraps])
            times = times + period * (turns + np.cumsum(wraps))
            turns += int(wraps.sum())
            steps = steps + period * wraps
        if is_wall_clock:
            repairs.note("clock_stepped_forward", block.rows[_skipped_hours(times, steps)])
        if steps.min() < 0:
            _check_steps_back(times, steps, block.rows, is_wall_clock=is_wall_clock or period == DAY)
        block = Samples(block.rows, times, block.values)
        # Rows without a reading were kept only to follow the clock.
        if (absent := np.isnan(block.values)).any():
            block = block.select(~absent)
        if len(block.rows):
            yield block


def _wraps(steps: Integers, period: int) -> np.ndarray:
    """Where a clock without dates starts again. A stray time is a step of the same size, but is undone at once."""
    wraps: np.ndarray = (steps < -period // 2) & (steps > -period)
    if wraps.any():
        usual = np.median(np.abs(steps[1:]))
        undone = (np.abs(steps[:-1] + steps[1:]) <= 3 * usual) & (usual < period / 24)
        wraps &= ~(np.append(undone, False) | np.append(False, undone))
    return wraps


def _are_repeats(dropped: Samples, kept: Samples) -> np.ndarray:
    """Which of the rows only say again what a kept row says, as where two exports overlap."""
    if not len(kept.rows):
        return np.zeros(len(dropped.rows), bool)
    at = np.searchsorted(kept.times, dropped.times).clip(max=len(kept.rows) - 1)
    same: np.ndarray = (kept.times[at] == dropped.times) & (kept.values[at] == dropped.values)
    return same


def rising(
    blocks: Iterator[Samples], period: int | None, repairs: Repairs, *, is_wall_clock: bool, dated: bool = False
) -> Iterator[Samples]:
    """Without strays, and rows at or before the latest time so far. A wall clock has dates, and no known zone."""
    latest = previous = NEVER
    before: Samples | None = None
    for block in without_strays(
        _on_one_clock(blocks, period, repairs, is_wall_clock=is_wall_clock), repairs, dated=dated
    ):
        times, steps = block.times, np.diff(block.times, prepend=previous)
        previous = int(times[-1])
        if times[0] <= latest or steps.min() <= 0:
            marks = np.maximum.accumulate(np.concatenate([[latest], times[:-1]]))
            repeated, kept = (times == marks) & (steps == 0), block.select(times > marks)
            for code, which in (("duplicate_times", repeated), ("clock_stepped_back", (times <= marks) & ~repeated)):
                dropped = block.select(which)
                repairs.note(code, dropped.rows)
                repairs.lose(code, dropped.rows[~_are_repeats(dropped, before.joined(kept) if before else kept)])
            block = kept
        if len(block.rows):
            latest, before = int(block.times[-1]), block
            yield block
