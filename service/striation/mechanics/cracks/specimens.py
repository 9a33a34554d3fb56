"""Stress intensity of through cracks in test specimens. Lengths are in mm, stress in MPa and K in MPa m^0.5."""

import numpy as np
from numpy.typing import ArrayLike

from striation.mechanics.compiled import Floats

CENTER_CRACK_LONGEST = 0.95
"""The share of the width up to which the secant formula holds."""
COMPACT_TENSION_SHORTEST = 0.2
"""The share of the width from which the compact tension formula holds."""


def center_crack_k(stress_mpa: float, half_length_mm: ArrayLike, width_mm: float) -> Floats:
    """K = S sqrt(pi a sec(pi a / W)), for a gross stress S and a whole width W.

    Valid for 2a / W below 0.95. Source: Feddersen's secant formula, as in ASTM E647.

    >>> round(float(center_crack_k(100.0, 10.0, 1e9)), 3)
    17.725
    """
    length = np.asarray(half_length_mm, dtype=float)
    return np.asarray(stress_mpa * np.sqrt(np.pi * length / 1000 / np.cos(np.pi * length / width_mm)))


def compact_tension_k(load_kn: float, length_mm: ArrayLike, width_mm: float, thickness_mm: float) -> Floats:
    """K = P / (B sqrt(W)) (2 + x) / (1 - x)^1.5 (0.886 + 4.64 x - 13.32 x^2 + 14.72 x^3 - 5.6 x^4), with x = a / W.

    a and W are measured from the load line. Valid for x of at least 0.2. Source: Srawley (1976), as in ASTM E647.

    >>> round(float(compact_tension_k(1000.0, 500.0, 1000.0, 1000.0)), 2)
    9.66
    """
    x = np.asarray(length_mm, dtype=float) / width_mm
    shape = (2 + x) / (1 - x) ** 1.5 * np.polyval([-5.6, 14.72, -13.32, 4.64, 0.886], x)
    return np.asarray(load_kn / (thickness_mm * np.sqrt(width_mm / 1000)) * shape)
