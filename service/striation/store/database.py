"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import psycopg
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from striation.errors import StartupError

UNAVAILABLE = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)
"""The errors that mean "try again later"."""

_SQLITE_WAIT_S = 30
# A database host that vanishes sends no reset, and would otherwise be waited for a quarter of an hour.
_POSTGRESQL_OPTIONS: dict[str, Any] = {
    "connect_timeout": 3,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 15_000,
    "application_name": "striation",
    "client_encoding": "utf8",
}


def _parse(text: str) -> sa.URL:
    advice = "Give STRIATION_DATABASE_URL as sqlite:///PATH or postgresql://USER:PASSWORD@HOST/DATABASE"
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise StartupError(advice) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database and url.database != ":memory:":
        return sa.URL.create("sqlite", database=str(Path(url.database).expanduser().resolve()))
    raise StartupError(advice)


class Database:
    def __init__(self, url: str) -> None:
        self.url = _parse(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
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

    def create_engine(self, *, durable: bool = True) -> sa.Engine:
        """`durable=False` is for records that a power cut may roll back with no harm."""
        common: dict[str, Any] = {"pool_size": 5, "pool_timeout": 10, "hide_parameters": True}
        if not self.is_sqlite:
            options = {name: value for name, value in _POSTGRESQL_OPTIONS.items() if name not in self.url.query}
            return sa.create_engine(self.url, max_overflow=5, pool_pre_ping=True, connect_args=options, **common)
        common["pool_size"] = 20
        engine = sa.create_engine(self.url, max_overflow=-1, connect_args={"timeout": _SQLITE_WAIT_S}, **common)

        @sa.event.listens_for(engine, "connect")
        def configure(connection: sqlite3.Connection, _: object) -> None:
            connection.isolation_level = "IMMEDIATE"
            connection.execute("PRAGMA journal_mode=WAL")
            connection.execute(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
            connection.execute("PRAGMA foreign_keys=ON")
            connection.execute("PRAGMA journal_size_limit=67108864")

        return engine

    def read(self) -> sa.Connection:
        """Use as `with database.read() as connection`. Each statement sees what is committed when it starts."""
        return self.engine.connect()

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """One transaction. On SQLite it excludes every other writer, so keep it short and never nest it."""
        actions: list[Callable[[], None]] = []
        with self._writer, self.engine.begin() as connection:
            connection.info["after_commit"] = actions
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
        for action in actions:
            action()

    def dedicated_connection(self) -> psycopg.Connection[Any]:
        """A PostgreSQL session outside the pool and outside any transaction, to hold a lock or to listen."""
        parameters = _POSTGRESQL_OPTIONS | dict(self.engine.dialect.create_connect_args(self.url)[1])
        return psycopg.connect(**parameters, autocommit=True)

    def back_up(self, target: Path) -> None:
        """Copy an SQLite database as it stands at one moment, while others write to it."""
        if not self.is_sqlite:
            raise StartupError("This command copies SQLite databases. Back up PostgreSQL with pg_dump.")
        if not self.path.is_file():
            raise StartupError(f"There is no database at {self.path}. Set STRIATION_DATABASE_URL.")
        if target.exists():
            raise StartupError(f"{target} exists. Give the name of a new file.")
        partial = target.with_name(target.name + ".partial")
        try:
            with closing(sqlite3.connect(self.path, timeout=_SQLITE_WAIT_S)) as source:
                with closing(sqlite3.connect(partial)) as copy:
                    source.backup(copy)
                    copy.execute("PRAGMA journal_mode=DELETE")
                partial.replace(target)
        except (sqlite3.Error, OSError) as error:
            partial.unlink(missing_ok=True)
            raise StartupError(f"Cannot write {target}: {error}") from None


def after_commit(connection: sa.Connection, action: Callable[[], None]) -> None:
    """Do something once the `Database.write` transaction of this connection has been committed."""
    connection.info["after_commit"].append(action)


def upsert(connection: sa.Connection, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
    """An insert that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def reason(error: Exception) -> str:
    """The driver's own words for an error, without the statement."""
    return " ".join(str(getattr(error, "orig", None) or error).split())
