"""Adds events to the feed of changes."""

import uuid
from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from striation.jobs.queue import Queue
from striation.store import feed
from striation.store.database import last_batch
from striation.store.tables import now
from striation_schemas.changes import CloudEvent, ComponentEvent

_ENVELOPE = {"specversion": "1.0", "source": "urn:striation", "datacontenttype": "application/json"}


def announce(queue: Queue, connection: sa.Connection, type: str, subject: str, data: Mapping[str, Any]) -> None:
    """Within a `Database.write`. The event joins the feed if and when that is committed.

    `data` holds fields of `ComponentEvent`, and no others.
    """
    state = ComponentEvent.model_validate(data, extra="forbid")
    fields = {"id": str(uuid.uuid4()), "type": type, "subject": subject, "time": now(), "data": state}
    event = CloudEvent.model_validate(_ENVELOPE | fields)
    waiting = last_batch(connection, feed.append)
    # A savepoint that drops the first event drops this signal with it, and the next event sends another.
    if not waiting:
        queue.signals.send(connection, "change", "")
    waiting.append(feed.NewEvent(event.id, event.model_dump_json()))
