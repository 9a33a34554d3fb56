"""The flags of `striation analyze` that read a plant log."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from striation.errors import RequestError, StartupError
from striation_schemas.base import FieldError

if TYPE_CHECKING:
    from striation.analyses.core.kind import History


def _flag(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Plant log", show_default=False)


HistoryFile = Annotated[Path | None, _flag("The log for fatigue-usage: CSV, TSV or xlsx. It stands for history_id.")]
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


@contextmanager
def opened_history(
    path: Path | None, document: Any, takes_history: bool, **flags: Any
) -> Iterator[Callable[[str], "History"]]:
    """Reads the log, names it in the document, and gives `Context.history`. Raises `RequestError`."""
    reading = {name: value for name, value in flags.items() if value not in (None, [])}
    if not takes_history:
        if path or reading:
            flag = "history" if path else next(iter(reading)).replace("_", "-")
            raise RequestError.at(f"--{flag}", "Leave this out: this kind reads no log")
        yield _no_history
        return

    from striation.histories.local import local_log

    with ExitStack() as stack:
        try:
            log = stack.enter_context(local_log(path, document, reading))
        except OSError as error:
            raise StartupError(f"Cannot read {path}: {error.strerror or error}") from None
        except RequestError as refusal:
            errors = [FieldError(pointer=_flag_at(each.pointer, path), detail=each.detail) for each in refusal.errors]
            raise RequestError(errors) from None
        contents = log.contents
        typer.echo(f"Read {contents.rows:,} rows of {contents.column!r} against {contents.time_column!r}.", err=True)
        yield lambda history_id: log


def _flag_at(pointer: str, path: Path | None) -> str:
    return str(path or "--history") if pointer == "/history" else "--" + pointer.split("/")[2].replace("_", "-")


def _no_history(history_id: str) -> "History":
    raise StartupError("Give the file of the temperature log as --history.")
