"""A report's content as plain data. `striation.reports` draws it.

All text is drawn as it stands, with no markup and no TeX: write `ΔK (MPa√m)`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from striation_schemas.base import AnalysisWarning

Values = Sequence[float | None]
"""None leaves a gap, and so does a value of zero or less on a logarithmic axis."""


@dataclass(frozen=True)
class Axis:
    label: str
    """The quantity with its unit, such as `Crack depth (mm)`."""
    logarithmic: bool = False
    minimum: float | None = None
    """Where the axis starts; by default it fits the data."""
    maximum: float | None = None
    categories: Sequence[str] = ()
    """Names to write at the positions 0, 1, 2 and so on, in place of numbers."""


@dataclass(frozen=True)
class Series:
    label: str
    """Its entry in the legend; an empty label has none."""
    x: Values
    y: Values
    style: Literal["line", "points", "guide", "marked_line", "steps", "bars"] = "line"
    """A guide is a thin grey line, such as a limit or a factor of 2. Bars run along the axis without categories."""
    group: str | None = None
    """Series of one group look alike, such as the tests at one temperature and the line fitted to them."""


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
    caption: str = ""
    """How to read it, where the title and the legend do not say."""
    same_scale: bool = False
    """Whether both axes span the same values, as for predicted against measured."""


@dataclass(frozen=True)
class HeatMap:
    name: str
    title: str
    x: Axis
    y: Axis
    shade: Axis
    """The quantity that the colour shows."""
    x_values: Sequence[float]
    """The centres of the columns, rising."""
    y_values: Sequence[float]
    """The centres of the rows, rising."""
    cells: Sequence[Values]
    """One row for each of `y_values`."""
    caption: str = ""


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    """With its unit, such as `4,263 cycles`."""


@dataclass(frozen=True)
class Column:
    heading: str
    """The quantity with its unit."""
    cells: Sequence[float | str | bool | None]


@dataclass(frozen=True)
class Presentation:
    conclusion: str
    """The answer in a sentence or two, with units."""
    plots: Sequence[Plot | HeatMap] = ()
    key_figures: Sequence[KeyFigure] = ()
    """Up to about six numbers to set below the conclusion. The report lists the whole result further down."""
    tables: Mapping[str, Sequence[Column]] = field(default_factory=dict)
    """By the name of a result field, its table, where that does not follow from the field's shape."""


_MOST_ACTIONS = 3


def with_actions(conclusion: str, warnings: Sequence[AnalysisWarning]) -> str:
    """Whoever reads the conclusion alone must still learn that it may be unsafe."""
    actions = [warning.detail for warning in warnings if warning.severity == "action"]
    if not actions:
        return conclusion
    others = len(actions) - _MOST_ACTIONS
    rest = [f"The warnings list {others} more."] if others > 0 else []
    return " ".join([conclusion, "Action needed:", *actions[:_MOST_ACTIONS], *rest])


_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def number(value: float, digits: int = 3) -> str:
    """A number for people: `digits` significant digits, but every digit before the decimal point.

    >>> [number(value) for value in (4262.86, 1.6125, 3.0, -0.00123, 3.33e-12, 2.5e7)]
    ['4,263', '1.61', '3', '-0.00123', '3.33×10⁻¹²', '2.5×10⁷']
    """
    if value == 0:
        return "0"
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    exponent = int(power)
    if not -4 <= exponent < 7:
        return f"{float(mantissa):.{digits}g}×{power_of_ten(exponent)}"
    text = f"{value:,.{max(digits - 1 - exponent, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def number_apart_from(limit: float, value: float, digits: int = 3) -> str:
    """With digits enough that a value just short of a limit, or just past it, does not read as the limit.

    >>> number_apart_from(1, 0.99962), number_apart_from(1, 0.5), number_apart_from(1, 1)
    ('0.9996', '0.5', '1')
    """
    apart = (text for more in range(digits, 9) if (text := number(value, more)) != number(limit, more))
    return next(apart, number(value, digits))


def counted(count: float, noun: str) -> str:
    """A number of things whose plural ends in s.

    >>> counted(1, "cycle"), counted(4262.86, "cycle")
    ('1 cycle', '4,263 cycles')
    """
    text = number(count)
    return f"{text} {noun}" if text == "1" else f"{text} {noun}s"


def horizontal_guide(label: str, level: float, along: Values) -> Series:
    """A limit, drawn across the values `along` the horizontal axis."""
    known = [value for value in along if value is not None] or [0.0]
    return Series(label, [min(known), max(known)], [level, level], "guide")
