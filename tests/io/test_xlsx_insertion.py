"""New rows enter a workbook, which openpyxl reads back, and the rest of it keeps its bytes."""

import io
import math
import random
import re
import zipfile

import openpyxl
import pytest
from korobov_rs._io.xlsx import insertion
from openpyxl.chart import LineChart, Reference
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

TITLE = "Heat & time!"
BOOK = "xl/workbook.xml"
BOOK_RELS = "xl/_rels/workbook.xml.rels"
SHEET = "xl/worksheets/sheet2.xml"
TABLE = "xl/tables/table1.xml"
NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"

OLD_VALUES = [("heat", "time"), (10, 1), (20, 2)]
NEW_VALUES = [(30, 3), (40, 4)]
NEW_ROWS = [{0: 30, 1: 3}, {1: 4, 0: 40}]


def with_rows(data, title, last_run, rows):
    return insertion.with_rows(data, title, last_run, rows, [])


@pytest.fixture
def sheet():
    """A workbook's second sheet, whose last run is in row 3."""
    book = openpyxl.Workbook()
    runs = book.create_sheet(TITLE)
    for values in OLD_VALUES:
        runs.append(values)
    return runs


def save(sheet):
    file = io.BytesIO()
    sheet.parent.save(file)
    return file.getvalue()


def load(data):
    return openpyxl.load_workbook(io.BytesIO(data))[TITLE]


