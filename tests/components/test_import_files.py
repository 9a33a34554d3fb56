"""The files of the two imports, as people save them."""

import copy
import csv
import datetime as dt
import gzip
import io
import zipfile

import openpyxl
import pytest
from pydantic import ValidationError

from striation.analyses.core.presentation import Column
from striation.analyses.core.validation import validate
from striation.components.imports.definitions import read_components
from striation.components.imports.inspections import read_inspections
from striation.errors import FileTooLargeError, RequestError
from striation.reports.tables import to_csv
from striation_schemas.components import ComponentDefinition, NewInspection
from striation_schemas.crack_growth import KAMAYA_CASE
from striation_schemas.imports import ImportOptions

TEMPLATE = {"description": "Mixing tee", "in_service_date": "2010-04-01", "crack_growth": KAMAYA_CASE}
THICKNESS = "/crack_growth/wall/thickness_mm"
LAW, LOADS = "/crack_growth/growth_law", "/crack_growth/loads"
HEADER = ["tag", "date", "depth_mm"]


def table(*rows, separator=";"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def workbook(*rows, change=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if change:
        change(book.active)
    book.save(content := io.BytesIO())
    return content.getvalue()


def read(reader, content, **options):
    return reader(io.BytesIO(content.encode() if isinstance(content, str) else content), ImportOptions(**options))


def good(reader, content, **options):
    rows, errors = read(reader, content, **options)
    assert errors == []
    return rows


def bad(reader, content, **options):
    return {error.pointer: error.detail for error in read(reader, content, **options)[1]}


def refusal(reader, content, **options):
    with pytest.raises(RequestError) as caught:
        read(reader, content, **options)
    return {error.pointer: error.detail for error in caught.value.errors}


def component(cells):
    (row,) = good(read_components, table(["tag", "like", *cells], ["A", "T", *cells.values()]))
    return row


def growth(cells):
    return component(cells).definition(TEMPLATE)["crack_growth"]


def depths(*cells, separator=";"):
    return table(HEADER, *(["A", "2024-01-02", cell] for cell in cells), separator=separator)


def dated(*cells, separator=","):
    return table(HEADER, *(["A", cell, 1] for cell in cells), separator=separator)


def test_inspections_become_documents():
    rows = good(
        read_inspections,
        "Tag;DATE ;Depth (mm);ｌｅｎｇｔｈ＿ｍｍ;detection limit mm;after_repair;part_replaced;external_id;note\n"
        "0012;02.01.2024;1,5;6;0,5;;;;UT\n1-2;2024-03-04;;;2;WAHR;nein;007;\n",
    )
    assert [(row.number, row.tag) for row in rows] == [(2, "0012"), (3, "1-2")]
    assert rows[0].document == {
        "date": "2024-01-02",
        "finding": {"type": "measured", "depth_mm": 1.5, "length_mm": 6},
        "note": "UT",
    }
    assert validate(NewInspection, rows[0].document).date == dt.date(2024, 1, 2)
    assert rows[1].document == {
        "date": "2024-03-04",
        "finding": {"type": "nothing_found", "detection_limit_mm": 2},
        "after_repair": True,
        "part_replaced": False,
        "external_id": "007",
    }


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_rows_are_numbered_as_a_spreadsheet_shows_them(separator):
    note = 'Weld "A"; root,\r\nsecond line\nthird\t|'
    rows = [["Inspections, 2024"], ["Date:", "today"], [], ["", *HEADER, "", "note"]]
    rows += [["", "A", "2024-01-02", 1, "", note], [""] * 6, rows[-1], ["", "B", "2024-01-02", 2]]
    for content in (table(*rows, separator=separator), f"sep={separator}\n" + table(*rows, separator=separator)):
        found = good(read_inspections, content)
        assert [(row.number, row.tag, row.document.get("note")) for row in found] == [(5, "A", note), (8, "B", None)]


def test_a_file_may_be_packed():
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        archive.writestr("plant.xlsx", workbook(HEADER, ["A", "2024-01-02", 3]))
    for content in (zipped.getvalue(), gzip.compress(depths(3).encode())):
        assert good(read_inspections, content)[0].document["finding"]["depth_mm"] == 3


@pytest.mark.parametrize(
    ("encoding", "tags"),
    [
        ("cp932", ["給水ノズル", "RHR-A系", "ﾎﾟﾝﾌﾟ①"]),
        ("cp932", ["配管-1"]),
        ("cp1252", ["Überhitzer-1", "Kühler", "Schweißnaht 300°C"]),
        ("cp1252", ["Bär"]),
        ("cp1250", ["Przegrzewacz-główny", "złącze"]),
        ("cp1251", ["Трубопровод-1", "Патрубок"]),
        ("cp850", ["Überhitzer-1", "Kühler", "Wärmetauscher"]),
        ("utf-16", ["給水ノズル", "Kühler"]),
        ("utf-16-be", ["給水ノズル", "Kühler"]),
        ("utf-8-sig", ["給水ノズル", "Kühler"]),
    ],
)
def test_tags_come_through_any_encoding(encoding, tags):
    content = table(["tag", "like"], *([tag, "T"] for tag in tags)).encode(encoding)
    assert [row.tag for row in good(read_components, content)] == tags


def test_an_encoding_in_doubt_is_asked_for():
    french = "tag;like\nA;T\nChaudière;T\n".encode("cp1252")
    assert "'Chaudière' or 'Chaudičre'. Give encoding" in bad(read_components, french)["/rows/3/tag"]
    assert good(read_components, french, encoding="Windows-1252")[1].tag == "Chaudière"
    korean = "tag;like\n배관;T\n".encode("cp949")
    assert "cp949" in refusal(read_components, korean)["/query/encoding"]
    assert good(read_components, korean, encoding="euc-kr")[0].tag == "배관"
    assert "Line 2" in refusal(read_components, korean, encoding="utf-8")["/query/encoding"]
    mixed = "tag;like\nKühler;T\nWärme;T\n".encode() + "Tür;T\n".encode("cp1252")
    assert "Only part" in refusal(read_components, mixed)["/query/encoding"]
    with pytest.raises(ValidationError, match="name of an encoding"):
        ImportOptions(encoding="zlib")


def test_our_own_csv_is_read_back():
    tags, notes = ["=1LAB10", "-A", "'B"], ["+1 mm;-2 mm", "@root\r\n=x", "it's"]
    columns = zip([*HEADER, "note"], [tags, ["2024-01-02"] * 3, [1.0] * 3, notes], strict=True)
    rows = good(read_inspections, to_csv([Column(name, cells) for name, cells in columns]))
    assert [(row.tag, row.document["note"]) for row in rows] == list(zip(tags, notes, strict=True))


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (depths("1,234", "0,5"), {}, [1.234, 0.5]),
        (depths("1,234", "0.5"), {}, [1234, 0.5]),
        (depths("1,234"), {"decimal_mark": "Comma"}, [1.234]),
        (depths("1.234", separator=","), {}, [1.234]),
        (depths("1 234,5", "２，５", "1,5E-03", "3 mm"), {}, [1234.5, 2.5, 0.0015, 3]),
    ],
)
def test_numbers_are_settled_by_the_whole_file(content, options, expected):
    assert [row.document["finding"]["depth_mm"] for row in good(read_inspections, content, **options)] == expected


