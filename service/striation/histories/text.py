"""From the bytes of a text file to blocks of whole lines in UTF-8, and from those to cells."""

import codecs
import csv
import re
from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np
import polars as pl

from striation.histories import vocabulary
from striation.histories.unpacking import Limits, not_a_log

BLOCK_BYTES = 4 << 20
HEAD_BYTES = 1 << 20
SPACES = " "
"""The separator of a table that is aligned with spaces."""
SEPARATORS = ("\t", ";", "|", ",")
"""In order of trust: a comma also occurs within cells."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ("cp1252", "cp932", "gb18030", "cp949", "euc_jp", "cp950", "cp1251", "cp850", "mac_roman")
_TELLING = re.compile("°[cf]|温度|溫度|[水気油]温|日時|日付|時刻|時間|时间|日期|온도|시간|темп|время|дата|\\d年\\d")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark or the zero bytes show. Raises `RequestError` for what is no text."""
    if marked := next((encoding for mark, encoding in _MARKS.items() if head.startswith(mark)), None):
        return marked
    even, odd = head[:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > 3 * min(even, odd) + len(head[:4096]) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    if re.search(b"[\x00-\x08]", head[:512]):
        raise not_a_log("This is not a text file or a workbook. Send CSV, TSV or xlsx, perhaps gzipped")
    return None


def detect_encoding(head: bytes, names: Sequence[str]) -> str:
    """The encoding that is marked, or else the one in which the header makes sense and holds these names.

    Code pages agree on digits, so the choice changes no number.
    """
    if marked := marked_encoding(head):
        return marked

    def sense(encoding: str) -> tuple[int, bool]:
        text = codecs.getincrementaldecoder(encoding)("replace").decode(head[:65536])
        words = vocabulary.plain(text)
        known = len(set(_TELLING.findall(words))) + sum(vocabulary.plain(name) in words for name in names)
        return known, "\ufffd" not in text

    if sense("utf-8")[1]:
        return "utf-8"
    return max((*_CODE_PAGES, "utf-8"), key=sense)


def _unix_line_ends(block: bytes) -> bytes:
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block


def blocks(file: IO[bytes], encoding: str, limits: Limits) -> Iterator[bytes]:
    """The file in UTF-8, in blocks of whole lines that end in a line feed."""
    length = file.seek(0, 2)
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    wide = encoding.startswith(("utf-16", "utf-32"))
    rest, size = b"", HEAD_BYTES
    while piece := file.read(size):
        size = BLOCK_BYTES
        if wide or not piece.isascii() or decoder.getstate()[0]:
            piece = decoder.decode(piece).replace("\ufeff", "").encode()
        if file.tell() >= length:
            # Old programs end a file with Ctrl-Z, and loggers pad it with NUL.
            last = _unix_line_ends((rest + piece).rstrip(b"\x1a\x00"))
            yield last if last.endswith(b"\n") else last + b"\n"
            return
        # A carriage return at the very end may be half of a line end.
        end = (piece.rfind(b"\n") + 1) or (piece.rfind(b"\r", 0, -1) + 1)
        # A quoted cell may run over the end of a line, and must stay in one block.
        opened = piece.rfind(b'"', max(end - 2_000, 1), end)
        if opened > 0 and piece[opened - 1] in b",;\t|":
            end = piece.rfind(b"\n", 0, opened) + 1 or end
        if end:
            yield _unix_line_ends(b"".join((rest, memoryview(piece)[:end])))
        rest = piece[end:] if end else rest + piece
        if len(rest) > 2 * limits.line_bytes:
            raise limits.long_line()


def declared_separator(head: bytes) -> str | None:
    """That of a first line such as `sep=;`, which Excel obeys and does not show."""
    declared = re.match(rb'"?sep=([\t;|,])"?[\r\n]', head, re.IGNORECASE)
    return declared[1].decode() if declared else None


def check_is_no_form(head: bytes) -> None:
    if head.lstrip().startswith(b"--") and b"content-disposition" in head[:1000].lower():
        raise not_a_log("Send the file itself as the body, not a form: with curl, --data-binary @FILE")


def split_rows(block: bytes, separator: str) -> Iterator[list[str]]:
    """The cells of each row. A stray quote spoils its own row at most."""
    text = block.decode()
    if separator == SPACES:
        # Beside lone plus signs, a lone minus is a sign too, and no mark of a gap.
        if re.search(r"\s\+ +\d", text):
            text = re.sub(r"(?<=\s)([+-]) +(?=\d)", r"\1", text)
        # A unit in brackets, or AM and PM, belongs to the cell before it.
        text = re.sub(r"[ \t]++(?![\[(°]|[AP]M\b)", "\t", re.sub(r"(?m)^[ \t#]+", "", text))
        separator = "\t"
    quoted = rf'(?<![^{separator}\n]) ?"(?:[^"]|""){{0,2000}}+"(?=[{separator}\n])'
    text = re.sub(quoted, lambda cell: cell[0].replace("\n", " "), text) if '"' in text else text
    for line in text.split("\n")[:-1]:
        if '"' in line and len(line) < csv.field_size_limit():
            yield next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            yield line.split(separator)


def read_cells(block: bytes, separator: str, wanted: Sequence[int]) -> pl.DataFrame:
    """The text of some columns, named by their indices, with one row for each row of the block."""
    wanted = sorted(set(wanted))
    quoted = b'"' in block
    if separator != SPACES and not (quoted and f'{separator} "'.encode() in block):
        header = separator.join(map(str, range(wanted[-1] + 1))).encode() + b"\n"
        try:
            cells = pl.read_csv(
                header + block,
                columns=[str(index) for index in wanted],
                separator=separator,
                quote_char='"' if quoted else None,
                infer_schema=False,
                truncate_ragged_lines=True,
            )
        except pl.exceptions.PolarsError:
            pass
        else:
            # Otherwise a quote has joined lines, rightly or not.
            if not quoted or len(cells) == np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")):
                return cells
    columns: dict[int, list[str | None]] = {index: [] for index in wanted}
    for row in split_rows(block, separator):
        for index, column in columns.items():
            column.append(row[index] or None if index < len(row) else None)
    return pl.DataFrame([pl.Series(str(index), column, pl.String) for index, column in columns.items()])


def distinct(cells: pl.Series) -> pl.Series:
    """In order. Flags, units and tags come in long runs, which are far quicker to compare than to hash."""
    return cells.filter(cells.ne_missing(cells.shift())).drop_nulls().unique(maintain_order=True)
