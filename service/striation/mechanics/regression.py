"""Least squares, with 95 % confidence intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from striation.mechanics.compiled import Floats


@dataclass(frozen=True)
class Estimate:
    value: float
    variance: float
    degrees_of_freedom: float
    """Zero where the data leave nothing to estimate the variance from."""

    @property
    def interval(self) -> tuple[float, float] | None:
        """Student's 95 % interval.

        >>> [round(end, 2) for end in Estimate(10.0, 1.0, 4).interval]
        [7.22, 12.78]
        """
        if self.degrees_of_freedom <= 0:
            return None
        half = float(stdtrit(self.degrees_of_freedom, 0.975) * np.sqrt(max(self.variance, 0.0)))
        return self.value - half, self.value + half

    def has_sign(self, sign: int) -> bool:
        """Whether the value, and the whole of its interval if it has one, is on this side of zero."""
        return all(sign * end > 0 for end in self.interval or (self.value,))

    def __sub__(self, other: "Estimate") -> "Estimate":
        """The difference of independent estimates, with the Welch-Satterthwaite degrees of freedom."""
        variance = self.variance + other.variance
        freedom = min(self.degrees_of_freedom, other.degrees_of_freedom)
        if freedom > 0 and variance > 0:
            freedom = 1 / sum((part.variance / variance) ** 2 / part.degrees_of_freedom for part in (self, other))
        return Estimate(self.value - other.value, variance, freedom)


@dataclass(frozen=True)
class Fit:
    parameters: Floats
    covariance: Floats
    degrees_of_freedom: float

    def combination(self, weights: ArrayLike) -> Estimate:
        """A weighted sum of the parameters."""
        vector = np.asarray(weights, dtype=float)
        variance = float(vector @ self.covariance @ vector)
        return Estimate(float(vector @ self.parameters), variance, self.degrees_of_freedom)

    def parameter(self, index: int) -> Estimate:
        return self.combination(np.eye(len(self.parameters))[index])

    @classmethod
    def ordinary(cls, design: Floats, observed: Floats) -> Self | None:
        """Least squares with independent errors; None where the columns do not determine the parameters.

        >>> Fit.ordinary(np.array([[1.0, 0.0], [1.0, 1.0], [1.0, 2.0]]), np.array([1.0, 3.0, 5.0])).parameters.round(9)
        array([1., 2.])
        """
        if not _has_full_rank(design):
            return None
        inverse = np.linalg.pinv(design)
        parameters = inverse @ observed
        freedom = len(observed) - design.shape[1]
        variance = np.sum((observed - design @ parameters) ** 2) / max(freedom, 1)
        return cls(parameters, variance * inverse @ inverse.T, freedom)

    @classmethod
    def within(cls, design: Floats, observed: Floats, groups: Sequence[slice]) -> Self | None:
        """Least squares in which each group of rows has a level of its own, so that only slopes within groups count."""
        table = np.column_stack([design, observed])
        centred = np.concatenate([table[rows] - table[rows].mean(axis=0) for rows in groups])
        fit = cls.ordinary(centred[:, :-1], centred[:, -1])
        if fit is None or (freedom := fit.degrees_of_freedom - len(groups)) <= 0:
            return None
        return cls(fit.parameters, fit.covariance * fit.degrees_of_freedom / freedom, freedom)

    @classmethod
    def jackknife(cls, design: Floats, observed: Floats, groups: Sequence[slice]) -> Self | None:
        """Least squares whose errors are independent only between groups of rows.

        The covariance comes from leaving out each group in turn. None where some group cannot be spared.
        """
        basis, triangle = np.linalg.qr(design)
        projection = basis.T @ observed
        residuals = observed - basis @ projection
        changes = []
        for rows in groups:
            rest = np.eye(design.shape[1]) - basis[rows].T @ basis[rows]
            if np.linalg.eigvalsh(rest)[0] < 1e-6:
                return None
            changes.append(np.linalg.solve(rest, basis[rows].T @ residuals[rows]))
        shifts, count = np.linalg.solve(triangle, np.array(changes).T), len(changes)
        return cls(np.linalg.solve(triangle, projection), (count - 1) / count * shifts @ shifts.T, count - 1)


def _has_full_rank(design: Floats) -> bool:
    sizes = np.linalg.norm(design, axis=0)
    if len(design) < design.shape[1] or not sizes.all():
        return False
    return bool(np.linalg.svd(design / sizes, compute_uv=False)[-1] > 1e-7)
