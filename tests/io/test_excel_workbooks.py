"""Workbooks with what Excel puts in them: tables, hidden rows, templates and macros."""

import shutil
import zipfile
from pathlib import Path

import korobov_rs as kr
import openpyxl
import pytest
from helpers import INPUTS

FACTORS = {"heat": (300, 400), "time": (1, 5), "mass": (1, 10)}
OLD_RUNS = [[310, 2, 5], [350, 4, 6], [390, 3, 9]]
QUICK = {"iterations": 1, "rng": 1, "quiet": True}
TYPES = {
    ".xlsx": "spreadsheetml.sheet.main+xml",
    ".xltx": "spreadsheetml.template.main+xml",
    ".xlsm": "sheet.macroEnabled.main+xml",
    ".xltm": "template.macroEnabled.main+xml",
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rewritten(source, name, *replacements):
    """A copy of a workbook with some bytes of its parts replaced."""
    with zipfile.ZipFile(INPUTS / source) as old, zipfile.ZipFile(name, "w") as new:
        for part in old.namelist():
            content = old.read(part)
            for before, after in replacements:
                content = content.replace(before, after)
            new.writestr(part, content)
    return name


def part_of(path, name):
    return zipfile.ZipFile(path).read(name).decode()


def endings_that_match(path):
    return [
        ending for ending, kind in TYPES.items() if kind in part_of(path, "[Content_Types].xml")
    ]


AVERAGE = b'<c r="A5"><f>SUBTOTAL(101,[heat])</f><v>350</v></c>'
TOTAL = b'<c r="A5" t="inlineStr"><is><t>Total</t></is></c>'


@pytest.mark.parametrize("first_cell", [AVERAGE, TOTAL])
def test_a_totals_row_is_no_run(first_cell, capsys):
    path = rewritten("totals_row.xlsx", "runs.xlsx", (AVERAGE, first_cell))
    assert len(kr.read_points(path, bounds="data")) == 3
    assert "skipped a table's totals, in row 5" in capsys.readouterr().err
    runs = kr.plan(FACTORS, add=2, fixed=path, **QUICK)
    assert [list(run.values()) for run in runs[: runs.fixed]] == OLD_RUNS
    runs.save(path)
    assert "below the table's totals row" in capsys.readouterr().err
    assert list(kr.plan(FACTORS, add=0, fixed=path, **QUICK)) == list(runs)
    assert [len(points) for points in kr.read_sets(path, bounds="data")] == [5]


def test_a_formula_that_the_new_rows_lack_has_a_note(capsys):
    kr.plan(FACTORS, add=2, fixed=INPUTS / "calculated_column.xlsx", **QUICK).save("more.xlsx")
    assert "lack the formula of the column 'rate'" in capsys.readouterr().err


@pytest.mark.parametrize("hiding", [b'hidden="1"', b'ht="0" customHeight="1"'])
def test_new_runs_can_be_seen(hiding):
    path = rewritten("hidden_rows.xlsx", "runs.xlsx", (b'hidden="1"', hiding))
    kr.plan(FACTORS, add=1, fixed=path, **QUICK).save(path)
    sheet = openpyxl.load_workbook(path).active
    rows = (sheet.row_dimensions[number] for number in (5, 6))
    assert [row.hidden or row.height == 0 for row in rows] == [False, True]
    assert sheet["A5"].value is not None


@pytest.mark.parametrize("ending", TYPES)
def test_the_type_of_a_workbook_matches_its_ending(ending):
    shutil.copy(INPUTS / "template.xltx", "old.xltx")
    old = kr.File("old.xltx", bounds="data", quiet=True)
    writers = [
        kr.plan(FACTORS, add=1, fixed="old.xltx", **QUICK).save,
        kr.plan(FACTORS, 2, **QUICK).save,
        kr.design(2, 1).save,
        kr.study(1, 1, kinds=["uniform"], draws=1).save,
        lambda name: kr.write_points(name, [[0.5]]),
        lambda name: old.write_rows(name, [0]),
    ]
    for number, write in enumerate(writers):
        write(name := f"new{number}{ending}")
        assert endings_that_match(name) == [ending]
        assert openpyxl.load_workbook(name).active["A1"].value is not None


def test_macros_are_kept_or_the_name_is_refused():
    macros = (
        b'<Default Extension="bin" ContentType="application/vnd.ms-office.vbaProject"/></Types>'
    )
    template = b"openxmlformats-officedocument.spreadsheetml.template"
    changes = (template, b"ms-excel.sheet.macroEnabled"), (b"</Types>", macros)
    runs = kr.plan(FACTORS, add=1, fixed=rewritten("template.xltx", "runs.xlsm", *changes), **QUICK)
    with pytest.raises(ValueError, match=r"has macros, which an \.xlsx file cannot hold"):
        runs.save("runs.xlsx")
    assert not Path("runs.xlsx").exists()
    for name in ("copy.xlsm", "runs.xlsm"):
        runs.save(name)
        assert endings_that_match(name) == [".xlsm"]
        assert "vbaProject" in part_of(name, "[Content_Types].xml")


def test_a_level_that_looks_like_an_escape_is_none():
    level = "cam_x1024_y768"
    kr.plan({"camera": [level, "other"]}, 2, **QUICK).save("runs.xlsx")
    assert "_x1024_" not in part_of("runs.xlsx", "xl/worksheets/sheet1.xml")
    assert (level,) in openpyxl.load_workbook("runs.xlsx").active.values


def test_a_strict_workbook_is_named():
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    changes = [
        (usual + b"spreadsheetml/2006/main", strict + b"spreadsheetml/main"),
        (usual + b"officeDocument/2006/relationships", strict + b"officeDocument/relationships"),
    ]
    with pytest.raises(ValueError, match=r'Strict Open XML.* save it as "Excel Workbook'):
        kr.read_points(rewritten("hidden_rows.xlsx", "strict.xlsx", *changes))
