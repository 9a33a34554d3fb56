"""Large requests and answers take turns in memory. No turn is held while a client or an analysis is waited for."""

import gc
from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager, asynccontextmanager, nullcontext
from typing import Any, TypeVar

import anyio
from starlette.concurrency import run_in_threadpool

from striation.settings import MEGABYTE

Value = TypeVar("Value")

LARGEST_SMALL = MEGABYTE
"""Up to this many bytes, a body or an answer stays in memory and never waits for a turn."""
_LARGEST_MEDIUM = 8 * MEGABYTE


@asynccontextmanager
async def _turn(line: anyio.Semaphore) -> AsyncIterator[None]:
    async with line:
        # An exception from an earlier turn may hold that turn's data in a cycle, and the collector counts only objects.
        gc.collect()
        yield


class Turns:
    """Two lines, each first come, first served, so that a few megabytes do not wait behind many times as much."""

    def __init__(self) -> None:
        self._medium, self._large = anyio.Semaphore(1), anyio.Semaphore(1)

    def take(self, size: int) -> AbstractAsyncContextManager[Any]:
        """For work on this many bytes of JSON. Keep none of them beyond the block, and never nest it."""
        if size <= LARGEST_SMALL:
            return nullcontext()
        return _turn(self._medium if size <= _LARGEST_MEDIUM else self._large)

    async def run(self, measure: Callable[[], int], work: Callable[[], Value]) -> Value:
        """Both run in a thread; for a small size in the same one, since changing threads costs more than either."""

        def at_once() -> tuple[Value] | int:
            size = measure()
            return (work(),) if size <= LARGEST_SMALL else size

        outcome = await run_in_threadpool(at_once)
        if isinstance(outcome, tuple):
            return outcome[0]
        async with self.take(outcome):
            return await run_in_threadpool(work)
