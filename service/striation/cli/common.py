"""What several commands need."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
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
def open_database(settings: Settings, given_as: str = "STRIATION_DATABASE_URL") -> Iterator["Database"]:
    """Within it, a database that cannot be used ends the command with one line, not a traceback."""
    import sqlite3

    import psycopg
    from sqlalchemy.exc import DBAPIError

    from striation.store.database import Database, reason

    database = Database(settings.database_url, given_as)
    try:
        if database.is_sqlite and not database.path.parent.is_dir():
            raise StartupError(f"The folder {database.path.parent} does not exist. Create it for the database.")
        yield database
    except (DBAPIError, sqlite3.Error, psycopg.Error) as error:
        raise StartupError(f"Cannot use the database at {database.location}: {reason(error)}") from None
    finally:
        database.engine.dispose()


def claim_file(stack: ExitStack, file: Path, advice: str) -> None:
    """Keeps any other service off an SQLite database."""
    from striation.store.locks import file_lock

    try:
        is_ours = stack.enter_context(file_lock(file.with_name(file.name + ".lock"), wait_s=1))
    except OSError as error:
        raise StartupError(f"Cannot use the database at {file}: {error.strerror or error}") from None
    if not is_ours:
        raise StartupError(f"Another service is using {file}. {advice}")
