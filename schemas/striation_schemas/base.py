"""The bases of every request and result model."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

from striation_schemas.warning_codes import SEVERITIES, Severity, usual_severity

MAX_TABLE_ROWS = 2_000
WITHOUT_SOURCE = {"use_attribute_docstrings": False}
"""For `create_model`. pydantic would search every module for the docstrings of such a class, as each process starts."""


def _whole(value: Any) -> Any:
    # JSON has one kind of number, so 1e5 and 100000.0 are integers.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _printable(text: str) -> str:
    # PostgreSQL cannot store NUL, and XML cannot carry the other control characters.
    if any(ord(letter) < 32 or letter in "\x7f\ufffe\uffff" for letter in text):
        raise ValueError("Give one line of text, with no control characters")
    return text


def _printable_lines(text: str) -> str:
    if any((ord(letter) < 32 and letter not in "\r\n\t") or letter in "\x7f\ufffe\uffff" for letter in text):
        raise ValueError("Give text with no control characters but line breaks and tabs")
    return text


def _composed(tag: str) -> str:
    # macOS and some exports write a voiced kana as two characters, and it must stay the same tag.
    return unicodedata.normalize("NFC", tag)


def _day(value: Any) -> dt.date:
    # pydantic would take 20240401 for seconds since 1970, and Python for a date.
    if isinstance(value, str) and re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", value):
        value = dt.date.fromisoformat(value)
    if not isinstance(value, dt.date) or value.year < 1900:
        raise ValueError("Give a date from 1900 on, as year-month-day with no time, such as 2024-04-01")
    return value


Day = Annotated[dt.date, BeforeValidator(_day)]
Count = Annotated[int, BeforeValidator(_whole)]
Text = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_printable)]
Tag = Annotated[Text, AfterValidator(_composed)]
Remark = Annotated[str, Field(max_length=4_000), AfterValidator(_printable_lines)]


def refuse(field: str, detail: str) -> PydanticCustomError:
    """An error for a model validator to raise at `field`, a path such as `time_s/3` below that model."""
    return PydanticCustomError("refused", "{detail}", {"field": field, "detail": detail})


def require_equal_lengths(model: BaseModel, first: str, *others: str) -> None:
    """Refuse a column that is given and is not as long as the first."""
    expected = len(getattr(model, first))
    for name in others:
        column = getattr(model, name)
        if column is not None and len(column) != expected:
            raise refuse(name, f"Give {expected} values, one for each of {first}; there are {len(column)}")


def require_rising(model: BaseModel, name: str) -> None:
    """Refuse a column in which a value is not above the one before it."""
    column = getattr(model, name)
    for index in range(1, len(column)):
        if column[index] <= column[index - 1]:
            raise refuse(f"{name}/{index}", f"Give a value above the one before it, {column[index - 1]:g}")


def require_in_order(model: BaseModel, lower: str, upper: str) -> None:
    """Refuse the upper end of a range where it is below the lower, and both are given."""
    least, greatest = getattr(model, lower), getattr(model, upper)
    if least is not None and greatest is not None and greatest < least:
        raise refuse(upper, f"Give at least {lower}, {least:g}")


class Input(BaseModel):
    """Part of a request. A field's docstring is its description in OpenAPI."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Request(Input):
    """What every request may carry."""

    label: Text | None = None
    """Free text to recognise the analysis by."""
    component: Tag | None = None
    """The plant tag of the component."""


class Output(BaseModel):
    """Part of a result. A field added after a release needs a default, so that stored results still load."""

    model_config = ConfigDict(allow_inf_nan=False, use_attribute_docstrings=True)


class Table(Output):
    """Equally long columns. Every table in a result is also served as CSV."""

    @model_validator(mode="after")
    def _columns_match(self) -> Self:
        if len({len(column) for column in self.__dict__.values() if column is not None}) > 1:
            raise ValueError("The columns of a table must be equally long")
        return self


class AnalysisWarning(Output):
    """Something to read before relying on the result."""

    code: str
    """Stable and machine-readable, such as `outside_validity` or `unverified_source`."""
    severity: Severity = Field(default_factory=lambda fields: usual_severity(fields.get("code", "")))
    """`action`: the answer may be unsafe, and `detail` says what to change. `caution`: the method is stretched, by no
    known large factor or to the safe side. `note`: it holds for every use of the method."""
    detail: str
    """What happened and what to do about it."""
    pointer: str | None = None
    """JSON pointer to the input that it concerns."""


def gravest_first(warnings: Iterable[AnalysisWarning]) -> list[AnalysisWarning]:
    """Those of one severity keep their order."""
    return sorted(warnings, key=lambda warning: SEVERITIES.index(warning.severity))


class Method(Output):
    """A method that an analysis used."""

    name: str
    """What the method computes, and how."""
    literature: str
    """Where it is published."""


class FieldError(Output):
    """One reason why a request was refused."""

    pointer: str
    """JSON pointer into the request as sent."""
    detail: str
    """What would be accepted."""
