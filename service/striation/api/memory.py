"""Where large requests would stay in memory after they have been answered, and how they are let go."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.engine.default import DefaultExecutionContext
from sqlalchemy.pool import ConnectionPoolEntry

from striation.api.turns import LARGEST_SMALL
from striation.jobs.heap import keep_freed

_IS_SWOLLEN = "is_swollen"


def return_freed_memory() -> None:
    """Left to itself, glibc keeps freed blocks of up to 32 MB for each thread."""
    keep_freed(LARGEST_SMALL, 2 * LARGEST_SMALL)


def note_carried(connection: sa.Connection, values: Any) -> None:
    """Tell `renew_swollen_connections` of values that have gone through a connection."""
    if any(isinstance(value, str | bytes) and len(value) > LARGEST_SMALL for value in values):
        connection.info[_IS_SWOLLEN] = True


def renew_swollen_connections(engine: sa.Engine) -> None:
    """Each pooled connection would keep its largest value: sqlite3 in a cached statement, and libpq in a buffer."""

    @sa.event.listens_for(engine, "do_execute")
    def note(cursor: object, statement: str, parameters: Any, context: DefaultExecutionContext) -> None:
        note_carried(context.root_connection, parameters.values() if isinstance(parameters, dict) else parameters)

    @sa.event.listens_for(engine, "checkin")
    def renew(connection: object, entry: ConnectionPoolEntry) -> None:
        if entry.info.pop(_IS_SWOLLEN, False):
            entry.invalidate()
