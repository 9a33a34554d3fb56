"""A few quantities of a wall, of which any number of others are mixtures under every history of the fluid.

The response to a history is a sum of responses to steps (Duhamel's integral), so quantities that are a mixture of
others after a step are the same mixture always. Decaying exponentials are so nearly dependent that some tens of
singular vectors of the step responses span them all, to within rounding.
"""

import numpy as np

from striation.mechanics.compiled import Floats

# The widest span of rates that a wall can have takes about 70.
LARGEST_BASIS = 80
# Of the largest singular value. Rounding leaves about a hundredth of this.
_NEGLIGIBLE = 1e-13
# A step is followed from this share of the shortest time constant to this many of the longest, evenly in ln t.
_EARLIEST, _LATEST, _LOG_SPACING = 0.01, 40.0, 0.15


def common_basis(weights: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The mixing of each row of `weights`, and the weights of the basis: `mixing @ basis` responds as `weights` does.

    >>> mixing, basis = common_basis(np.array([[1.0, 2.0], [2.0, 4.0], [-1.0, -2.0]]), np.array([1.0, 9.0]))
    >>> len(basis), (mixing @ basis).round(9).tolist()
    (1, [[1.0, 2.0], [2.0, 4.0], [-1.0, -2.0]])
    """
    times = np.exp(np.arange(np.log(_EARLIEST / rates[-1]), np.log(_LATEST / rates[0]), _LOG_SPACING))
    vectors, sizes, _ = np.linalg.svd(weights @ -np.expm1(-np.outer(rates, times)), full_matrices=False)
    mixing = vectors[:, : min(np.count_nonzero(sizes > _NEGLIGIBLE * sizes[0]), LARGEST_BASIS)]
    return mixing, mixing.T @ weights
