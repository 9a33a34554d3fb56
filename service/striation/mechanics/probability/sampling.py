"""Points in the unit cube, in chunks that any process can make for itself.

scipy.stats takes half a second to import, so it waits until a process samples.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from striation.mechanics.compiled import Floats

# Half a cell of Sobol's 30-bit grid: it keeps every point off 0, where a quantile is infinite.
_HALF_CELL = 2.0**-31
ROUNDED_EIGENVALUE = 1e-12
"""One of a correlation matrix that is this near to 0 is 0."""


def sobol_chunk(dimensions: int, seed: int, start: int, count: int) -> Floats:
    """Points of one scrambled Sobol sequence, so that the chunks together are as even as the whole."""
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, rng=seed)
    if start:
        engine.fast_forward(start)
    # The engine warns of a first draw that is no power of two.
    return np.asarray(engine.random(1 << (count - 1).bit_length())[:count] + _HALF_CELL)


def latin_hypercube_chunk(dimensions: int, seed: int, start: int, count: int) -> Floats:
    """A Latin hypercube of its own for each chunk."""
    from scipy.stats import qmc

    points = qmc.LatinHypercube(dimensions, rng=np.random.default_rng([seed, start])).random(count)
    return np.clip(points, _HALF_CELL, 1 - _HALF_CELL)


def correlated(points: Floats, correlations: Floats) -> Floats:
    """The points under a normal copula with this matrix, which may be singular. Unjoined columns stay as they are."""
    joined = np.flatnonzero(np.count_nonzero(correlations, axis=0) > 1)
    values, vectors = np.linalg.eigh(correlations[np.ix_(joined, joined)])
    # The symmetric root is the same whichever eigenvectors a machine picks.
    root = (vectors * np.sqrt(np.where(values > ROUNDED_EIGENVALUE, values, 0.0))) @ vectors.T
    points = points.copy()
    points[:, joined] = np.clip(ndtr(ndtri(points[:, joined]) @ root), _HALF_CELL, 1 - _HALF_CELL)
    return points
