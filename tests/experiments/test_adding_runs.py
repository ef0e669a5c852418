"""Adding runs to the user's own table, which loses nothing."""

import csv
import datetime
import io
import os
import re
import zipfile
from pathlib import Path

import korobov_rs as kr
import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.worksheet.table import Table

QUICK = {"iterations": 2, "rng": 1}
FACTORS = {"heat": (300, 400), "solver": ["cg", "=lu"], "on": [False, True]}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def extended(content, factors=FACTORS, **options):
    Path("runs.csv").write_bytes(content)
    runs = kr.plan(factors, add=4, fixed="runs.csv", **QUICK, **options)
    runs.save("runs.csv")
    return runs, Path("runs.csv").read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), (";", "."), ("\t", ",")])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_the_old_bytes_stay_and_new_rows_follow_their_manner(encoding, delimiter, mark, end):
    lines = ["Trial µ", "Run|On|Heat |SOLVER|note|yield", '007|true|310~50|cg|"a;b,\nc"|0~5']
    lines += ["# paused", "", "008|FALSE|3~2E2|'=lu|mesh #2"]
    text = end.join(lines).replace("|", delimiter).replace("~", mark)
    runs, content = extended(text.encode(encoding))
    assert content.startswith(text.encode(encoding))
    added = content.decode(encoding).removeprefix(text + end)
    assert added.count(end) == 4
    for run, row in zip(runs[2:], csv.reader(io.StringIO(added), delimiter=delimiter), strict=True):
        heat = repr(run["heat"]).replace(".", mark)
        solver = run["solver"].replace("=", "'=")
        assert row == ["", str(run["on"]).upper(), heat, solver, "", ""]
    assert [tuple(run.values()) for run in runs[:2]] == [
        ("007", True, 310.5, "cg", "a;b,\nc", 0.5),
        ("008", False, 320.0, "=lu", "mesh #2", None),
    ]
    assert kr.plan(FACTORS, add=0, fixed="runs.csv", **QUICK) == runs


@pytest.mark.parametrize(
    ("content", "old"),
    [
        (b"a,b\nx,u\ny,u\n", 2),
        (b"a,b\n", 0),
        (b"sep=;\nb;a\nu;x\n;\n", 1),
        (b"id a r b\n1 x 0.5 u\n", 1),
        (b"# a b\nx u\n", 1),
        (b'"b","a"\n"1","u","x"\n"2","v","x"\n', 2),
        (b"a,b\n" + b"x,u\n# again\n" * 2500, 2500),
    ],
    ids=["text", "header", "sep", "spaces", "numpy", "r", "long"],
)
def test_a_table_needs_no_numbers(content, old):
    factors = {"a": ["x", "y"], "b": ["u", "v"]}
    runs, written = extended(content, factors)
    assert runs.fixed == old
    assert written.startswith(content)
    assert kr.plan(factors, add=0, fixed="runs.csv", **QUICK) == runs


def test_a_row_of_units_and_a_commented_run_get_notes():
    runs, _ = extended(b"a,b\nK,bar\n1,2\n#3,4\n", {"a": (0, 5), "b": (0, 5)})
    assert runs.fixed == 1
    assert [note[:14] for note in runs.notes] == ["skipped line 4", "skipped line 2"]


def test_old_runs_outside_stay_with_a_note():
    factors = {"a": (0, 1), "b": (1, 2, "log"), "g": 9.81}
    old = {"a": [0.5, 7, 0.9, 0.1], "b": [1, -1, 1, 1], "g": [9.81, 9.81, 9.81, 1.62]}
    runs = kr.plan(factors, 9, fixed=old, constraints=["a < 0.8"], **QUICK)
    assert {name: runs[name][:4].tolist() for name in old} == old
    assert (runs["a"][4:] < 0.8).all()
    assert [note.partition(";")[0] for note in runs.notes] == [
        "kept old run 2 outside the range of 'a'",
        "kept old run 2 outside the range of 'b'",
        "kept old run 4 outside the constant value of 'g'",
        "kept old run 3 outside constraint 'a < 0.8'",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"heat,solver,on\n310,qr,true\n", "factor 'solver': line 2 has 'qr', which is not among"),
        (b"heat,solver,on\n310,cg,true\n,cg,true\n", "factor 'heat': line 3 has no value"),
        (
            b"heat,solver,on\nnan,cg,true\n",
            "factor 'heat': line 2 has 'nan', which is not a number",
        ),
        (b"heat,solvr,on\n310,cg,true\n", "no column is named 'solver'; the nearest is 'solvr'"),
        (b"310,cg,true\n", "needs a header"),
        (b"", "needs a header"),
        (b"heat,solver,on\n310,cg,true\n310,cg,true\n310,5,cg,true\n", "line 4"),
    ],
)
def test_a_mistake_in_the_old_runs_changes_nothing(content, message):
    with pytest.raises(ValueError, match=f"^runs.csv: .*{message}"):
        extended(content)
    assert Path("runs.csv").read_bytes() == content


def test_results_typed_in_meanwhile_are_not_written_over():
    runs, content = extended(b"heat,solver,on,yield\n310,cg,true,\n")
    runs.save("runs.csv")
    assert Path("runs.csv").read_bytes() == content
    kr.plan(FACTORS, add=1, fixed=runs, **QUICK).save("runs.csv")
    assert Path("runs.csv").read_bytes().startswith(content)
    with pytest.raises(ValueError, match="changed in it since it was read"):
        runs.save("runs.csv")


