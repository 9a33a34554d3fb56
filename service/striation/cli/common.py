"""What several commands need."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from striation import logs
from striation.errors import StartupError
from striation.settings import Settings

if TYPE_CHECKING:
    from striation.store.database import Database


def load_settings(**flags: Any) -> Settings:
    """A flag that was given overrides the environment."""
    given = {name: value for name, value in flags.items() if value is not None}
    try:
        settings = Settings(**given)
    except ValidationError as failure:
        faults = {str(error["loc"][0]): error["msg"] for error in failure.errors()}
        names = {name: f"--{name}" if name in given else f"STRIATION_{name.upper()}" for name in faults}
        raise StartupError("; ".join(f"{names[name]}: {fault}" for name, fault in faults.items())) from None
    logs.configure(settings)
    return settings


@contextmanager
def open_database(settings: Settings) -> Iterator["Database"]:
    """Within it, a database that cannot be used ends the command with one line, not a traceback."""
    import sqlite3

    import psycopg
    from sqlalchemy.exc import DBAPIError

    from striation.store.database import Database, reason

    database = Database(settings.database_url)
    try:
        if database.is_sqlite and not database.path.parent.is_dir():
            raise StartupError(f"The folder {database.path.parent} does not exist. Create it for the database.")
        yield database
    except (DBAPIError, sqlite3.Error, psycopg.Error) as error:
        raise StartupError(f"Cannot use the database at {database.location}: {reason(error)}") from None
    finally:
        database.engine.dispose()
