"""A logger samples at even steps, so of two ways to read its times, the one that gives even steps is the right one."""

import numpy as np
from numpy.typing import ArrayLike

from striation.mechanics.compiled import Integers

_JITTER = 0.05


def even_share(times: ArrayLike) -> float:
    """The share of the steps that are the usual one. Rows of one time count once."""
    steps = np.diff(np.asarray(times, float))
    steps = steps[np.isfinite(steps) & (steps != 0)]
    if not len(steps):
        return 0.0
    usual = np.quantile(steps, 0.5, method="lower")
    return float(np.mean(np.abs(steps - usual) <= _JITTER * abs(usual)))


def even_midnights(times: Integers, days: Integers) -> int:
    """How often the date changes in a step that is like the one before it or after it."""
    steps, changes = np.abs(np.diff(times)), np.diff(days) != 0
    within = np.pad(np.where(changes, 0, steps), 1)
    # A row or two may be missing.
    return int(np.count_nonzero(changes & (steps <= 3 * np.maximum(within[:-2], within[2:]))))
