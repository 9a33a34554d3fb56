"""The examples that ship with Striation: a request of every kind, components, a site material, and two logs."""

import json
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, NamedTuple

LOG_NAME = "history.csv"
LOG_ID = "example-log"
"""Where there is no server, a request with this `history_id` reads the example log."""


class ExampleLog(NamedTuple):
    name: str
    label: str
    reading: dict[str, str]


LOGS = {
    LOG_ID: ExampleLog(LOG_NAME, "The log that the example of fatigue-usage reads (illustrative)", {}),
    "example-header-log": ExampleLog(
        "header.csv",
        "The log of temperature, pressure and flow that fatigue-usage.header reads (illustrative)",
        {"pressure_column": "pressure [bar]", "flow_column": "flow [t/h]"},
    ),
}
"""By the `history_id` that reads each."""
_LOG_LABELS = {log.name: log.label for log in LOGS.values()}


@cache
def _files() -> dict[str, Path]:
    folder = Path(str(distribution("striation").locate_file("striation_examples")))
    files = [*folder.glob("*.json"), *folder.glob("*/*.json")]
    names = sorted(file.relative_to(folder).with_suffix("").as_posix() for file in files)
    return {name: folder / f"{name}.json" for name in names} | {name: folder / name for name in _LOG_LABELS}


def example_file(name: str) -> Path:
    """Raises `LookupError`, which lists the examples."""
    if name not in (files := _files()):
        raise LookupError(f"There is no example {name!r}. The examples are {', '.join(files)}.")
    return files[name]


def example_text(name: str) -> str:
    log_id = "example-header-log" if name == "fatigue-usage.header" else LOG_ID
    return example_file(name).read_text(encoding="utf-8").replace("$history", log_id)


def example_names() -> list[str]:
    """The names that `example` takes. That of a request is its kind, up to the first dot."""
    return [name for name in _files() if name not in _LOG_LABELS]


def example(name: str) -> dict[str, Any]:
    """A request to run or to change, such as `example("crack-growth")`. Raises `LookupError`."""
    if name in _LOG_LABELS:
        raise LookupError(f"{name} is a log, and no request. Its example of fatigue-usage reads it by itself.")
    document: dict[str, Any] = json.loads(example_text(name))
    return document


def listing() -> str:
    """A line for each example, with its name and what it shows."""
    documents = {name: example(name) for name in example_names()}
    labels = {name: document.get("label") or document["description"] for name, document in documents.items()}
    labels |= _LOG_LABELS
    width = max(map(len, labels))
    return "".join(f"{name:{width}}  {label}\n" for name, label in labels.items())
