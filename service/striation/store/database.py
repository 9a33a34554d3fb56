"""Connections and transactions, alike on SQLite and PostgreSQL."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import psycopg
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from striation.errors import StartupError, StorageFullError
from striation.settings import MEGABYTE
from striation.store import postgres
from striation.store.sqlite_file import SqliteFile

log = logging.getLogger(__name__)

Item = TypeVar("Item")

UNAVAILABLE = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)
"""The errors that mean "try again later"."""

_SLOWEST_BYTES_PER_S = 2 * MEGABYTE
_SHRINKING_S = 0.2


def _parse(text: str, given_as: str) -> sa.URL:
    advice = f"Give {given_as} as sqlite:///PATH or postgresql://USER:PASSWORD@HOST/DATABASE"
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise StartupError(advice) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database and url.database != ":memory:":
        return sa.URL.create("sqlite", database=str(Path(url.database).expanduser().resolve()))
    raise StartupError(advice)


@dataclass
class _Deferred:
    """What a transaction has put off until its commit."""

    batches: dict[Callable[[sa.Connection, Any], None], list[Any]] = field(default_factory=dict)
    actions: list[Callable[[], None]] = field(default_factory=list)


def _deferred(connection: sa.Connection) -> _Deferred:
    deferred: _Deferred | None = connection.info.get("deferred")
    if deferred is None:
        raise RuntimeError("This needs the connection of a `Database.write` that is still open")
    return deferred


class Database:
    def __init__(self, url: str, given_as: str = "STRIATION_DATABASE_URL") -> None:
        self.url = _parse(url, given_as)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self._backend = SqliteFile(self.url) if self.is_sqlite else postgres.Server(self.url)
        self.engine = self.create_engine()
        # SQLite makes a second writer sleep and poll; a lock hands over at once.
        self._writer: AbstractContextManager[Any] = threading.Lock() if self.is_sqlite else nullcontext()

    @property
    def path(self) -> Path:
        """The file of an SQLite database."""
        return Path(str(self.url.database))

    @property
    def location(self) -> str:
        """Where the data lives, with no password."""
        return str(self.path) if self.is_sqlite else str(self.url.set(drivername="postgresql", query={}))

    def create_engine(self, *, durable: bool = True, wait_until: threading.Event | None = None) -> sa.Engine:
        """`durable=False` is for records that a power cut may roll back with no harm.

        With `wait_until`, connecting waits for a server that takes writes, and fails only once that event is set.
        """
        if isinstance(self._backend, SqliteFile):
            return self._backend.create_engine(durable)
        return self._backend.create_engine(wait_until)

    def read(self) -> sa.Connection:
        """Use as `with database.read() as connection`. Each statement sees what is committed when it starts."""
        return self.engine.connect()

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """One transaction. On SQLite it excludes every other writer, so keep it short and never nest it."""
        deferred = _Deferred()
        with self._writer, self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            # This outlives the transaction, with the pool's connection.
            info = connection.info
            info["deferred"] = deferred
            try:
                yield connection
            finally:
                info.pop("deferred", None)
            for store, items in deferred.batches.items():
                if items:
                    store(connection, items)
        for action in deferred.actions:
            action()
        if isinstance(self._backend, SqliteFile):
            self._backend.checkpoint()

    @contextmanager
    def savepoint(self, connection: sa.Connection) -> Iterator[None]:
        """Within `write`. If the block raises, what it wrote or put off is dropped, and the transaction can go on."""
        deferred = _deferred(connection)
        actions, sizes = len(deferred.actions), {store: len(items) for store, items in deferred.batches.items()}
        try:
            with connection.begin_nested():
                yield
        except BaseException:
            del deferred.actions[actions:]
            for store, items in deferred.batches.items():
                del items[sizes.get(store, 0) :]
            raise

    def dedicated_connection(self) -> psycopg.Connection[Any]:
        """A PostgreSQL session outside the pool and outside any transaction, to hold a lock or to listen."""
        assert isinstance(self._backend, postgres.Server)
        return self._backend.connect()

    def is_full(self) -> bool:
        """Whether new work is refused for want of disk. Of PostgreSQL's disk nothing can be known."""
        if not isinstance(self._backend, SqliteFile):
            return False
        with self.read() as connection:
            return self._backend.room(connection).is_full

    def look_after(self) -> None:
        """The upkeep that a running service does about once a second."""
        if not isinstance(self._backend, SqliteFile):
            with self.read() as connection:
                if count := postgres.end_stalled_sessions(connection):
                    log.warning("Ended %d database sessions whose process had stalled", count)
            return
        deadline, has_shrunk = time.monotonic() + _SHRINKING_S, False
        while time.monotonic() < deadline and self._backend.shrink():
            has_shrunk = True
            self._backend.checkpoint()
        # The file gets shorter only at a checkpoint. One is also due for what the queue has written.
        self._backend.checkpoint(only_if_due=not has_shrunk)

    def back_up(self, target: Path) -> None:
        """Copy an SQLite database as it stands at one moment, while others write to it."""
        if not isinstance(self._backend, SqliteFile):
            raise StartupError("This command copies SQLite databases. Back up PostgreSQL with pg_dump.")
        self._backend.back_up(target)


def prepare_to_store(connection: sa.Connection, size: int, *, is_new_work: bool) -> None:
    """Before a transaction stores so many bytes. Raises `StorageFullError` while there is still room to delete."""
    if connection.dialect.name != "sqlite":
        postgres.allow_time(connection, size / _SLOWEST_BYTES_PER_S)
        return
    room = SqliteFile(connection.engine.url).room(connection)
    if not room.holds(size) or (is_new_work and room.is_full):
        raise StorageFullError(room.is_full)


def is_disk_full(error: Exception) -> bool:
    """Whether Striation foresaw it or the database met it."""
    cause = getattr(error, "orig", None)
    return (
        isinstance(error, StorageFullError)
        or isinstance(cause, psycopg.errors.DiskFull)
        or getattr(cause, "sqlite_errorname", None) == "SQLITE_FULL"
    )


def after_commit(connection: sa.Connection, action: Callable[[], None]) -> None:
    """Do something once the `Database.write` transaction of this connection has been committed."""
    _deferred(connection).actions.append(action)


def last_batch(connection: sa.Connection, store: Callable[[sa.Connection, list[Item]], None]) -> list[Item]:
    """The list to append to, which `store` is given as the last step of this `Database.write` transaction."""
    return _deferred(connection).batches.setdefault(store, [])


def in_batches(items: Iterable[Item]) -> Iterator[list[Item]]:
    """Few enough for the parameters of one statement."""
    rest = iter(items)
    while batch := list(islice(rest, 1_000)):
        yield batch


def upsert(connection: sa.Connection, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
    """An insert that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def reason(error: Exception) -> str:
    """The driver's own words for an error, without the statement."""
    return " ".join(str(getattr(error, "orig", None) or error).split())
