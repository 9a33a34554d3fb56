"""`striation keys`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from striation.cli.common import load_settings, open_database
from striation.errors import StartupError

if TYPE_CHECKING:
    from sqlalchemy import Connection

app = typer.Typer(help="Make, list and revoke API keys. Once one exists, requests need one.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="Who uses the key. It is recorded on each analysis.")]


class Scope(StrEnum):
    READ = "read"
    WRITE = "write"


@contextmanager
def _transaction(may_create: bool = False) -> Iterator["Connection"]:
    from striation.store import schema

    with open_database(load_settings()) as database:
        if database.is_sqlite and not may_create and not database.path.exists():
            raise StartupError(f"There is no database at {database.path}. Set STRIATION_DATABASE_URL.")
        schema.upgrade(database)
        typer.echo(f"Keys of {database.location}", err=True)
        with database.write() as connection:
            yield connection


@app.command()
def create(name: Name, scope: Annotated[Scope, typer.Option(help="`write` may also read.")] = Scope.WRITE) -> None:
    """Make a key and print it, this once."""
    from striation.store import keys

    if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
        raise StartupError("Give a name of up to 64 letters, digits and the signs . _ @ -")
    with _transaction(may_create=True) as connection:
        secret = keys.create(connection, name, scope.value)
    if secret is None:
        raise StartupError(f"There is or was a key named {name}. Give a new name.")
    typer.echo(secret)
    typer.echo("Keep it now: it is not stored. Send it as `Authorization: Bearer KEY`.", err=True)


@app.command("list")
def list_keys() -> None:
    """Print each key's name, scope and dates."""
    from striation.store import keys

    with _transaction() as connection:
        rows = keys.listing(connection)
    if not rows:
        typer.echo("There are none, so the service listens on loopback only.", err=True)
    width = max((len(row["name"]) for row in rows), default=0)
    for row in rows:
        revoked = f"  revoked {row['revoked_at']:%Y-%m-%dT%H:%MZ}" if row["revoked_at"] else ""
        typer.echo(f"{row['name']:{width}}  {row['scope']:5}  created {row['created_at']:%Y-%m-%dT%H:%MZ}{revoked}")


@app.command()
def revoke(name: Name) -> None:
    """Refuse a key from now on."""
    from striation.store import keys

    with _transaction() as connection:
        found = keys.revoke(connection, name.encode(errors="replace").decode())
    if not found:
        raise StartupError(f"There is no key named {name}. `striation keys list` shows the names.")
    typer.echo(f"Revoked {name}.")
