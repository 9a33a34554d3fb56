"""Plant logs, as `/v1/histories` takes and serves them."""

import re
import zoneinfo
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, field_validator, model_validator

from striation_schemas.base import AnalysisWarning, Input, Output, Tag, Text, refuse, require_equal_lengths

TemperatureUnit = Literal["c", "f", "k"]
TimeUnit = Literal["ms", "s", "min", "h", "d", "spreadsheet_date", "us", "ns"]
PressureUnit = Literal["mpa", "kpa", "bar", "psi", "kgf_cm2", "pa", "mbar"]
PressureReference = Literal["gauge", "absolute"]
FlowUnit = Literal["kg_s", "kg_h", "t_h", "lb_h", "klb_h", "lb_s"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]

_SPELLINGS = {
    "celsius": "c",
    "fahrenheit": "f",
    "kelvin": "k",
    "day_first": "dmy",
    "month_first": "mdy",
    "year_first": "ymd",
}
_ISO_TIME = re.compile(
    r"(?:19|2[01])\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(Z|[+-]\d\d(?::?\d\d)?)?", re.ASCII
)
MAX_JSON_ROWS = 5_000_000


def _known_zone(name: str) -> str:
    zones = {zone.lower(): zone for zone in zoneinfo.available_timezones() - {"localtime", "Factory"}}
    if name.lower() not in zones:
        raise ValueError("Give the IANA name of a time zone, such as Europe/Berlin, Asia/Tokyo or UTC")
    return zones[name.lower()]


_Zone = Annotated[Text, AfterValidator(_known_zone)]
_Number = Annotated[float, Field(ge=-1e300, le=1e300)]
_Codes = Annotated[list[_Number], Field(max_length=50)]
# Failing fast, or a column of texts would make millions of errors.
_ROWS = Field(min_length=2, max_length=MAX_JSON_ROWS, fail_fast=True)


class ReadingOptions(Input):
    """What a file does not say about itself. Most files need none of these."""

    # They arrive as text, in a query or on the command line.
    model_config = ConfigDict(strict=False)

    column: Text | None = None
    """The temperature column, by name or by number from 1. In a file with one row for each tag, the tag."""
    time_column: Text | None = None
    """The time column, by name or by number from 1."""
    unit: TemperatureUnit | None = None
    """The unit of the temperatures. By default the one that the file names, else Celsius."""
    timezone: _Zone | None = None
    """The zone of the log's clock, such as `Europe/Berlin`, so that changes to and from summer time lose nothing."""
    date_order: DateOrder | None = None
    """The order of day, month and year in dates such as 03/04/2024."""
    missing: _Codes | None = None
    """Numbers that a dead sensor logs, such as 888.8, in any channel and in the file's unit.

    Repeat it, or separate them by commas.
    """
    time_unit: TimeUnit | None = None
    """The unit of times that are plain numbers. By default the one that the header names, else seconds.

    For times such as 9:30, the unit of the first number: `h` or `min`.
    """
    decimal_mark: DecimalMark | None = None
    """Settles numbers such as 1,234 where no other number in the file does."""
    sheet: Text | None = None
    """The sheet of a workbook, by name or by number from 1. By default the only one that holds a log."""
    pressure_column: Text | None = None
    """The pressure column, chosen like `column`. Without it no pressure is read."""
    pressure_unit: PressureUnit | None = None
    """The unit of the pressures, where the file names none. It must not contradict the file."""
    pressure_reference: PressureReference | None = None
    """`absolute` subtracts 0.101325 MPa. By default `gauge`, unless the file's unit says otherwise, as `bara` does."""
    flow_column: Text | None = None
    """The column of the mass flow, chosen like `column`. Without it no flow is read."""
    flow_unit: FlowUnit | None = None
    """The unit of the flows, where the file names none. It must not contradict the file."""

    @field_validator(
        "unit",
        "date_order",
        "time_unit",
        "decimal_mark",
        "pressure_unit",
        "pressure_reference",
        "flow_unit",
        mode="before",
    )
    @classmethod
    def _any_spelling(cls, value: Any) -> Any:
        return _SPELLINGS.get(value.lower(), value.lower().replace("/", "_")) if isinstance(value, str) else value

    @field_validator("missing", mode="before")
    @classmethod
    def _split_codes(cls, value: Any) -> Any:
        if not isinstance(value, list):
            value = value if value is None else [value]
        if not value or not all(isinstance(item, str) for item in value):
            return value
        if any(re.fullmatch(r"-?\d+,\d\d?", item) for item in value):
            raise ValueError("Write each code with a decimal point, as in 888.8, and repeat `missing` for another")
        return [code for item in value for code in item.split(",")]


class HistoryUpload(ReadingOptions):
    """The query of an upload."""

    label: Text | None = None
    """Free text to recognise the history by."""
    component: Tag | None = None
    """The plant tag of the component."""


