"""Workbooks in and out, whole rows, and text that stays text."""

import csv
import datetime
import io
import re
import sys
import zipfile
from pathlib import Path

import korobov_rs as kr
import numpy as np
import openpyxl
import pandas as pd
import pytest
from korobov_rs._base import source

QUICK = "--iterations 1 --seed 1"
DAY = datetime.datetime(2024, 5, 17)
RUNS = [
    ["Trials of May"],
    [],
    ["#", "Temp\n(K)", "=flow", "sign", "day", "note"],
    ["#1", 310, 0.25, "+", DAY, "=1+1"],
    ["007", 390, "0.75", "-", DAY, 'a "b", c\nd'],
    [3, 350, 0.5, "-1.5", None, "@home"],
]
CHOICE = "--columns temp(k),=FLOW --lower 300,0 --upper 400,1"


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
        for cell in (cell for row in page for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
    book.save(path)


def cells_of(path):
    """The values of a workbook, which must have no formula."""
    rows = list(openpyxl.load_workbook(path).active)
    assert {cell.data_type for row in rows for cell in row} <= {"s", "n", "d", "b"}
    return [[cell.value for cell in row] for row in rows]


def test_a_workbook_is_read_by_sheet(korobov):
    workbook("runs.xlsx", About=[["read me"]], Runs=RUNS, **{"2": [[0.5]], "Last": [[0.25]]})
    options = {"columns": ["temp (k)", "=flow"], "bounds": ([300, 0], [400, 1])}
    for sheet in (None, 1, "runs"):
        points = kr.read_points("runs.xlsx", sheet=sheet, **options)
        assert points.tolist() == [[0.1, 0.25], [0.9, 0.75], [0.5, 0.5]]
    assert "read the sheet 'Runs'" in korobov(f"discrepancy runs.xlsx {CHOICE}").err
    assert korobov("discrepancy runs.xlsx --sheet 2 --json").json["value"] == 0.5
    assert korobov("discrepancy runs.xlsx --sheet 4 --json").json["value"] == 0.75
    assert "'About', 'Runs'" in korobov("discrepancy runs.xlsx --sheet Run").err
    assert "line 4, column 2: 310" in korobov("discrepancy runs.xlsx --columns 2,3").err


def test_every_command_writes_a_workbook_whose_floats_read_back_the_same(korobov):
    found = kr.design(40, 3, iterations=1, rng=1)
    found.save("saved.xlsx")
    korobov(f"design -n 40 -s 3 {QUICK} -o made.XLSX")
    assert cells_of("saved.xlsx") == kr.read_points("made.XLSX").tolist() == found.points.tolist()
    korobov("generate -m 3 -s 2 --depth 53 --seed 1 -o union.xlsx")
    assert cells_of("union.xlsx") == kr.theorem2(3, 2, depth=53, rng=1).points().tolist()
    printed = korobov("study -m 2 -s 2 --draws 2 --seed 1 --csv -o study.xlsx").out
    study = pd.read_csv(io.StringIO(printed))
    pd.testing.assert_frame_equal(pd.read_excel("study.xlsx"), study, check_dtype=False)
    assert "2^20 rows" in korobov("generate -m 11 -s 1 -o large.xlsx").err
    assert not Path("large.xlsx").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "shift_jis"])
def test_rows_of_text_are_written_as_they_were_typed(korobov, encoding):
    top = ["sep=;", 'id;"幅 x";y; note', ";mm;kg;"]
    runs = ["007; 0,25 ;1,50;=1+1", 'B;0,10;;"a; b\nc"', "C;,75;failed;mesh #2 、 x;;"]
    Path("runs.csv").write_bytes("\r\n".join([*top, *runs, ""]).encode(encoding))
    korobov(f"select runs.csv -n 2 --columns 2 --rows {QUICK} -o chosen.csv")
    expected = "\r\n".join([*top, runs[0], runs[2], ""]).encode(encoding)
    assert Path("chosen.csv").read_bytes() == expected


