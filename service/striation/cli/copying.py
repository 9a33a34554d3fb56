"""`striation copy-database`."""

from contextlib import ExitStack, closing

import typer

from striation.cli.common import claim_file, open_database
from striation.errors import StartupError
from striation.jobs import relocation
from striation.jobs.queue import Queue, migrate
from striation.settings import Settings
from striation.store import schema


def copy_database(settings: Settings, url: str) -> None:
    with ExitStack() as stack:
        source = stack.enter_context(open_database(settings))
        if not source.is_sqlite:
            raise StartupError("This command copies from SQLite. Copy PostgreSQL with pg_dump.")
        if not source.path.is_file():
            raise StartupError(f"There is no database at {source.path}. Set STRIATION_DATABASE_URL.")
        claim_file(stack, source.path, "Stop it first, or what it stores later would be left behind.")
        schema.upgrade(source)
        target = stack.enter_context(open_database(settings.model_copy(update={"database_url": url}), "the target"))
        if target.is_sqlite and target.path.exists():
            raise StartupError(f"{target.path} exists. Give the name of a new file.")
        migrate(target)
        counts = relocation.copy_database(source, stack.enter_context(closing(Queue(settings, target))))
    for table, rows in counts.items():
        typer.echo(f"{rows:>12,}  {table}")
    typer.echo(f"Copied {source.location} to {target.location}, and verified every row.")
    typer.echo("Set STRIATION_DATABASE_URL to the new database before you start the service.")
