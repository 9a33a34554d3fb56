"""The changes that a log is too coarse to show, and the log as it would be if they were sudden."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, Integers
from striation.mechanics.monitoring.channels import Channels, in_turn

# A change is resolved where it is less than this share of the movement its way within three steps either side. The
# first step of an even ramp has a share of a quarter.
_COARSE_SHARE = 0.3
_NEIGHBOURS = 3
# A change beside a coarse one, the same way and of this share of it, may be the rest of a shock that a sample cut.
_REMAINDER_SHARE = 0.03
# A step is judged once so many readings have followed it.
_MARGIN = _NEIGHBOURS + 2
# A change of flow is large where it about doubles the film.
_LARGE_FLOW_CHANGE = math.log(2.5)


class Coarse(NamedTuple):
    """A change is coarse if it is large, and its one step is either long or holds much of the movement around it."""

    large_change: float
    long_step: float
    least_flow: float = math.inf
    """The film does not feel a flow below this."""


def _coarse_steps(times: Floats, fluid: Floats, limits: Coarse) -> np.ndarray:
    changes = np.diff(fluid)
    found = np.flatnonzero(np.abs(changes) >= limits.large_change)
    if not len(found):
        return found
    window = np.pad(changes, _NEIGHBOURS)[found[:, None] + np.arange(2 * _NEIGHBOURS + 1)]
    movement = np.maximum(window * np.sign(changes[found, None]), 0).sum(axis=1)
    is_long = times[found + 1] - times[found] > limits.long_step
    coarse: np.ndarray = found[is_long | (np.abs(changes[found]) > _COARSE_SHARE * movement)]
    return coarse


def _with_remainders(fluid: Floats, coarse: np.ndarray) -> np.ndarray:
    if not len(coarse):
        return coarse
    changes = np.pad(np.diff(fluid), 1)
    beside = [coarse[changes[coarse + 1 + side] / changes[coarse + 1] > _REMAINDER_SHARE] + side for side in (-1, 1)]
    return np.unique(np.concatenate([coarse, *beside]))


class _Sudden(NamedTuple):
    """The steps between one channel's own readings that may have been sudden."""

    before: Integers
    after: Integers
    """The samples of the two readings."""
    moments: Floats
    """When a sudden change would do the most harm."""
    samples: Integers
    """The last before each moment."""
    is_large: np.ndarray
    """The others are remainders."""


def _sudden(times: Floats, values: Floats, rows: Integers | None, limits: Coarse) -> _Sudden:
    """`rows` are those of the readings, where not all are."""
    read_times, read = (times, values) if rows is None else (times[rows], values[rows])
    coarse = _with_remainders(read, _coarse_steps(read_times, read, limits))
    changes = read[coarse + 1] - read[coarse]
    # Two coarse steps the same way may be one shock with a sample in the middle of it.
    paired = (np.diff(coarse) == 1) & (changes[1:] * changes[:-1] > 0)
    places = np.full(len(coarse), 0.5)
    places[:-1][paired] = 1.0
    places[1:][paired] = 0.0
    before, after = (coarse, coarse + 1) if rows is None else (rows[coarse], rows[coarse + 1])
    moments = np.minimum(times[before] + places * (times[after] - times[before]), times[after])
    samples = np.clip(np.searchsorted(times, moments, "right") - 1, before, after - 1)
    return _Sudden(before, after, moments, samples, np.abs(changes) >= limits.large_change)


def _held(values: Floats, sudden: _Sudden) -> Floats:
    """Within each of these steps, at the first reading up to the moment, and then at the second."""
    held = values.copy()
    for before, last, after in np.array([sudden.before, sudden.samples, sudden.after]).T[
        sudden.after > sudden.before + 1
    ]:
        held[before : last + 1], held[last + 1 : after] = values[before], values[after]
    return held


class Judged(NamedTuple):
    block: Channels
    """It starts on the last sample of the one before."""
    stepped: Channels | None
    """The same, with all channels making each coarse change at once. None if there is none."""
    readings: Channels
    """Those of its samples at which the temperature was read."""
    large_changes: Floats
    """A row for each: the change of temperature, its start and its duration."""


@dataclass
class Judge:
    """The last few samples wait for their neighbours."""

    samples: Channels | None = None
    done: int = 0

    def feed(self, block: Channels | None, limits: Coarse) -> Judged | None:
        """None stands for the log's end."""
        self.samples = marked = in_turn([self.samples, block])
        samples, done = replace(marked, temperature_is_read=None, flow_is_read=None), self.done
        signals = {"temperature": (samples.temperature, _rows(marked.temperature_is_read), limits)}
        if samples.flow is not None and math.isfinite(limits.least_flow):
            flows = np.log(np.maximum(np.abs(samples.flow), limits.least_flow))
            signals["flow"] = flows, _rows(marked.flow_is_read), limits._replace(large_change=_LARGE_FLOW_CHANGE)
        stop = len(samples) - 1
        if block is not None:
            stop = min(_readings_before(stop, rows) for _, rows, _ in signals.values())
        if stop <= done:
            return None
        keep = min(_readings_before(stop, rows) for _, rows, _ in signals.values())
        self.samples, self.done = marked[keep:].each(np.copy), stop - keep
        found = {name: _sudden(samples.times, *signal) for name, signal in signals.items()}
        own = slice(done, stop + 1)
        rows = _rows(marked[own].temperature_is_read)
        return _judged(samples, found, own, samples[own] if rows is None else samples[own][rows])


def _rows(is_read: Floats | None) -> Integers | None:
    return None if is_read is None or is_read.all() else np.flatnonzero(is_read)


def _readings_before(sample: int, rows: Integers | None) -> int:
    """The sample that lies a margin of readings before this one, or the first."""
    if rows is None:
        return max(sample - _MARGIN, 0)
    reading = int(np.searchsorted(rows, sample, "right")) - 1 - _MARGIN
    return int(rows[reading]) if reading >= 0 else 0


def _judged(samples: Channels, found: dict[str, _Sudden], own: slice, readings: Channels) -> Judged:
    every = _Sudden(*map(np.concatenate, zip(*found.values(), strict=True)))
    if not ((every.after > own.start) & (every.before < own.stop - 1)).any():
        return Judged(samples[own], None, readings, np.empty((0, 3)))
    # Where both channels change within one step, the temperature's moment holds.
    _, first = np.unique(every.samples, return_index=True)
    first = first[(every.samples[first] >= own.start) & (every.samples[first] < own.stop - 1)]
    steps = every.samples[first] - own.start
    held = replace(samples, **{name: _held(getattr(samples, name), sudden) for name, sudden in found.items()})[own]
    at = np.repeat(steps + 1, 2)
    stepped = held[np.insert(np.arange(len(held)), at, np.column_stack([steps, steps + 1]).ravel())]
    stepped = replace(stepped, times=np.insert(held.times, at, np.repeat(every.moments[first], 2)))
    large = first[np.isin(every.samples[first], every.samples[every.is_large])]
    before, after = samples[every.before[large]], samples[every.after[large]]
    changes = np.column_stack([after.temperature - before.temperature, before.times, after.times - before.times])
    return Judged(samples[own], stepped, readings, changes)
