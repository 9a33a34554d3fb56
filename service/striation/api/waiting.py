"""Holding a request open until its analysis ends."""

import asyncio
import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeVar

Value = TypeVar("Value")

MAX_WAIT_S = 60
_POLL_S = 1.0


def preferred_wait_s(prefer: str | None, default: int) -> int:
    """The seconds that a `Prefer` header asks for. As RFC 7240 requires, what is not understood is ignored.

    >>> [preferred_wait_s(header, 10) for header in (None, "respond-async", "respond-async, wait=3", "wait=999")]
    [10, 0, 3, 60]
    """
    preferences = [item.partition(";")[0].strip().lower() for item in (prefer or "").split(",")]
    for preference in preferences:
        if match := re.fullmatch(r'wait\s*=\s*"?([0-9]{1,20})"?', preference):
            return min(int(match[1]), MAX_WAIT_S)
    return 0 if "respond-async" in preferences else default


class Waiters:
    def __init__(self) -> None:
        self._events: dict[str, tuple[asyncio.Event, ...]] = {}
        self._loop: asyncio.AbstractEventLoop | None = None
        self._released = False

    def notify(self, analysis_id: str) -> None:
        """From any thread."""
        for event in self._events.get(analysis_id, ()):
            assert self._loop is not None
            with suppress(RuntimeError):  # The loop has closed.
                self._loop.call_soon_threadsafe(event.set)

    def release_all(self) -> None:
        """So that a service that is stopping answers at once with what it has."""
        self._released = True
        for analysis_id in self._events:
            self.notify(analysis_id)

    async def wait(
        self, analysis_id: str, wait_s: float, look: Callable[[bool], Awaitable[Value | None]]
    ) -> Value | None:
        """The first thing that `look` finds. It is told when this is its last chance."""
        loop = self._loop = asyncio.get_running_loop()
        deadline = loop.time() + wait_s
        event = asyncio.Event()
        self._events[analysis_id] = (*self._events.get(analysis_id, ()), event)
        try:
            while True:
                event.clear()
                is_last = self._released or loop.time() >= deadline
                found = await look(is_last)
                if found is not None or is_last:
                    return found
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(_POLL_S, deadline - loop.time())):
                        await event.wait()
        finally:
            if others := tuple(other for other in self._events[analysis_id] if other is not event):
                self._events[analysis_id] = others
            else:
                del self._events[analysis_id]
