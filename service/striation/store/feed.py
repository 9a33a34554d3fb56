"""The feed of changes: events numbered from 1, without gaps, in the order of their commits."""

from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from striation.store import postgres
from striation.store.database import prepare_to_store, upsert
from striation.store.tables import metadata

events = sa.Table(
    "events",
    metadata,
    # On SQLite only a plain integer is the key of the table itself, with no index beside it.
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True, autoincrement=False),
    sa.Column("id", sa.String(36), nullable=False),
    # One line of JSON, written once and served unparsed.
    sa.Column("document", sa.Text, nullable=False),
)

# How far the service itself has delivered the feed. A caller keeps its own cursor.
cursors = sa.Table(
    "feed_cursors",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("delivered", sa.BigInteger, nullable=False),
    sa.Column("sender", sa.String(36)),
)

_WEBHOOK = "webhook"
_LOCK = 0x5354_5249_4645_4544
# Longer than for other locks, since the one ahead may be writing the events of a whole import.
_LOCK_WAIT_S = 8
# Two texts and not a row of parameters for each event, so that the lock is held for the server's work alone.
_APPEND_ON_POSTGRES = sa.text("""
    INSERT INTO events (number, id, document)
    SELECT (SELECT coalesce(max(number), 0) FROM events) + place, id, document
    FROM unnest(string_to_array(:ids, chr(10)), string_to_array(:documents, chr(10)))
        WITH ORDINALITY AS given (id, document, place)
""")


class NewEvent(NamedTuple):
    id: str
    document: str


class Event(NamedTuple):
    number: int
    id: str
    document: str


def append(connection: sa.Connection, new: Sequence[NewEvent]) -> None:
    """As a transaction's last step, since no other can append until it ends.

    A sequence would not do: a reader could pass a number whose transaction has yet to commit.
    """
    prepare_to_store(connection, sum(len(event.document) for event in new), is_new_work=False)
    if connection.dialect.name == "sqlite":
        numbered = enumerate(new, last_number(connection) + 1)
        connection.execute(events.insert(), [{"number": number, **event._asdict()} for number, event in numbered])
        return
    texts = {"ids": "\n".join(event.id for event in new), "documents": "\n".join(event.document for event in new)}
    postgres.allow_time(connection, _LOCK_WAIT_S)
    connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{_LOCK_WAIT_S}s'")
    # A statement of its own, so that the next one sees what the last holder has committed.
    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))
    connection.execute(_APPEND_ON_POSTGRES, texts)


def last_number(connection: sa.Connection) -> int:
    """0 while the feed is empty."""
    return connection.scalar(sa.select(sa.func.max(events.c.number))) or 0


def id_of(connection: sa.Connection, number: int) -> str | None:
    event_id: str | None = connection.scalar(sa.select(events.c.id).filter_by(number=number))
    return event_id


def after(connection: sa.Connection, number: int, limit: int) -> list[Event]:
    query = sa.select(events).where(events.c.number > number).order_by(events.c.number).limit(limit)
    return [Event(*row) for row in connection.execute(query)]


def claim_webhook(connection: sa.Connection, sender: str) -> None:
    """Shuts out any sender before this one. The first of all starts at the beginning of the feed."""
    statement = upsert(connection, cursors).values(name=_WEBHOOK, delivered=0, sender=sender)
    connection.execute(statement.on_conflict_do_update(index_elements=["name"], set_={"sender": sender}))


def webhook_position(connection: sa.Connection, sender: str | None = None) -> int | None:
    """The number of the last event delivered. None if nobody has claimed the webhook, or another than `sender` has."""
    query = sa.select(cursors.c.delivered).filter_by(name=_WEBHOOK)
    delivered: int | None = connection.scalar(query.filter_by(sender=sender) if sender else query)
    return delivered


def advance_webhook(connection: sa.Connection, sender: str, delivered: int) -> None:
    connection.execute(cursors.update().filter_by(name=_WEBHOOK, sender=sender).values(delivered=delivered))
