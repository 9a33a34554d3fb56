"""Brings a database's tables up to date, and tells whether they are."""

from functools import cache

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory

from striation.errors import StartupError
from striation.store import component_analyses, components, feed, histories, imports, materials, postgres, tables  # noqa: F401
from striation.store.database import Database

# Every module that declares tables is imported above, so this is complete.
metadata = tables.metadata

_MIGRATION_LOCK = 0x5354_5249_4154_494F


def alembic_config(connection: sa.Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "striation_migrations:.")
    return config


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]


def latest_revision() -> str:
    return _revisions()[0]


def stored_revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return revision


def check_writable(connection: sa.Connection) -> None:
    """Raises as any write would on a PostgreSQL server that is read-only, yet writes nothing."""
    if connection.dialect.name != "sqlite":
        connection.execute(sa.text("DELETE FROM alembic_version WHERE false"))


def upgrade(database: Database) -> bool:
    """Returns whether there was anything to do. Of processes that start together, one does it and the rest wait."""
    with database.write() as connection:
        if not database.is_sqlite:
            postgres.lift_limits(connection)
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        revision = stored_revision(connection)
        if revision == latest_revision():
            return False
        if revision is not None and revision not in _revisions():
            raise StartupError(
                f"The database at {database.location} has schema {revision}, from a later Striation. "
                "Install that version, or restore a backup from before the upgrade."
            )
        command.upgrade(alembic_config(connection), "head")
        return True


def is_ours(name: str | None, kind: str, parents: object) -> bool:
    """Hides from Alembic the tables of DBOS, which on SQLite have no schema of their own."""
    return kind != "table" or name in metadata.tables
