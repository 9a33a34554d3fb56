"""A crack grown cycle by cycle through a fluid history.

K at each point of the front is rainflow-counted as it goes. The growth so
far is that of the closed cycles plus that of the open half cycles, so no cycle waits for the end of the log. The
history is taken in stretches over which the crack barely changes, each with the weights of its middle size. Where a
stretch ends depends only on what came before, so cutting the log changes nothing.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.surface_factors import HIGHEST_ASPECT, LOWEST_ASPECT
from striation.mechanics.cracks.weight_functions import depth_limit
from striation.mechanics.fatigue.events import EventCounter, Events
from striation.mechanics.growth.laws import CLOSURE_TOLERANCE, RatioRule
from striation.mechanics.monitoring.channels import Channels, between, in_turn
from striation.mechanics.monitoring.cracked_wall import RIPPLE, CrackedWall
from striation.mechanics.monitoring.trace import FIRST, PLACE, SECOND, TIME
from striation.mechanics.monitoring.walls import TracedWall

# Shares of the crack's size: the most that a stretch may add, and the change that calls for new weights.
_STRETCH_GROWTH, _STALE = 0.01, 2e-4
# Beyond the wall's time constant, a stretch lasts at most this share of the time so far, to show when the crack grew.
_LONGEST_SHARE, _MOST_TRACK_POINTS = 0.01, 1_000
# The samples of a stretch that is not yet complete are stored, which limits it.
_FIRST_STEPS, _MOST_STEPS = 64, 8_192
# Rises are timed, and pressure is added, at points this far apart, as a share of the tracer's small movement.
_DETAIL = 0.5


@dataclass
class Findings:
    """What the cycles so far have shown."""

    max_range: float = 0.0
    max_closed_range: float = 0.0
    """Of the cycles that were left out because they kept the crack closed."""
    lowest_read: float = math.inf
    highest_read: float = 0.0
    """The ranges at which the law gave growth."""
    highest_ratio: float = 0.0
    """Kmin / Kmax, of the larger cycles that grew the crack."""
    largest_jump: float = 0.0
    """The most that one step of the history added, as a share of the size."""


@dataclass
class Front:
    """One point of the front."""

    counter: EventCounter
    trails: Floats
    closed: float = 0.0
    grown: float = 0.0
    """In metres: by the closed cycles, and by those with the open ones."""


@dataclass
class Growth:
    times: list[float] = field(default_factory=list)
    sizes: list[Floats] = field(default_factory=list)
    stop_reason: Literal["end_of_history", "final_depth", "validity_limit"] = "end_of_history"
    findings: Findings = field(default_factory=Findings)


@dataclass
class CrackSoFar:
    growth: Growth
    fronts: list[Front]
    weighed_at: Floats
    """The size whose weights are in use."""
    waiting: Channels | None = None
    """From the last sample that was taken in."""
    steps: int = _FIRST_STEPS
    """How many the next stretch may have."""


class Grower:
    def __init__(self, wall: CrackedWall, traced: TracedWall, initial: Floats, final_depth: float) -> None:
        """`initial` is the depth, or the depth and the half length, in metres."""
        self._wall, self._traced, self._initial, self._final_depth = wall, traced, initial, final_depth
        self._valid_depth = depth_limit(wall.shape) * wall.modes.section.thickness
        self._metal = wall.modes.temperature(np.zeros(1))[0]
        self._is_timed = wall.is_timed
        self._weighed: tuple[Floats, tuple[Floats, Floats, Floats]] | None = None

    def begin(self, start: float, first: Channels) -> CrackSoFar:
        """`start` is the log's, and `first` the sample at which the wall is at rest."""
        if self._initial[0] >= self._final_depth:
            return CrackSoFar(Growth([start], [self._initial], "final_depth"), [], self._initial)
        _, steady, per_pressure = self._factors_at(self._initial)
        pressure = 0.0 if first.pressure is None else first.pressure[0]
        fronts = [
            Front(EventCounter(first.times[0], k, self._traced.reference, self._is_timed), self._traced.at_rest())
            for k in steady + per_pressure * pressure
        ]
        return CrackSoFar(Growth([start], [self._initial]), fronts, self._initial)

    def _factors_at(self, size: Floats) -> tuple[Floats, Floats, Floats]:
        if self._weighed is None or not np.array_equal(self._weighed[0], size):
            self._weighed = size, self._wall.factors(size)
        return self._weighed[1]

    def _growth(self, events: Events, findings: Findings) -> float:
        k_min, k_max = np.minimum(events.start, events.end), np.maximum(events.start, events.end)
        rates, read = self._wall.rates(events)
        ranges = k_max - k_min
        findings.max_range = max(findings.max_range, ranges.max(initial=0.0))
        if self._wall.law.ratio_rule != RatioRule.GROWS_IN_COMPRESSION:
            closed = ranges[k_max <= CLOSURE_TOLERANCE * ranges]
            findings.max_closed_range = max(findings.max_closed_range, closed.max(initial=0.0))
        # A range that is still rising, or is one of the ripples, says nothing of where the law was needed.
        telling = read[(rates > 0) & (ranges > findings.max_range / 10)]
        larger = (rates > 0) & (ranges > findings.max_range / 2) & (k_max > 0)
        findings.highest_ratio = max(findings.highest_ratio, (k_min[larger] / k_max[larger]).max(initial=0.0))
        findings.lowest_read = min(findings.lowest_read, telling.min(initial=math.inf))
        findings.highest_read = max(findings.highest_read, telling.max(initial=0.0))
        return float(events.cycles @ rates)

    def _attempt(
        self, crack: CrackSoFar, size: Floats, stretch: Channels, is_last: bool
    ) -> tuple[list[Front], Findings, Floats]:
        """The front, the findings and the size after this stretch, with the crack held at this size."""
        if np.abs(size / crack.weighed_at - 1).max() > _STALE:
            crack.weighed_at = size
        fronts, findings = [], replace(crack.growth.findings)
        pressure = stretch.pressure if self._wall.per_pressure else None
        is_close = self._is_timed or pressure is not None
        for front, weights, steady, per_pressure in zip(crack.fronts, *self._factors_at(crack.weighed_at), strict=True):
            counter, trails, closed = front.counter.copy(), front.trails.copy(), front.closed
            quantities = np.array([weights, self._metal])
            for points in self._traced.points(trails, quantities, stretch, _DETAIL if is_close else math.inf, is_close):
                k = points[FIRST] + steady
                if pressure is not None:
                    k += per_pressure * between(pressure, points[PLACE])
                fluid, metal = between(stretch.temperature, points[PLACE]), self._traced.reference + points[SECOND]
                events = counter.feed(
                    points[TIME], k, self._wall.worse_temperatures(fluid, metal), np.zeros(len(k)), RIPPLE
                )
                closed += self._growth(events, findings)
            pending = Findings(findings.max_range)
            grown = closed + self._growth(counter.residue(), findings if is_last else pending)
            findings.max_range = max(findings.max_range, pending.max_range)
            findings.highest_read = max(findings.highest_read, pending.highest_read)
            fronts.append(Front(counter, trails, closed, max(grown, front.grown)))
        return fronts, findings, self._initial + [front.grown for front in fronts]

    def feed(self, crack: CrackSoFar, block: Channels) -> None:
        """The block starts on the last sample of the one before."""
        if crack.growth.stop_reason == "end_of_history":
            crack.waiting = in_turn([crack.waiting, block[1:]]) if crack.waiting else block
            self._grow(crack, has_ended=False)

    def finish(self, crack: CrackSoFar, end: float) -> Growth:
        """What grows while the wall settles counts at the log's `end`."""
        self._grow(crack, has_ended=True)
        return replace(crack.growth, times=np.clip(crack.growth.times, crack.growth.times[0], end).tolist())

    def _grow(self, crack: CrackSoFar, has_ended: bool) -> None:
        growth, deepest = crack.growth, min(self._final_depth, self._valid_depth)
        while (waiting := crack.waiting) and (left := len(waiting) - 1):
            now, size = waiting.times[0], growth.sizes[-1]
            longest = max(_LONGEST_SHARE * (now - growth.times[0]), self._wall.modes.time_constant)
            in_view = int(np.searchsorted(waiting.times, now + longest))
            taken = max(min(crack.steps, in_view), 1)
            # One step always waits, so that there is a last stretch.
            if taken >= left and not has_ended:
                return
            taken = min(taken, left)
            stretch = waiting[: taken + 1]
            fronts, findings, after = self._attempt(crack, size, stretch, taken == left)
            gain = float((after / size).max()) - 1
            if gain > _STRETCH_GROWTH and taken > 1:
                crack.steps = max(int(taken * min(0.7 * _STRETCH_GROWTH / gain, 0.5)), 1)
                continue
            if gain > 2 * _STALE:
                middle = size + _share_to_limit(size, after, deepest) * (after - size) / 2
                fronts, findings, after = self._attempt(crack, middle, stretch, taken == left)
            crack.steps = min(max(crack.steps, 2 * taken), _MOST_STEPS) if gain < _STRETCH_GROWTH / 2 else taken
            crack.fronts, growth.findings, crack.waiting = fronts, findings, waiting[taken:]
            share = _share_to_limit(size, after, deepest)
            findings.largest_jump = max(findings.largest_jump, gain * share)
            _record(growth, float(now + share * (stretch.times[-1] - now)), size + share * (after - size))
            if share < 1:
                is_final = self._final_depth <= self._valid_depth and growth.sizes[-1][0] > deepest * (1 - 1e-9)
                growth.stop_reason, crack.waiting = "final_depth" if is_final else "validity_limit", None


