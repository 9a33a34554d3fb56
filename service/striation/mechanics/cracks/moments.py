"""The weight-function integral: K of any stress along the crack, from the terms of `weight_functions.py`."""

import math
from collections.abc import Callable

import numpy as np

from striation.mechanics.compiled import Floats, inlined, kernel
from striation.mechanics.cracks.surface_factors import Four
from striation.mechanics.cracks.weight_functions import DEEPEST, Shape
from striation.mechanics.quadrature import gauss_rule

_LAME_NODES, _LAME_WEIGHTS = gauss_rule(16)


@kernel
def _power_step(shape: int) -> int:
    return 2 if shape == Shape.EDGE else 1


def stress_moments(stress: Callable[[Floats], Floats], shape: int, depths: Floats, nodes: int) -> Floats:
    """The moments of smooth stress fields, indexed by crack depth, point, term and field.

    `stress` takes depths and gives one column for each field. With x = a sin^2 t one set of nodes serves both
    points, and crowds towards the face, where a thermal stress is steep.
    """
    angles, weights = (np.pi / 2 * values for values in gauss_rule(nodes))
    sine, cosine = np.sin(angles), np.cos(angles)
    powers = np.arange(4)[:, None] * _power_step(shape)
    rule = np.concatenate([cosine**powers * sine, sine**powers * cosine]) * weights
    fields = stress(np.outer(depths, sine**2).ravel()).reshape(len(depths), nodes, -1)
    return (rule @ fields).reshape(len(depths), 2, 4, -1)


@kernel
def _weight_integrals(terms: Four, shape: int, point: int, u: float) -> tuple[float, float]:
    """From 0 to u, the integrals of the weight function and of the weight function times x/a."""
    step = _power_step(shape)
    plain = squared = 0.0
    power, factor = u, u * u if step == 2 else u
    for term in range(4):
        plain += terms[term] * power / (term * step + 1)
        squared += terms[term] * power * u * u / (term * step + 3)
        power *= factor
    return plain, plain - squared if point == DEEPEST else squared


@inlined
def linear_intensities(terms: Four, shape: int, point: int, depth_ratio: float) -> tuple[float, float]:
    """K of a unit membrane stress, and of a unit bending stress 1 - 2x/t."""
    a, b, c, d = terms
    if shape == Shape.EDGE:
        uniform, squared = a + b / 3 + c / 5 + d / 7, a / 3 + b / 5 + c / 7 + d / 9
    else:
        uniform, squared = a + b / 2 + c / 3 + d / 4, a / 3 + b / 4 + c / 5 + d / 6
    return uniform, uniform - 2 * depth_ratio * (uniform - squared if point == DEEPEST else squared)


@kernel
def lame_intensity(terms: Four, shape: int, point: int, depth_over_radius: float) -> float:
    """K of the stress (ri / r)^2, the part of a pipe's pressure stress that falls through the wall."""
    total = 0.0
    for node in range(len(_LAME_NODES)):
        u = _LAME_NODES[node]
        v = u * u if shape == Shape.EDGE else u
        radius = 1 + depth_over_radius * (1 - u * u if point == DEEPEST else u * u)
        total += _LAME_WEIGHTS[node] * (terms[0] + v * (terms[1] + v * (terms[2] + v * terms[3]))) / radius**2
    return total


@kernel
def profile_intensity(terms: Four, shape: int, point: int, depth: float, depths: Floats, stresses: Floats) -> float:
    """K of a stress that is straight between points, exactly. The last segment is extended to the crack's tip."""
    total = 0.0
    before = _weight_integrals(terms, shape, point, 1.0 if point == DEEPEST else 0.0)
    for index in range(len(depths) - 1):
        end = 1.0 if index == len(depths) - 2 else min(depths[index + 1] / depth, 1.0)
        after = _weight_integrals(terms, shape, point, math.sqrt(1 - end if point == DEEPEST else end))
        slope = (stresses[index + 1] - stresses[index]) / (depths[index + 1] - depths[index])
        at_face = stresses[index] - slope * depths[index]
        total += at_face * (after[0] - before[0]) + slope * depth * (after[1] - before[1])
        before = after
        if end == 1:
            break
    # At the deepest point u runs backwards.
    return -total if point == DEEPEST else total