def unpack(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()


def save_as_xml(sheet, xml):
    parts = unpack(save(sheet))
    parts[SHEET] = xml
    return pack(parts)


def worksheet(content):
    return f'<worksheet xmlns="{NAMESPACE}">{content}</worksheet>'


def add_runs(data):
    return with_rows(data, TITLE, 3, NEW_ROWS)


def two_runs_from(sheet, top):
    return list(sheet.iter_rows(min_row=top, max_row=top + 1, max_col=2, values_only=True))


def test_only_the_new_rows_and_the_dimension_differ(sheet):
    sheet["C3"] = "=A3*B3"
    sheet["C2"] = 1e9
    sheet["C2"].number_format = "yyyy-mm-dd"
    sheet["B1"].comment = Comment("minutes", "lab")
    sheet.protection.password = "oven"
    chart = LineChart()
    chart.add_data(Reference(sheet, min_col=1, min_row=2, max_row=3))
    sheet.add_chart(chart, "F2")
    data = save(sheet)
    before = unpack(data)
    after = unpack(add_runs(data))
    assert list(after) == list(before)
    after[SHEET], count = re.subn(rb'<row r="[45]">.*?</row>', b"", after[SHEET])
    assert count == 2
    before[SHEET] = before[SHEET].replace(b'ref="A1:C3"', b'ref="A1:C5"')
    assert after == before


def test_no_rows_change_nothing(sheet):
    data = save(sheet)
    assert with_rows(data, TITLE, 3, []) == data


def test_values_come_back_exactly(sheet):
    rng = random.Random(0)
    words = ["=1+1", "007", " ", "<&>\"'", "]]>", "\r", "\n", "\t", "_x000D_", "x005F_", "ü𝄞"]
    values = [True, False, 0, -(2**53), 2**70, -0.0, 1.0, 5e-324, "x" * 32767, *words]
    for _ in range(200):
        values.append(math.ldexp(rng.uniform(-1, 1), rng.randint(-1000, 1000)))
        values.append("".join(rng.choices(words, k=4)))
    columns = [rng.choice([0, 25, 26, 701, 702, 2**14 - 1]) for _ in values]
    rows = [{column: value} for column, value in zip(columns, values, strict=True)]
    data = with_rows(save(sheet), TITLE, 3, rows)
    result = load(data)
    cells = [result.cell(number, column + 1) for number, column in enumerate(columns, 4)]
    assert [repr(cell.value) for cell in cells] == [repr(value) for value in values]
    assert {cell.data_type for cell in cells} == {"b", "n", "s"}
    xml = unpack(data)[SHEET]
    assert f'<dimension ref="A1:XFD{3 + len(rows)}"'.encode() in xml
    # A spreadsheet would decode this.
    assert b"_x000D_" not in xml


SPELLINGS = {
    "no r": worksheet("<sheetData><row/><row/><row><c/><c><v>7</v></c></row></sheetData>"),
    "blank rows without r": worksheet(
        '<sheetData><row r="3"><c r="B3"><v>7</v></c></row>'
        "<row><c/><c><v></v></c></row><row/><row/></sheetData>"
    ),
    "quotes and comments": worksheet(
        "<dimension ref = 'B3' /><!-- ü <sheetData/> --><sheetData >\n<row r='3'>"
        "<c r='B3'><v>7</v></c></row ><row note='/> spans=\"1\"' r='5' />\n</sheetData >"
    ),
    "prefix": (
        f'\ufeff<?xml version="1.0" encoding="utf-8"?><s:worksheet xmlns:s="{NAMESPACE}">'
        '<s:sheetData><s:row r="3"><s:c r="B3"><s:v>7</s:v></s:c></s:row><s:row r="5"/>'
        "</s:sheetData></s:worksheet>"
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_of_a_sheet(sheet, spelling):
    data = save_as_xml(sheet, SPELLINGS[spelling])
    result = load(with_rows(data, TITLE, 1, NEW_ROWS))
    assert result["B3"].value == 7
    assert two_runs_from(result, 4) == NEW_VALUES


@pytest.mark.parametrize("content", ["<sheetData/>", "<sheetData></sheetData>"])
def test_an_empty_sheet(sheet, content):
    data = save_as_xml(sheet, worksheet(content))
    assert list(load(with_rows(data, TITLE, 0, NEW_ROWS)).values) == NEW_VALUES


def test_spans_are_dropped_only_from_filled_rows(sheet):
    content = '<sheetData><row r="4" spans="1:1"/><row r="6" spans="1:1"/></sheetData>'
    xml = unpack(add_runs(save_as_xml(sheet, worksheet(content))))[SHEET]
    assert re.findall(rb'<row r="(.)" spans', xml) == [b"6"]


@pytest.mark.parametrize(
    "target", ["worksheets/sheet2.xml", "../xl/./worksheets/Sheet%32.xml", f"/{SHEET}"]
)
def test_targets_of_a_relationship(sheet, target):
    parts = unpack(save(sheet))
    expected = unpack(add_runs(pack(parts)))[SHEET]
    parts[BOOK_RELS], count = re.subn(rb'[^"]*sheet2\.xml', target.encode(), parts[BOOK_RELS])
    assert count == 1
    assert unpack(add_runs(pack(parts)))[SHEET] == expected


def test_strict_namespaces(sheet):
    def strict(parts):
        old = rb"schemas.openxmlformats.org/(officeDocument|spreadsheetml)/2006"
        return {name: re.sub(old, rb"purl.oclc.org/ooxml/\1", xml) for name, xml in parts.items()}

    data = save(sheet)
    strict_parts = strict(unpack(data))
    assert b"purl.oclc.org" in strict_parts[BOOK_RELS]
    assert unpack(add_runs(pack(strict_parts))) == strict(unpack(add_runs(data)))


def test_blank_rows_keep_their_styles(sheet):
    for reference in ["B4", "C4", "A8"]:
        sheet[reference].font = Font(bold=True)
    sheet.row_dimensions[5].height = 40
    sheet.row_dimensions[5].font = Font(size=20)
    sheet.column_dimensions["A"].font = Font(size=7)
    result = load(add_runs(save(sheet)))
    assert two_runs_from(result, 4) == NEW_VALUES
    assert all(result[reference].font.bold for reference in ["B4", "C4", "A8"])
    assert [result[reference].font.size for reference in ["A4", "A5", "B5"]] == [7, 20, 20]
    assert result.row_dimensions[5].height == 40


@pytest.mark.parametrize(
    ("cells", "merged", "top", "ref"),
    [
        pytest.param({}, [], 4, "A1:B5", id="free"),
        pytest.param({"E5": 0}, [], 6, "A1:B7", id="value beside"),
        pytest.param({"A5": "=AVERAGE(A2:A3)"}, [], 6, "A1:B3", id="formula below"),
        pytest.param({"E1": ArrayFormula("E1:E5", "=A1:A5")}, [], 6, "A1:B7", id="array"),
        pytest.param({}, ["A7:B7", "B5:D5"], 8, "A1:B3", id="merged below"),
        pytest.param({}, ["C3:C8", "A6:B7"], 4, "A1:B5", id="merged elsewhere"),
    ],
)
def test_the_place_of_rows_and_the_ranges_that_follow(sheet, cells, merged, top, ref):
    for reference, value in cells.items():
        sheet[reference] = value
    for merged_ref in merged:
        sheet.merge_cells(merged_ref)
    sheet.auto_filter.ref = "A1:B3"
    filtered = load(add_runs(save(sheet)))
    assert two_runs_from(filtered, top) == NEW_VALUES
    assert filtered.auto_filter.ref == ref

    sheet.auto_filter.ref = None
    sheet.add_table(Table(displayName="Runs", ref="A1:B3"))
    table = load(add_runs(save(sheet))).tables["Runs"]
    assert table.ref == table.autoFilter.ref == ref


def test_only_the_filter_name_of_the_sheet_grows(sheet):
    sheet.auto_filter.ref = "A1:B3"
    sheet.parent["Sheet"].auto_filter.ref = "A1:B3"
    sheet.print_area = "A1:B3"
    data = save(sheet)
    pattern = rb'(_FilterDatabase" localSheetId="1"[^<]*)\$B\$3'
    expected, count = re.subn(pattern, rb"\1$B$5", unpack(data)[BOOK])
    assert count == 1
    assert unpack(add_runs(data))[BOOK] == expected


@pytest.mark.parametrize("ref", ["A:B", "A1:B2", "D1:E3"])
def test_filters_that_stay(sheet, ref):
    sheet.auto_filter.ref = ref
    assert load(add_runs(save(sheet))).auto_filter.ref == ref


@pytest.mark.parametrize(
    ("refs", "totals", "top"),
    [
        pytest.param(["A1:B8"], 0, 4, id="with room"),
        pytest.param(["A1:B5"], 1, 6, id="totals"),
        pytest.param(["D2:E3"], 0, 4, id="beside"),
        pytest.param(["A1:B3", "B5:C6"], 0, 7, id="above another"),
    ],
)
def test_tables_that_stay(sheet, refs, totals, top):
    for number, ref in enumerate(refs):
        name = f"Table_{number}"
        sheet.add_table(Table(displayName=name, ref=ref, headerRowCount=0, totalsRowCount=totals))
    data = save(sheet)
    result = add_runs(data)
    assert two_runs_from(load(result), top) == NEW_VALUES
    assert unpack(result)[TABLE] == unpack(data)[TABLE]


def test_a_table_without_runs_loses_its_placeholder(sheet):
    sheet.delete_rows(2, 2)
    sheet.add_table(Table(displayName="Runs", ref="A1:B2", insertRow=True))
    result = load(with_rows(save(sheet), TITLE, 1, NEW_ROWS))
    assert two_runs_from(result, 2) == NEW_VALUES
    assert result.tables["Runs"].ref == "A1:B3"
    assert not result.tables["Runs"].insertRow


def test_the_limit_of_rows(sheet):
    sheet.cell(2**20 - 2, 1, "note")
    full = add_runs(save(sheet))
    assert two_runs_from(load(full), 2**20 - 1) == NEW_VALUES
    with pytest.raises(ValueError, match=r"2\^20 rows, not 1048577"):
        with_rows(full, TITLE, 3, NEW_ROWS[:1])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({0: "bell\a"}, "control character"),
        ({0: "\ud800"}, "control character"),
        ({0: "x" * 32768}, "32767 characters"),
        ({0: "𝄞" * 16384}, "32767 characters"),
        ({0: math.nan}, "finite"),
        ({0: -math.inf}, "finite"),
        ({0: 10**400}, "finite"),
        ({0: 2**53 + 1}, "would round"),
        ({0: None}, "not NoneType"),
    ],
)
def test_refused_rows(sheet, row, cause):
    with pytest.raises(ValueError, match=cause):
        with_rows(save(sheet), TITLE, 3, [row])


REFUSED_SHEETS = {
    "has a DTD": "<!DOCTYPE worksheet>" + worksheet("<sheetData/>"),
    "UTF-16": worksheet("<sheetData/>").encode("utf-16"),
    "cp1252, not UTF-8": '<?xml version="1.0" encoding="cp1252"?>' + worksheet("<sheetData/>"),
    "mismatched tag": worksheet("<sheetData>"),
    "no single sheetData": worksheet(""),
    "out of order": worksheet('<sheetData><row r="5"/><row r="4"/></sheetData>'),
    "not a reference": worksheet('<sheetData><row r="-1"/></sheetData>'),
    "dimension has no ref": worksheet("<dimension/><sheetData/>"),
    "s is 'bold'": worksheet('<sheetData><row r="4"><c s="bold"/></row></sheetData>'),
}


@pytest.mark.parametrize("cause", REFUSED_SHEETS)
def test_refused_sheets(sheet, cause):
    with pytest.raises(ValueError, match=cause):
        add_runs(save_as_xml(sheet, REFUSED_SHEETS[cause]))


def test_refused_workbooks(sheet):
    data = save(sheet)
    sheet.parent.create_chartsheet("Chart").add_chart(LineChart())
    for title in ["Chart", "Missing"]:
        with pytest.raises(ValueError, match=f"no worksheet '{title}'"):
            with_rows(save(sheet), title, 3, NEW_ROWS)
    with pytest.raises(ValueError, match="damaged or encrypted"):
        add_runs(data[:-50])
    with pytest.raises(ValueError, match="same name"):
        add_runs(pack(unpack(data) | {SHEET.upper(): b""}))
    with pytest.raises(ValueError, match="no part"):
        add_runs(pack({"mimetype": b"text/plain"}))


def test_damage_raises_only_value_errors(sheet):
    sheet.add_table(Table(displayName="Runs", ref="A1:B3"))
    sheet.auto_filter.ref = "A1:B3"
    sheet["A4"].font = Font(bold=True)
    parts = unpack(save(sheet))
    rng = random.Random(0)
    messages = []
    for _ in range(300):
        name = rng.choice(["_rels/.rels", BOOK, BOOK_RELS, SHEET, TABLE])
        attribute = rng.choice(list(re.finditer(rb' [\w:]+="([^"]*)"', parts[name])))
        start, end = attribute.span(rng.choice([0, 1]))
        junk = rng.choice([b"", b"0", b"-1", b"ZZZ9999999", b"/", b":"])
        damaged = parts[name][:start] + junk + parts[name][end:]
        try:
            add_runs(pack(parts | {name: damaged}))
        except ValueError as error:
            messages.append(str(error))
    assert len(messages) > 30
    assert [message for message in messages if not re.search("workbook|sheet", message)] == []
