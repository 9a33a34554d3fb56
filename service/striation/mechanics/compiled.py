"""Array types, and the decorators for loops that numpy cannot vectorise."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from striation.mechanics.cache_stamps import LOCATORS

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Chunks = Iterable[tuple[Floats, Floats]]
"""Rising times in seconds, and fluid temperatures."""

Function = TypeVar("Function", bound=Callable[..., Any])
Constant = TypeVar("Constant", bound=int)

# Reordered sums and fused products let loops vectorise. NaN and infinity keep their meaning.
_OPTIONS = {"cache": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp"}, "nogil": True}


def _dispatcher(function: Function, **options: bool) -> Function:
    others, numba.config.CACHE_LOCATOR_CLASSES = numba.config.CACHE_LOCATOR_CLASSES, LOCATORS
    try:
        # That wrapper is a second copy of the code, for C callers, and takes a twelfth of the time to compile.
        return cast(Function, numba.njit(**_OPTIONS, **options, no_cfunc_wrapper=True)(function))
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = others


def plain(constant: Constant) -> Constant:
    """A constant to pass to a kernel. For each of Python's own ints and bools, numba compiles the kernel again."""
    return cast(Constant, np.array(constant)[()])


def compiled(function: Function) -> Function:
    """Compile a function on first use, and cache it on disk."""
    return _dispatcher(function)


def kernel(function: Function) -> Function:
    """As `compiled`, for a function that allocates no array.

    Without numba's runtime, passing an array costs no reference count, which otherwise dominates small calls.
    """
    # Unless it is told, numba takes over `forceinline` from whichever caller is compiled first.
    return _dispatcher(function, _nrt=False, forceinline=False)


def inlined(function: Function) -> Function:
    """As `kernel`, and compiled into each caller, for a hot function whose arguments are costly to pass."""
    return _dispatcher(function, _nrt=False, forceinline=True)
