"""Manson's estimate of fatigue life from a tensile test."""

import math

import numpy as np
from scipy.optimize import brentq


def universal_slopes_life(
    strain_range: float, tensile_strength_mpa: float, youngs_modulus_mpa: float, reduction_of_area: float
) -> float:
    """Cycles to failure, with no creep.

        strain range = 3.5 (tensile strength / E) N^-0.12 + ductility^0.6 N^-0.6,   ductility = -ln(1 - reduction)

    The strain range and the reduction of area are fractions. Valid below the creep range.
    Source: Manson (1965), as equation 2 of Sonoya, Nonaka and Kitagawa (1990).

    >>> round(universal_slopes_life(0.01, 344.0, 168_000.0, 0.904))
    8040
    """
    elastic = math.log(3.5 * tensile_strength_mpa / youngs_modulus_mpa)
    plastic = 0.6 * math.log(-math.log1p(-reduction_of_area))

    def excess(log_cycles: float) -> float:
        return float(np.logaddexp(elastic - 0.12 * log_cycles, plastic - 0.6 * log_cycles)) - math.log(strain_range)

    return math.exp(brentq(excess, -200.0, 200.0))
