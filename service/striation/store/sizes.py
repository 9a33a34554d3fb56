"""How many bytes of JSON a stored record has, found without loading it."""

import sqlite3
from contextlib import suppress
from typing import Any, cast

import sqlalchemy as sa

from striation.store.components import component_revisions
from striation.store.database import Database
from striation.store.tables import analysis_inputs, analysis_results


class _Size:
    def __init__(self, key: sa.Column[Any], column: sa.Column[Any]) -> None:
        self._place = column.table.name, column.name
        is_wanted = key == sa.bindparam("key")
        self._lengths = sa.select(sa.func.sum(sa.func.octet_length(sa.cast(column, sa.Text)))).where(is_wanted)
        self._rows = f"SELECT rowid FROM {column.table.name} WHERE {key.name} = ? AND typeof({column.name}) = 'text'"

    def of(self, connection: sa.Connection, key: str) -> int:
        if connection.dialect.name != "sqlite":
            return int(connection.scalar(self._lengths, {"key": key}) or 0)
        # SQLite before 3.43 has no function that measures a text without loading it.
        driver, size = cast(sqlite3.Connection, connection.connection.driver_connection), 0
        # A row may just have been deleted. Any other fault is met again, and reported, when the record is loaded.
        with suppress(sqlite3.Error):
            for (row,) in driver.execute(self._rows, (key,)).fetchall():
                with driver.blobopen(*self._place, row, readonly=True) as text:
                    size += len(text)
        return size


_DOCUMENTS = [_Size(table.c.analysis_id, table.c.document) for table in (analysis_inputs, analysis_results)]
_DEFINITIONS = _Size(component_revisions.c.tag, component_revisions.c.definition)


def of_analysis(database: Database, analysis_id: str) -> int:
    """Its input and result; 0 if there is no such analysis."""
    with database.read() as connection:
        return sum(each.of(connection, analysis_id) for each in _DOCUMENTS)


def of_component(database: Database, tag: str) -> int:
    """Every definition that it has had; 0 if there is no such component."""
    with database.read() as connection:
        return _DEFINITIONS.of(connection, tag)
