"""Posts the feed of changes to the operator's URL, one event at a time and in order.

That is one job, which never ends. The queue gives it to one worker, and to another when that one stops or dies.
"""

import logging
import threading
import uuid

from dbos import EnqueueOptions

from striation.jobs.queue import APPLICATION_VERSION, Queue
from striation.jobs.recovery import BRIEFLY
from striation.jobs.webhook_receiver import Receiver
from striation.settings import Settings
from striation.store import feed
from striation.store.database import UNAVAILABLE, reason

log = logging.getLogger(__name__)

WEBHOOK = "webhook"
"""The name of the lane and of the workflow, and the id of its job. It is stored with the job."""
_POLL_S = 1.0
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.25, 30.0


class Sender:
    def __init__(self, settings: Settings, queue: Queue) -> None:
        self._queue = queue
        self._receiver = Receiver(settings)
        self._stopping = threading.Event()
        self._news = threading.Event()
        queue.signals.subscribe("change", lambda _: self._news.set())

    def open_lane(self) -> None:
        self._queue.client.register_queue(WEBHOOK, polling_interval_sec=_POLL_S, on_conflict="always_update")
        self.keep_queued()

    def keep_queued(self) -> None:
        if self._queue.client.list_workflows(workflow_ids=[WEBHOOK], **BRIEFLY):
            return
        options: EnqueueOptions = {
            "workflow_name": WEBHOOK,
            "queue_name": WEBHOOK,
            "app_version": APPLICATION_VERSION,
            "workflow_id": WEBHOOK,
        }
        with self._queue.database.write() as connection:
            self._queue.client.enqueue_in_transaction(connection, options)

    def stop(self) -> None:
        self._stopping.set()
        self._news.set()

    def run(self) -> None:
        """Returns on `stop`, or when another sender has taken over, as from a worker that froze."""
        token, has_claimed = str(uuid.uuid4()), False
        while not self._stopping.is_set():
            try:
                if not has_claimed:
                    with self._queue.database.write() as connection:
                        feed.claim_webhook(connection, token)
                    has_claimed = True
                    log.info("This worker now posts the changes to the webhook")
                self._send(token)
                return
            except UNAVAILABLE as error:
                log.warning("The webhook waits for the database: %s", reason(error))
            except Exception:
                log.exception("The webhook's sender failed, and starts again")
            self._stopping.wait(_POLL_S)

    def _send(self, token: str) -> None:
        database, pause_s = self._queue.database, _FIRST_PAUSE_S
        while True:
            self._news.clear()
            if self._stopping.is_set():
                return
            with database.read() as connection:
                delivered = feed.webhook_position(connection, token)
                if delivered is None:
                    log.warning("Another worker has taken over the webhook")
                    return
                event = next(iter(feed.after(connection, delivered, 1)), None)
            if event is None:
                self._news.wait(_POLL_S)
            elif (fault := self._receiver.post(event, self._stopping)) is None:
                with database.write() as connection:
                    feed.advance_webhook(connection, token, event.number)
                pause_s = _FIRST_PAUSE_S
            elif not self._stopping.is_set():
                message = "The webhook's receiver did not accept an event (%s). The next try is in %g s."
                log.warning(message, fault, pause_s, extra={"event_id": event.id})
                self._stopping.wait(pause_s)
                pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)
