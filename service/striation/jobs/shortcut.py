"""Starts a quick analysis in the process that accepted it, since taking it off the queue costs more than computing it.

Its job is queued all the same, in the same transaction, but with a delay. If the analysis ends in time the job is
withdrawn. If not, because this process died for instance, the queue runs it like any other.
"""

import contextvars
import logging
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress

from striation.errors import PoolClosedError

log = logging.getLogger(__name__)

DELAY_S = 5.0
# A job that is nearly due is left alone: the queue may be claiming it, and it will find nothing to do.
_WITHDRAWABLE_S = DELAY_S - 1.5


class Shortcut:
    def __init__(self, places: int, run: Callable[[str], None]) -> None:
        self._places = places
        self._run = run
        self._threads = ThreadPoolExecutor(places, thread_name_prefix="shortcut")
        self._running: dict[str, Future[None]] = {}
        self._ended: deque[tuple[str, float]] = deque()

    @property
    def has_room(self) -> bool:
        return len(self._running) < self._places

    def start(self, analysis_id: str) -> None:
        """Once the analysis and its delayed job are committed."""
        with suppress(RuntimeError):  # It has closed.
            future = self._threads.submit(contextvars.Context().run, self._carry_out, analysis_id, time.monotonic())
            self._running[analysis_id] = future
            future.add_done_callback(lambda _: self._running.pop(analysis_id))

    def wait_for(self, analysis_id: str) -> None:
        """So that a job which falls due meanwhile is not computed twice."""
        if future := self._running.get(analysis_id):
            wait([future])

    def take_needless_jobs(self) -> list[str]:
        ended = [self._ended.popleft() for _ in range(len(self._ended))]
        return [analysis_id for analysis_id, queued_at in ended if time.monotonic() - queued_at < _WITHDRAWABLE_S]

    def close(self) -> list[str]:
        """The analyses that are still running."""
        self._threads.shutdown(wait=False)
        return list(self._running)

    def _carry_out(self, analysis_id: str, queued_at: float) -> None:
        try:
            self._run(analysis_id)
        except PoolClosedError:
            return
        except Exception:
            log.exception("The analysis is left to the queue", extra={"analysis_id": analysis_id})
        else:
            self._ended.append((analysis_id, queued_at))
