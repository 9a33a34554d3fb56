"""A surface crack in a yielding notch root, after Shingai, Yoshii and Fukui (2001)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from striation.mechanics.compiled import Floats
from striation.mechanics.power_law import bounded_exp, exponential_integral


@dataclass(frozen=True)
class NotchLaw:
    """da/dn = C (e sqrt(a))^m in mm per cycle, for a strain range e in per cent and a whole surface length a in mm.

    From `edge_from_mm` on, the rate continues with the edge exponent. Tested for e of 0.45 to 3.05 % and rates of
    1e-4 to 0.1 mm per cycle. Source: the paper's equation 1.

    >>> middle, edge = NotchLaw(1e-3, 2.0).cycles(1.0, 1.0, math.e)
    >>> round(float(middle)), float(edge)
    (1000, 0.0)
    """

    coefficient: float
    exponent: float
    edge_from_mm: float = math.inf
    edge_exponent: float = 0.0

    def _log_rate(self, strain_range_pct: ArrayLike, length_mm: ArrayLike) -> Floats:
        middle, edge = notch_driving_terms(strain_range_pct, length_mm, self.edge_from_mm)
        return math.log(self.coefficient) + self.exponent * middle + self.edge_exponent * edge

    def rate(self, strain_range_pct: ArrayLike, length_mm: ArrayLike) -> Floats:
        return bounded_exp(self._log_rate(strain_range_pct, length_mm))

    def cycles(self, strain_range_pct: ArrayLike, start_mm: float, end_mm: ArrayLike) -> tuple[Floats, Floats]:
        """The cycles before the edge zone and in it, in closed form."""

        def between(low: ArrayLike, high: ArrayLike) -> Floats:
            first, last = (np.log(length) - self._log_rate(strain_range_pct, length) for length in (low, high))
            return exponential_integral(np.log(np.divide(high, low)), first, last)

        boundary = np.clip(self.edge_from_mm, start_mm, end_mm)
        return between(start_mm, boundary), between(boundary, end_mm)


def notch_driving_terms(
    strain_range_pct: ArrayLike, length_mm: ArrayLike, edge_from_mm: float
) -> tuple[Floats, Floats]:
    """ln(e sqrt(a)) in two parts: up to the edge zone, and what it has gained within it."""
    capped = np.minimum(length_mm, edge_from_mm)
    return np.log(strain_range_pct) + np.log(capped) / 2, np.log(np.divide(length_mm, capped)) / 2


def neuber_ranges(
    elastic_stress_range_mpa: float, youngs_modulus_mpa: float, strength_mpa: float, hardening_exponent: float
) -> tuple[float, float]:
    """The stress range (MPa) and strain range (mm/mm) at a notch root, from the range that it would have if elastic.

        ds de = (Kt dS)^2 / E,   de = ds / E + 2 (ds / 2K')^(1 / n')

    The loop is the cyclic Ramberg-Osgood curve doubled. Valid while the net section stays elastic.
    Source: Neuber, Journal of Applied Mechanics 28, 1961.

    >>> [round(value, 6) for value in neuber_ranges(1000.0, 200_000.0, 200_000.0 / 3, 1.0)]
    [500.0, 0.01]
    """
    log_product = 2 * math.log(elastic_stress_range_mpa) - math.log(youngs_modulus_mpa)

    def excess(log_stress: float) -> float:
        plastic = math.log(2) + (log_stress - math.log(2 * strength_mpa)) / hardening_exponent
        return log_stress + float(np.logaddexp(log_stress - math.log(youngs_modulus_mpa), plastic)) - log_product

    log_elastic = math.log(elastic_stress_range_mpa)
    log_stress = brentq(excess, log_elastic - 30, log_elastic + 1)
    return math.exp(log_stress), math.exp(log_product - log_stress)
