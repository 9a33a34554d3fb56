"""Hermite's cubic across one step: y(x) = y0 + x (linear + x (square + x cube)), as x goes from 0 to 1."""

import math

from striation.mechanics.compiled import kernel


@kernel
def _coefficients(gain: float, first_slope: float, last_slope: float) -> tuple[float, float]:
    square = 3 * gain - 2 * first_slope - last_slope
    return square, gain - first_slope - square


@kernel
def cubic_gain(share: float, gain: float, first_slope: float, last_slope: float) -> float:
    """y - y0 at a share of the step, given the gain over all of it and dy/dx at its ends.

    >>> cubic_gain(0.5, 1.0, 0.0, 3.0)  # y = x^3
    0.125
    """
    square, cube = _coefficients(gain, first_slope, last_slope)
    return share * (first_slope + share * (square + share * cube))


@kernel
def cubic_turn(gain: float, first_slope: float, last_slope: float) -> float:
    """The x at which the first slope gives way to its opposite. Where it does not, this is no number from 0 to 1."""
    square, cube = _coefficients(gain, first_slope, last_slope)
    root = math.sqrt(max(square * square - 3 * cube * first_slope, 0.0))
    # This form of the root of dy/dx stays exact as the cube vanishes.
    return first_slope / ((root if first_slope >= 0 else -root) - square)


@kernel
def cubic_peak(span: float, first: float, first_slope: float, last: float, last_slope: float) -> tuple[float, float]:
    """Where, as a share of the span, and how high the cubic peaks, given that it rises and then falls.

    >>> cubic_peak(2.0, 0.0, 2.0, 0.0, -2.0)  # y = t (2 - t)
    (0.5, 1.0)
    """
    gain, start, end = last - first, first_slope * span, last_slope * span
    share = cubic_turn(gain, start, end)
    share = share if 0 <= share <= 1 else 1.0
    return share, first + cubic_gain(share, gain, start, end)
