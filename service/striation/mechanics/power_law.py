"""Curves that are straight between their points on log-log axes."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from striation.mechanics.compiled import Floats

_LOG_LIMIT = 230.0


def bounded_exp(logarithm: ArrayLike) -> Floats:
    """The exponential, kept within about 1e-100 to 1e100 so that products and quotients of two stay finite."""
    return np.asarray(np.exp(np.clip(logarithm, -_LOG_LIMIT, _LOG_LIMIT)))


def exponential_integral(width: ArrayLike, log_start: ArrayLike, log_end: ArrayLike) -> Floats:
    """The integral, over an interval of this width, of a function whose logarithm is linear.

    >>> round(float(exponential_integral(1.0, 0.0, 1.0)), 5)
    1.71828
    """
    drop = -np.abs(np.subtract(log_end, log_start))
    return np.asarray(np.asarray(width) * bounded_exp(np.maximum(log_start, log_end)) * exprel(drop))


def on_pieces(log_x: Floats, log_y: Floats, at: Any) -> Any:
    """ln y at one ln x or at many, with the end pieces extended. Kernels compile it too."""
    piece = np.searchsorted(log_x[1:-1], at)
    # Neighbouring numbers can share a logarithm.
    slope = (log_y[piece + 1] - log_y[piece]) / np.maximum(log_x[piece + 1] - log_x[piece], 1e-15)
    return log_y[piece] + slope * (at - log_x[piece])


@dataclass(frozen=True)
class PiecewisePowerLaw:
    """Natural logarithms of the points, with x rising. The first and last pieces extend beyond them."""

    log_x: Floats
    log_y: Floats

    @classmethod
    def through(cls, x: ArrayLike, y: ArrayLike) -> Self:
        return cls(np.log(np.asarray(x, dtype=float)), np.log(np.asarray(y, dtype=float)))

    def log_value(self, log_x: ArrayLike) -> Floats:
        """ln y at ln x. A curve of one point is level."""
        at = np.asarray(log_x, dtype=float)
        if len(self.log_x) == 1:
            return np.full(at.shape, self.log_y[0])
        return np.asarray(on_pieces(self.log_x, self.log_y, at))
