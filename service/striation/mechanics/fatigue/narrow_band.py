"""The damage of a Gaussian random stress, by the narrow-band rule (J. W. Miles, 1954)."""

import numpy as np

from striation.mechanics.fatigue.damage import Curve
from striation.mechanics.quadrature import gauss_panels

# The density is followed while it falls by e to these powers from the fatigue limit, which outlasts any curve's rise.
_FALLS = np.arange(0.0, 200.0, 2.0)
# Beyond this many standard deviations, the density is below the least number that a float holds.
_FURTHEST = 38.0
_NODES = 16


def rayleigh_damage(curve: Curve, deviation: float) -> float:
    """The mean damage of a cycle, where the stress that the curve reads has this standard deviation s, in MPa.

        integral of (S / s^2) exp(-S^2 / 2 s^2) / N(S) dS,     from the fatigue limit up

    It is exact for a narrow band of frequencies, and above the damage by rainflow for any other. With N = C / S^k it
    is (sqrt(2) s)^k Gamma(1 + k/2) / C.

    >>> curve = Curve(np.array([1e2, 1e4]), np.array([1000.0, 100.0]), 2e5, has_limit=False)
    >>> round(rayleigh_damage(curve, 100.0), 12)
    0.0002
    """
    if curve.limit >= _FURTHEST * deviation:
        return 0.0
    edges = np.sqrt((curve.limit / deviation) ** 2 + 2 * _FALLS)
    corners = np.clip(curve.amplitudes, *(deviation * edges[[0, -1]])) / deviation
    scaled, weights = gauss_panels(np.union1d(edges, corners), _NODES)
    return float(weights @ (scaled * np.exp(-(scaled**2) / 2) * curve.damage(deviation * scaled)))
