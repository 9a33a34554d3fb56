"""Run by Alembic: on the service's own connection, or from the `alembic` command on STRIATION_DATABASE_URL."""

from alembic import context
from sqlalchemy import Connection

from striation.settings import Settings
from striation.store.database import Database
from striation.store.schema import is_ours, metadata


def _run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=metadata,
        include_name=is_ours,
        render_as_batch=True,
        transactional_ddl=True,
    )
    context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    _run(given)
else:
    with Database(Settings().database_url).write() as opened:
        _run(opened)
