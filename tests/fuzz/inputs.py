"""What the fuzzer's bytes mean, and what must hold of any of them."""

import io
import zipfile
from contextlib import suppress

import numpy as np

from striation.errors import FileTooLargeError, RequestError
from striation.histories.cleaning import ABSOLUTE_ZERO_C, HOTTEST_C
from striation.histories.export import as_csv
from striation.histories.quantities import FLOW, PRESSURE
from striation.histories.reader import read_history
from striation.mechanics.monitoring.channels import in_turn
from striation_schemas.histories import ReadingOptions

_OPTIONS = [
    {},
    *({"column": name} for name in ("1", "2", "3", "FW_TEMP", "TE-102")),
    *({"time_column": name} for name in ("1", "2", "3")),
    *({"unit": unit} for unit in "cfk"),
    *({"date_order": order} for order in ("dmy", "mdy", "ymd")),
    *({"time_unit": unit} for unit in ("ns", "s", "min", "h", "d", "spreadsheet_date")),
    *({"decimal_mark": mark} for mark in ("point", "comma")),
    {"timezone": "Europe/Berlin"},
    {"missing": [0]},
    {"sheet": "1"},
    *({"pressure_column": name} for name in ("3", "P")),
    *({"flow_column": name} for name in ("4", "F")),
    {"pressure_column": "2", "pressure_unit": "psi", "pressure_reference": "absolute"},
    {"flow_column": "3", "flow_unit": "t_h"},
    {"pressure_column": "P", "flow_column": "F"},
]
# Two bytes choose options, and the third the kind of file. A changed byte of a zip only spoils its checksum, so a
# workbook is given as the XML of its sheet and of its shared strings, with a NUL between them.
PLAIN, SHEET = b"\0\0\0", b"\0\0x"
CHANNELS = bytes([len(_OPTIONS) - 1, 0, 0])
_SHEET, _STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
_RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_FRAME = {
    "_rels/.rels": f'<Relationships><Relationship Id="a" Type="{_RELATION}/officeDocument" Target="xl/workbook.xml"/>'
    "</Relationships>",
    "xl/workbook.xml": f'<workbook xmlns:r="{_RELATION}"><sheets><sheet name="Log" sheetId="1" r:id="a"/></sheets>'
    "</workbook>",
    "xl/_rels/workbook.xml.rels": f'<Relationships><Relationship Id="a" Type="{_RELATION}/worksheet" '
    'Target="worksheets/sheet1.xml"/></Relationships>',
    "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
}


def workbook_of(sheet, strings="<sst></sst>", more=()):
    """From XML, since no library writes a workbook that is out of the ordinary."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, xml in (_FRAME | {_SHEET: sheet, _STRINGS: strings} | dict(more)).items():
            archive.writestr(name, xml)
    return file.getvalue()


def parts_of(workbook):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        strings = archive.read(_STRINGS) if _STRINGS in archive.namelist() else b"<sst><si><t>Bad</t></si></sst>"
        return archive.read(_SHEET) + b"\0" + strings


def check(data):
    """Returns if the input is refused, or is read as a log that is what its answer says."""
    options = {name: value for byte in data[:2] for name, value in _OPTIONS[byte % len(_OPTIONS)].items()}
    file = workbook_of(*data[3:].split(b"\0", 1)) if data[2:3] == SHEET[2:] else data[3:]
    with suppress(RequestError, FileTooLargeError), read_history(io.BytesIO(file), ReadingOptions(**options)) as log:
        seconds, celsius = map(np.concatenate, zip(*log.chunks(), strict=True))
        contents = log.contents
        whole = in_turn(list(log.channels()))
        has_reading = np.isfinite(whole.temperature)
        assert len(whole) == contents.rows
        assert len(seconds) == has_reading.sum() >= 2
        assert np.all(np.diff(whole.times) >= 0)
        for quantity, values in ((PRESSURE, whole.pressure), (FLOW, whole.flow)):
            assert (values is None) == (f"{quantity.name}_column" not in options)
            good = [] if values is None else values[~np.isnan(values)].tolist()
            ends = [getattr(contents, f"{end}_{quantity.field}") for end in ("min", "max")]
            assert ends == [min(good, default=None), max(good, default=None)]
            assert all(quantity.lowest <= value <= quantity.highest for value in good)
            has_reading |= values is not None and np.isfinite(values)
        assert has_reading.all()
        assert contents.duration_s > 0
        assert ABSOLUTE_ZERO_C < contents.min_c == celsius.min() <= celsius.max() == contents.max_c <= HOTTEST_C
        assert "\\u0000" not in contents.model_dump_json(), "PostgreSQL stores no NUL"
        assert b"".join(as_csv(log)).count(b"\n") == contents.rows + 1
