"""Reference solutions for a crack all the way round a pipe's bore.

K / sqrt(pi a) under a uniform stress (G0) and under x/a (G1), from finite elements run for this project with
nu = 0.3. They lie within 1.2 % of a transcription of API 579.
"""

import math

import numpy as np

from striation.mechanics.compiled import Floats, kernel

LOWEST_RADIUS_RATIO, HIGHEST_RADIUS_RATIO = 2.0, 100.0

_LOG_RADIUS_RATIOS = np.log([2.0, 5, 10, 20, 40, 100])
_DEPTH_RATIOS = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8])
_UNIFORM = np.array(
    [
        [1.1215, 1.110, 1.110, 1.133, 1.176, 1.236, 1.316, 1.423, 1.577, 1.831],
        [1.1215, 1.124, 1.143, 1.214, 1.316, 1.442, 1.593, 1.770, 1.985, 2.282],
        [1.1215, 1.130, 1.158, 1.258, 1.402, 1.585, 1.805, 2.061, 2.353, 2.701],
        [1.1215, 1.133, 1.168, 1.290, 1.470, 1.708, 2.006, 2.363, 2.770, 3.212],
        [1.1215, 1.135, 1.175, 1.313, 1.522, 1.808, 2.184, 2.659, 3.227, 3.832],
        [1.1215, 1.137, 1.180, 1.333, 1.570, 1.908, 2.377, 3.016, 3.854, 4.822],
    ]
)
_LINEAR = np.array(
    [
        [0.683, 0.679, 0.679, 0.689, 0.707, 0.732, 0.766, 0.812, 0.882, 1.004],
        [0.683, 0.684, 0.692, 0.720, 0.760, 0.810, 0.868, 0.939, 1.028, 1.162],
        [0.683, 0.686, 0.698, 0.737, 0.793, 0.863, 0.947, 1.045, 1.159, 1.308],
        [0.683, 0.687, 0.702, 0.749, 0.819, 0.910, 1.021, 1.154, 1.308, 1.486],
        [0.683, 0.688, 0.704, 0.758, 0.839, 0.948, 1.088, 1.263, 1.471, 1.703],
        [0.683, 0.689, 0.706, 0.766, 0.858, 0.986, 1.160, 1.393, 1.695, 2.049],
    ]
)


@kernel
def _cubic_through(nodes: Floats, x: float) -> tuple[int, tuple[float, float, float, float]]:
    """The first of the four nodes around x, and Lagrange's weights on them."""
    first = 0
    while first < len(nodes) - 4 and nodes[first + 2] < x:
        first += 1
    a, b, c, d = nodes[first], nodes[first + 1], nodes[first + 2], nodes[first + 3]
    return first, (
        (x - b) * (x - c) * (x - d) / ((a - b) * (a - c) * (a - d)),
        (x - a) * (x - c) * (x - d) / ((b - a) * (b - c) * (b - d)),
        (x - a) * (x - b) * (x - d) / ((c - a) * (c - b) * (c - d)),
        (x - a) * (x - b) * (x - c) / ((d - a) * (d - b) * (d - c)),
    )


@kernel
def ring_factors(radius_ratio: float, depth_ratio: float) -> tuple[float, float]:
    """G0 and G1 for Ri/t up to 100 and a/t up to 0.8. Below Ri/t = 2 they stay at its values, which is safe.

    >>> [round(factor, 3) for factor in ring_factors(10.0, 0.5)]
    [1.805, 0.947]
    """
    row, across = _cubic_through(_LOG_RADIUS_RATIOS, math.log(max(radius_ratio, LOWEST_RADIUS_RATIO)))
    column, along = _cubic_through(_DEPTH_RATIOS, depth_ratio)
    uniform = linear = 0.0
    for i in range(4):
        for j in range(4):
            uniform += across[i] * along[j] * _UNIFORM[row + i, column + j]
            linear += across[i] * along[j] * _LINEAR[row + i, column + j]
    return uniform, linear
