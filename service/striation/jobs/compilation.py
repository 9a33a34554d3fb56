"""Lets processes that share a kernel cache compile each kernel once between them."""

import functools
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

from striation.store.locks import file_lock

_WAIT_S = 600


@contextmanager
def turn(lock: Path, wait_s: float) -> Iterator[bool]:
    """Yields whether no other process has this turn. A lock that cannot be made is no reason not to compute."""
    with ExitStack() as stack:
        try:
            is_ours = stack.enter_context(file_lock(lock, wait_s))
        except OSError:
            is_ours = True
        yield is_ours


@functools.cache
def take_turns() -> None:
    """From now on, a process that needs a kernel which another is compiling waits, and then loads it.

    numba's cache has no lock. Besides the wasted work, it writes an index before the code that the index names, so
    that a second process could load what an earlier version left under that name. Kernels call each other in no
    circle, so a lock for each cannot deadlock, and different kernels still compile at the same time.
    """
    load_or_compile = Dispatcher.compile

    def in_turn(dispatcher: Any, signature: Any) -> Any:
        function = dispatcher.py_func
        if not function.__module__.startswith("striation.") or signature in dispatcher.overloads:
            return load_or_compile(dispatcher, signature)
        lock = Path(dispatcher.stats.cache_path, f"{function.__module__}.{function.__name__}.lock")
        with global_compiler_lock, turn(lock, _WAIT_S):
            return load_or_compile(dispatcher, signature)

    Dispatcher.compile = in_turn  # type: ignore[method-assign, assignment]


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, action: Callable[[], None]) -> None:
        self._action = functools.cache(action)

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("striation."):
            self._action()

    def on_end(self, ended: Any) -> None:
        pass


def on_first_compilation(action: Callable[[], None]) -> None:
    """Call `action` once, if a kernel turns out not to be in the cache."""
    event.register("numba:compile", _FirstCompilation(action))
