"""Gauss-Legendre rules on the unit interval."""

from functools import cache

from scipy.special import roots_legendre

from striation.mechanics.compiled import Floats


@cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on 0 to 1."""
    nodes, weights = roots_legendre(count)
    return (nodes + 1) / 2, weights / 2
