"""The open tools that Striation is measured against."""

import damocles
import numpy as np

_SEMICIRCLE = damocles.SurfaceCrack()
_CRACK = damocles.NewmanRajuSurfaceCrack(thickness=0.02, width=1.0, aspect=0.5)
_LAW = damocles.ParisLaw(1e-11, 3.0)


def one_paris_life() -> object:
    """One constant-amplitude life of a surface crack, with a constant geometry factor: its quickest case."""
    return damocles.grow(1e-3, 100.0, _SEMICIRCLE, _LAW, 60.0)


def many_paris_lives(count: int) -> object:
    """Lives at a fixed a/c, with a random depth, stress, coefficient and toughness, sampling included."""
    # Until a process has freed a block this large, glibc returns the peer's arrays to the system after every chunk.
    # Faulting them in again would make the peer 70 % slower in some runs and not in others.
    np.empty(4_000_000)
    random = np.random.default_rng(1)
    depths, stresses, coefficients, toughnesses = (
        random.lognormal(np.log(median), spread, count)
        for median, spread in [(1e-3, 0.2), (100, 0.1), (1e-11, 0.5), (60, 0.1)]
    )
    return damocles.grow(depths, stresses, _CRACK, damocles.ParisLaw(coefficients, 3.0), toughnesses, chunk_size=500)
