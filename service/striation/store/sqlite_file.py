"""An SQLite database as a file: its connections, its write-ahead log, its room on the disk and its backup."""

import logging
import os
import shutil
import sqlite3
import stat
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa

from striation.errors import StartupError
from striation.settings import MEGABYTE

log = logging.getLogger(__name__)

_WAIT_S = 30
_LOG_BYTES = 4 * MEGABYTE
"""Beyond this size the write-ahead log is copied into the database, and cut back."""
_ROOM_TO_DELETE = 2 * MEGABYTE
# Kept from new work, for the results of what was accepted and for deleting.
_RESERVE_SHARE, _LEAST_RESERVE, _MOST_RESERVE = 0.2, 4 * MEGABYTE, 64 * MEGABYTE
_SHRINK_PAGES = 128
_INCREMENTAL = 2
"""What `PRAGMA auto_vacuum` answers for a file that can shrink."""


@dataclass(frozen=True)
class Room:
    """In bytes."""

    free: int
    """On the disk, less what the database and its log are already bound to take."""
    reusable: int
    """Within the file, left by what was deleted."""
    reserve: int

    @property
    def is_full(self) -> bool:
        return self.free + self.reusable < self.reserve or not self.holds(0)

    def holds(self, size: int) -> bool:
        """What is stored stands twice for a moment, in the log and in the database."""
        growth = max(0, size - self.reusable)
        # What does not grow the file gives its room back, and so may borrow.
        return self.free - size - growth >= (_ROOM_TO_DELETE if growth else _ROOM_TO_DELETE // 2)


def _size(path: Path) -> int:
    with suppress(FileNotFoundError):
        return path.stat().st_size
    return 0


class SqliteFile:
    def __init__(self, url: sa.URL) -> None:
        self._url = url
        self.path = Path(str(url.database))
        self._log = self.path.with_name(self.path.name + "-wal")

    def create_engine(self, durable: bool) -> sa.Engine:
        engine = sa.create_engine(
            self._url, pool_size=20, max_overflow=-1, connect_args={"timeout": _WAIT_S}, hide_parameters=True
        )
        sa.event.listen(engine, "connect", lambda connection, _: self._configure(connection, durable))
        return engine

    def _configure(self, connection: sqlite3.Connection, durable: bool) -> None:
        connection.isolation_level = "IMMEDIATE"
        # It can be chosen only while the file is empty.
        if not _size(self.path):
            connection.execute("PRAGMA auto_vacuum=INCREMENTAL")
        connection.execute("PRAGMA journal_mode=WAL")
        connection.execute(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
        connection.execute("PRAGMA foreign_keys=ON")
        connection.execute(f"PRAGMA journal_size_limit={_LOG_BYTES}")
        connection.execute("PRAGMA wal_autocheckpoint=0")
        # Debian's build would overwrite what is deleted, and so need as much room to delete a thing as to store it.
        connection.execute("PRAGMA secure_delete=FAST")

    def _brief_connection(self) -> "closing[sqlite3.Connection]":
        """For upkeep, which need not wait for a writer: it is tried again after the next write."""
        connection = sqlite3.connect(self.path, timeout=0.05)
        try:
            self._configure(connection, durable=False)
        except sqlite3.Error:
            connection.close()
            raise
        return closing(connection)

    def checkpoint(self, *, only_if_due: bool = True) -> None:
        """Copies the log into the database, while every writer is shut out.

        SQLite's own checkpoints run beside writers. Before 3.51.3, a writer that starts the log afresh at that instant
        can corrupt the database (the "WAL-reset bug"), so they are turned off.
        """
        if only_if_due and _size(self._log) <= _LOG_BYTES:
            return
        try:
            with self._brief_connection() as guard, self._brief_connection() as copier:
                guard.execute("BEGIN IMMEDIATE")
                _, frames, copied = copier.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
                guard.rollback()
                if copied == frames:
                    # Only a write starts the log afresh, and gives its room back. This one changes nothing.
                    copier.execute("PRAGMA user_version=0")
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                log.warning("The write-ahead log could not be copied into the database: %s", error)

    def shrink(self) -> bool:
        """Gives some of the room of what was deleted back to the disk. Returns whether there was any."""
        with suppress(sqlite3.OperationalError), self._brief_connection() as connection:
            can_shrink = connection.execute("PRAGMA auto_vacuum").fetchone()[0] == _INCREMENTAL
            if can_shrink and connection.execute("PRAGMA freelist_count").fetchone()[0] >= _SHRINK_PAGES:
                # `execute` would take only the first step, which frees one page.
                connection.executescript(f"PRAGMA incremental_vacuum({_SHRINK_PAGES})")
                return True
        return False

    def room(self, connection: sa.Connection) -> Room:
        disk = shutil.disk_usage(self.path.parent)
        ask = connection.connection.cursor()
        ask.execute("SELECT * FROM pragma_page_size, pragma_page_count, pragma_freelist_count")
        [(page_bytes, pages, free_pages)] = ask.fetchall()
        owed = max(0, pages * page_bytes - _size(self.path)) + max(0, _LOG_BYTES - _size(self._log))
        reserve = min(max(int(disk.total * _RESERVE_SHARE), _LEAST_RESERVE), _MOST_RESERVE)
        return Room(disk.free - owed, free_pages * page_bytes, reserve)

    def back_up(self, target: Path) -> None:
        if not self.path.is_file():
            raise StartupError(f"There is no database at {self.path}. Set STRIATION_DATABASE_URL.")
        if target.exists():
            raise StartupError(f"{target} exists. Give the name of a new file.")
        partial = target.with_name(target.name + ".partial")
        try:
            partial.unlink(missing_ok=True)
            # From its first byte, the copy is open to nobody whom the database shuts out.
            mode = stat.S_IMODE(self.path.stat().st_mode) | stat.S_IWUSR
            os.close(os.open(partial, os.O_CREAT | os.O_EXCL | os.O_WRONLY, mode))
            with closing(sqlite3.connect(self.path, timeout=_WAIT_S)) as source:
                with closing(sqlite3.connect(partial)) as copy:
                    source.backup(copy)
                    copy.execute("PRAGMA journal_mode=DELETE")
                partial.replace(target)
        except (sqlite3.Error, OSError) as error:
            with suppress(OSError):
                partial.unlink()
            raise StartupError(f"Cannot write {target}: {error}") from None
