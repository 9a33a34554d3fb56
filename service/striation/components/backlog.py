"""Starts the assessments that no job will: those of imports and of new logs, and those that a fault has left behind."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from striation.components.settling import NO_ROOM, advance
from striation.jobs.queue import Queue
from striation.store import component_analyses, components
from striation.store.database import UNAVAILABLE

log = logging.getLogger(__name__)

# So few at once, of changes and of logs each, that users' analyses do not wait behind a whole plant.
_MOST_UNFINISHED = 12
# Starting several in one transaction saves most of the commits.
_LEAST_BATCH = 6
# In case a signal is lost, as when another service stops just after storing something.
_LOOK_AGAIN_S = 2.0
_PAUSE_S, _RETRY_S = 0.01, 5.0


class _Backlog:
    def __init__(self, queue: Queue) -> None:
        self._queue = queue
        self.stopping, self.waking = threading.Event(), threading.Event()
        self._has_more = False
        # Looking for new logs means going through every monitored component, so it is done only with a reason.
        self._look_for_logs_at = 0.0

    def on_change(self, subject: str) -> None:
        self.waking.set()

    def on_log(self, log_tag: str) -> None:
        self._look_for_logs_at = 0.0
        self.waking.set()

    def on_ended(self, analysis_id: str) -> None:
        if self._has_more:
            self.waking.set()

    def _next_tags(self) -> list[str]:
        with self._queue.database.read() as connection:
            room = {kind: _MOST_UNFINISHED - count for kind, count in component_analyses.count_unfinished(connection).items()}
            ready = components.ready_to_settle(connection, None, _MOST_UNFINISHED)
            tags = [row["tag"] for row in ready[: room[False]]] if room[False] >= _LEAST_BATCH else []
            self._has_more = bool(ready)
            if time.monotonic() >= self._look_for_logs_at and room[True] >= _LEAST_BATCH:
                self._look_for_logs_at = time.monotonic() + _RETRY_S
                if behind := components.behind_their_logs(connection, room[True]):
                    tags, self._look_for_logs_at = [*tags, *behind], 0.0
            self._has_more |= not self._look_for_logs_at
        return sorted(set(tags))

    def _take_a_turn(self) -> bool:
        """Returns whether it found work."""
        if tags := self._next_tags():
            with self._queue.database.write() as connection:
                for tag in tags:
                    components.lock(connection, tag)
                    advance(self._queue, connection, tag)
        return bool(tags)

    def run(self) -> None:
        while not self.stopping.wait(_PAUSE_S):
            self.waking.clear()
            try:
                if not self._take_a_turn():
                    self.waking.wait(_LOOK_AGAIN_S)
            except (*NO_ROOM, *UNAVAILABLE):
                self.stopping.wait(_LOOK_AGAIN_S)
            except Exception:
                log.exception("Components could not be moved on, and are tried again.")
                self.stopping.wait(_RETRY_S)


@contextmanager
def working_off(queue: Queue) -> Iterator[None]:
    """What is due follows from the database alone, so nothing is lost at a stop. Several services may do this at once."""
    backlog = _Backlog(queue)
    queue.signals.subscribe("imported", backlog.on_change)
    queue.signals.subscribe("log", backlog.on_log)
    queue.signals.subscribe("ended", backlog.on_ended)
    thread = threading.Thread(target=backlog.run, name="backlog", daemon=True)
    thread.start()
    try:
        yield
    finally:
        backlog.stopping.set()
        backlog.waking.set()
        thread.join(_RETRY_S)
