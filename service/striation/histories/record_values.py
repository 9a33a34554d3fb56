"""What the cells of a table of records mean, given the kind of value that each column takes."""

import re
from collections.abc import Sequence
from typing import Literal

from striation.histories.cells import Cell, Fault, Stored
from striation.histories.record_dates import Dates
from striation.histories.record_numbers import Numbers, stored_number
from striation.histories.records import RecordColumn, Records
from striation.histories.vocabulary import plain, printable
from striation_schemas.imports import ImportOptions

Kind = Literal["identifier", "text", "number", "integer", "boolean", "date"]
Value = str | float | bool | Fault
"""A date is in ISO 8601."""

_YES = (
    "true wahr vrai verdadero verdadeiro vero waar sant sand sann tosi prawda pravda igaz doğru истина "
    "yes y t ja j oui sí si sì sim tak ano da да 1 x ✓ ✔ ○ 〇 ◯ はい 有 有り あり 真 是 예"
)
# Not ×, which means no in Japan and yes elsewhere.
_NO = (
    "false falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda hamis yanlış ложь "
    "no n f nein non não nee nej nei nie ne нет 0 いいえ 無 無し なし 偽 否 아니오"
)
_BOOLEANS = dict.fromkeys(map(plain, _YES.split()), True) | dict.fromkeys(map(plain, _NO.split()), False)
# What `reports.tables` puts before a formula sign, lest a spreadsheet run the cell.
_GUARD = re.compile(r"""(?:^|(?<=;))'(?=[\s"]*[-=+@－＝＋＠])""")
_ERROR = re.compile(r"#(?:N/[AD]|NV|N\.A\.|DIV/0!|[^\W\d_]{3,12}[!?]|#{2,})|Err:5\d\d")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d\d")
_EXACT_DIGITS = 15
_AS_TEXT = "Format the column as text, and type it again"


def _shown(cell: Stored, is_identifier: bool) -> str | Fault:
    """The text of a workbook's number or date."""
    if cell.kind == "date":
        day = cell.text.removesuffix(" 00:00:00")
        return Fault(f"The spreadsheet has made the date {day} of this. {_AS_TEXT}") if is_identifier else day
    value = stored_number(cell._replace(format=""), "")
    if isinstance(value, Fault):
        return value
    text, code = f"{value:.{_EXACT_DIGITS}g}", cell.format.split(";")[0]
    if re.fullmatch("0+", code) and text.isdigit():
        return text.zfill(len(code))
    is_plain = re.fullmatch(r"(?i:general|@|[#0,.]*)(?:_.| )*", code)
    if is_identifier and ("e" in text or not is_plain):
        return Fault(f"The spreadsheet holds this as the number {text}, which may not be what it shows. {_AS_TEXT}")
    return f"{100 * value:g}%" if code.endswith("0%") else text


def _text(cell: str | Stored, records: Records, is_identifier: bool) -> str | Fault:
    if isinstance(cell, Stored):
        return _shown(cell, is_identifier)
    if _ERROR.fullmatch(cell):
        return Fault(f"This cell holds the error {cell}. Give a value, or leave it blank")
    if "\ufffd" in cell or (is_identifier and "??" in cell):
        return Fault("Characters of this cell were lost before it came here. Export the file again, as UTF-8 or xlsx")
    if is_identifier and _ROUNDED.fullmatch(cell):
        return Fault(f"A spreadsheet has rounded this to {cell}. {_AS_TEXT}")
    if is_identifier and (doubt := records.encoding.doubt(cell)):
        return Fault(doubt)
    # Some exports write ="0012", so that a spreadsheet keeps the zeros.
    if kept := re.fullmatch(r'="([^"]+)"', cell):
        return kept[1]
    return _GUARD.sub("", cell) if "'" in cell else cell


def _boolean(cell: str | Stored) -> bool | Fault:
    text = cell if isinstance(cell, str) else cell.text
    word = re.sub(r"(?<=^[01])[.,]0+$", "", plain(text))
    return _BOOLEANS.get(word, Fault(f"Give TRUE or FALSE, or leave the cell blank; not {printable(text)!r}"))


class Values:
    """Reads cells by the decimal mark and the order of dates that the whole file shows."""

    def __init__(self, records: Records, kinds: Sequence[tuple[RecordColumn, Kind]], options: ImportOptions) -> None:
        def cells_of(*wanted: Kind) -> set[Cell]:
            return {cell for column, kind in kinds if kind in wanted for cell in column.cells}

        self._records = records
        self._numbers = Numbers(cells_of("number", "integer"), options.decimal_mark, records.separator)
        self._dates = Dates(cells_of("date"), options.date_order, records.separator)

    def _read(self, cell: Cell, kind: Kind, name: str) -> Value:
        if isinstance(cell, Fault):
            return cell
        match kind:
            case "identifier" | "text":
                return _text(cell, self._records, kind == "identifier")
            case "boolean":
                return _boolean(cell)
            case "date":
                day = self._dates.read(cell)
                return day if isinstance(day, Fault) else day.isoformat()
        number = self._numbers.read(cell, name)
        return Fault("Give a whole number") if kind == "integer" and isinstance(number, float) else number

    def of(self, column: RecordColumn, kind: Kind) -> list[Value | None]:
        """One for each row; None for a blank."""
        values = {cell: self._read(cell, kind, column.name) for cell in set(column.cells) if cell}
        return list(map(values.get, column.cells))
