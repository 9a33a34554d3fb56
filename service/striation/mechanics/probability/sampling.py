"""Points in the unit cube, in chunks that any process can make for itself.

scipy.stats takes half a second to import, so it waits until a process samples.
"""

import numpy as np

from striation.mechanics.compiled import Floats

# Half a cell of Sobol's 30-bit grid: it keeps every point off 0, where a quantile is infinite.
_HALF_CELL = 2.0**-31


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