def test_numbers_in_doubt_are_refused():
    for content in (depths("1,234"), depths("1.234", 7), depths("1.000", separator=","), depths("1.234", "0,5", "0.5")):
        assert "Give decimal_mark" in bad(read_inspections, content)["/rows/2/depth_mm"]
    assert "decimal_mark" in bad(read_inspections, depths("1.5"), decimal_mark="comma")["/rows/2/depth_mm"]
    cells = ["5k", "10²", "1½", "<0.5", "2 in", "50%", "nan", "inf", "1e999", "1-2", "-", "#N/A", "1.2.3"]
    assert list(bad(read_inspections, depths(*cells))) == [f"/rows/{row + 2}/depth_mm" for row in range(len(cells))]


def test_dates_in_many_spellings():
    cells = ["2024-03-04", "4.3.2024", "2024/3/4 0:00", "4-Mar-24", "March 4, 2024", "4. März 2024", "2024年3月4日"]
    cells += ["令和6年3月4日", "2024-03-04T00:00:00Z", "2024-03-04 14:30", "20240304", "45355"]
    assert [row.document["date"] for row in good(read_inspections, dated(*cells))] == ["2024-03-04"] * len(cells)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (dated("03/04/2024", "13/04/2024"), {}, "2024-04-03"),
        (dated("03/04/2024", "04/13/2024"), {}, "2024-03-04"),
        (dated("03/04/2024"), {"date_order": "month_first"}, "2024-03-04"),
        (dated("04/04/2024"), {}, "2024-04-04"),
        (dated("24.03.04"), {"date_order": "ymd"}, "2024-03-04"),
        (dated("24.03.04", separator=";"), {}, "2004-03-24"),
    ],
)
def test_dates_are_settled_by_the_whole_file(content, options, expected):
    assert good(read_inspections, content, **options)[0].document["date"] == expected


