"""Numbers as people and spreadsheets write them."""

import polars as pl

from striation.errors import RequestError
from striation_schemas.histories import DecimalMark

_UNIT = r"(?i) ?(?:°|deg\.? ?)?[cfk]$| ?°$"
TIME_UNIT = r"\d ?(ms|[uµμn]s|s|sec|min|h|hr|秒|分)$"
_POINT = r"^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$"
_COMMA = r"^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?|,\d+)(?:[eE][+-]?\d+)?$"
# No temperature has more than a few thousand degrees, so 290,125 is not in doubt.
_DECIMALS_OF_A_TEMPERATURE = r"^[+-]?(?:[4-9]|\d{2,3})[.,]\d{3}$"


def tidy(cells: pl.Expr) -> pl.Expr:
    """Cells without full-width letters, and without the spaces and quotes around them."""
    return cells.str.replace_all("[º˚]", "°").str.normalize("NFKC").str.strip_chars(" \t\"'=\x00")


def _bare(cells: pl.Expr) -> pl.Expr:
    return (
        tidy(cells)
        .str.replace(_UNIT, "")
        .str.replace_all("[−–‐▲△]", "-")
        .str.replace(r"^\(([\d., ]+)\)$|^([\d., ]+)-$", "-${1}${2}")
        .str.replace(r"^([+-]) +", "${1}")
        .str.replace_all(r"(\d)[ '’](\d{3})\b", "${1}${2}")
        .str.replace_all(r"(\d)[ '’](\d{3})\b", "${1}${2}")
    )


def is_number(cells: pl.Expr) -> pl.Expr:
    """Whether each cell is a number, perhaps with a unit of temperature or of time."""
    return _bare(cells.str.replace(TIME_UNIT, "0")).str.contains(f"{_POINT}|{_COMMA}")


def both_readings(cells: pl.Series, *, temperature: bool = False) -> pl.DataFrame:
    """Each cell's value with a decimal point and with a decimal comma; null where it cannot be read so."""
    text = pl.col("text")
    sure = text.str.contains(_DECIMALS_OF_A_TEMPERATURE) & pl.lit(temperature)
    point = text.str.contains(_POINT) & ~(sure & text.str.contains(",", literal=True))
    comma = text.str.contains(_COMMA) & ~(sure & text.str.contains(".", literal=True))
    swapped = text.str.replace_all(".", "", literal=True).str.replace(",", ".", literal=True)
    return (
        cells.to_frame("text")
        .select(_bare(text))
        .with_columns(
            point=pl.when(point).then(text.str.replace_all(",", "", literal=True).cast(pl.Float64, strict=False)),
            comma=pl.when(comma).then(swapped.cast(pl.Float64, strict=False)),
        )
    )


def evident_mark(cells: pl.Series, *, temperature: bool = False) -> DecimalMark | None:
    """The decimal mark of most of the cells that can be read in one way only."""
    readings = both_readings(cells, temperature=temperature)
    lead = readings["comma"].null_count() - readings["point"].null_count()
    return None if lead == 0 else "point" if lead > 0 else "comma"


def parse_numbers(cells: pl.Series, mark: DecimalMark | None, *, temperature: bool = False) -> pl.Series:
    """The values, or null. `mark` settles cells such as 1,234; without it they are refused unless others do."""
    if mark is None:
        return _parse_carefully(cells, None, temperature)
    quick = cells
    if mark == "comma":
        # A point would be misread here, so it is spoilt, and left to the careful reading.
        quick = cells.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
    values = quick.cast(pl.Float64, strict=False)
    if values.null_count() > cells.null_count():
        odd = (values.is_null() & cells.is_not_null()).arg_true()
        values = values.scatter(odd, _parse_carefully(cells.gather(odd), mark, temperature))
    return values


def _parse_carefully(cells: pl.Series, mark: DecimalMark | None, temperature: bool) -> pl.Series:
    if mark is None and not (whole := cells.cast(pl.Int64, strict=False)).has_nulls():
        return whole.cast(pl.Float64)
    readings = both_readings(cells, temperature=temperature)
    doubtful = readings.filter(pl.col("point") != pl.col("comma"))
    if mark is None and len(doubtful):
        mark = evident_mark(cells, temperature=temperature)
        # Among numbers such as 950, 1.090 may well be a thousand and ninety.
        if mark is None and readings["text"].str.contains(r"^\d{3}$|,").any():
            text, point, comma = doubtful.row(0)
            detail = f"{text!r} may be {point:g} or {comma:g}. Give decimal_mark: point or comma"
            raise RequestError.at("/decimal_mark", detail)
    first, second = ("comma", "point") if mark == "comma" else ("point", "comma")
    return readings[first].fill_null(readings[second])
