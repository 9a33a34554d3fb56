"""The `striation` command. Commands import what they need when they run, so that `--help` answers at once."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from striation import __version__, examples
from striation.cli import analyze, keys
from striation.cli.common import load_settings, open_database
from striation.errors import StartupError
from striation.jobs import kernel_cache
from striation.settings import quick_imports, use_one_thread

app = typer.Typer(
    help="How long a cracked or cycled power plant component will last. Settings are read from STRIATION_* variables.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Workers = Annotated[
    int | None,
    typer.Option(help="Analyses to compute at once.", show_default="one for each core, up to 8"),
]


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    use_one_thread()
    kernel_cache.ensure_writable()


@app.command()
def serve(
    host: Annotated[
        str | None,
        typer.Option(help="The address to listen on; beyond loopback it needs a key.", show_default="127.0.0.1"),
    ] = None,
    port: Annotated[
        int | None, typer.Option(help="The port to listen on; 0 takes a free one.", show_default="8000")
    ] = None,
    workers: Workers = None,
) -> None:
    """Run the HTTP service. With --workers 0 it leaves the computing to `striation worker` processes."""
    settings = load_settings(host=host, port=port, workers=workers)
    with quick_imports():
        from striation.cli import running

    running.serve(settings)


@app.command()
def worker(workers: Workers = None) -> None:
    """Compute the analyses that are queued in a PostgreSQL database."""
    settings = load_settings(workers=workers)
    with quick_imports():
        from striation.cli import running

    running.work(settings)


app.command()(analyze.analyze)
app.add_typer(keys.app, name="keys")


@app.command()
def example(name: Annotated[str | None, typer.Argument(help="A kind, or another name from the list.")] = None) -> None:
    """List the examples, or print one: `striation example KIND | striation analyze KIND -` runs it."""
    try:
        sys.stdout.buffer.write((examples.listing() if name is None else examples.example_text(name)).encode())
    except LookupError as error:
        raise StartupError(str(error)) from None


@app.command()
def migrate() -> None:
    """Create the database's tables or bring them up to date. `serve` and `worker` do this too as they start."""
    with quick_imports():
        from striation.jobs import queue
        from striation.store import schema

    with open_database(load_settings()) as database:
        queue.migrate(database)
    typer.echo(f"{database.location} has schema {schema.latest_revision()}.")


@app.command()
def backup(file: Annotated[Path, typer.Argument(help="A new file to write.")]) -> None:
    """Copy the SQLite database, also while the service runs."""
    from striation.store.database import Database

    database = Database(load_settings().database_url)
    database.back_up(file)
    typer.echo(f"Copied {database.location} to {file.resolve()}.")


@app.command()
def copy_database(
    url: Annotated[str, typer.Argument(help="An empty database, as postgresql://USER@HOST/DATABASE.")],
) -> None:
    """Copy everything from the SQLite database to another, and verify the copy. Stop the service first."""
    settings = load_settings()
    with quick_imports():
        from striation.cli import copying

    copying.copy_database(settings, url)


@app.command("compile")
def compile_kernels() -> None:
    """Compile the numerical kernels now, so that the first start need not."""
    from striation.jobs import rehearsal

    if not rehearsal.load_kernels():
        raise StartupError("Not every kernel was compiled: an example failed, as shown above.")
    typer.echo("The kernels are compiled.")


@app.command()
def openapi() -> None:
    """Print the OpenAPI document."""
    from striation.api.app import describe
    from striation.api.openapi import as_text

    sys.stdout.write(as_text(describe().openapi()))


def main() -> None:
    try:
        app(prog_name="striation")
    except StartupError as error:
        sys.exit(f"striation: {error}")