def test_dates_in_doubt_are_refused():
    for content in (dated("03/04/2024"), dated("24.03.04"), dated("03/04/2024", "13/04/2024", "04/13/2024")):
        assert "Give date_order" in bad(read_inspections, content)["/rows/2/date"]
    assert "date_order" in bad(read_inspections, dated("04/13/2024"), date_order="dmy")["/rows/2/date"]
    cells = ["2024", "2024-03", "2024-02-30", "1-Apr-68", "2024-03-03T23:00:00Z", "Mar 2024", "1 2 3", ""]
    assert list(bad(read_inspections, dated(*cells))) == [f"/rows/{row + 2}/date" for row in range(len(cells))]
    half_converted = workbook(HEADER, ["A", dt.date(2024, 3, 4), 1], ["A", "13/04/2024", 1])
    assert "swapped" in bad(read_inspections, half_converted)["/rows/2/date"]


def test_booleans():
    words = dict.fromkeys(["TRUE", "WAHR", "VRAI", "yes", "1", "x", "○"], True)
    words |= dict.fromkeys(["FALSE", "Falsch", "FAUX", "no", "0"], False)
    content = table([*HEADER, "after_repair"], *(["A", "2024-01-02", 1, word] for word in [*words, "×", "2"]))
    rows, errors = read(read_inspections, content)
    assert [row.document["after_repair"] for row in rows] == list(words.values())
    assert [error.pointer for error in errors] == ["/rows/14/after_repair", "/rows/15/after_repair"]


def test_a_workbook_keeps_its_values():
    def change(sheet):
        sheet["B4"].number_format = "0000"
        sheet["G3"].number_format = "0.0%"
        sheet.merge_cells("C3:C4")

    header = [
        None,
        "tag",
        THICKNESS,
        f"{LAW}/coefficient_m_per_cycle",
        "in_service_date",
        "/retired",
        f"{LOADS}/0/strain_range_pct",
    ]
    content = workbook(
        [], header, [None, 1001, 1.234, 1.5e-12, dt.date(2001, 2, 3), True, 0.007], [None, 12], change=change
    )
    template = copy.deepcopy(TEMPLATE)
    template["crack_growth"] |= {"growth_law": {"type": "paris"}, "loads": [{"type": "strain"}]}
    first, second = good(read_components, content)
    assert [(row.number, row.tag) for row in (first, second)] == [(3, "1001"), (4, "0012")]
    definition = first.definition(template)
    assert (definition["in_service_date"], definition["retired"]) == ("2001-02-03", True)
    assert definition["crack_growth"]["growth_law"]["coefficient_m_per_cycle"] == 1.5e-12
    assert definition["crack_growth"]["loads"][0]["strain_range_pct"] == 0.7
    assert second.definition(template)["crack_growth"]["wall"] == {"thickness_mm": 1.234}


def test_a_workbooks_errors_are_no_blanks():
    day = dt.date(2024, 1, 2)
    rows = [["A", "#N/A", "#DIV/0!"], ["B", "=1+1", "=A1"], [day, day, "x"], [12345678901234567]]
    errors = bad(read_components, workbook(["tag", "/planning/sizing_sd_mm", "description"], *rows))
    size = "~1planning~1sizing_sd_mm"
    assert {pointer.removeprefix("/rows/"): " ".join(detail.split()[:5]) for pointer, detail in errors.items()} == {
        f"2/{size}": "This cell holds the error",
        "2/description": "This cell holds the error",
        f"3/{size}": "This formula has no value",
        "3/description": "This formula has no value",
        "4/tag": "The spreadsheet has made the",
        f"4/{size}": "The spreadsheet has made the",
        "5/tag": "The spreadsheet holds this as",
    }


