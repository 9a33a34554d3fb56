"""Tells whoever waits that something was committed, such as work on the queue or the end of an analysis.

It is only a hint: those who wait also poll.
"""

import threading
from collections.abc import Callable
from typing import Literal

import psycopg
import sqlalchemy as sa

from striation.store.database import Database, after_commit

Topic = Literal["queued", "ended", "material", "change", "assessed", "log", "imported"]
_CHANNEL = "striation"
_NOTIFY = sa.text(f"SELECT pg_notify('{_CHANNEL}', :message)")


class Signals:
    """Within one process on SQLite; between all of them, by LISTEN and NOTIFY, on PostgreSQL."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._receivers: list[tuple[Topic, Callable[[str], None]]] = []
        self._closed = threading.Event()
        if not database.is_sqlite:
            threading.Thread(target=self._listen, name="signals", daemon=True).start()

    def subscribe(self, topic: Topic, receiver: Callable[[str], None]) -> None:
        """The receiver is called in any thread, and must not block."""
        self._receivers.append((topic, receiver))

    def send(self, connection: sa.Connection, topic: Topic, subject: str) -> None:
        """Delivered if and when the transaction is committed."""
        if self._database.is_sqlite:
            after_commit(connection, lambda: self._deliver(topic, subject))
        else:
            connection.execute(_NOTIFY, {"message": f"{topic} {subject}"})

    def close(self) -> None:
        self._closed.set()

    def _deliver(self, topic: str, subject: str) -> None:
        for wanted, receiver in self._receivers:
            if wanted == topic:
                receiver(subject)

    def _listen(self) -> None:
        while not self._closed.is_set():
            try:
                with self._database.dedicated_connection() as connection:
                    connection.execute(f"LISTEN {_CHANNEL}")
                    while not self._closed.is_set():
                        for notice in connection.notifies(timeout=1):
                            topic, _, subject = notice.payload.partition(" ")
                            self._deliver(topic, subject)
            except psycopg.Error:
                self._closed.wait(0.5)
