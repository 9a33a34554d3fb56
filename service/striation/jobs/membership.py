"""Which workers are alive. Each holds a PostgreSQL advisory lock, which ends with its session."""

import secrets
from typing import Any

import psycopg

from striation.store.database import Database

# A lock's first number is this plus the worker's process count, and its second is random.
_LOCK_SPACE = 0x5354_0000
_HELD_LOCKS = """
    SELECT classid::bigint - %(space)s, objid::bigint FROM pg_locks
    WHERE locktype = 'advisory' AND granted AND objsubid = 2 AND classid::bigint - %(space)s BETWEEN 1 AND 65535
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""
# So that the server notices within about 15 s that a worker's host has vanished.
_SESSION_SETTINGS = "SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 3; SET tcp_keepalives_count = 3"


def _worker_id(number: int) -> str:
    return f"worker-{number:08x}"


class Membership:
    def __init__(self, database: Database, processes: int) -> None:
        self._database = database
        self._lock = (_LOCK_SPACE + processes, secrets.randbits(31))
        self._session: psycopg.Connection[Any] | None = None
        self.worker_id = _worker_id(self._lock[1])

    def live_workers(self) -> dict[str, int]:
        """The process count of each, by id. Takes this worker's lock, and takes it again after a database restart."""
        try:
            if self._session is None:
                self._session = self._database.dedicated_connection()
                self._session.execute(_SESSION_SETTINGS)
                self._session.execute("SELECT pg_advisory_lock_shared(%s::int, %s::int)", self._lock)
            held = self._session.execute(_HELD_LOCKS, {"space": _LOCK_SPACE}).fetchall()
        except psycopg.Error:
            self.leave()
            raise
        return {_worker_id(number): processes for processes, number in held}

    def leave(self) -> None:
        if self._session is not None:
            self._session.close()
            self._session = None
