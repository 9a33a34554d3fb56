"""The failure assessment diagram, and the load ratio of cracked plates and pipes.

The formulas were read in open-source transcriptions, or recalled, and not checked against a standard.
"""

import math

from striation.mechanics.compiled import kernel

# The fit of the plasticity interaction is meant for x up to the first, and is held at its greatest from the second.
HIGHEST_SECONDARY_RATIO, _SATURATED_RATIO = 4.0, 5.2


@kernel
def toughness_limit(load_ratio: float) -> float:
    """The greatest acceptable Kr = (1 - 0.14 Lr^2) (0.3 + 0.7 exp(-0.65 Lr^6)), for Lr below flow over yield stress.

    >>> round(toughness_limit(0.8), 4)
    0.8106
    """
    return (1 - 0.14 * load_ratio**2) * (0.3 + 0.7 * math.exp(-0.65 * load_ratio**6))


@kernel
def plasticity_interaction(secondary_ratio: float, load_ratio: float) -> float:
    """rho, which adds to Kr, for x = Ks Lr / Kp. After BS 7910.

        rho = rho1 clip(4 (1.05 - Lr), 0, 1),   rho1 = 0.1 x^0.714 - 0.007 x^2 + 3e-5 x^5, and 0.25 from x = 5.2

    >>> [round(plasticity_interaction(x, ratio), 5) for x, ratio in ((1.0, 0.5), (1.0, 0.925), (9.0, 0.5), (0.0, 0.5))]
    [0.09303, 0.04652, 0.25, 0.0]
    """
    x = secondary_ratio
    greatest = 0.25 if x >= _SATURATED_RATIO else 0.1 * math.pow(x, 0.714) - 0.007 * x**2 + 3e-5 * x**5
    return greatest * min(max(4 * (1.05 - load_ratio), 0.0), 1.0)


@kernel
def diagram_margin(toughness_ratio: float, load_ratio: float, cut_off: float) -> float:
    """Positive inside the diagram, negative outside, and continuous across its edge."""
    return min(toughness_limit(load_ratio) - toughness_ratio, 1 - load_ratio / cut_off)


@kernel
def plate_reference_stress(membrane: float, bending: float, depth_ratio: float, length_ratio: float) -> float:
    """[L + sqrt(L^2 + 9 Pm^2 (1 - z)^2)] / [3 (1 - z)^2], with L = Pb + 3 z Pm and z = (a/t) / (1 + t/c).

    `length_ratio` is c/t, endless for an edge crack. Compression collapses a section too, so signs do not count.

    >>> round(plate_reference_stress(100.0, 0.0, 0.0, math.inf), 6)
    100.0
    """
    lost = depth_ratio / (1 + 1 / length_ratio)
    load = abs(bending) + 3 * lost * abs(membrane)
    return (load + math.sqrt(load**2 + 9 * (membrane * (1 - lost)) ** 2)) / (3 * (1 - lost) ** 2)


@kernel
def collapse_bending(membrane: float, depth_ratio: float, half_angle: float) -> float:
    """The bending stress that collapses a pipe with a circumferential crack; stresses are over the flow stress.

    >>> [round(collapse_bending(0.2, 0.5, angle), 4) for angle in (math.pi / 4, math.pi)]
    [0.8858, 0.5613]
    """
    neutral_axis = (math.pi - depth_ratio * half_angle - math.pi * membrane) / 2
    if half_angle + neutral_axis <= math.pi:
        return 2 / math.pi * (2 * math.sin(neutral_axis) - depth_ratio * math.sin(half_angle))
    neutral_axis = math.pi * (1 - depth_ratio - membrane) / (2 - depth_ratio)
    return 2 / math.pi * (2 - depth_ratio) * math.sin(neutral_axis)


@kernel
def circumferential_reference_stress(membrane: float, bending: float, depth_ratio: float, half_angle: float) -> float:
    """The flow stress at which these stresses would just collapse the pipe."""
    total = abs(membrane) + abs(bending)
    if total == 0:
        return 0.0
    membrane, bending = abs(membrane) / total, abs(bending) / total
    # The Illinois method on the loads over the flow stress. An uncracked pipe collapses before either end's value.
    low, high = 0.0, 1 / max(membrane, bending * math.pi / 4)
    spare_low = collapse_bending(0.0, depth_ratio, half_angle)
    spare_high = collapse_bending(high * membrane, depth_ratio, half_angle) - high * bending
    for _ in range(60):
        if abs(spare_high) < 1e-12:
            break
        middle = high - spare_high * (high - low) / (spare_high - spare_low)
        spare = collapse_bending(middle * membrane, depth_ratio, half_angle) - middle * bending
        low, spare_low = (high, spare_high) if spare * spare_high < 0 else (low, spare_low / 2)
        high, spare_high = middle, spare
    return total / high


@kernel
def axial_reference_stress(hoop: float, depth_ratio: float, length_squared_ratio: float) -> float:
    """The hoop stress times (1 - s/M) / (1 - s), with s = a/t and the bulging factor M = sqrt(1 + 1.61 c^2 / (R t)).

    >>> axial_reference_stress(100.0, 0.5, math.inf)
    200.0
    """
    bulging = math.sqrt(1 + 1.61 * length_squared_ratio)
    return abs(hoop) * (1 - depth_ratio / bulging) / (1 - depth_ratio)
