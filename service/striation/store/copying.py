"""Copies every table from one database to another, and checks the copy against the source."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from striation.errors import StartupError
from striation.settings import MEGABYTE
from striation.store import postgres, schema

# One row may hold tens of megabytes.
_ROWS_TO_FETCH = 8
_BATCH_ROWS, _BATCH_BYTES = 1000, 8 * MEGABYTE


@dataclass
class _Digest:
    """Of a table's rows in any order, since the two databases sort text differently."""

    rows: int = 0
    size: int = 0
    total: int = 0

    def add(self, row: Mapping[Any, Any]) -> None:
        digest = hashlib.sha256()
        for value in row.values():
            content = value if isinstance(value, bytes) else repr(value).encode()
            digest.update(len(content).to_bytes(8) + content)
            self.size += len(content)
        self.rows += 1
        self.total += int.from_bytes(digest.digest())


def _rows(connection: sa.Connection, table: sa.Table) -> Iterator[sa.RowMapping]:
    with connection.execute(table.select().execution_options(yield_per=_ROWS_TO_FETCH)) as result:
        yield from result.mappings()


def _copy(source: sa.Connection, target: sa.Connection, table: sa.Table) -> _Digest:
    digest, batch, written = _Digest(), [], 0
    for row in _rows(source, table):
        digest.add(row)
        batch.append(dict(row))
        if len(batch) == _BATCH_ROWS or digest.size - written >= _BATCH_BYTES:
            target.execute(table.insert(), batch)
            batch, written = [], digest.size
    if batch:
        target.execute(table.insert(), batch)
    return digest


def _read_back(connection: sa.Connection, table: sa.Table) -> _Digest:
    digest = _Digest()
    for row in _rows(connection, table):
        digest.add(row)
    return digest


def copy_and_verify(source: sa.Connection, target: sa.Connection) -> dict[str, int]:
    """Returns the rows of each table. Raises `StartupError`, on which the target's transaction must be rolled back."""
    tables = schema.metadata.sorted_tables
    if used := [table.name for table in tables if target.scalar(sa.select(sa.exists().select_from(table)))]:
        raise StartupError(f"The target has rows in {', '.join(used)}. Give an empty database.")
    postgres.lift_limits(target)
    copied = {table: _copy(source, target, table) for table in tables}
    if wrong := [table.name for table in tables if _read_back(target, table) != copied[table]]:
        raise StartupError(f"The copy of {', '.join(wrong)} differs from the source, so nothing was kept.")
    return {table.name: digest.rows for table, digest in copied.items()}
