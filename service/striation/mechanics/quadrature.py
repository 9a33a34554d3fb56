"""Gauss-Legendre rules."""

from functools import cache

import numpy as np
from scipy.special import roots_legendre

from striation.mechanics.compiled import Floats


@cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on 0 to 1."""
    nodes, weights = roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def gauss_panels(edges: Floats, count: int) -> tuple[Floats, Floats]:
    """Nodes and weights, with `count` of them between each of the rising `edges` and the next."""
    (nodes, weights), widths = gauss_rule(count), np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
