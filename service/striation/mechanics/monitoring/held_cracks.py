"""The growth that a log would give cracks of many sizes, if each were held at its size and the log went on repeating.

The wall is stepped once for all of them. K at each point of each front is then counted and turned into growth as in
`growth.py`, but the residue is closed.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.surface_factors import HIGHEST_ASPECT, LOWEST_ASPECT
from striation.mechanics.cracks.weight_functions import Shape, depth_limit
from striation.mechanics.fatigue.events import EventCounter, Events, count_closed_block, new_ledger
from striation.mechanics.fatigue.residue import Residue
from striation.mechanics.monitoring.channels import Channels, between
from striation.mechanics.monitoring.cracked_wall import RIPPLE, CrackedWall
from striation.mechanics.monitoring.dead_band import last_points, new_band, thinned
from striation.mechanics.monitoring.walls import TracedWall

# They include those at which `surface_factors` passes from one solution to another.
_ASPECTS = np.array([LOWEST_ASPECT, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0, 1.2, HIGHEST_ASPECT])
# Depths are even in ln(a / (t - a)), which crowds them where K is steep. The widest spacing, and the fewest and the
# most depths: for a crack with one point, and for a surface crack, which has 18 at each depth.
_LONG_RUNGS, _SURFACE_RUNGS = (0.05, 8, 64), (0.3, 5, 12)
# A crack within this share of its limit has reached it.
_AT_LIMIT = 1e-9
# The wetted face's stress moves this many of the tracer's small movements between points. No K has a sharper peak.
_DETAIL = 1.0
# Most of a log's cycles are its noise. One that adds less than this many metres is left out: at one a second, they
# would add 0.01 mm in thirty years.
_HARMLESS_GROWTH = 1e-14
# The ranges that are tried for that, and the least K, in MPa m^0.5; and the temperatures in Celsius.
_TRIED_RANGES, _TRIED_VALLEYS, _TRIED_CELSIUS = np.geomspace(RIPPLE, 10, 200), (0.0, 1e3), (0.0, 600.0)
# A rise is not timed until it leaves the dead band, so that must be a small part of any rise that matters.
_WIDEST_TIMED_GATE = 0.1
# Cycles below this range, in MPa m^0.5, matter only by the million. After the first period of so many steps, they are
# counted in a window at the start of each, which stands for the rest. The look is close from a little before, so
# that cycles which close in the window have been seen to open.
_SMALL_RANGE, _PERIOD, _WINDOW, _LEAD = 0.5, 32_768, 1_024, 768
# K of this many points at a time stays in the processor's cache.
_AT_ONCE = 16


class HeldGrowth(NamedTuple):
    depths: Floats
    aspects: Floats | None
    growth: Floats
    """Metres for each repetition of the log, indexed by point, depth and a/c."""


@dataclass
class HeldSoFar:
    """But for the wall's memory, each has an entry for every point of every crack."""

    trails: Floats
    bands: Floats
    counters: list[EventCounter]
    residues: list[Residue]
    grown: Floats
    """In metres, by the cycles and half cycles that have been counted; but for those that are `sampled`."""
    sampled: Floats
    """By the small cycles in the windows."""
    steps: int = 0
    sampled_steps: int = 0
    """Of the log, and of its windows."""

    @property
    def is_in_window(self) -> bool:
        return self.steps >= _PERIOD and self.steps % _PERIOD < _WINDOW


class _Look(NamedTuple):
    smallest: float
    """The least range that is counted."""
    gate: float
    """Of the dead band."""


def _harmless_range(wall: CrackedWall) -> float:
    """Up to this range of K no cycle matters, at any stress ratio. One that rises for longer comes the more seldom."""
    ones, worst = np.ones(len(_TRIED_RANGES)), np.zeros(len(_TRIED_RANGES))
    cold, hot = np.outer(_TRIED_CELSIUS, ones)
    for valley in _TRIED_VALLEYS:
        cycles = Events(valley * ones, valley + _TRIED_RANGES, ones, ones, ones, _TRIED_RANGES, ones, cold, hot)
        worst = np.maximum(worst, wall.rates(cycles)[0])
    return float(_TRIED_RANGES[np.maximum.accumulate(worst) <= _HARMLESS_GROWTH].max(initial=RIPPLE))


def _closed(halves: Events, temperatures: Floats, is_timed: bool) -> Events:
    """The cycles of these halves, with the last joined to the first. Each half has one temperature and one pace."""
    heights = np.maximum(halves.range, RIPPLE)
    # The join is a return that the log does not show. It goes as the largest half does.
    legs = np.append(np.arange(len(heights)), heights.argmax())
    ends = np.append(halves.start, halves.end[-1])
    around = (np.arange(len(ends) + 1) + ends.argmin()) % len(ends)
    values, arriving = ends[around], legs[around - 1]
    times = np.cumsum(np.abs(np.diff(values, prepend=values[0])) * (halves.accrued / heights)[arriving])
    events = np.empty((len(Events._fields), len(values)))
    count = count_closed_block(new_ledger(is_timed), times, values, temperatures[arriving], 0 * times, RIPPLE, events)
    return Events(*events[:, :count])


