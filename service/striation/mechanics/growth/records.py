"""Growth rates from readings of crack size against cycles, and the scatter between specimens."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from striation.mechanics.compiled import Floats, Integers

POLYNOMIAL_READINGS = 7
# Closer readings than these are the same reading.
_LEAST_GROWTH_MM = 1e-9
_LEAST_CYCLES = 1e-6


def advancing_readings(size_mm: Floats, cycles: Floats) -> Integers:
    """The most readings along which both size and cycles rise; of equal choices, the earliest.

    Keeping whatever beats the record so far would let one misread spike discard the rest of the test.

    >>> advancing_readings(np.array([1.0, 2.0, 2.0, 30.0, 3.0, 4.0]), np.arange(6.0)).tolist()
    [0, 1, 4, 5]
    """
    count = len(size_mm)
    if np.all(np.diff(size_mm) > _LEAST_GROWTH_MM) and np.all(np.diff(cycles) > _LEAST_CYCLES):
        return np.arange(count)
    chain, previous = np.ones(count, dtype=int), np.full(count, -1)
    for reading in range(1, count):
        grown = size_mm[reading] - size_mm[:reading] > _LEAST_GROWTH_MM
        candidates = chain[:reading] * (grown & (cycles[reading] - cycles[:reading] > _LEAST_CYCLES))
        if candidates[best := candidates.argmax()]:
            chain[reading], previous[reading] = candidates[best] + 1, best
    kept = [int(chain.argmax())]
    while previous[kept[-1]] >= 0:
        kept.append(previous[kept[-1]])
    return np.array(kept[::-1])


def secant_rates(size_mm: Floats, cycles: Floats) -> tuple[Floats, Floats]:
    """The mid size of each pair of neighbouring readings, and the rate between them in mm per cycle.

    >>> [part.tolist() for part in secant_rates(np.array([1.0, 2.0]), np.array([0.0, 10.0]))]
    [[1.5], [0.1]]
    """
    return (size_mm[1:] + size_mm[:-1]) / 2, np.diff(size_mm) / np.diff(cycles)


def polynomial_rates(size_mm: Floats, cycles: Floats) -> tuple[Floats, Floats]:
    """The size and slope, at the middle reading, of a least-squares parabola through each seven readings.

    Source: the incremental polynomial method of ASTM E647.

    >>> [part.round(9).tolist() for part in polynomial_rates(1 + np.arange(7.0) ** 2, np.arange(7.0))]
    [[10.0], [6.0]]
    """
    if len(size_mm) < POLYNOMIAL_READINGS:
        return np.empty(0), np.empty(0)
    windows, sizes = (sliding_window_view(column, POLYNOMIAL_READINGS) for column in (cycles, size_mm))
    spans = windows[:, -1] - windows[:, 0]
    scaled = (windows - windows[:, [POLYNOMIAL_READINGS // 2]]) / spans[:, None]
    parabolas = np.einsum("wpr,wr->wp", np.linalg.pinv(scaled[:, :, None] ** np.arange(3)), sizes)
    return parabolas[:, 0], parabolas[:, 1] / spans


def scatter_between(design: Floats, residuals: Floats, groups: Sequence[slice]) -> float | None:
    """The standard deviation of the groups' mean residuals; None where the fit can absorb their differences.

    Specimens tested at different loads lend part of their scatter to the slope. The divisor is the sum of squares that
    unit scatter would leave after the fit, which is the usual count less one where all were tested alike.
    """
    basis = np.linalg.qr(design).Q
    means = np.array([basis[rows].mean(axis=0) for rows in groups])
    sums = np.array([basis[rows].sum(axis=0) for rows in groups])
    left = np.eye(len(groups)) - means @ sums.T
    freedom = np.sum((left - left.mean(axis=0)) ** 2)
    offsets = np.array([residuals[rows].mean() for rows in groups])
    return float(np.sqrt(np.sum((offsets - offsets.mean()) ** 2) / freedom)) if freedom > 0.1 else None
