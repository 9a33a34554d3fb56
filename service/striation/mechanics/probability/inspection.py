"""Finding cracks, and choosing when to look for them."""

import math

import numpy as np
from scipy.special import log_ndtr

from striation.mechanics.compiled import Floats, Integers
from striation.mechanics.probability.estimates import probability

MOST_INSPECTIONS = 60
_SWEEPS = 4


def log_miss(log_depths: Floats, median_depth: float, log_sd: float) -> Floats:
    """ln(1 - POD), for POD = Phi(ln(a / median) / sd).

    >>> float(np.exp(log_miss(np.log(np.array([2.0])), 2.0, 0.4))[0])
    0.5
    """
    return log_ndtr((math.log(median_depth) - log_depths) / log_sd)


def thin_failures(weights: Floats, target: float, most: int, random: np.random.Generator) -> tuple[Integers, Floats]:
    """About `most` of the failing samples, given in order of failure, with weights that stand for all of them.

    The earliest failures are the ones that inspections miss, so they are kept in preference.
    """
    if len(weights) <= most:
        return np.arange(len(weights)), weights
    preference = weights / (np.cumsum(weights) + target)
    chances = np.minimum(preference * most / preference.sum(), 1.0)
    kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + random.random()), prepend=0))
    return kept, weights[kept] / chances[kept]


def fewest_inspections(weights: Floats, log_misses: Floats, size: float, target: float) -> Integers | None:
    """Rows of `log_misses`, one for each candidate time, whose inspections hold the target; None if none are found.

    The columns are the samples that fail uninspected. Inspections are added one at a time, and after each all are
    moved in turn to their best time. The upper end of the interval must meet the target, so that the schedule does
    not owe its success to these particular samples.
    """

    def holds(log_survival: Floats) -> bool:
        return probability(weights, np.exp(log_survival), size).upper <= target

    if not holds(log_misses.sum(axis=0)):
        return None
    misses = np.exp(log_misses)
    chosen: list[int] = []
    total = np.zeros(len(weights))

    def best_beside(others: list[int]) -> int:
        left = misses @ (weights * np.exp(total))
        left[others] = np.inf
        return int(left.argmin())

    while not holds(total):
        if len(chosen) == min(MOST_INSPECTIONS, len(misses)):
            return None
        chosen.append(best_beside(chosen))
        total += log_misses[chosen[-1]]
        for _ in range(_SWEEPS):
            before = list(chosen)
            for _ in before:
                total -= log_misses[chosen.pop(0)]
                chosen.append(best_beside(chosen))
                total += log_misses[chosen[-1]]
            if chosen == before:
                break
    return np.sort(np.array(chosen, dtype=np.int64))
