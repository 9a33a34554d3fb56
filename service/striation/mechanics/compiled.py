"""Array types, and the decorators for loops that numpy cannot vectorise."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordered sums and fused products let loops vectorise. NaN and infinity keep their meaning.
_OPTIONS = {"cache": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp"}, "nogil": True}


def compiled(function: Function) -> Function:
    """Compile a function on first use, and cache it on disk."""
    return cast(Function, numba.njit(**_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """As `compiled`, for a function that allocates no array.

    Without numba's runtime, passing an array costs no reference count, which otherwise dominates small calls.
    """
    return cast(Function, numba.njit(_nrt=False, **_OPTIONS)(function))