def test_rows_of_text_go_to_a_workbook_as_text_and_numbers(korobov):
    runs = ["007,0.25,1.50,=1+1", "1e5,3/4,#N/A,'=x", "12345678901234567890,0.5,-2,mesh #2"]
    Path("runs.csv").write_text("\n".join(["id,a,y,=note", *runs]))
    line = f"select runs.csv -n 3 --columns a --rows {QUICK}"
    korobov(f"{line} -o chosen.xlsx")
    assert cells_of("chosen.xlsx") == [
        ["id", "a", "y", "=note"],
        ["007", 0.25, 1.5, "=1+1"],
        ["1e5", 0.75, "#N/A", "=x"],
        ["12345678901234567890", 0.5, -2, "mesh #2"],
    ]
    assert korobov(line).out.splitlines()[-4:] == ["id,a,y,=note", *runs]


def test_rows_of_a_workbook_keep_their_types_and_never_run(korobov):
    workbook("runs.xlsx", Runs=RUNS)
    line = f"select runs.xlsx -n 3 {CHOICE} --rows {QUICK}"
    korobov(f"{line} -o chosen.xlsx")
    assert cells_of("chosen.xlsx") == RUNS[2:]
    assert "an apostrophe before 3 cells" in korobov(f"{line} -o chosen.csv").err
    assert list(csv.reader(io.StringIO(Path("chosen.csv").read_text()))) == [
        ["#", "Temp\n(K)", "'=flow", "sign", "day", "note"],
        ["#1", "310", "0.25", "+", "2024-05-17", "'=1+1"],
        ["007", "390", "0.75", "-", "2024-05-17", 'a "b", c\nd'],
        ["3", "350", "0.5", "-1.5", "", "'@home"],
    ]
    korobov(f"select chosen.csv -n 3 {CHOICE} --rows {QUICK} -o again.xlsx")
    assert [row[5] for row in cells_of("again.xlsx")] == [row[5] for row in RUNS[2:]]


def test_an_extended_design_keeps_its_names(korobov):
    workbook("runs.xlsx", Runs=RUNS)
    line = f"design -n 5 --fixed runs.xlsx {CHOICE} {QUICK}"
    korobov(f"{line} -o more.csv")
    korobov(f"{line} -o more.xlsx")
    assert Path("more.csv").read_text().startswith("Temp (K),'=flow\n310.0,0.25\n")
    assert cells_of("more.xlsx")[:2] == [["Temp (K)", "=flow"], [310, 0.25]]
    before = Path("runs.xlsx").read_bytes()
    assert "would drop" in korobov(f"{line} -o runs.xlsx").err
    assert Path("runs.xlsx").read_bytes() == before


def test_text_that_a_workbook_cannot_hold_is_printed_instead(korobov):
    Path("runs.csv").write_text("a,note\n0.5,bell \a\n")
    status, out, err = korobov("select runs.csv -n 1 --columns a --rows -o chosen.xlsx")
    assert (status, out.endswith("0.5,bell \a\n"), "control character" in err) == (2, True, True)
    assert not Path("chosen.xlsx").exists()


def edited(path, pattern, replacement):
    """The bytes of a workbook, with a change in its sheet."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(file := io.BytesIO(), "w", 8) as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(
                name, re.sub(pattern, replacement, content) if "sheet1" in name else content
            )
    return file.getvalue()


def test_the_limits_hold_for_the_unpacked_sheet(read, tmp_path, monkeypatch):
    workbook(path := tmp_path / "runs.xlsx", Runs=[[0.25], [0.75]])
    assert read(edited(path, rb'ref="A1:A2"', b'ref="A1:A1"')) == [[0.25], [0.75]]
    for place in (b'r="999999999"><c r="A999999999"', b'r="9000"><c r="XFD9000"'):
        with pytest.raises(MemoryError, match="limits of 2"):
            read(edited(path, rb'r="2"><c r="A2"', place))
    with pytest.raises(ValueError, match="workbook is damaged"):
        read(edited(path, rb"<v>0.75</v>", b"<v>0.75"))
    padded = edited(path, rb"<sheetData>", b"<sheetData>" + b" " * 10**6)
    monkeypatch.setattr(source, "MAX_BYTES", 10**5)
    assert len(padded) < 10**5
    with pytest.raises(MemoryError, match="limit"):
        read(padded)


def test_a_missing_extra_is_named_before_any_search(korobov, monkeypatch):
    np.savetxt("runs.csv", [0.5])
    workbook("runs.xlsx", Runs=[[0.5]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    for line in ("discrepancy runs.xlsx", "design -n 9 -s 3 --time-limit 1e9 -o more.xlsx"):
        assert '".[xlsx]"' in korobov(line).err
