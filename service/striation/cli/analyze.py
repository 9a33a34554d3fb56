"""`striation analyze`: one request, with no server and no database."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from striation.cli import history as log
from striation.errors import RequestError, StartupError
from striation.interface import analysis_of, find_kind, paths_of
from striation.settings import quick_imports

_BAR_WIDTH = 30
REFUSED = 2
"""The exit status for a request that the service would answer with a 422."""


def _read(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()
    except OSError as error:
        raise StartupError(f"Cannot read {file}: {error.strerror}") from None


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    """On a terminal, and only once the work has taken long enough to need one."""
    next_draw, drawn = time.monotonic() + 0.5, False

    def draw(fraction: float) -> None:
        nonlocal next_draw, drawn
        if time.monotonic() >= next_draw and sys.stderr.isatty():
            typer.echo(f"\r[{'#' * round(_BAR_WIDTH * fraction):{_BAR_WIDTH}}] {fraction:4.0%}", nl=False, err=True)
            next_draw, drawn = time.monotonic() + 0.1, True

    try:
        yield draw
    finally:
        if drawn:
            typer.echo(f"\r{'':{_BAR_WIDTH + 7}}\r", nl=False, err=True)


def _explain_the_wait() -> None:
    if sys.stderr.isatty():
        typer.echo("Compiling the kernels that this request needs: up to a minute, and only this once.", err=True)


def _write_report(file: Path, page: str) -> None:
    try:
        file.write_bytes(page.encode())
    except OSError as error:
        raise StartupError(f"Cannot write {file}: {error.strerror}") from None


def analyze(
    kind: Annotated[str, typer.Argument(help="The kind of analysis, such as crack-growth.")],
    file: Annotated[Path, typer.Argument(help="The request as JSON; - reads standard input.", allow_dash=True)],
    report: Annotated[
        Path | None, typer.Option(help="Also write the report, as one HTML page, to this file.", dir_okay=False)
    ] = None,
    history: log.HistoryFile = None,
    column: log.Column = None,
    time_column: log.TimeColumn = None,
    unit: log.Unit = None,
    timezone: log.Timezone = None,
    date_order: log.DateOrder = None,
    missing: log.Missing = None,
    time_unit: log.TimeUnit = None,
    decimal_mark: log.DecimalMark = None,
    sheet: log.Sheet = None,
    pressure_column: log.PressureColumn = None,
    pressure_unit: log.PressureUnit = None,
    pressure_reference: log.PressureReference = None,
    flow_column: log.FlowColumn = None,
    flow_unit: log.FlowUnit = None,
) -> None:
    """Run one request with no server, and print the analysis as JSON."""
    try:
        with quick_imports():
            row = find_kind(kind)
    except RequestError as refusal:
        raise StartupError(refusal.errors[0].detail) from None
    from striation.analyses.core.execution import execute
    from striation.analyses.core.kind import Context
    from striation.jobs import compilation
    from striation.jobs.intake import parse_json

    compilation.on_first_compilation(_explain_the_wait)
    try:
        document = parse_json(_read(file))
        opened = log.opened_logs(
            paths_of(history),
            document,
            row.reads_log,
            column=column,
            time_column=time_column,
            unit=unit,
            timezone=timezone,
            date_order=date_order,
            missing=missing,
            time_unit=time_unit,
            decimal_mark=decimal_mark,
            sheet=sheet,
            pressure_column=pressure_column,
            pressure_unit=pressure_unit,
            pressure_reference=pressure_reference,
            flow_column=flow_column,
            flow_unit=flow_unit,
        )
        if row.reads_log:
            from striation.histories.local import execute_in_turn, local_request

            request = local_request(row, document)
        with opened as logs, _progress_bar() as progress:
            outcome = (
                execute_in_turn(row, request, logs, progress) if logs else execute(row, document, Context(progress))
            )
        analysis = analysis_of(row, outcome)
    except RequestError as refusal:
        for error in refusal.errors:
            typer.echo(f"{error.pointer or file}: {error.detail}", err=True)
        raise typer.Exit(REFUSED) from None
    sys.stdout.buffer.write(analysis.to_json().encode() + b"\n")
    sys.stdout.flush()
    # Last, so that on a terminal they are not scrolled away by the tables.
    for warning in analysis.warnings:
        typer.echo(f"Warning ({warning.code}): {warning.detail} [{warning.severity}]", err=True)
    if analysis.conclusion and sys.stderr.isatty():
        typer.echo(analysis.conclusion, err=True)
    if report:
        _write_report(report, analysis.report())
