"""Imports from spreadsheets, and how far their components have been assessed."""

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from striation.store.components import component_revisions
from striation.store.tables import Moment, metadata

imports = sa.Table(
    "imports",
    metadata,
    sa.Column("id", sa.String(36), primary_key=True),
    sa.Column("created_by", sa.Text),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("created", sa.Integer, nullable=False),
    sa.Column("updated", sa.Integer, nullable=False),
    sa.Column("unchanged", sa.Integer, nullable=False),
    sa.Column("revisions", sa.Integer, nullable=False),
)

_REVISION = component_revisions.c
_IS_WAITING = sa.and_(_REVISION.import_id == sa.bindparam("id"), _REVISION.is_settled == sa.false())
_ANY_WAITING = sa.select(sa.exists().where(_IS_WAITING))
_WITH_WAITING = sa.select(imports, sa.select(sa.func.count()).where(_IS_WAITING).scalar_subquery().label("waiting"))


def insert(connection: sa.Connection, row: Mapping[str, Any]) -> None:
    connection.execute(imports.insert(), dict(row))


def find(connection: sa.Connection, import_id: str) -> sa.RowMapping | None:
    """With the number of its revisions that are `waiting` for their outcome."""
    query = _WITH_WAITING.where(imports.c.id == sa.bindparam("id"))
    return connection.execute(query, {"id": import_id}).mappings().first()


def is_assessed(connection: sa.Connection, import_id: str) -> bool:
    return not connection.scalar(_ANY_WAITING, {"id": import_id})
