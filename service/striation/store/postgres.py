"""PostgreSQL sessions that neither wait without end nor, when their process freezes, make others wait."""

import math
import threading
import time
from collections.abc import Generator
from typing import Any

import psycopg
import sqlalchemy as sa

# An answer is due within 10 s. The longest wait is for a silent session, and then for a new one in its place.
_SILENCE_S = 5.0
_CONNECT_S = 3
_POOL_WAIT_S = 5
# After a new session has met silence, those who queue behind it are refused at once and do not each wait in turn.
_RESPITE_S = 2.0
_RETRY_S = 0.5
_STALLED_S = 12
"""A transaction whose client has done nothing for so long is ended, which frees its locks."""
DELETING_S = 120
"""What the server is allowed for deleting a record, which may hold gigabytes."""

# A database host that vanishes sends no reset, and an idle session would not notice for hours.
_OPTIONS: dict[str, Any] = {
    "connect_timeout": _CONNECT_S,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 15_000,
    "application_name": "striation",
    "client_encoding": "utf8",
}
# As statements, since PgBouncer refuses them as options of the connection.
_SETTINGS = f"SET lock_timeout = '2s'; SET idle_in_transaction_session_timeout = '{_STALLED_S}s'"
# PostgreSQL does not count these among its operational errors, yet a new session may find them gone.
_PASSING = (psycopg.errors.ReadOnlySqlTransaction, psycopg.errors.IdleInTransactionSessionTimeout)
_END_STALLED = sa.text(f"""
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = current_user
      AND application_name = current_setting('application_name')
      AND state = 'active' AND wait_event_type = 'Client' AND state_change < now() - interval '{_STALLED_S} s'
      AND pid IN (SELECT unnest(pg_blocking_pids(pid)) FROM pg_stat_activity WHERE wait_event_type = 'Lock')
""")


class _SilenceError(psycopg.OperationalError):
    pass


class _Session(psycopg.Connection[Any]):
    """Gives up on a server that is silent. No timeout of libpq or the server covers a frozen server or a pooler."""

    patience_s: float = _CONNECT_S

    def wait(self, gen: Generator[Any, Any, Any], *arguments: Any, **options: Any) -> Any:
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """psycopg tells an exchange several times a second whether the socket is ready."""
        ready, heard_at = None, time.monotonic()
        while True:
            try:
                wanted = exchange.send(ready)
            except StopIteration as end:
                return end.value
            ready = yield wanted
            # With no statement under way the session is listening, and silence is no fault.
            if ready or self.pgconn.transaction_status != psycopg.pq.TransactionStatus.ACTIVE:
                heard_at = time.monotonic()
            elif time.monotonic() - heard_at > self.patience_s:
                self.pgconn.finish()
                raise _SilenceError(f"The server has not answered for {self.patience_s:.0f} s")


class Server:
    def __init__(self, url: sa.URL) -> None:
        self._url = url
        self._parameters = _OPTIONS | dict(url.get_dialect()().create_connect_args(url)[1])
        self._silent_until = 0.0

    def connect(self, **options: Any) -> psycopg.Connection[Any]:
        """A session in autocommit."""
        if time.monotonic() < self._silent_until:
            raise _SilenceError("The server did not answer a moment ago")
        try:
            session = _Session.connect(**options | self._parameters, autocommit=True)
            session.execute(_SETTINGS)
        except (_SilenceError, psycopg.errors.ConnectionTimeout):
            self._silent_until = time.monotonic() + _RESPITE_S
            raise
        session.patience_s = _SILENCE_S
        return session

    def _await_session(self, stopping: threading.Event, **options: Any) -> psycopg.Connection[Any]:
        while True:
            try:
                return self.connect(**options, target_session_attrs="read-write")
            except psycopg.OperationalError:
                if stopping.wait(_RETRY_S):
                    raise

    def create_engine(self, wait_until: threading.Event | None = None) -> sa.Engine:
        engine = sa.create_engine(
            self._url, pool_size=5, max_overflow=5, pool_timeout=_POOL_WAIT_S, pool_pre_ping=True, hide_parameters=True
        )

        @sa.event.listens_for(engine, "do_connect")
        def connect(dialect: object, record: object, arguments: object, given: dict[str, Any]) -> object:
            adapters = {"context": given.get("context")}
            session = self._await_session(wait_until, **adapters) if wait_until else self.connect(**adapters)
            session.autocommit = False
            return session

        sa.event.listen(engine, "checkin", _end_allowance)
        sa.event.listen(engine, "handle_error", _as_outage)
        return engine


def _end_allowance(session: _Session | None, record: object) -> None:
    if session is not None:
        session.patience_s = _SILENCE_S


def _as_outage(context: sa.engine.ExceptionContext) -> Exception | None:
    if not isinstance(context.original_exception, _PASSING):
        return None
    # After a failover, the sessions in the pool still lead to the old server.
    context.is_disconnect = True
    return sa.exc.OperationalError(context.statement, None, context.original_exception, connection_invalidated=True)


def allow_time(connection: sa.Connection, seconds: float) -> None:
    """Until this transaction ends, the server may be silent so much longer. On SQLite this does nothing."""
    if isinstance(session := connection.connection.driver_connection, _Session):
        session.patience_s += seconds


def lift_limits(connection: sa.Connection) -> None:
    """For a transaction that an operator started, and that takes as long as it takes."""
    if connection.dialect.name == "postgresql":
        allow_time(connection, math.inf)
        connection.exec_driver_sql("SET LOCAL lock_timeout = 0")


def end_stalled_sessions(connection: sa.Connection) -> int:
    """Ends those of Striation's that block another, and whose client stopped part of the way through a statement.

    The server's own timeouts pass over them, since they are not idle. Returns their number.
    """
    return len(connection.execute(_END_STALLED).all())
