"""Miner's sum of one stress at the wetted face, a batch of points at a time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.fatigue.events import EventCounter, Events
from striation.mechanics.fatigue.residue import Residue
from striation.mechanics.monitoring.close_ups import CloseUps
from striation.mechanics.monitoring.location import Location, Scored, score, worst_factor
from striation.mechanics.monitoring.outlines import Outline, Sums

WORST_KEPT = 20
# Rounding leaves ripples of less than this many MPa on a wall at rest.
_RIPPLE = 1e-6
# So many of the worst cycles, and of the outermost open turning points, are kept in view.
_WORST_IN_VIEW, _OPEN_IN_VIEW = 6, 8


class Points(NamedTuple):
    times: Floats
    stress: Floats
    linearised: Floats
    metal: Floats
    """The wetted face's temperature in Celsius."""


class Usage:
    """The sums, the worst cycles and the outline so far. It holds only what can be stored, and so not its location."""

    def __init__(self, location: Location, start: float, first: Points, reach: float | None = None) -> None:
        """`start` is the log's. With a `reach` in seconds, it keeps an outline and close-ups."""
        time, stress, linearised, metal = (float(row[0]) for row in first)
        self.sums = Sums(start, 2)
        """The usage and the environmental usage."""
        self.worst = Scored(*np.empty((len(Scored._fields), 0)))
        self.damaging_cycles = self.max_range = self.max_linearised_range = self.max_amplitude = 0.0
        self.coldest_metal = self.hottest_metal = metal
        self.repeating_total = 0.0
        """Once closed: the environmental usage of each repetition of the log, in which the residue closes."""
        self.extended_total = 0.0 if location.curve.extended() else None
        """The usage by the extension of a short curve."""
        self.stress = Outline(start) if reach else None
        self.close_ups = CloseUps(reach, np.array([time, stress, metal])) if reach else None
        self._last = time, stress, metal
        self._harmless_range = self._least_harmful(location)
        self._counters = [EventCounter(time, stress, linearised)]
        if location.feels_temperature:
            # A second counter finds the same cycles, with the metal's cooling as both its clock and its companion.
            self._counters.append(EventCounter(-metal, stress, -metal))
        self._residues = [Residue() for _ in self._counters]
        if self.stress:
            self.stress.add(first.times, first.stress)

    @property
    def total(self) -> float:
        return float(self.sums.totals[0])

    @property
    def environmental_total(self) -> float:
        return float(self.sums.totals[1])

    def add(self, location: Location, points: Points, is_settling: bool) -> None:
        times, stress, linearised, metal = points
        extremes = min(self.coldest_metal, float(metal.min())), max(self.hottest_metal, float(metal.max()))
        if extremes != (self.coldest_metal, self.hottest_metal):
            self.coldest_metal, self.hottest_metal = extremes
            self._harmless_range = self._least_harmful(location)
        increments, smallest = self._weighted_rises(location, points), self._smallest()
        # Like the linearised stress, cooling rises with the stress, as closing the residue takes it to.
        feeds = [(times, linearised)] + ([(-metal,) * 2] if location.feels_temperature else [])
        counts = [
            counter.feed(clock, stress, beside, increments, smallest)
            for counter, (clock, beside) in zip(self._counters, feeds, strict=True)
        ]
        self._count(location, self.hottest_metal, *counts)
        self._last = float(times[-1]), float(stress[-1]), float(metal[-1])
        if self.stress and not is_settling:
            self.stress.add(times, stress)
        if self.close_ups:
            rivals = self._counters[0].open_times(self.worst.range[:_WORST_IN_VIEW].min(initial=self.max_range) / 2)
            peaks = self.worst.peak_time[:_WORST_IN_VIEW].tolist() + rivals[:_OPEN_IN_VIEW].tolist()
            self.close_ups.add((times, stress, metal), peaks)

    def close(self, location: Location, hottest: float) -> None:
        """Counts the residue. Nothing can be added afterwards."""
        self._count(location, hottest, *(counter.residue() for counter in self._counters))
        worst = worst_factor(location, hottest)
        halves = score(location, hottest, *(residue.halves for residue in self._residues))
        closed = score(location, hottest, *(residue.closed(worst) for residue in self._residues))
        gain = float(closed.environmental_usage.sum() - halves.environmental_usage.sum())
        self.repeating_total = self.environmental_total + max(gain, 0.0)

    def _least_harmful(self, location: Location) -> float:
        """No smaller range does damage at any temperature so far."""
        temperatures = np.linspace(self.coldest_metal, self.hottest_metal)
        weakest = float(location.strength(temperatures, temperatures).min())
        return weakest * replace(location, curve=location.curve.extended() or location.curve).harmless_range

    def _smallest(self) -> float:
        """A smaller range neither does damage nor is among the worst."""
        shown = float(self.worst.range.min()) if len(self.worst.range) == WORST_KEPT else 0.0
        return max(min(shown, self._harmless_range), _RIPPLE)

    def _weighted_rises(self, location: Location, points: Points) -> Floats:
        """The change of stress up to each point, times the Fen of that piece."""
        if location.environment is None:
            return np.zeros(len(points.times))
        time, stress, metal_before = self._last
        rises: Floats = np.diff(points.stress, prepend=stress)
        durations = np.maximum(np.diff(points.times, prepend=time), 1e-9)
        metal = points.metal - np.diff(points.metal, prepend=metal_before) / 2
        rates = rises / durations * (100 * location.concentration / location.youngs_modulus / location.stiffness(metal))
        return rises * location.environment(metal, rates)

    def _count(self, location: Location, hottest: float, *counts: Events) -> None:
        events = counts[0]
        if not len(events.cycles):
            return
        for residue, counted in zip(self._residues, counts, strict=True):
            residue.add(counted)
        scored = score(location, hottest, *counts)
        if (extended := location.curve.extended()) and self.extended_total is not None:
            self.extended_total += float(events.cycles @ extended.damage(scored.amplitude))
        # A cycle's damage counts from its second turning point.
        self.sums.add(events.end_time, np.array(scored[:2]))
        self.damaging_cycles += float(events.cycles[scored.usage > 0].sum())
        self.max_range = max(self.max_range, float(scored.range.max()))
        self.max_linearised_range = max(self.max_linearised_range, float(scored.linearised_range.max()))
        self.max_amplitude = max(self.max_amplitude, float(scored.amplitude.max()))

        least = self.worst.environmental_usage[-1] if len(self.worst.usage) == WORST_KEPT else 0.0
        rivals = (scored.environmental_usage >= least) & (scored.range >= _RIPPLE)
        pool = Scored(*np.hstack([np.array(self.worst), np.array(scored)[:, rivals]]))
        self.worst = Scored(*np.array(pool)[:, np.lexsort((-pool.range, -pool.environmental_usage))[:WORST_KEPT]])
