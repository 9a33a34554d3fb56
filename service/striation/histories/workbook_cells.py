"""A sheet's cells, exactly.

The library gives the texts and dates. It rounds a number to nine decimals, which makes 0 of a growth law's coefficient,
and gives a blank for an error or a formula with no value. So those come from the sheet's XML.
"""

import html
import re
import zipfile
from collections.abc import Iterator
from typing import IO

import fastexcel
import polars as pl

from striation.histories.cells import Cell, Fault, Row, Stored
from striation.histories.unpacking import DAMAGE, Limits, open_archive
from striation.histories.vocabulary import printable
from striation.histories.workbook import open_workbook, sheet_texts
from striation.histories.workbook_size import SheetSize, column_number, damaged, opens, read_tags

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_NOT_CALCULATED = Fault("This formula has no value yet. Open the workbook in a spreadsheet, and save it again")


def _attribute(name: str) -> pl.Expr:
    return pl.col("tag").str.extract(rf"""^[^>]*?\s{name}\s*=\s*("[^"]*"|'[^']*')""").str.slice(1).str.head(-1)


class _Package:
    """What the other parts of a workbook say about its sheets."""

    def __init__(self, archive: zipfile.ZipFile, limits: Limits) -> None:
        self._archive, self._limits = archive, limits
        self._members = {member.filename.lower().replace("\\", "/"): member for member in archive.infolist()}
        book = self._all_tags("xl/workbook.xml")
        relations = self._all_tags("xl/_rels/workbook.xml.rels").filter(opens("Relationship"))
        targets = dict(relations.select(id=_attribute("Id"), target=_attribute("Target")).drop_nulls().iter_rows())
        ids = book.filter(opens("sheet")).select(_attribute(r"\w+:id")).to_series()
        self.parts = ["xl/" + targets.get(key, "").lower().lstrip("/").removeprefix("xl/") for key in ids]
        self.counts_from_1904: bool = book.select(_attribute("date1904").is_in(["1", "true"]).any()).item()
        self.formats = self._formats() if "xl/styles.xml" in self._members else {}

    def tags(self, name: str) -> Iterator[pl.DataFrame]:
        if name not in self._members:
            raise damaged()
        with self._archive.open(self._members[name]) as part:
            yield from read_tags(part, self._limits)

    def _all_tags(self, name: str) -> pl.DataFrame:
        return pl.concat(self.tags(name))

    def _formats(self) -> dict[str, str]:
        """The code of each style, by its number."""
        tags = self._all_tags("xl/styles.xml").with_columns(within=opens("cellXfs").cum_sum() > 0)
        own = tags.filter(opens("numFmt") & ~pl.col("within"))
        codes = own.select(id=_attribute("numFmtId"), code=_attribute("formatCode")).drop_nulls()
        known = _BUILT_IN_FORMATS | {key: html.unescape(code) for key, code in codes.iter_rows()}
        styles = tags.filter(opens("xf") & pl.col("within")).select(_attribute("numFmtId")).to_series()
        return {str(style): known.get(key, "") for style, key in enumerate(styles)}


def _cells_among(tags: pl.DataFrame, size: SheetSize) -> pl.DataFrame:
    """Those that are numbers, dates, errors or formulas without a value."""
    rows, columns = size.add_places(tags)
    tags = tags.with_columns(is_cell=opens("c")).with_columns(cell=pl.col("is_cell").cum_sum())
    values = tags.filter(opens("v")).select("cell", value=pl.col("tag").str.extract(r">\s*(\S*)"))
    cells = (
        tags.filter("is_cell")
        .select("cell", row=rows, column=columns, type=_attribute("t").fill_null("n"), style=_attribute("s"))
        .join(values.unique("cell"), on="cell", how="left")
    )
    kind, value = pl.col("type"), pl.col("value")
    is_formula = pl.col("cell").is_in(tags.filter(opens("f"))["cell"].to_list())
    # A formula that gave an empty text has a value, and is a blank.
    is_lacking = is_formula & (kind != "inlineStr") & (value.is_null() | ((value == "") & (kind != "str")))
    cells = cells.with_columns(type=pl.when(is_lacking).then(pl.lit("f")).otherwise(kind))
    return cells.filter(kind.is_in(["e", "f"]) | ((kind == "n") & (value != ""))).drop("cell")


def _merged_down(tags: pl.DataFrame) -> Iterator[tuple[int, int, int]]:
    """The column, the first row and the last row of each merged cell."""
    for place in tags.filter(opens("mergeCell")).select(_attribute("ref")).to_series().drop_nulls():
        if corners := re.fullmatch(r"([A-Z]{1,3})(\d{1,7}):[A-Z]+(\d{1,7})", place):
            yield column_number(corners[1]), int(corners[2]), int(corners[3])


def _rows(package: _Package, part: str, texts: pl.DataFrame, margin: int, limits: Limits) -> list[Row]:
    size, found, merged = SheetSize(), [], list[tuple[int, int, int]]()
    for tags in package.tags(part):
        found.append(_cells_among(tags, size))
        merged += _merged_down(tags)
    columns: list[list[Cell]] = [[""] * size.rows for _ in range(size.columns)]
    for index, column in enumerate(texts, margin):
        columns[index][: len(column)] = column.str.strip_chars().fill_null("").to_list()
    for row, number, kind, style, value in pl.concat(found).iter_rows():
        cells = columns[number - 1]
        if kind != "n":
            error = Fault(f"This cell holds the error {printable(value or '')}. Give a value, or leave it blank")
            cells[row - 1] = error if kind == "e" else _NOT_CALCULATED
        elif isinstance(text := cells[row - 1], str) and ":" in text:
            cells[row - 1] = Stored("date", text)
        else:
            cells[row - 1] = Stored("number", value, package.formats.get(style or "0", ""), package.counts_from_1904)
    # A merged cell shows its value in each of its rows, where a blank would mean something else.
    merged = [(number, first, min(last, size.rows)) for number, first, last in merged if number <= size.columns]
    if sum(max(last - first, 0) for _, first, last in merged) > limits.workbook_cells:
        raise damaged()
    for number, first, last in merged:
        columns[number - 1][first:last] = columns[number - 1][first - 1 : first] * (last - first)
    return [(number, list(row)) for number, row in enumerate(zip(*columns, strict=True), 1) if any(row)]


def sheet_rows(file: IO[bytes], chosen: str | None, limits: Limits) -> Iterator[tuple[str, list[Row]]]:
    """The name and the filled rows of the chosen sheet, or of every one."""
    workbook, names = open_workbook(file, chosen, limits)
    try:
        with open_archive(file) as archive:
            package = _Package(archive, limits)
            for name in names:
                part = package.parts[workbook.sheet_names.index(name)]
                if not part.startswith("xl/chartsheets/"):
                    yield printable(name), _rows(package, part, *sheet_texts(workbook, name), limits)
    except (*DAMAGE, IndexError, fastexcel.FastExcelError):
        raise damaged() from None
