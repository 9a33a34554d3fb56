"""The cells of a table of records, before their column says what they mean."""

from typing import Literal, NamedTuple


class Fault(NamedTuple):
    """In place of a cell, a value or a row that cannot be read."""

    detail: str


class Stored(NamedTuple):
    """A workbook's number or date, which no spelling can make ambiguous."""

    kind: Literal["number", "date"]
    text: str
    """A number in full and with a decimal point, or a date and time in ISO 8601."""
    format: str = ""
    """The code by which the spreadsheet shows it, such as `0.0%`."""
    counts_from_1904: bool = False


Cell = str | Stored | Fault
"""Text has no space around it, so a blank is the empty string."""
Row = tuple[int, list[Cell] | Fault]
"""With the number that a spreadsheet shows."""