class HeldCracks:
    def __init__(self, wall: CrackedWall, traced: TracedWall, depths: Floats, aspects: Floats | None) -> None:
        self._wall, self._traced, self._depths, self._aspects = wall, traced, depths, aspects
        lengths = depths[:, None] / (np.ones(1) if aspects is None else aspects)
        # K is a weighted sum of the wall's state, of 1 and of the pressure.
        self._weights = np.column_stack(wall.factors_of_many(np.repeat(depths, lengths.shape[1]), lengths.ravel()))
        self._face, _, self._metal = wall.modes.at_face()
        harmless = _harmless_range(wall)
        self._close, self._quick = (
            _Look(smallest, min(smallest, widest) if wall.is_timed else smallest)
            for smallest, widest in ((harmless, _WIDEST_TIMED_GATE), (max(harmless, _SMALL_RANGE), _SMALL_RANGE))
        )

    def begin(self, first: Channels) -> HeldSoFar:
        """`first` is the sample at which the wall is at rest."""
        time, celsius = first.times[0], self._traced.reference
        starts = self._weights[:, -2:] @ [1.0, 0.0 if first.pressure is None else first.pressure[0]]
        return HeldSoFar(
            self._traced.at_rest(),
            np.array([new_band(time, k, celsius) for k in starts]),
            [EventCounter(time, k, celsius, self._wall.is_timed) for k in starts],
            [Residue() for _ in starts],
            np.zeros(len(starts)),
            np.zeros(len(starts)),
        )

    def _growth(self, events: Events) -> float:
        return float(events.cycles @ self._wall.rates(events)[0]) if len(events.cycles) else 0.0

    def _count(self, so_far: HeldSoFar, point: int, kept: Floats, look: _Look) -> None:
        times, k, temperatures = kept
        if not len(times):
            return
        events = so_far.counters[point].feed(times, k, temperatures, np.zeros(len(k)), look.smallest)
        if not len(events.cycles):
            return
        growth = events.cycles * self._wall.rates(events)[0]
        is_sampled = (events.range < _SMALL_RANGE) & (so_far.steps >= _PERIOD)
        # A swing that repeats exactly is counted in halves. Those that are sampled are no part of the residue.
        # Nor are the times, without which thousands of equal halves take little room to store.
        cycles, untimed = np.where(is_sampled, 1.0, events.cycles), np.zeros(len(growth))
        so_far.residues[point].add(events._replace(cycles=cycles, start_time=untimed, end_time=untimed))
        so_far.grown[point] += growth @ ~is_sampled
        so_far.sampled[point] += growth @ is_sampled * so_far.is_in_window

    def feed(self, so_far: HeldSoFar, block: Channels) -> None:
        """The block starts on the last sample of the one before."""
        while len(block) > 1:
            place = so_far.steps % _PERIOD
            end = next(edge for edge in (_WINDOW, _PERIOD - _LEAD, _PERIOD) if edge > place)
            steps = min(end - place, len(block) - 1)
            self._take(so_far, block[: steps + 1], self._look(so_far))
            so_far.sampled_steps += steps * so_far.is_in_window
            so_far.steps += steps
            block = block[steps:]

    def _look(self, so_far: HeldSoFar) -> _Look:
        is_between = so_far.steps >= _PERIOD and _WINDOW <= so_far.steps % _PERIOD < _PERIOD - _LEAD
        return self._quick if is_between else self._close

    def _take(self, so_far: HeldSoFar, block: Channels, look: _Look) -> None:
        for times, places, states in self._traced.states(so_far.trails, self._face, block, _DETAIL):
            metal = self._traced.reference + states @ self._metal
            temperatures = self._wall.worse_temperatures(between(block.temperature, places), metal)
            pressure = np.zeros(len(times)) if block.pressure is None else between(block.pressure, places)
            terms = np.column_stack([states, np.ones(len(times)), pressure])
            for first in range(0, len(self._weights), _AT_ONCE):
                for point, k in enumerate(self._weights[first : first + _AT_ONCE] @ terms.T, first):
                    self._count(so_far, point, thinned(so_far.bands[point], look.gate, times, k, temperatures), look)

    def _repeating(self, so_far: HeldSoFar, point: int) -> float:
        self._count(so_far, point, last_points(so_far.bands[point]), self._look(so_far))
        counted = so_far.residues[point].halves
        halves = Events(*np.hstack([counted, so_far.counters[point].residue()]))
        if not len(halves.cycles):
            return 0.0
        closed = _closed(halves, self._wall.worse_temperatures(halves.low, halves.high), self._wall.is_timed)
        small = so_far.sampled[point] * (so_far.steps - _PERIOD) / max(so_far.sampled_steps, 1)
        return float(max(so_far.grown[point] - self._growth(counted), 0.0) + self._growth(closed) + small)

    def finish(self, so_far: HeldSoFar) -> HeldGrowth:
        """Nothing can be fed afterwards."""
        growth = np.array([self._repeating(so_far, point) for point in range(len(so_far.grown))])
        width = 1 if self._aspects is None else len(self._aspects)
        return HeldGrowth(self._depths, self._aspects, growth.reshape(-1, len(self._depths), width))


def held_cracks(wall: CrackedWall, traced: TracedWall, depth: float, final_depth: float) -> HeldCracks | None:
    """From this depth to the final one, or to the end of the weight function. None if the crack is there already."""
    thickness, is_surface = wall.modes.section.thickness, wall.shape == Shape.SEMI_ELLIPSE
    deepest = min(final_depth, depth_limit(wall.shape) * thickness)
    if depth >= deepest * (1 - _AT_LIMIT):
        return None
    spacing, fewest, most = _SURFACE_RUNGS if is_surface else _LONG_RUNGS
    first, last = logit(depth / thickness), logit(deepest / thickness)
    depths = thickness * expit(
        np.linspace(first, last, min(max(1 + math.ceil((last - first) / spacing), fewest), most))
    )
    depths[[0, -1]] = depth, deepest
    return HeldCracks(wall, traced, depths, _ASPECTS if is_surface else None)