def test_an_interrupted_save_leaves_the_old_file(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        extended(b"heat,solver,on\n310,cg,true\n")
    assert [path.read_bytes() for path in Path().iterdir()] == [b"heat,solver,on\n310,cg,true\n"]


def test_a_dataframe_comes_back_with_its_index_and_types():
    old = pd.DataFrame(
        {
            "Heat": [310, 320],
            "solver": pd.Categorical(["cg", "=lu"]),
            "on": [True, False],
            "serial": [2**60 + 1, 2**60 + 2],
            "day": pd.to_datetime(["2026-01-05", None]),
            "yield": [0.5, np.nan],
        },
        index=pd.Index(["r1", "r2"], name="id"),
    )
    runs = kr.plan(FACTORS, 4, fixed=old, **QUICK)
    frame = runs.to_pandas()
    assert frame.iloc[0].tolist() == ["r1", *old.iloc[0]]
    assert frame[["id", "serial", "day", "yield"]][2:].isna().all(axis=None)
    runs.save("runs.csv")
    assert Path("runs.csv").read_text().split()[:3] == [
        "id,Heat,solver,on,serial,day,yield",
        f"r1,310,cg,TRUE,{2**60 + 1},2026-01-05,0.5",
        f"r2,320,'=lu,FALSE,{2**60 + 2},,",
    ]
    runs.save("runs.xlsx")
    assert kr.plan(FACTORS, add=0, fixed="runs.xlsx", **QUICK)[0]["serial"] == str(2**60 + 1)


def workbook(change=lambda page: None):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    page = book.create_sheet("Data")
    page.append(["id", "heat", "solver", "on", "day", "yield"])
    page.append(["007", 310, "cg", True, datetime.datetime(2026, 1, 5), "0.30000000000000004"])
    page["F2"].data_type = "n"
    page["A1"].font = Font(bold=True)
    change(page)
    book.save("runs.xlsx")
    return Path("runs.xlsx").read_bytes()


SHEET = "xl/worksheets/sheet2.xml"
ADD = "plan --add 3 --fixed runs.xlsx heat=300:400 solver=cg,=lu on=true,false --iterations 1"


def test_a_workbook_keeps_its_sheets_formats_and_digits(korobov):
    workbook()
    for _ in range(2):
        runs = korobov(f"{ADD} -o runs.xlsx --json").json["runs"]
    book = openpyxl.load_workbook("runs.xlsx")
    rows = list(book["Data"].values)
    assert rows[1] == ("007", 310, "cg", True, datetime.datetime(2026, 1, 5), 0.1 + 0.2)
    assert rows[2:] == [tuple(run.values()) for run in runs[1:]]
    assert len(rows) == 8
    assert {cell.data_type for cell in book["Data"]["C"]} == {"s"}
    assert book["Data"]["A1"].font.bold
    assert book["Sheet"]["A1"].value == "Notes"


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def protect(page):
    page.protection.password = "secret"


@pytest.mark.parametrize(
    "change",
    [
        lambda page: page.cell(2, 7, "=B2*2"),
        lambda page: setattr(page["A2"], "comment", Comment("look", "me")),
        lambda page: page.merge_cells("G1:H9"),
        protect,
    ],
    ids=["formula", "comment", "merged", "password"],
)
def test_a_workbook_gains_rows_and_nothing_else_changes(korobov, change):
    before = parts_of(workbook(change))
    assert korobov(f"{ADD} -o runs.xlsx").status == 0
    after = parts_of(Path("runs.xlsx").read_bytes())
    old, new = before.pop(SHEET), after.pop(SHEET)
    assert after == before
    first_rows = re.search(rb'<row r="1".*?<row r="2".*?</row>', old)[0]
    assert first_rows in new
    assert new.endswith(old.partition(b"</sheetData>")[2])
    assert korobov(f"{ADD} --json").json["fixed"] == 4


def test_a_table_grows_with_each_batch_of_one_plan_and_of_the_next():
    workbook(lambda page: page.add_table(Table(displayName="Runs", ref="A1:F2")))
    runs = "runs.xlsx"
    for last_row in (4, 6):
        runs = kr.plan(FACTORS, add=2, fixed=runs, **QUICK)
        runs.save("runs.xlsx")
        assert openpyxl.load_workbook("runs.xlsx")["Data"].tables["Runs"].ref == f"A1:F{last_row}"


def test_a_number_with_the_format_of_a_date_stays_a_number():
    def change(page):
        for column, number in enumerate([20240131, 60, 59], 7):
            page.cell(1, column, f"code {column}")
            page.cell(2, column, number).number_format = "yyyy-mm-dd"

    workbook(change)
    first = kr.plan(FACTORS, add=1, fixed="runs.xlsx", **QUICK)[0]
    assert list(first.values())[4:] == [datetime.datetime(2026, 1, 5), 0.1 + 0.2, 20240131, 60, 59]


def test_an_old_openpyxl_is_named(monkeypatch):
    workbook()
    monkeypatch.setattr(openpyxl, "__version__", "3.0.10")
    with pytest.raises(ImportError, match=r"openpyxl 3\.1\.3"):
        kr.read_points("runs.xlsx")


def test_the_printed_plan_is_a_table_to_add_to(korobov):
    Path("factors.txt").write_text("# the factors\nflow rate = 0:1\n\nsolver = cg, lu\n")
    first = korobov("plan -n 4 --factors factors.txt --iterations 1 --seed 5").out
    assert first.startswith("# plan              4 runs, balanced, seed 5\n")
    Path("runs.csv").write_text(first)
    second = korobov("plan --add 2 --fixed runs.csv --factors factors.txt --iterations 1").out
    assert first in second
    assert len(pd.read_csv(io.StringIO(second), comment="#")) == 6
    assert "CSV or .xlsx" in korobov("plan -n 4 x=0:1 -o runs.json").err
