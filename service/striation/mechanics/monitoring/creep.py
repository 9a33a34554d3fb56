"""Robinson's time fractions through a log, in which temperature and pressure are straight between the points."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from striation.mechanics.compiled import Floats
from striation.mechanics.creep.rupture import KELVIN, PLAUSIBLE_ERROR, LarsonMillerCurve, LarsonMillerPoints

Mask = NDArray[np.bool_]

_HOUR, _LN_10 = 3_600.0, math.log(10)
_NO_STRESS_MPA = 1e-12
# Logarithms of rates per hour. The first is as good as none, and the second gives 1e-12 in a century.
_NO_RATE, _NEGLIGIBLE_RATE = -230.0, math.log(1e-18)
# The logarithm of the rate is a line to 0.015 % within the first of these relative changes in kelvin, and a parabola
# within the second. Its bend, the stress exponent times the square of the relative change in stress, has the same two.
_STRAIGHT_WARMING, _CURVED_WARMING = 5e-4, 5e-3
_STRAIGHT_BEND, _CURVED_BEND = 9e-4, 0.04
# Either holds only while it changes by less than this.
_SMALL_RISE = 0.4
# Keeps the change in stress small on a curve that is nearly level.
_LEAST_STEEPNESS_K = 1_000.0
# Within these Gauss's three points err by under 0.002 %: the spread of the rate's logarithm, and the ratio of stresses.
_SMOOTH_SPREAD, _SMOOTH_RATIO = 1.5, 1.5
_GAUSS_PLACES = 0.5 + math.sqrt(0.15) * np.array([[-1.0], [0.0], [1.0]])
_GAUSS_WEIGHTS = np.array([[5.0], [8.0], [5.0]]) / 18
# A piece is cut no further once it cannot hold this share of its interval's damage.
_NEGLIGIBLE_SHARE = 1e-6
_MOST_CUTS = 60


@dataclass
class CreepSoFar:
    """What a log has done, without any prior damage."""

    damage: float = 0.0
    max_temperature_c: float = -KELVIN
    max_stress_mpa: float = 0.0
    below_stresses: float = 0.0
    """The part of the damage that lies so, against the curve's range. Likewise the next three."""
    above_stresses: float = 0.0
    outside_temperatures: float = 0.0
    beyond_hours: float = 0.0
    more_if_weaker: float = 0.0
    """What is added if the curve is `weakened` below its stresses and beyond its hours."""
    silent: float = 0.0
    """The part of the damage that accrued in the silences."""


