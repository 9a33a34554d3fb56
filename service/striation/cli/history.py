"""The flags of `striation analyze` that read a plant log."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from striation.errors import RequestError, StartupError
from striation_schemas.base import FieldError

if TYPE_CHECKING:
    from striation.analyses.core.kind import History
    from striation.histories.local import LocalLog


def _flag(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Plant log", show_default=False)


HistoryFile = Annotated[
    list[Path] | None,
    _flag("The log for fatigue-usage: CSV, TSV or xlsx. It stands for history_id. Repeat it for more, oldest first."),
]
Column = Annotated[str | None, _flag("The temperature column, by name or by number from 1; or a tag.")]
TimeColumn = Annotated[str | None, _flag("The time column, by name or by number from 1.")]
Unit = Annotated[str | None, _flag("The unit of the temperatures: c, f or k.")]
Timezone = Annotated[str | None, _flag("The zone of the log's clock, such as Europe/Berlin.")]
DateOrder = Annotated[str | None, _flag("For dates such as 03/04/2024: dmy, mdy or ymd.")]
Missing = Annotated[list[str] | None, _flag("A number that a dead sensor logs, such as 888.8. May be repeated.")]
TimeUnit = Annotated[
    str | None, _flag("For plain numbers: ns, us, ms, s, min, h, d or spreadsheet_date. For times like 9:30: h or min.")
]
DecimalMark = Annotated[str | None, _flag("For numbers such as 1,234: point or comma.")]
Sheet = Annotated[str | None, _flag("The sheet of a workbook, by name or by number from 1.")]
PressureColumn = Annotated[str | None, _flag("The pressure column, chosen like --column. Without it none is read.")]
PressureUnit = Annotated[str | None, _flag("The unit of the pressures: mpa, kpa, bar, psi or kgf_cm2.")]
PressureReference = Annotated[str | None, _flag("Whether the pressures are gauge or absolute.")]
FlowColumn = Annotated[str | None, _flag("The mass flow column, chosen like --column. Without it none is read.")]
FlowUnit = Annotated[str | None, _flag("The unit of the flows: kg_s, kg_h, t_h or lb_h.")]


@contextmanager
def opened_logs(
    paths: Sequence[Path] | None, document: Any, takes_history: bool, **flags: Any
) -> Iterator[list["LocalLog"]]:
    """Reads the logs; none for a kind that takes none. Raises `RequestError`."""
    reading = {name: value for name, value in flags.items() if value not in (None, [])}
    if not takes_history:
        if paths or reading:
            flag = "history" if paths else next(iter(reading)).replace("_", "-")
            raise RequestError.at(f"--{flag}", "Leave this out: this kind reads no log")
        yield []
        return

    from striation.histories.local import local_logs

    only = paths[0] if paths and len(paths) == 1 else None
    with ExitStack() as stack:
        try:
            logs = stack.enter_context(local_logs(paths or None, document, reading))
        except OSError as error:
            name = only or error.filename or "the logs"
            raise StartupError(f"Cannot read {name}: {error.strerror or error}") from None
        except RequestError as refusal:
            errors = [FieldError(pointer=_flag_at(each.pointer, only), detail=each.detail) for each in refusal.errors]
            raise RequestError(errors) from None
        for log in logs:
            contents, where = log.history.contents, f" in {log.path}" if len(logs) > 1 else ""
            names = contents.column, contents.pressure_column, contents.flow_column
            columns = ", ".join(repr(name) for name in names if name is not None)
            typer.echo(f"Read {contents.rows:,} rows of {columns} against {contents.time_column!r}{where}.", err=True)
        yield logs


@contextmanager
def opened_history(
    path: Path | None, document: Any, takes_history: bool, **flags: Any
) -> Iterator[Callable[[str], "History"]]:
    """Reads one log, names it in the document, and gives `Context.history`. Raises `RequestError`."""
    with opened_logs([path] if path else None, document, takes_history, **flags) as logs:
        if logs and isinstance(document, dict):
            document["history_id"] = logs[0].name
        yield (lambda history_id: logs[0].history) if logs else _no_history


def _flag_at(pointer: str, path: Path | None) -> str:
    return str(path or "--history") if pointer == "/history" else "--" + pointer.split("/")[2].replace("_", "-")


def _no_history(history_id: str) -> "History":
    raise StartupError("Give the file of the log as --history.")