def test_each_import_finds_its_sheet():
    def change(sheet):
        for name in ("2023", "2024"):
            other = sheet.parent.create_sheet(name)
            other.append(HEADER)
            other.append([name, "2024-01-02", 1])

    content = workbook(["tag", "like"], ["A", "T"], change=change)
    assert good(read_components, content)[0].like == "T"
    assert "'2023', '2024'" in refusal(read_inspections, content)["/query/sheet"]
    assert good(read_inspections, content, sheet="2024")[0].tag == "2024"
    assert list(refusal(read_inspections, content, sheet="2025")) == ["/query/sheet"]


def test_bad_headers_are_all_named():
    errors = refusal(read_inspections, "Plant A\ntag,deph_mm,note,Note\n")
    assert list(errors) == ["/rows/2/deph_mm", "/rows/2/Note", "/rows/2/date"]
    assert "Did you mean depth_mm?" in errors["/rows/2/deph_mm"]
    advice = {
        "/crack_growth/wall/thicknes_mm": f"Did you mean {THICKNESS}?",
        "retired": "Did you mean /retired?",
        f"{LOADS}/type": "is a list",
        f"{THICKNESS}/0": "Nothing lies below",
        "/description": "Columns B and G",
    }
    details = refusal(read_components, table(["tag", "description", *advice])).values()
    assert [words in detail for words, detail in zip(advice.values(), details, strict=True)] == [True] * 5
    assert list(refusal(read_inspections, "tag,date\n")) == ["/rows/1/depth_mm"]
    assert list(refusal(read_inspections, "A,2024-01-02,1\ntag,date,depth_mm\n")) == ["/rows/1/tag"]
    assert "No row names the columns" in refusal(read_inspections, "A,2024-01-02,1\n")[""]
    assert refusal(read_inspections, '[{"tag": "A"}]')[""].endswith("Send an import as a CSV, TSV or xlsx file")


def test_every_bad_cell_is_named_and_good_rows_are_kept():
    rows, errors = read(
        read_inspections,
        "Tag,date,depth_mm,length_mm,external_id\n"
        "A//B,soon,deep,,NULL\n,2024-01-02,,,\nA,2024-01-02,,4,\nA,2024-01-02,1,5,4,x\n"
        'A,2024-01-02,1,,"7"7\nA,2024-01-02,1,,7\nA,2024-01-02,2,,7\nB,2024-01-02,1,,7\nB,2.1.2024,1.0,,7\nB,2024-01-02,1',
    )
    assert [row.number for row in rows] == [9, 10]
    assert [error.pointer.removeprefix("/rows/") for error in errors] == [
        *("2/Tag", "2/date", "2/depth_mm", "2/external_id", "3/Tag", "3/depth_mm", "4/length_mm", "5/F", "6/Tag"),
        *("7/external_id", "8/external_id", "11/Tag"),
    ]


def test_two_rows_with_one_tag_are_both_named():
    rows, errors = read(read_components, "tag,/retired\nガ,\nB,\nカ\u3099,perhaps\n")
    assert [row.tag for row in rows] == ["B"]
    assert [error.pointer for error in errors] == ["/rows/2/tag", "/rows/4/tag", "/rows/4/~1retired"]


def test_limits_speak_of_imports():
    with pytest.raises(FileTooLargeError, match="An import may have 50,000 rows"):
        read(read_components, "tag\n" + "A\n" * 50_001)
    with pytest.raises(FileTooLargeError, match=r"An import may have 33,554,432 bytes.*split the file"):
        read(read_components, gzip.compress(b"A" * 1023 + b"\n") * (32 * 1024 + 1))


def test_cells_take_their_type_from_the_model():
    before = copy.deepcopy(TEMPLATE)
    cells = {"description": "12", "/ Crack Growth/Wall/Thickness (mm)": "28,0", f"{LAW}/grade": "304l"}
    cells |= {f"{LAW}/type": "N809", "/planning/sizing_sd_mm": "0,3", "/crack_growth/label": "0012", "/pace": ""}
    definition = component(cells).definition(TEMPLATE)
    changed = {"wall": {"thickness_mm": 28}, "growth_law": {"type": "n809", "grade": "304L", "rate_factor": 5}}
    assert definition == TEMPLATE | {
        "description": "12",
        "planning": {"sizing_sd_mm": 0.3},
        "crack_growth": KAMAYA_CASE | changed | {"label": "0012"},
    }
    definition["crack_growth"]["loads"][0].clear()
    assert before == TEMPLATE


