"""A report's content as plain data. `striation.reports` draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Values = Sequence[float | None]


@dataclass(frozen=True)
class Axis:
    label: str
    """The quantity with its unit, such as `Crack depth (mm)`."""
    logarithmic: bool = False


@dataclass(frozen=True)
class Series:
    label: str
    x: Values
    y: Values
    style: Literal["line", "points", "guide"] = "line"
    """A guide is a thin grey line, such as a limit or a factor of 2."""


@dataclass(frozen=True)
class Band:
    label: str
    x: Values
    lower: Values
    upper: Values


@dataclass(frozen=True)
class Plot:
    name: str
    """Its name in URLs: lower case, with hyphens."""
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    bands: Sequence[Band] = ()


@dataclass(frozen=True)
class Presentation:
    conclusion: str
    """The answer in a sentence or two, with units."""
    plots: Sequence[Plot] = ()