def _has_offset(time: str) -> bool | None:
    """None if it is no time."""
    try:
        return datetime.fromisoformat(time).tzinfo is not None if _ISO_TIME.fullmatch(time) else None
    except ValueError:
        return None


class HistoryColumns(Input):
    """A log as equally long columns, for a collector that has no file. A null is a gap in its own channel."""

    time_s: Annotated[list[Annotated[float, Field(ge=-1e10, le=1e10)]], _ROWS] | None = None
    """The times in seconds. Those of 1990 to 2100, counted from 1970, are Unix times. Give this or `time`."""
    time: Annotated[list[Annotated[str, Field(max_length=40)]], _ROWS] | None = None
    """The times in ISO 8601, such as `2024-04-01T09:00:00+09:00`: all with an offset from UTC, or all without."""
    temperature_c: Annotated[list[_Number | None], _ROWS]
    """The temperatures."""
    pressure_mpa: Annotated[list[_Number | None], _ROWS] | None = None
    """The pressures."""
    flow_kg_s: Annotated[list[_Number | None], _ROWS] | None = None
    """The mass flows, of either sign."""
    pressure_reference: PressureReference | None = None
    """`absolute` subtracts 0.101325 MPa. By default `gauge`."""
    timezone: _Zone | None = None
    """The zone of the log's clock, such as `Europe/Berlin`, so that changes to and from summer time lose nothing."""
    missing: _Codes | None = None
    """Numbers that a dead sensor logs, such as 888.8, in any channel."""
    label: Text | None = None
    """Free text to recognise the history by."""
    component: Tag | None = None
    """The plant tag of the component."""

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if (self.time is None) == (self.time_s is None):
            raise refuse("time_s" if self.time is None else "time", "Give either time_s or time")
        require_equal_lengths(self, "time" if self.time else "time_s", "temperature_c", "pressure_mpa", "flow_kg_s")
        offsets = list(map(_has_offset, self.time or []))
        if None in offsets:
            raise refuse(
                f"time/{offsets.index(None)}", "Give a time of 1900 to 2199, such as 2024-04-01T09:00:00+09:00"
            )
        if len(set(offsets)) > 1:
            raise refuse(f"time/{offsets.index(not offsets[0])}", "Give every time an offset from UTC, or none")
        return self


class HistoryRepair(Output):
    """Something that was assumed, skipped or noticed while a file was read."""

    code: str
    """Stable and machine-readable, such as `gaps_bridged` or `clock_stepped_back`."""
    detail: str
    """What was found, and what was done about it."""
    count: int
    """The number of rows that it concerns."""
    first_rows: list[int]
    """The first ten of them at most, numbered from 1 as a spreadsheet shows the file."""
    column: str | None = None
    """The column of the pressure or the flow, if it concerns only that channel."""


class HistoryContents(Output):
    """What was read from a file."""

    rows: int
    """The samples that were kept: the times at which any channel has a good reading."""
    start: str | None
    """Date and time of the first sample in ISO 8601, with an offset if one is known. Null if the log has no dates."""
    end: str | None
    """Date and time of the last sample."""
    duration_s: float
    """The time from the first sample to the last."""
    min_c: float
    """The lowest temperature."""
    max_c: float
    """The highest temperature."""
    column: str
    """The column that the temperatures came from."""
    time_column: str
    """The column that the times came from."""
    unit: TemperatureUnit
    """The unit in which the file's temperatures were read."""
    timezone: str | None
    """The time zone that was given."""
    repairs: list[HistoryRepair]
    """Everything that was assumed, skipped or noticed."""
    warnings: list[AnalysisWarning]
    """The repairs that can change a result. Every analysis of this history repeats them."""
    pressure_column: str | None = None
    """The column that the pressures came from; null if the log has none."""
    pressure_unit: PressureUnit | None = None
    """The unit in which they were read."""
    pressure_reference: PressureReference | None = None
    """How they were read. They are stored as gauge pressures."""
    min_pressure_mpa: float | None = None
    """The lowest gauge pressure; null if there is no good reading."""
    max_pressure_mpa: float | None = None
    """The highest gauge pressure."""
    flow_column: str | None = None
    """The column that the flows came from; null if the log has none."""
    flow_unit: FlowUnit | None = None
    """The unit in which they were read."""
    min_flow_kg_s: float | None = None
    """The lowest flow; null if there is no good reading."""
    max_flow_kg_s: float | None = None
    """The highest flow."""


class History(HistoryContents):
    """A stored log. It never changes."""

    id: str
    """What to give as `history_id`."""
    label: str | None
    """Free text to recognise it by."""
    component: str | None
    """The plant tag of the component."""
    created_at: datetime
    """When it was uploaded."""


class HistoryPage(Output):
    """Histories, newest first."""

    items: list[History]
    """This page's histories."""
    next_page_token: str | None
    """Give it as `page_token` for the next page; null on the last."""
