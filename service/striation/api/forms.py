"""The file in a `multipart/form-data` body, taken out as the body streams in."""

from collections.abc import Callable
from typing import Any

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from striation.analyses.core.pointers import join
from striation.errors import RequestError

FIELD = "file"
FORM_SCHEMAS = {
    "HistoryForm": {
        "type": "object",
        "description": "A form whose one part is a plant log.",
        "properties": {
            FIELD: {
                "type": "string",
                "format": "binary",
                "description": "The file as it was saved: CSV, TSV or xlsx, perhaps gzipped or zipped.",
            }
        },
        "required": [FIELD],
        "additionalProperties": False,
    }
}
FILE_BODY = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
FORM_BODY: dict[str, Any] = {
    "required": True,
    "content": {"multipart/form-data": {"schema": {"$ref": "#/components/schemas/HistoryForm"}}},
}


class FileForm:
    """Takes one part and refuses any other, so that no option is ever passed over. Raises `RequestError`."""

    def __init__(self, content_type: str, write: Callable[[bytes], object]) -> None:
        self._write = write
        self._header_name = self._header_value = b""
        self._headers: dict[bytes, bytes] = {}
        self._has_file = self._has_ended = False
        media_type, options = parse_options_header(content_type)
        refusal = RequestError.at(
            "/header/Content-Type",
            "Give multipart/form-data with its boundary, or post the file itself as the body to /v1/histories",
        )
        if media_type != b"multipart/form-data" or not options.get(b"boundary"):
            raise refusal
        try:
            self._parser = MultipartParser(
                options[b"boundary"],
                {
                    "on_header_field": self._add_to_header_name,
                    "on_header_value": self._add_to_header_value,
                    "on_header_end": self._end_header,
                    "on_headers_finished": self._begin_part,
                    "on_part_data": self._add_to_file,
                    "on_end": self._end,
                },
            )
        except FormParserError:
            raise refusal from None

    def write(self, piece: bytes) -> None:
        try:
            self._parser.write(piece)
        except FormParserError:
            raise RequestError.at("", "Give a well-formed form, with the boundary that Content-Type names") from None

    def finish(self) -> None:
        # The parser does not check this, and a log that was cut short would be stored as if it were whole.
        if not self._has_ended:
            raise RequestError.at("", "Give the whole form; this one ends before its closing boundary")
        if not self._has_file:
            raise RequestError.at(f"/{FIELD}", f"Give the log as the part `{FIELD}`")

    def _add_to_header_name(self, data: bytes, start: int, end: int) -> None:
        self._header_name += data[start:end]

    def _add_to_header_value(self, data: bytes, start: int, end: int) -> None:
        self._header_value += data[start:end]

    def _end_header(self) -> None:
        self._headers[self._header_name.lower()] = self._header_value
        self._header_name = self._header_value = b""

    def _begin_part(self) -> None:
        headers, self._headers = self._headers, {}
        name = parse_options_header(headers.get(b"content-disposition"))[1].get(b"name", b"").decode(errors="replace")
        pointer = join([name[:100]])
        if name != FIELD:
            raise RequestError.at(pointer, f"Give the log as the only part, named `{FIELD}`. Options go in the query")
        if self._has_file:
            raise RequestError.at(pointer, "Give one file in each request")
        if headers.get(b"content-transfer-encoding", b"8bit").strip().lower() not in (b"7bit", b"8bit", b"binary"):
            raise RequestError.at(pointer, "Give the file as it was saved, with no Content-Transfer-Encoding")
        self._has_file = True

    def _add_to_file(self, data: bytes, start: int, end: int) -> None:
        self._write(data[start:end])

    def _end(self) -> None:
        self._has_ended = True
