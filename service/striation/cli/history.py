"""The flags of `striation analyze` that read a plant log."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from striation.settings import StartupError

if TYPE_CHECKING:
    from striation.analyses.kind import History


def _flag(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Plant log", show_default=False)


HistoryFile = Annotated[Path | None, _flag("The log for fatigue-usage: CSV, TSV or xlsx. It stands for history_id.")]
Column = Annotated[str | None, _flag("The temperature column, by name or by number from 1; or a tag.")]
TimeColumn = Annotated[str | None, _flag("The time column, by name or by number from 1.")]
Unit = Annotated[str | None, _flag("The unit of the temperatures: c, f or k.")]
Timezone = Annotated[str | None, _flag("The zone of the log's clock, such as Europe/Berlin.")]
DateOrder = Annotated[str | None, _flag("For dates such as 03/04/2024: dmy, mdy or ymd.")]
Missing = Annotated[list[str] | None, _flag("A number that a dead sensor logs, such as 888.8. May be repeated.")]
TimeUnit = Annotated[str | None, _flag("For times that are plain numbers: ms, s, min, h, d or spreadsheet_date.")]
DecimalMark = Annotated[str | None, _flag("For numbers such as 1,234: point or comma.")]
Sheet = Annotated[str | None, _flag("The sheet of a workbook, by name or by number from 1.")]


@contextmanager
def opened_history(
    path: Path | None, document: Any, takes_history: bool, **flags: Any
) -> Iterator[Callable[[str], "History"]]:
    """Reads the log, names it in the document, and gives `Context.history`. Raises `RequestError`."""
    from striation.analyses.kind import RequestError

    given = {name: value for name, value in flags.items() if value not in (None, [])}
    if path is None:
        if takes_history or given:
            raise RequestError.at("--history", "Give the file of the temperature log")
        yield _no_history
        return
    if not takes_history:
        raise RequestError.at("--history", "Leave this out: this kind reads no log")

    from striation.analyses.validation import validate
    from striation.histories.reader import read_history
    from striation.histories.unpacking import FileTooLargeError
    from striation.histories.vocabulary import printable
    from striation_schemas.base import FieldError
    from striation_schemas.histories import ReadingOptions

    with ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("rb"))
            history = stack.enter_context(read_history(file, validate(ReadingOptions, given)))
        except OSError as error:
            raise StartupError(f"Cannot read {path}: {error.strerror or error}") from None
        except FileTooLargeError as error:
            raise RequestError.at(str(path), str(error)) from None
        except RequestError as refusal:
            names = [error.pointer.removeprefix("/").partition("/")[0].replace("_", "-") for error in refusal.errors]
            errors = [
                FieldError(pointer=f"--{name}" if name else str(path), detail=error.detail)
                for name, error in zip(names, refusal.errors, strict=True)
            ]
            raise RequestError(errors) from None
        contents = history.contents
        typer.echo(f"Read {contents.rows:,} rows of {contents.column!r} against {contents.time_column!r}.", err=True)
        if isinstance(document, dict):
            document["history_id"] = printable(path.name) or "history"
        yield lambda history_id: history


def _no_history(history_id: str) -> "History":
    raise StartupError("Give the file of the temperature log as --history.")
