"""After an upgrade or a change of a site material, reassesses components in the background, the most urgent first."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from striation import is_older
from striation.components import changes, reading
from striation.components.planning import Plan
from striation.errors import QueueFullError, RequestError, StorageFullError
from striation.jobs.queue import Queue
from striation.store import component_analyses, components
from striation.store.database import UNAVAILABLE

log = logging.getLogger(__name__)

# So few at once that users' analyses do not wait behind a whole plant, and most components keep a life to show.
_MOST_UNFINISHED = 8
_POLL_S, _RETRY_S = 0.1, 5.0
# In case the signal of a changed material is lost, as when another service stops just after storing it.
_LOOK_AGAIN_S = 60.0
_PAGE = 500


def _outdated_tags(queue: Queue, filters: components.Filters) -> list[str]:
    tags, after = [], None
    while rows := reading.ranking(queue.database, filters, after, _PAGE):
        tags += [
            row["tag"] for row in rows if row["changed_material"] or is_older(Plan.model_validate(row["plan"]).version)
        ]
        after = rows[-1]["rank_day"], rows[-1]["tag"]
    return tags


def _is_busy(queue: Queue) -> bool:
    with queue.database.read() as connection:
        return sum(component_analyses.count_unfinished(connection).values()) >= _MOST_UNFINISHED


def _reassess_outdated(queue: Queue, filters: components.Filters, stopping: threading.Event) -> None:
    refused: set[str] = set()
    # A component that moves up the ranking while it is being read is found by the next round.
    while tags := [tag for tag in _outdated_tags(queue, filters) if tag not in refused]:
        log.info("Reassessing %d components for a new version or a changed material.", len(tags))
        for tag in tags:
            while _is_busy(queue):
                if stopping.wait(_POLL_S):
                    return
            if stopping.is_set():
                return
            try:
                changes.reassess(queue, tag)
            except RequestError as error:
                refused.add(tag)
                log.warning("The component %s cannot be reassessed until its definition is mended: %s", tag, error)


def _run(queue: Queue, stopping: threading.Event, waking: threading.Event) -> None:
    filters = components.Filters("", include_retired=True)
    while not stopping.is_set():
        try:
            _reassess_outdated(queue, filters, stopping)
        except (QueueFullError, StorageFullError, *UNAVAILABLE):
            stopping.wait(_RETRY_S)
        except Exception:
            log.exception("The reassessment of components failed, and is tried again.")
            stopping.wait(10 * _RETRY_S)
        else:
            # The version does not change while this runs, so the whole plant is read only once.
            filters = replace(filters, only_changed_material=True)
            waking.wait(_LOOK_AGAIN_S)
            waking.clear()


@contextmanager
def reassessing(queue: Queue) -> Iterator[None]:
    """What is left at a stop is taken up at the next start. Several services may do this at once."""
    stopping, waking = threading.Event(), threading.Event()
    queue.signals.subscribe("material", lambda key: waking.set())
    thread = threading.Thread(target=_run, args=(queue, stopping, waking), name="reassessment", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        waking.set()
        thread.join(_RETRY_S)
