"""From arrays to the columns of a result table."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from striation_schemas.base import MAX_TABLE_ROWS


def finite_or_none(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def columns(**given: ArrayLike | None) -> dict[str, Any]:
    """Lists for a `Table`, thinned to its row limit. NaN and infinity become None.

    The first and last rows stay, and so do each column's extremes within every stretch that is merged.
    """
    arrays = {name: np.asarray(column, dtype=float) for name, column in given.items() if column is not None}
    block = np.array(list(arrays.values()))
    rows = block.shape[1]
    if rows > MAX_TABLE_ROWS:
        kept = {0, rows - 1}
        stretches = (MAX_TABLE_ROWS - 2) // (2 * len(block))
        edges = np.linspace(0, rows, stretches + 1).astype(int)
        comparable = np.nan_to_num(block)
        for start, stop in itertools.pairwise(edges):
            stretch = comparable[:, start:stop]
            kept.update(start + stretch.argmin(axis=1), start + stretch.argmax(axis=1))
        block = block[:, sorted(kept)]
    finite = np.isfinite(block)
    lists = (block if finite.all() else np.where(finite, block, None)).tolist()  # type: ignore[call-overload]
    return dict.fromkeys(given) | dict(zip(arrays, lists, strict=True))
