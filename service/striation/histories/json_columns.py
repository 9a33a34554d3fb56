"""A log that comes as JSON columns. It is written out as a table, and so is read and repaired just as a file is."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import polars as pl

from striation.errors import RequestError
from striation.histories.chunks import ChunkedHistory
from striation.histories.reader import read_history
from striation_schemas.histories import HistoryColumns, HistoryUpload, ReadingOptions

_CHANNELS = {"column": "temperature_c", "pressure_column": "pressure_mpa", "flow_column": "flow_kg_s"}
_SETTINGS = ("label", "component", "timezone", "pressure_reference", "missing")


def with_query(columns: HistoryColumns, query: HistoryUpload) -> HistoryColumns:
    """The settings that files have too may stand in the query, as they do for files. Raises `RequestError`."""
    given = query.model_dump(exclude_none=True)
    for name, value in given.items():
        if name not in _SETTINGS:
            detail = f"This parameter is for files. JSON columns take only {', '.join(_SETTINGS)}"
            raise RequestError.at(f"/query/{name}", detail)
        if getattr(columns, name) not in (None, value):
            raise RequestError.at(f"/{name}", "Give this in the body or in the query; the two differ")
    columns = columns.model_copy(update=given)
    if columns.pressure_reference and columns.pressure_mpa is None:
        pointer = "/query/pressure_reference" if query.pressure_reference else "/pressure_reference"
        raise RequestError.at(pointer, "Give pressure_mpa too, or leave pressure_reference out")
    return columns


@contextmanager
def read_columns(columns: HistoryColumns) -> Iterator[ChunkedHistory]:
    """Its rows are numbered from 1. Raises `RequestError`, with pointers to the columns."""
    time = "time_s" if columns.time is None else "time"
    names = {option: name for option, name in _CHANNELS.items() if getattr(columns, name) is not None}
    frame = pl.DataFrame(
        pl.Series(name, getattr(columns, name), pl.String if name == "time" else pl.Float64)
        for name in (time, *names.values())
    )
    frame.write_csv(table := io.BytesIO(), null_value="null")
    settings = columns.model_dump(include={"timezone", "pressure_reference", "missing"})
    form = {"time_unit": "s"} if columns.time is None else {"date_order": "ymd"}
    options = ReadingOptions.model_validate(names | settings | form | {"time_column": time, "decimal_mark": "point"})
    with ExitStack() as stack:
        try:
            history = stack.enter_context(read_history(table, options, added_rows=1))
        except RequestError as refusal:
            [error] = refusal.errors
            fields = {"time": time, "timezone": "timezone", "pressure": "pressure_mpa", "flow": "flow_kg_s"}
            field = fields.get(error.pointer[1:].partition("_")[0] or "time", "temperature_c")
            raise RequestError.at(f"/{field}", error.detail) from None
        yield history
