"""Which workers are alive. Each holds a PostgreSQL advisory lock, and uses its session about once a second.

The lock goes at once when its worker dies. It stays when the worker freezes, or when its host vanishes behind a pooler,
and then the session's silence tells.
"""

import secrets
from typing import Any

import psycopg

from striation.store.database import Database

# A lock's first number is this plus the worker's process count, and its second is random.
_LOCK_SPACE = 0x5354_0000
_SILENT_S = 15
"""A worker whose session has done nothing for so long counts as dead."""
# The server shows a session's activity only to its own role. Another role's worker is judged by its lock alone.
_HELD_LOCKS = f"""
    SELECT classid::bigint - %(space)s, objid::bigint FROM pg_locks LEFT JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND objsubid = 2 AND classid::bigint - %(space)s BETWEEN 1 AND 65535
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
      AND coalesce(state_change > now() - interval '{_SILENT_S} s', true)
"""
# So that the server ends the session of a worker whose host has vanished.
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
