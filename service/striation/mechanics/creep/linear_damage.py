"""The linear damage rule: cycle fractions for fatigue, and Robinson's time fractions for creep.

A rupture curve is a `PiecewisePowerLaw` of hours against MPa. Every integral over it here is exact.
"""

import math
from dataclasses import dataclass

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.creep.rupture import KELVIN as KELVIN
from striation.mechanics.creep.rupture import LarsonMillerCurve
from striation.mechanics.power_law import PiecewisePowerLaw, bounded_exp, exponential_integral

_NO_STRESS_MPA = 1e-12


def larson_miller_curve(constant: float, intercept_k: float, slope_k: float, temperature_c: float) -> PiecewisePowerLaw:
    """A straight `LarsonMillerCurve` at one temperature.

    >>> curve = larson_miller_curve(20.0, 35_000.0, -5_000.0, 726.85)
    >>> round(math.exp(curve.log_value(math.log(100.0))))
    100000
    """
    return LarsonMillerCurve(constant, (intercept_k, slope_k)).at(temperature_c)


@dataclass(frozen=True)
class StressHistory:
    """The stress through one cycle, linear between its points."""

    time_h: Floats
    stress_mpa: Floats

    @property
    def peak_mpa(self) -> float:
        return float(np.abs(self.stress_mpa).max())

    def hours_below(self, stress_mpa: float) -> float:
        """The time for which the size of the stress is above zero and below this."""
        start, change = self.stress_mpa[:-1], np.diff(self.stress_mpa)
        inside = np.diff(np.clip(self.stress_mpa, -stress_mpa, stress_mpa))
        steady = ((start != 0) & (np.abs(start) < stress_mpa)).astype(float)
        return float(np.divide(inside, change, out=steady, where=change != 0) @ np.diff(self.time_h))

    def creep_damage(self, rupture: PiecewisePowerLaw) -> float:
        """The integral of dt / t_rupture(|stress|).

        >>> rupture = PiecewisePowerLaw.through([100, 200], [8000, 1000])
        >>> round(StressHistory(np.array([0.0, 4.0]), np.array([-200.0, 200.0])).creep_damage(rupture), 9)
        0.001
        """
        log_size = np.log(np.maximum(np.abs(self.stress_mpa), _NO_STRESS_MPA))
        levels = np.union1d(log_size, [math.log(_NO_STRESS_MPA), *rupture.log_x])
        log_integrand = levels - rupture.log_value(levels)
        pieces = exponential_integral(np.diff(levels), log_integrand[:-1], log_integrand[1:])
        # The integral of d(stress) / t_rupture from zero is odd in the stress, so a ramp may cross zero.
        antiderivative = np.sign(self.stress_mpa) * np.append(0.0, pieces.cumsum())[np.searchsorted(levels, log_size)]
        change = np.diff(self.stress_mpa)
        steady = np.abs(change) <= 1e-8 * np.exp(log_size[:-1]) + _NO_STRESS_MPA
        mean_rate = bounded_exp(-rupture.log_value(log_size[:-1]))
        np.divide(np.diff(antiderivative), change, out=mean_rate, where=~steady)
        return float(mean_rate @ np.diff(self.time_h))


@dataclass(frozen=True)
class Relaxation:
    """The stress through one strain hold, under Norton's creep rate K s^n per hour with elastic follow-up Z.

        s(t) = [s0^(1-n) + (n - 1) K E t / Z]^(1/(1-n)),   MPa and hours

    Valid for steady creep; primary creep relaxes faster.

    >>> round(Relaxation(200.0, 1e-10, 2.0, 2e5, 1.0, 250.0).final_mpa, 6)
    100.0
    """

    peak_mpa: float
    coefficient_per_h: float
    exponent: float
    youngs_modulus_mpa: float
    follow_up_factor: float
    hold_h: float

    @property
    def _power(self) -> float:
        # n = 1 is the limit of the formula: an exponential decay.
        return max(self.exponent - 1, 1e-12)

    @property
    def _log_time_scale(self) -> float:
        """ln of tau, where dt = tau exp((n - 1) y) dy for the drop y = ln(s0 / s)."""
        stiffness = self.coefficient_per_h * self.youngs_modulus_mpa / self.follow_up_factor
        return -math.log(stiffness) - self._power * math.log(self.peak_mpa)

    @property
    def _final_drop(self) -> float:
        scaled_time = math.log(self._power) + math.log(self.hold_h) - self._log_time_scale
        return float(np.logaddexp(0.0, scaled_time)) / self._power

    @property
    def final_mpa(self) -> float:
        return self.peak_mpa * math.exp(-self._final_drop)

    def hours_below(self, stress_mpa: float) -> float:
        """The time for which the stress is below this."""
        drop = min(max(math.log(self.peak_mpa / stress_mpa), 0.0), self._final_drop)
        start, end = (self._log_time_scale + self._power * y for y in (drop, self._final_drop))
        return float(exponential_integral(self._final_drop - drop, start, end))

    def creep_damage(self, rupture: PiecewisePowerLaw) -> float:
        """The integral of dt / t_rupture(stress) over the hold."""
        log_peak = math.log(self.peak_mpa)
        drops = np.union1d([0.0, self._final_drop], np.clip(log_peak - rupture.log_x, 0.0, self._final_drop))
        log_integrand = self._log_time_scale + self._power * drops - rupture.log_value(log_peak - drops)
        return float(exponential_integral(np.diff(drops), log_integrand[:-1], log_integrand[1:]).sum())


def envelope_sides(fatigue: float, creep: float, corner_fatigue: float, corner_creep: float) -> tuple[float, float]:
    """How far a point lies towards the line from (0, 1) through the corner, and towards that from (1, 0).

        creep + fatigue (1 - corner_creep) / corner_fatigue,    fatigue + creep (1 - corner_fatigue) / corner_creep

    Each is 1 on its line. For a corner that sums to at most 1, the smaller is the fraction of the envelope.

    >>> envelope_sides(0.125, 0.25, 0.25, 0.25)
    (0.625, 0.875)
    """
    return creep + fatigue * (1 - corner_creep) / corner_fatigue, fatigue + creep * (1 - corner_fatigue) / corner_creep


def cycles_to_envelope(fatigue: float, creep: float, corner_fatigue: float, corner_creep: float) -> float:
    """Cycles until these damages per cycle reach the two lines from (0, 1) through the corner to (1, 0).

    A corner at (0.5, 0.5) is failure at a sum of 1.

    >>> round(cycles_to_envelope(1e-3, 1e-3, 0.3, 0.3))
    300
    """
    creep_side, fatigue_side = envelope_sides(fatigue, creep, corner_fatigue, corner_creep)
    return 1 / (creep_side if creep * corner_fatigue >= fatigue * corner_creep else fatigue_side)
