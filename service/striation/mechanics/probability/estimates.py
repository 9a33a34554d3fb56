"""What weighted samples say: probabilities with their intervals, percentiles, and which inputs matter."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from striation.mechanics.compiled import Floats

_BINS = 32


class Estimate(NamedTuple):
    value: float
    lower: float
    upper: float


def effective_size(weights: Floats) -> float:
    """Kish's effective sample size, for weights that sum to 1."""
    return float(1 / (weights @ weights))


def probability(weights: Floats, chances: Floats, size: float) -> Estimate:
    """The weighted mean of each sample's chance of failure, with a 95 % interval.

    `size` is the effective size of all samples, whose weights sum to 1; those that cannot fail may be left out.
    The interval is Clopper and Pearson's at the number of trials that would give the same variance (Korn and
    Graubard, 1998). It treats the samples as independent, so it is wide for Sobol points.

    >>> [round(end, 4) for end in probability(np.full(100, 0.01), np.zeros(100), 100)]  # the rule of three
    [0.0, 0.0, 0.0295]
    """
    value = min(float(weights @ chances), 1.0)
    # However small the estimate, failures of this probability could have gone unsampled.
    unseen = 1 - 0.05 ** (1 / size)
    if value < 1e-100:
        return Estimate(value, 0.0, unseen)
    if value > 1 - 1e-9:
        return Estimate(1.0, 1 - unseen, 1.0)
    left_out = max(1 / size - float(weights @ weights), 0.0)
    variance = float(np.sum((weights * (chances - value)) ** 2) + left_out * value**2)
    trials = value * (1 - value) / max(variance, 1e-12 * value**2)
    failures = value * trials
    lower = betaincinv(failures, trials - failures + 1, 0.025)
    upper = betaincinv(failures + 1, trials - failures, 0.975)
    return Estimate(value, float(np.fmin(lower, value)), float(np.fmax(upper, max(value, unseen))))


def percentiles(sorted_values: Floats, cumulative_weights: Floats, shares: Sequence[float]) -> Floats:
    """The least values at which the cumulative weight passes each share."""
    found = np.searchsorted(cumulative_weights, shares, side="right")
    return sorted_values[np.minimum(found, len(sorted_values) - 1)]


def importance(points: Floats, lives: Floats) -> tuple[Floats, Floats]:
    """For each column of points in the unit cube, its first-order share of the variance of the life's rank, and its
    rank correlation with the life. Ranks keep arrested cracks, whose life is endless, in the sums."""
    from scipy.stats import rankdata  # Slow to import, and the API never needs it.

    ranks = rankdata(lives) - (len(lives) + 1) / 2
    total = ranks @ ranks
    if total == 0:
        return np.zeros(points.shape[1]), np.zeros(points.shape[1])
    bins = min(_BINS, max(len(lives) // 32, 2))
    shares = []
    for column in (points * bins).astype(int).T:
        sums, counts = np.bincount(column, ranks), np.bincount(column)
        shares.append(np.sum(sums**2 / np.maximum(counts, 1)) / total)
    centred = points - points.mean(axis=0)
    return np.array(shares), ranks @ centred / np.sqrt(total * np.sum(centred**2, axis=0))