def test_another_alternative_drops_the_fields_that_it_lacks():
    assert growth({"/crack_growth/crack/shape": "edge"})["crack"] == {"shape": "edge", "depth_mm": 0.4}
    loads = growth({f"{LOADS}/0/membrane_mpa/max": 80, f"{LOADS}/0/type": "mechanical"})["loads"]
    assert loads == [{"type": "mechanical", "membrane_mpa": {"max": 80}, "cycles_per_year": 100, "rise_time_s": 1}]


def test_lists_grow_and_null_removes():
    strain = {f"{LOADS}/2/type": "strain", f"{LOADS}/1/cycles_per_year": 7, f"{LOADS}/1": '{"type": "mechanical"}'}
    changed = growth(strain | {f"{LOADS}/0": "null", "/crack_growth/final_depth_mm": "null"})
    assert changed["loads"] == [{"type": "mechanical", "cycles_per_year": 7}, {"type": "strain"}]
    assert "final_depth_mm" not in changed
    assert component({"/planning/sizing_sd_mm": "null", f"{LOADS}/3": "null"}).definition(TEMPLATE) == TEMPLATE


def test_a_row_needs_no_template():
    cells = {"in_service_date": "1.4.2010", "/crack_growth": str(KAMAYA_CASE).replace("'", '"'), THICKNESS: 25}
    assert validate(ComponentDefinition, component(cells).definition({})).crack_growth.wall.thickness_mm == 25


@pytest.mark.parametrize(
    ("cells", "pointer"),
    [
        ({f"{LOADS}/2/type": "strain"}, f"{LOADS}/2"),
        ({"/crack_growth/wall": "null", THICKNESS: 5}, "/crack_growth/wall"),
        ({"/crack_growth/crack/shape": "edge", "/crack_growth/crack/length_mm": 5}, "/crack_growth/crack/length_mm"),
        ({f"{LOADS}/0/type": "mechanical", f"{LOADS}/0/membrane_mpa": 5}, f"{LOADS}/0/membrane_mpa"),
    ],
)
def test_cells_that_do_not_fit_the_template(cells, pointer):
    with pytest.raises(RequestError) as caught:
        growth(cells)
    assert [error.pointer for error in caught.value.errors] == [pointer]


def test_cells_that_fit_no_template():
    header = ["tag", "/crack_growth/wall", LOADS, "/pace", "description", "/planning"]
    cells = ["A", "20", "[" * 900 + "]" * 900, "best", "NULL", '{"sizing_sd_mm": 1, "sizing_sd_mm": 2}']
    assert len(bad(read_components, table(header, cells))) == 5


@pytest.mark.parametrize(
    ("pointer", "column"),
    [
        (THICKNESS, "~1crack_growth~1wall~1thickness_mm"),
        ("/crack_growth/crack/depth_mm", "~1crack_growth~1wall~1thickness_mm"),
        (f"{LOADS}/0/rise_time_s", "~1crack_growth~1loads"),
        ("/in_service_date", "In service date"),
        ("/planning/sizing_sd_mm", "like"),
        ("/like", "like"),
        ("/path/tag", "tag"),
    ],
)
def test_an_error_is_blamed_on_a_cell(pointer, column):
    row = component({THICKNESS: 3, LOADS: "[{}]", f"{LOADS}/0/rise_time_s": "", "In service date": ""})
    (error,) = row.blame(RequestError.at(pointer, "Wrong"))
    assert error.pointer == f"/rows/2/{column}"
    assert error.detail == ("Wrong" if pointer in ("/like", "/path/tag") else f"Wrong (at {pointer})")


def test_an_inspections_error_is_blamed_on_a_cell():
    (row,) = good(read_inspections, "tag,Date,depth_mm,detection_limit_mm\nA,2024-01-02,,1\n")
    pointers = [row.blame(RequestError.at(pointer, "Wrong"))[0].pointer for pointer in ("/date", "/finding", "")]
    assert pointers == ["/rows/2/Date", "/rows/2/detection_limit_mm", "/rows/2/tag"]