def _record(growth: Growth, time: float, size: Floats) -> None:
    if len(growth.times) >= _MOST_TRACK_POINTS:
        # Half of the points go: those that neither a span of time nor one of growth begins with.
        tracks = np.array([growth.times, *np.transpose(growth.sizes)])
        shares = (tracks - tracks[:, :1]) / np.maximum(np.ptp(tracks, axis=1, keepdims=True), 1e-300)
        spans = np.floor(shares.mean(axis=0) * _MOST_TRACK_POINTS / 2)
        kept = np.union1d(np.flatnonzero(np.diff(spans, prepend=-1)), [len(spans) - 1])
        growth.times, growth.sizes = [growth.times[row] for row in kept], [growth.sizes[row] for row in kept]
    growth.times.append(time)
    growth.sizes.append(size)


def _share_to_limit(before: Floats, after: Floats, deepest: float) -> float:
    """How much of the way from one size to the other is within the limits."""
    margins = [(deepest - before[0], deepest - after[0])]
    if len(before) == 2:
        for aspect, side in ((LOWEST_ASPECT * (1 - 1e-6), 1), (HIGHEST_ASPECT * (1 + 1e-6), -1)):
            margins.append((side * (before[0] - aspect * before[1]), side * (after[0] - aspect * after[1])))
    return min((max(start, 0.0) / (max(start, 0.0) - end) for start, end in margins if end < 0), default=1.0)
