"""The limits on a file, and unpacking within them."""

import gzip
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import IO

import numpy as np

from striation.errors import FileTooLargeError, RequestError

MOST_COLUMNS = 16_384
"""As in a spreadsheet."""
_PIECE = 1 << 20
_END_RECORDS_BYTES = 66_000
_LISTING_BYTES = 1 << 20
DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"\xfd7zXZ": "an xz archive",
    b"BZh9": "a bzip2 archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"\x1f\x8b": "compressed twice",
}


@dataclass(frozen=True)
class Limits:
    rows: int = 50_000_000
    bytes: int = 4 << 30
    line_bytes: int = 1 << 20
    # A sheet is in memory whole while it is read.
    workbook_bytes: int = 400 << 20
    workbook_cells: int = 12_000_000
    workbook_memory: int = 760_000_000
    # Titles, headers and totals do not count against the rows.
    spare_lines: int = 1_000
    # The words of the refusals.
    subject: str = "A history"
    contents: str = "log"
    workbook_advice: str = "Save the log as CSV, which may be far larger."
    json_advice: str = (
        "Send the log as a CSV, TSV or xlsx file; or post one object of columns, such as time_s and "
        "temperature_c, to /v1/histories, uncompressed and with Content-Type: application/json"
    )

    def many_rows(self) -> FileTooLargeError:
        return FileTooLargeError(
            f"{self.subject} may have {self.rows:,} rows, and this has more. Split the {self.contents}."
        )

    def long_line(self) -> FileTooLargeError:
        return FileTooLargeError(f"A line may have {self.line_bytes:,} bytes, and this file has a longer one.")

    def check_bytes(self, size: int) -> None:
        if size > self.bytes:
            raise FileTooLargeError(
                f"{self.subject} may have {self.bytes:,} bytes once unpacked, and this has more. "
                f"Export only the columns that are needed, or split the {self.contents}."
            )


def not_a_log(detail: str) -> RequestError:
    return RequestError.at("", detail)


def _checked(stream: IO[bytes] | gzip.GzipFile, limits: Limits) -> Iterator[bytes]:
    """The stream in pieces, up to where it passes a limit. Counting is far quicker than parsing."""
    size = lines = unbroken = 0
    while piece := stream.read(_PIECE):
        size += len(piece)
        limits.check_bytes(size)
        codes = np.frombuffer(piece, np.uint8)
        ends = int(np.count_nonzero(codes == ord("\n")) or np.count_nonzero(codes == ord("\r")))
        lines, unbroken = lines + ends, 0 if ends else unbroken + len(piece)
        if lines > limits.rows + limits.spare_lines:
            raise limits.many_rows()
        if unbroken > limits.line_bytes:
            raise limits.long_line()
        yield piece


def _starts(file: IO[bytes]) -> bytes:
    file.seek(0)
    start = file.read(8)
    file.seek(0)
    return start


def open_archive(file: IO[bytes]) -> zipfile.ZipFile:
    """One that can be listed and unpacked in little memory. Raises one of `DAMAGE` if it is no archive."""
    # The records at the end give the size of the list of members, which takes ten times that once it is read.
    file.seek(max(file.seek(0, 2) - _END_RECORDS_BYTES, 0))
    end = file.read()
    sizes = re.findall(rb"(?s)PK\x06\x06.{36}(.{8})", end) + re.findall(rb"(?s)PK\x05\x06.{8}(.{4})", end)[-1:]
    if any(size != b"\xff" * 4 and int.from_bytes(size, "little") > _LISTING_BYTES for size in sizes):
        raise FileTooLargeError(f"An archive's list of files may have {_LISTING_BYTES:,} bytes, and this has more.")
    archive = zipfile.ZipFile(file)
    # The other methods are unpacked a whole piece at once, however large it turns out to be.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise not_a_log("This archive is compressed by an unusual method. Use Deflate, which is the usual one, or gzip")
    return archive


def _only_member(archive: zipfile.ZipFile) -> str:
    names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX/")]
    if len(names) != 1:
        raise not_a_log(f"This archive holds {len(names)} files. Send one CSV, TSV or xlsx file, perhaps compressed")
    return names[0]


def is_workbook(file: IO[bytes]) -> bool:
    if not _starts(file).startswith(b"PK\x03\x04"):
        return False
    try:
        with open_archive(file) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except DAMAGE:
        raise not_a_log("This workbook or archive is damaged or cut short. Save it again") from None
    finally:
        file.seek(0)


def _check_is_table(file: IO[bytes], limits: Limits) -> None:
    """Two slips that would otherwise be reported as unreadable times or temperatures."""
    head = file.read(_PIECE)
    file.seek(0)
    if re.match(rb'\s*(\[\s*)?\{\s*"', head):
        raise not_a_log(f"This is JSON. {limits.json_advice}")
    if len(head) > 200 and b"\n" not in head and b"\r" not in head:
        raise not_a_log("This file has no line breaks. curl's -d removes them: use --data-binary")


@contextmanager
def unpacked(file: IO[bytes], limits: Limits) -> Iterator[IO[bytes]]:
    """The text or workbook in a file that may be gzipped or zipped, known to be within the limits."""
    limits.check_bytes(file.seek(0, 2))
    with ExitStack() as stack:
        start = _starts(file)
        if start.startswith(b"\x1f\x8b") or (start.startswith(b"PK\x03\x04") and not is_workbook(file)):
            plain = stack.enter_context(tempfile.TemporaryFile())
            for piece in _inflate(file, limits):
                plain.write(piece)
            file = plain
        elif not is_workbook(file):
            for _ in _checked(file, limits):
                pass
        start = _starts(file)
        if not start:
            raise not_a_log("The file is empty. Send a CSV, TSV or xlsx file as the body of the request")
        for signature, name in _OTHER_FORMATS.items():
            if start.startswith(signature):
                raise not_a_log(f"This file is {name}. Save it as CSV, TSV or xlsx, and gzip it if you like")
        if not is_workbook(file):
            _check_is_table(file, limits)
        yield file


def _inflate(file: IO[bytes], limits: Limits) -> Iterator[bytes]:
    try:
        if _starts(file).startswith(b"PK"):
            with open_archive(file) as archive, archive.open(_only_member(archive)) as member:
                yield from _checked(member, limits)
        else:
            with gzip.GzipFile(fileobj=file, mode="rb") as stream:
                yield from _checked(stream, limits)
    except DAMAGE:
        raise not_a_log("This compressed file is damaged, cut short or locked. Compress it again") from None
