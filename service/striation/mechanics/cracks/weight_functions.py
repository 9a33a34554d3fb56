"""Weight functions, as four coefficients for each crack point.

With x = a (1 - u^2) at the deepest point and x = a u^2 at the surface point, K has no singular integrand:

    K = sum over j of coefficient_j * integral from 0 to 1 of stress(x) u^p_j du

The integrals (`moments.py`) depend on the stress and the depth alone; the coefficients, on the geometry alone.
The powers p are 0, 1, 2, 3, and 0, 2, 4, 6 for an edge crack.
"""

import math
from enum import IntEnum

import numpy as np

from striation.mechanics.compiled import inlined, kernel
from striation.mechanics.cracks.ring_factors import HIGHEST_RADIUS_RATIO, ring_factors
from striation.mechanics.cracks.surface_factors import Four, surface_factors

DEEPEST, SURFACE = 0, 1
# The depth over thickness at which an edge crack passes from Bueckner's function to Fett and Munz's.
BUECKNER_LIMIT = 0.5

_FETT_MUNZ = np.array(
    [
        [0.4980, 2.4463, 0.0700, 1.3187, -3.067],
        [0.54165, -5.0806, 24.3447, -32.7208, 18.1214],
        [-0.19277, 2.55863, -12.6415, 19.763, -10.9860],
    ]
)


class Shape(IntEnum):
    EDGE = 0
    SEMI_ELLIPSE = 1
    RING = 2
    """All the way round a pipe's bore."""


def depth_limit(shape: int) -> float:
    """The greatest depth over thickness for which the weight function holds."""
    return 0.9 if shape == Shape.EDGE else 0.8


def long_crack_shape(radius_ratio: float, circumferential: bool) -> Shape:
    """Where no ring solution exists the plate's edge crack stands in, and overestimates K."""
    return Shape.RING if circumferential and radius_ratio <= HIGHEST_RADIUS_RATIO else Shape.EDGE


@kernel
def _fett_munz(row: int, s: float) -> float:
    terms = _FETT_MUNZ[row]
    polynomial: float = terms[0] + s * (terms[1] + s * (terms[2] + s * (terms[3] + s * terms[4])))
    return polynomial / ((1 - s) * math.sqrt(1 - s))


@kernel
def _edge(s: float, scale: float) -> Four:
    """Bueckner (Kamaya, eqs. 9 to 11) up to s = a/t = 0.5; Fett and Munz (1997) up to 0.9."""
    if s <= BUECKNER_LIMIT:
        m1 = 0.6147 + 17.1844 * s**2 + 8.7822 * s**6
        m2 = 0.2502 + 3.2889 * s**2 + 70.0444 * s**6
        return scale, scale * m1, scale * m2, 0.0
    return scale, scale * _fett_munz(0, s), scale * _fett_munz(1, s), scale * _fett_munz(2, s)


@kernel
def _deepest_point(y0: float, y1: float, scale: float) -> Four:
    """Shen and Glinka's function, fitted to the two reference solutions."""
    m1 = math.pi / math.sqrt(2) * (4 * y0 - 6 * y1) - 24 / 5
    m3 = 2 * (math.pi / math.sqrt(2) * y0 - m1 - 4)
    return scale, scale * m1, scale * 3, scale * m3


@kernel
def _surface_point(f0: float, f1: float, scale: float) -> Four:
    m1 = math.pi / 2 * (30 * f1 - 18 * f0) - 8
    m2 = math.pi / 2 * (60 * f0 - 90 * f1) + 15
    return scale, scale * m1, scale * m2, -scale * (1 + m1 + m2)


@inlined
def coefficients_at(
    shape: int, depth: float, half_length: float, log_aspect: float, thickness: float, inner_radius: float
) -> tuple[Four, Four]:
    """`coefficients`, for a caller that already has ln(a/c)."""
    scale, nothing = math.sqrt(8 * depth / math.pi), (0.0, 0.0, 0.0, 0.0)
    if shape == Shape.EDGE:
        return _edge(depth / thickness, scale), nothing
    if shape == Shape.RING:
        uniform, linear = ring_factors(inner_radius / thickness, depth / thickness)
        return _deepest_point(uniform, uniform - linear, scale), nothing
    y0, y1, f0, f1 = surface_factors(depth / half_length, depth / thickness, log_aspect)
    return _deepest_point(y0, y1, scale), _surface_point(f0, f1, math.sqrt(2) * scale)


@kernel
def coefficients(
    shape: int, depth: float, half_length: float, thickness: float, inner_radius: float
) -> tuple[Four, Four]:
    """The coefficients at the deepest and the surface point, in m^0.5; zero where there is no such point.

    >>> deepest, _ = coefficients(int(Shape.EDGE), 0.001, 0.0, 1.0, math.inf)
    >>> round(sum(term / power for term, power in zip(deepest, (1, 3, 5, 7))) / math.sqrt(math.pi * 0.001), 2)
    1.13
    """
    log_aspect = math.log(depth / half_length) if shape == Shape.SEMI_ELLIPSE else 0.0
    return coefficients_at(shape, depth, half_length, log_aspect, thickness, inner_radius)
