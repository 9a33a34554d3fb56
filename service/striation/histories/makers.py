"""What makers' files do not say in words that anyone else uses. A new maker is a row of `LAYOUTS`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from striation.histories.vocabulary import plain


@dataclass(frozen=True)
class SegmentRows:
    """The first cells of the rows that time a segment of the data. Each channel's entry is in its own column."""

    date: str
    time: str
    first: str
    step: str
    count: str
    dimension: str
    unit: str


@dataclass(frozen=True)
class Layout:
    """All text is spelled as `vocabulary.plain` leaves it."""

    mark: str = ""
    """A pattern that one of the first rows of such a file matches."""
    names_row: str | None = None
    """The first cell of the row of names, where rows that look like data stand above it."""
    time_name: str | None = None
    """The name of each column that holds the seconds of the channels to its right."""
    segments: SegmentRows | None = None
    notices: str | None = None
    """A pattern for the tags of rows that are about the logger, and no readings."""
    counts_a_day: Mapping[str, float] = field(default_factory=dict)
    """The columns that hold a multiple of a spreadsheet's date, whatever their names say."""


ORDINARY = Layout()
LAYOUTS = {
    "LabVIEW measurement file": Layout(
        mark=r"^labview measurement|^\*\*\*end of header",
        names_row="x value",
        time_name="x value",
        segments=SegmentRows("date", "time", "x0", "delta x", "samples", "x dimension", "x unit label"),
    ),
    "WinCC tag log": Layout(mark=r"varname.*timestring", notices=r"^\$rt \w+\$$", counts_a_day={"time ms": 1e6}),
}

# Recorders describe their channels in rows, and say in the first cell what each row is.
NAME_ROW = re.compile(
    r"tag(?: ?(?:name|no\.?|id|comment))?|(?:ch|channel)(?: ?(?:name|no\.?|id))?|kanal|タグ名?|チャネル"
)
UNIT_ROW = re.compile(r"(?:y |eng\.? ?)?units?(?: label)?:?|einheit|unité|単位|单位")

_MARKED_WITHIN = 100


def find_layout(rows: Iterable[list[str]]) -> Layout:
    lines = [plain(" ".join(row[:10])[:200]) for _, row in zip(range(_MARKED_WITHIN), filter(any, rows), strict=False)]
    return next((each for each in LAYOUTS.values() if any(re.search(each.mark, line) for line in lines)), ORDINARY)
