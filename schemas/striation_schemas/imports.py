"""Spreadsheets of components and of inspections, as `/v1/imports` takes them."""

import codecs
from typing import Annotated, Any

from pydantic import AfterValidator, ConfigDict, field_validator

from striation_schemas.base import Input, Text
from striation_schemas.histories import DateOrder, DecimalMark, ReadingOptions

# What Windows calls by these names has more characters than the standard, and a few others.
_AS_ON_WINDOWS = {"shift_jis": "cp932", "iso8859-1": "cp1252", "gb2312": "gb18030", "euc_kr": "cp949", "big5": "cp950"}
_CHARACTER_SETS = ("utf-8", "utf-16", "utf-32", "cp", "iso", "mac", "euc", "gb", "shift", "big5", "koi8", "ascii")


def _known_encoding(name: str) -> str:
    try:
        known = codecs.lookup(name.lower().replace("windows-", "cp").replace("cp31j", "cp932")).name
    except LookupError:
        known = ""
    # Python's codecs include some that are no character sets, such as zlib.
    if not known.startswith(_CHARACTER_SETS):
        raise ValueError("Give the name of an encoding, such as utf-8, shift_jis, windows-1252 or windows-1250")
    return _AS_ON_WINDOWS.get(known, known)


class ImportOptions(Input):
    """The query of an import. Most files need none of these."""

    # They arrive as text, in a query.
    model_config = ConfigDict(strict=False)

    dry_run: bool = False
    """Checks the file and counts what would change, but stores nothing."""
    date_order: DateOrder | None = None
    """The order of day, month and year in dates such as 03/04/2024, where no other date in the file shows it."""
    decimal_mark: DecimalMark | None = None
    """Settles numbers such as 1,234 where no other number in the file does."""
    sheet: Text | None = None
    """The sheet of a workbook, by name or by number from 1. By default the only one that has the import's columns."""
    encoding: Annotated[Text, AfterValidator(_known_encoding)] | None = None
    """That of a text file which is not in Unicode, such as `shift_jis`, where its words leave a doubt."""

    @field_validator("date_order", "decimal_mark", mode="before")
    @classmethod
    def _any_spelling(cls, value: Any) -> Any:
        return ReadingOptions._any_spelling(value)
