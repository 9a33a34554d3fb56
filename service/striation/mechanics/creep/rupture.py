"""Larson-Miller curves of creep rupture, straight or curved in log stress."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from striation.mechanics.compiled import Floats
from striation.mechanics.power_law import PiecewisePowerLaw, on_pieces

KELVIN = 273.15
# Fits to measured tests overestimated the time below their stresses by up to 5 times if curved, and 28 if straight.
PLAUSIBLE_ERROR = 10.0
# Published polynomials turn over below the first of these, and no request has a stress above the second.
_FOLLOWED_MPA = (20.0, 5000.0)
# At 1,000 K this slope makes life inversely proportional to stress, as in diffusion creep. No mechanism is flatter.
_FLATTEST_SLOPE_K = -1000.0
# In decades of stress. Chords this short keep a steel's time to rupture within about 1 part in 50,000.
_CHORD = 0.002
# In decades either side of 1 MPa, and beyond any stress.
_FAR = 20.0


def _real_roots(polynomial: Polynomial) -> list[float]:
    return [root.real for root in map(complex, polynomial.roots().tolist()) if not root.imag]


@dataclass(frozen=True)
class LarsonMillerCurve:
    """The parameter P against stress, which gives the time to rupture at any temperature.

        P = T (constant + log10 hours) = sum of coefficients_k[i] x^i,   x = log10(stress in MPa),   T in kelvin

    The polynomial must fall throughout `tested_mpa`. Beyond either end it is followed while it bends towards shorter
    lives than its tangent gives, and the curve then goes on along the tangent in x. One that steepens towards its
    lowest stress goes on at the flatter slope from before that bend. So it falls at every stress.
    Source: Larson and Miller, Trans. ASME 74, 1952.

    >>> curve = LarsonMillerCurve(20.0, (25_000.0, 2_000.0, -2_000.0), (10.0, 300.0))
    >>> curve.parameter_k([100.0, 10.0, 1.0]).round().tolist()
    [21000.0, 25000.0, 27000.0]
    >>> convex = LarsonMillerCurve(20.0, (40_000.0, -10_000.0, 1_000.0), (10.0, 100.0))
    >>> convex.parameter_k([100.0, 1000.0]).round().tolist()
    [24000.0, 18000.0]
    """

    constant: float
    coefficients_k: tuple[float, ...]
    tested_mpa: tuple[float, float] = _FOLLOWED_MPA

    @cached_property
    def _polynomial(self) -> Polynomial:
        # A fit leaves rounding error for a term that is not there, which would spoil the roots.
        return Polynomial(self.coefficients_k).trim(1e-6)

    @cached_property
    def _joins(self) -> tuple[float, float]:
        """The x below which, and that above which, the curve is straight."""
        low, high = np.log10(self.tested_mpa).tolist()
        least, greatest = np.log10(_FOLLOWED_MPA).tolist()
        slope, bend = self._polynomial.deriv(), self._polynomial.deriv(2)
        stops = _real_roots(bend) + _real_roots(slope - _FLATTEST_SLOPE_K)
        if low > least and bend(low) < 0 and slope(low) < _FLATTEST_SLOPE_K:
            low = max([least, *(stop for stop in stops if stop < low)])
        if bend(high) < 0:
            high = min([max(greatest, high), *(stop for stop in _real_roots(bend) if stop > high)])
        return low, high

    @cached_property
    def _end_slopes_k(self) -> tuple[float, float]:
        (low, high), slope, bend = self._joins, self._polynomial.deriv(), self._polynomial.deriv(2)
        # Steels flatten towards low stress. The tangent of a cubic that steepened there was 280 times too long.
        unbent = min([high, *(root for root in _real_roots(bend) if root > low)])
        return float(max(slope(low), slope(unbent)) if bend(low) > 0 else slope(low)), float(slope(high))

    @property
    def corners_mpa(self) -> tuple[float, ...]:
        """The stresses between which the curve is smooth."""
        return tuple(10**join for join in self._joins) if self._polynomial.degree() > 1 else ()

    @cached_property
    def steepest_k(self) -> float:
        """The greatest |dP/dx| + |d2P/dx2| / ln 10, which bounds how log time bends against stress."""
        places = np.linspace(*self._joins)
        slope, bend = (np.abs(self._polynomial.deriv(order)(places)) for order in (1, 2))
        return float((slope + bend / math.log(10)).max())

    def parameter_at(self, log_stress: Floats) -> Floats:
        """P at x. Long logs spend their time here, so it does no work that these stresses do not need."""
        (low, high), (*others, last) = self._joins, self._polynomial.coef.tolist()
        nearest = np.clip(log_stress, low, high)
        parameter = np.full_like(nearest, last)
        for coefficient in reversed(others):
            parameter *= nearest
            parameter += coefficient
        if (log_stress < low).any():
            parameter += self._end_slopes_k[0] * np.minimum(log_stress - low, 0.0)
        if (log_stress > high).any():
            parameter += self._end_slopes_k[1] * np.maximum(log_stress - high, 0.0)
        return np.asarray(parameter)

    def parameter_k(self, stress_mpa: ArrayLike) -> Floats:
        return self.parameter_at(np.log10(np.asarray(stress_mpa, dtype=float)))

    def log_hours(self, stress_mpa: ArrayLike, temperature_c: ArrayLike) -> Floats:
        """The natural logarithm of the time to rupture."""
        return math.log(10) * (self.parameter_k(stress_mpa) / np.add(temperature_c, KELVIN) - self.constant)

    def at(self, temperature_c: float) -> PiecewisePowerLaw:
        """Hours against MPa at one temperature, as chords over which damage integrates exactly."""
        decades = np.array([0.0, 1.0])
        if self._polynomial.degree() > 1:
            low, high = self._joins
            decades = np.hstack([low - 1, np.linspace(low, high, math.ceil((high - low) / _CHORD) + 1), high + 1])
        return PiecewisePowerLaw(decades * math.log(10), self.log_hours(10**decades, temperature_c))


@dataclass(frozen=True)
class LarsonMillerPoints:
    """A Larson-Miller curve that is straight in x = log10(stress in MPa) between points, with its end lines extended.

    >>> LarsonMillerPoints(20.0, (10.0, 100.0), (25_000.0, 21_000.0)).parameter_at(np.array([0.0, 1.5])).tolist()
    [29000.0, 23000.0]
    """

    constant: float
    corners_mpa: tuple[float, ...]
    """Rising."""
    parameters_k: tuple[float, ...]

    @cached_property
    def _extended(self) -> tuple[Floats, Floats]:
        decades = np.log10(self.corners_mpa)
        places = np.hstack([-_FAR, decades, _FAR])
        return places, on_pieces(decades, np.array(self.parameters_k), places)

    @cached_property
    def steepest_k(self) -> float:
        return float(np.abs(np.diff(self.parameters_k) / np.diff(np.log10(self.corners_mpa))).max())

    def parameter_at(self, log_stress: Floats) -> Floats:
        return np.asarray(np.interp(log_stress, *self._extended))


def weakened(curve: PiecewisePowerLaw, log_hours: float, factor: float) -> PiecewisePowerLaw:
    """The curve if its times beyond this one were too long by the factor, though none were less than this one.

    It shows how far a life rests on an extrapolation.

    >>> curve = weakened(PiecewisePowerLaw.through([10, 100], [1e6, 1e2]), math.log(1e3), 10)
    >>> np.exp(curve.log_value(np.log([10, 50, 100]))).round().tolist()
    [100000.0, 1000.0, 100.0]
    """
    knees = PiecewisePowerLaw(-curve.log_y, curve.log_x).log_value([-log_hours - math.log(factor), -log_hours])
    log_stress = np.union1d(curve.log_x, [knees[0] - 1, *knees, knees[1] + 1])
    times = curve.log_value(log_stress)
    return PiecewisePowerLaw(log_stress, np.clip(log_hours, times - math.log(factor), times))