@dataclass(frozen=True)
class Creep:
    """D = the integral of dt / t_rupture(stress, temperature), with no damage while the pressure is 0 or less.

    Each interval is right to 0.02 %, unless its times to rupture exceed 1e18 h. Source: Robinson, Trans. ASME 74, 1952.

    >>> creep = Creep(LarsonMillerCurve(20.0, (35_000.0, -5_000.0)), stress_per_pressure=5.0)
    >>> creep.add(CreepSoFar(), np.array([0.0, 3.6e6]), np.full(2, 726.85), np.array([0.0, 20.0])).round(6).tolist()
    [0.001667]
    """

    curve: LarsonMillerCurve | LarsonMillerPoints
    stress_per_pressure: float
    stresses_mpa: tuple[float, float] = (0.0, math.inf)
    """Between which the curve is not extrapolated. Likewise the next two."""
    temperatures_c: tuple[float, float] = (-math.inf, math.inf)
    trusted_h: float = math.inf
    silences: tuple[tuple[float, float], ...] = ()
    """The start and end of each time that no log covers, in order."""

    @cached_property
    def _corners_mpa(self) -> Floats:
        """Where the rate is not smooth, or changes the part of the damage that it counts to."""
        return np.unique([0.0, *self.curve.corners_mpa, *self.stresses_mpa])

    def add(self, so_far: CreepSoFar, times: Floats, mean_temperature: Floats, pressure: Floats) -> Floats:
        """The damage of each interval, from seconds, Celsius and gauge MPa."""
        first = bisect_right(self.silences, times[0], key=lambda silence: silence[1])
        for start, end in self.silences[first : bisect_left(self.silences, (times[-1],))]:
            ends = np.clip([start, end], times[0], times[-1])
            inner = slice(times.searchsorted(ends[0], "right"), times.searchsorted(ends[1]))
            course = (np.insert(np.interp(ends, times, each), 1, each[inner]) for each in (mean_temperature, pressure))
            so_far.silent += float(self._add(CreepSoFar(), np.insert(ends, 1, times[inner]), *course).sum())
        return self._add(so_far, times, mean_temperature, pressure)

    def _add(self, so_far: CreepSoFar, times: Floats, mean_temperature: Floats, pressure: Floats) -> Floats:
        stress, kelvin = self.stress_per_pressure * pressure, np.maximum(mean_temperature + KELVIN, 1.0)
        least, greatest = float(stress.min()), float(stress.max())
        so_far.max_temperature_c = max(so_far.max_temperature_c, float(mean_temperature.max()))
        so_far.max_stress_mpa = max(so_far.max_stress_mpa, greatest)
        hours = np.diff(times) * (1 / _HOUR)
        if greatest <= 0:
            return np.zeros_like(hours)

        log_rate, mean_rate, rough = self._gently(stress, kelvin, least, greatest)
        damage = mean_rate * hours
        if least <= 0:
            damage *= (stress[:-1] > 0) | (stress[1:] > 0)
        first = np.flatnonzero(rough)
        damage[first] = 0.0
        self._tally(so_far, damage, stress[1:], kelvin[1:], log_rate[1:])
        if len(first):
            rising = stress[first] <= stress[first + 1]
            low, high = first + ~rising, first + rising
            damage[first] = self._in_pieces(so_far, hours[first], stress[low], stress[high], kelvin[low], kelvin[high])
        return damage

    def _log_rate(self, decades: Floats, kelvin: Floats) -> Floats:
        """Per hour. A parameter held above 0 keeps it finite, and rising with temperature."""
        log_rate = self.curve.parameter_at(decades) / kelvin
        log_rate -= self.curve.constant
        log_rate *= -_LN_10
        return np.asarray(log_rate.clip(_NO_RATE, _LN_10 * self.curve.constant, out=log_rate))

    def _gently(self, stress: Floats, kelvin: Floats, least: float, greatest: float) -> tuple[Floats, Floats, Mask]:
        """The log of each point's rate, each interval's mean rate, and which intervals are too rough for that mean."""
        decades = _decades(stress)
        log_rate = self._log_rate(decades, kelvin)
        rise, bend, warming = np.diff(log_rate), np.diff(decades), np.diff(kelvin)
        rise *= rise
        bend *= bend
        bend *= max(self.curve.steepest_k, _LEAST_STEEPNESS_K) * _LN_10**2
        bend /= kelvin[1:]
        np.abs(warming, out=warming)
        warming /= kelvin[1:]

        rough = (rise > _SMALL_RISE**2) | (bend > _CURVED_BEND)
        for corner in self._corners_mpa[(self._corners_mpa >= least) & (self._corners_mpa < greatest)]:
            rough |= np.diff(stress > corner)
        # The noise of a gauge near zero is rough all through an outage.
        matters = (log_rate[:-1] > _NEGLIGIBLE_RATE) | (log_rate[1:] > _NEGLIGIBLE_RATE)
        rough = (rough & matters) | (warming > _CURVED_WARMING)

        middle = log_rate[:-1] + log_rate[1:]
        middle *= 0.5
        curved = np.flatnonzero(((bend > _STRAIGHT_BEND) | (warming > _STRAIGHT_WARMING)) & matters)
        if len(curved):
            halfway_stress, halfway_kelvin = (0.5 * (each[curved] + each[1:][curved]) for each in (stress, kelvin))
            middle[curved] = (middle[curved] + 2 * self._log_rate(_decades(halfway_stress), halfway_kelvin)) * (1 / 3)
        # The mean of an exponential is its middle value times sinh(x) / x, for half its rise x.
        mean_rate = np.exp(middle, out=middle)
        mean_rate *= 1 + rise * (1 / 24)
        return log_rate, mean_rate, rough

    def _in_pieces(self, so_far: CreepSoFar, *intervals: Floats) -> Floats:
        """Cuts intervals at the corners, and then in halves, until Gauss's rule holds on each piece.

        They are given as hours, the lower and the higher stress, and the kelvin at each of those.
        """
        hours, low, high, start, end = intervals
        count, corners = len(hours), self._corners_mpa
        total = np.zeros(count)
        owner: NDArray[np.intp] = np.arange(count)
        for cuts in range(_MOST_CUTS + 1):
            fastest = self._log_rate(_decades(high), np.maximum(start, end))
            slowest = self._log_rate(_decades(low), np.minimum(start, end))
            first, beyond = corners.searchsorted(low, "right"), corners.searchsorted(high)
            crosses = first < beyond
            smooth = ~crosses & (fastest - slowest <= _SMOOTH_SPREAD) & (high <= _SMOOTH_RATIO * low)
            slight = (fastest < _NEGLIGIBLE_RATE) | (hours * np.exp(fastest) <= _NEGLIGIBLE_SHARE * total[owner])
            finished = smooth | slight | (high <= 0) | (cuts == _MOST_CUTS)

            done = np.flatnonzero(finished)
            stress, kelvin = (a[done] + _GAUSS_PLACES * (b - a)[done] for a, b in ((low, high), (start, end)))
            log_rate = self._log_rate(_decades(stress), kelvin)
            damage = np.exp(log_rate) * (_GAUSS_WEIGHTS * hours[done]) * (stress > 0)
            self._tally(so_far, damage, stress, kelvin, log_rate)
            total += np.bincount(owner[done], damage.sum(axis=0), count)
            if finished.all():
                break

            left = np.flatnonzero(~finished)
            hours, low, high, start, end = (column[left] for column in (hours, low, high, start, end))
            owner, crosses = np.tile(owner[left], 2), crosses[left]
            cut = np.where(crosses, corners[(first + beyond - 1)[left] // 2], 0.5 * (low + high))
            share = np.divide(cut - low, high - low, out=np.full(len(left), 0.5), where=crosses)
            between = start + share * (end - start)
            halves = (hours * share, hours * (1 - share)), (low, cut), (cut, high), (start, between), (between, end)
            hours, low, high, start, end = map(np.concatenate, halves)
        return total

    def _tally(self, so_far: CreepSoFar, damage: Floats, stress: Floats, kelvin: Floats, log_rate: Floats) -> None:
        def part(chosen: Mask) -> float:
            return float((damage * chosen).sum()) if chosen.any() else 0.0

        (lowest, highest), (coldest, hottest) = self.stresses_mpa, self.temperatures_c
        trusted_rate = -math.log(self.trusted_h)
        below, beyond = part(stress < lowest), part(log_rate < trusted_rate)
        so_far.damage += float(damage.sum())
        so_far.below_stresses += below
        so_far.beyond_hours += beyond
        so_far.above_stresses += part(stress > highest)
        so_far.outside_temperatures += part((kelvin < coldest + KELVIN) | (kelvin > hottest + KELVIN))
        if (below or beyond) and log_rate.max() > _NEGLIGIBLE_RATE:
            known_rate = np.maximum(self._log_rate(_decades(np.array([lowest])), kelvin), trusted_rate)
            doubt = np.exp((known_rate - log_rate).clip(0.0, math.log(PLAUSIBLE_ERROR))) - 1
            so_far.more_if_weaker += float((damage * doubt).sum())


def _decades(stress_mpa: Floats) -> Floats:
    return np.asarray(np.log10(np.maximum(stress_mpa, _NO_STRESS_MPA)))
