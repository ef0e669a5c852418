"""Files as spreadsheets and statistics programs save them mean the same to every command."""

import csv
import gzip
import io
import shutil
from fractions import Fraction
from pathlib import Path

import korobov_rs as kr
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from helpers import INPUTS
from hypothesis import given
from hypothesis import strategies as st

QUICK = {"iterations": 1, "rng": 1}
AB = {"a": (0, 1), "b": (0, 1)}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def old_runs(content, factors, **layout):
    Path("runs.csv").write_text(content, encoding="utf-8")
    return kr.plan(factors, add=0, fixed=kr.File("runs.csv", **layout), **QUICK)


def extended(name, factors):
    runs = kr.plan(factors, add=2, fixed=name, **QUICK)
    runs.save(name)
    return runs


@pytest.mark.parametrize(
    ("text", "rpm"),
    [
        ((INPUTS / "thousands.csv").read_text(), [1500, 2250, 750]),
        ("rpm;wear\n1.500;0,25\n750;0,5\n", [1500, 750]),
        ("rpm;wear\n1.500;0.25\n750;0.5\n", [1.5, 750]),
        ("rpm\twear\n1,500\t0,25\n", [1.5]),
        ('rpm\n"1,500"\n"2,250.5"\n', [1500, 2250.5]),
        ("rpm wear\n1,500.5 0.25\n750.5 0.5\n", [1500.5, 750.5]),
        ("rpm;oil\n1\xa0500,5;a\n750;b\n", [1500.5, 750]),
        ("rpm;oil\n1'500.5;a\n", [1500.5]),
        ("rpm;oil\n1,500;a\n", [1.5]),
        ("rpm,oil\n1.500,a\n", [1.5]),
        ("rpm\toil\n1,500\ta\n850,125\tb\n", [1.5, 850.125]),
    ],
)
def test_separators_of_thousands(read, text, rpm):
    assert old_runs(text, {"rpm": (0, 3000)})["rpm"].tolist() == rpm
    assert read(text, columns=["rpm"], bounds=(0, 4096)) == [[x / 4096] for x in rpm]


@pytest.mark.parametrize("text", ['rpm,oil\n"1,500",a\n750,b\n', "rpm\toil\n1,500\ta\n750\tb\n"])
def test_a_mark_that_nothing_shows_is_asked_for(read, text):
    question = r"line 2: '1,500' may have a decimal mark or .* \(`decimal`\)"
    with pytest.raises(ValueError, match=question):
        old_runs(text, {"rpm": (0, 3000)})
    with pytest.raises(ValueError, match=question):
        read(text, columns=["rpm"], bounds="data")
    for mark, first in ((".", 1500), (",", 1.5)):
        runs = old_runs(text, {"rpm": (0, 3000)}, decimal=mark)
        assert runs["rpm"][0] == first
        assert any("'1,500' as 1500" in note for note in runs.notes) == (mark == ".")


@given(
    cents=st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=5),
    dialect=st.sampled_from([",,.", ";.,", ";'.", "\t,.", "\t.,", ";\u202f,"]),
    decimals=st.sampled_from([0, 2]),
)
def test_any_number_that_a_spreadsheet_formats_reads_back(
    tmp_path_factory, cents, dialect, decimals
):
    delimiter, separator, mark = dialect
    values = [x / 100 if decimals else x // 100 for x in cents]
    marks = str.maketrans(",.", separator + mark)
    text = io.StringIO()
    rows = [[f"{x:,.{decimals}f}".translate(marks), f"0{mark}5"] for x in values]
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows([["x", "y"], *rows])
    path = tmp_path_factory.getbasetemp() / "formatted.csv"
    path.write_text(text.getvalue(), encoding="utf-8")
    file = kr.File(path, columns=["x"], bounds=(-2e7, 2e7), quiet=True)
    assert file.points[:, 0].tolist() == [(x + 2e7) / 4e7 for x in values]
    assert (
        kr.plan({"x": (-2e7, 2e7)}, add=0, fixed=path, quiet=True, **QUICK)["x"].tolist() == values
    )


@pytest.mark.parametrize("cell", ["1,50", "0,500", "1,5000", "1234,567", "1,500'000", ",500"])
def test_a_separator_out_of_place_is_an_error(read, cell):
    with pytest.raises(ValueError, match="line 3, column 1"):
        read(f'a\n0.5\n"{cell}"\n', decimal=".", bounds=(0, 1e9))


def test_ditto_marks_are_one_error_for_all(korobov):
    path = INPUTS / "ditto_marks.csv"
    evaluated = korobov(f"discrepancy {path} --columns a,b")
    assert korobov(f"plan --add 1 --fixed {path} a=0:1 b=0:1") == evaluated
    assert (evaluated.status, "line 3: a quote" in evaluated.err) == (2, True)
    words = {"a": ["x", "y"]}
    with pytest.raises(ValueError, match="line 2: a quote"):
        old_runs('a,note\nx,"\ny,"\n', words)
    assert len(old_runs('a,note\nx,"first\nthen, more"\n', words)) == 1


def test_a_row_of_means_gets_its_note_wherever_it_stands(korobov):
    path = shutil.copy(INPUTS / "mean_row.csv", ".")
    note = "took line 4, 'mean', as a run"
    for _ in range(6):
        assert (
            note in korobov(f"plan --add 2 --fixed {path} a=0:1 b=0:1 --iterations 1 -o {path}").err
        )
    assert note in korobov(f"discrepancy {path} --columns a,b").err
    assert not old_runs("rule,a\nmean,0.5\n", {"rule": ["mean"], "a": (0, 1)}).notes


def test_a_row_with_no_chosen_cell_filled_is_no_run(capsys):
    frame = pd.read_csv(INPUTS / "summary_beside.csv")
    frame.to_excel("runs.xlsx", index=False)
    choice = {"columns": ["speed", "feed"], "bounds": (0, 200)}
    for source in (INPUTS / "summary_beside.csv", "runs.xlsx", frame):
        runs = kr.plan({"speed": (0, 200), "feed": (0, 20)}, add=0, fixed=source, **QUICK)
        assert runs["speed"].tolist() == [100, 200, 100]
        assert kr.assess(source, time_limit=0.01, **choice).n == 3
        assert capsys.readouterr().err.count("in which no chosen column is filled") == 2


@pytest.mark.parametrize(
    "text",
    [
        (INPUTS / "r_row_names.txt").read_text(),
        '"a" "b"\n"7" 0.1 0.2\n',
        '"a" "b"\n"north" 0.1 0.2\n"south" 0.3 0.4\n',
        "a\tb\nnorth\t0.1\t0.2\nsouth\t0.3\t0.4\n",
    ],
)
def test_the_row_names_of_r_go_on(text):
    Path("runs.txt").write_text(text)
    for _ in range(3):
        runs = extended("runs.txt", AB)
    written = Path("runs.txt").read_text()
    assert written.startswith(text)
    assert {line[0] == '"' for line in written.splitlines()} == {text[0] == '"'}
    frame = pd.read_csv("runs.txt", sep=r"\s+")
    assert (frame.index.is_unique, frame.index.hasnans) == (True, False)
    assert frame.to_numpy() == pytest.approx(kr.read_points("runs.txt"))
    assert frame["a"].to_numpy() == pytest.approx(runs["a"])


@pytest.mark.parametrize("name", ["runs.csv.gz", "runs.csv"])
def test_a_gzipped_table_stays_gzipped(name):
    Path(name).write_bytes(gzip.compress(b"a;b\n0,1;0,2\n"))
    for _ in range(2):
        extended(name, AB)
    frame = pd.read_csv(name, sep=";", decimal=",", compression="gzip")
    assert (len(frame), frame["a"][0]) == (5, 0.1)


@pytest.mark.parametrize("ending", ["csv", "npy", "json", "xlsx"])
@pytest.mark.parametrize("command", ["design -n 4 -s 2 --iterations 1", "generate -m 1 -s 2"])
def test_every_output_is_compressed_under_gz(korobov, command, ending):
    for name in (f"plain.{ending}", f"packed.{ending}.gz"):
        assert korobov(f"{command} --seed 1 -o {name}").status == 0
    assert gzip.decompress(Path(name).read_bytes())[:4] == Path(f"plain.{ending}").read_bytes()[:4]
    assert np.array_equal(kr.read_points(name), kr.read_points(f"plain.{ending}"))


@pytest.mark.parametrize(
    ("levels", "cell", "level"),
    [
        ([1 / 3, 2 / 3], "0.666666667", 2 / 3),
        ([1 / 3, 2 / 3], "0.67", 2 / 3),
        ([10**-7.4, 1e-7], "3.98E-08", 10**-7.4),
        ([0.1, 0.2], "0.10000000149011612", 0.1),
        ([123456789012, 5], "1.23E+11", 123456789012),
        (["007", "008"], "7", "007"),
        (["1.10", "1.2b"], "1.1", "1.10"),
        (["true", "maybe"], "TRUE", "true"),
        ([1 / 3, 2 / 3], "0.7", None),
        ([1 / 3, 2 / 3], "0.66", None),
        ([0.666, 0.668], "0.67", None),
        (["07", "007"], "7", None),
        ([12.4, 20], "12", None),
        (range(2**24, 2**24 + 9, 2), str(2**24 + 1), None),
    ],
)
def test_a_retyped_level_is_the_one_that_fits(levels, cell, level):
    factors, text = {"x": levels}, f"x,y\n{cell},0.5\n"
    if level is None:
        with pytest.raises(ValueError, match="not among its levels"):
            old_runs(text, factors)
        return
    runs = old_runs(text, factors)
    assert runs[0]["x"] == level
    assert "as the level" in runs.notes[0]
    pd.read_csv("runs.csv").to_excel("runs.xlsx", index=False)
    for source in (pd.read_csv("runs.csv"), "runs.xlsx")[: 2 * ("E+" not in cell)]:
        assert kr.plan(factors, add=0, fixed=source, **QUICK)[0]["x"] == level


def test_levels_of_float32_are_found():
    old = {"x": np.array([0.1, 0.3], np.float32)}
    assert kr.plan({"x": [0.1, 0.2, 0.3]}, add=0, fixed=old, **QUICK)["x"].tolist() == [0.1, 0.3]


@pytest.mark.parametrize("delimiter", ",;\t ")
def test_levels_that_start_with_a_hash_need_no_quotes(delimiter):
    text = "die,a\n#1,0.25\n# paused\n##2,0.5\n#2,0.75\n".replace(",", delimiter)
    factors = {"die": ["#1", "#2"], "a": (0, 1)}
    assert old_runs(text, factors)["die"].tolist() == ["#1", "#2"]
    assert extended("runs.csv", factors) == kr.plan(factors, add=0, fixed="runs.csv", **QUICK)


def test_runs_that_are_all_named_with_a_hash_are_runs():
    assert len(old_runs("id,a,b\n#1,0.25,0.5\n#2,0.75,0.5\n", AB)) == 2
    assert kr.read_points("runs.csv").tolist() == [[0.25, 0.5], [0.75, 0.5]]
    extended("runs.csv", AB)
    assert len(kr.read_points("runs.csv", columns=["a", "b"])) == 4


def test_a_table_of_pyarrow_is_a_dataframe():
    columns = {"id": ["r1", None, "r3"], "a": [0.25, 0.5, 0.75], "b": [0.5, 0.125, 1.0]}
    table, frame = pa.table(columns), pd.DataFrame(columns)
    assert kr.plan(AB, add=2, fixed=table, **QUICK) == kr.plan(AB, add=2, fixed=frame, **QUICK)
    report = kr.assess(table, columns=["b", "a"], time_limit=10)
    assert report.columns == ("b", "a")
    assert report.discrepancy == kr.star_discrepancy(frame[["b", "a"]])
    numbers = table.select(["a", "b"])
    assert kr.select(numbers, 2, bounds=(0, 2), **QUICK) == kr.select(
        frame[["a", "b"]], 2, bounds=(0, 2), **QUICK
    )
    with pytest.raises(ValueError, match=r"got 7\.0 in row 1, column 'a'$"):
        kr.star_discrepancy(pa.table({"a": [0.5, 7.0]}))


def test_a_number_in_a_workbook_is_never_read_as_text():
    book = openpyxl.Workbook()
    for row in [["a"], [1.125], ["0,5"], ["2,25"]]:
        book.active.append(row)
    book.save("runs.xlsx")
    assert (kr.read_points("runs.xlsx", bounds=(0, 4096)) * 4096).tolist() == [
        [1.125],
        [0.5],
        [2.25],
    ]


def test_a_new_file_with_other_letters_is_marked_as_utf_8(korobov):
    for name, mark in (("ΔT", b"\xef\xbb\xbf"), ("dT", b"")):
        korobov(f"plan -n 2 {name}=0:1 --iterations 1 -o {name}.csv")
        korobov(f"design -n 3 --fixed {name}.csv --iterations 1 -o more.csv")
        for path in (f"{name}.csv", "more.csv"):
            assert Path(path).read_bytes().startswith(mark + name.encode())
        assert f"\n{name}\n" in korobov(f"design -n 3 --fixed {name}.csv --iterations 1").out


def test_a_frame_of_polars_gives_points_and_runs():
    frame = pl.DataFrame(
        {"x": [0.25, None, 0.75], "oil": ["a", None, "b"], "y": [0.25, None, 0.75]}
    )
    assert kr.assess(frame, columns=["x", "y"], time_limit=3000).discrepancy == Fraction(7, 16)
    assert kr.star_discrepancy(frame.drop_nulls()[["x", "y"]]) == Fraction(7, 16)
    runs = kr.plan({"x": (0, 1), "oil": ["a", "b"]}, add=1, fixed=frame, iterations=1)
    assert runs[:2] == frame.drop_nulls().to_dicts()


def test_one_factor_with_decimal_commas_is_never_cut_into_row_names(tmp_path):
    path = tmp_path / "runs.csv"
    path.write_text("x\n1,5\n2,25\n")
    with pytest.raises(ValueError, match="one number or two"):
        kr.plan({"x": (0, 30)}, add=0, fixed=path, iterations=1)
    runs = kr.plan({"x": (0, 30)}, add=0, fixed=kr.File(path, decimal=","), iterations=1)
    assert runs["x"].tolist() == [1.5, 2.25]


@pytest.mark.parametrize("encoding", ["utf-16-be", "utf-32-be", "utf-16-le", "cp1252"])
def test_new_runs_follow_the_old_bytes_in_their_encoding(encoding, tmp_path):
    path, mark = tmp_path / "runs.csv", "\ufeff" * (encoding != "cp1252")
    path.write_bytes(old := f"{mark}größe €,öl\n0.5,süß\n".encode(encoding))
    kr.plan({"größe €": (0, 1), "öl": "süß"}, add=1, fixed=path, iterations=1).save(path)
    assert path.read_bytes().startswith(old)
    assert path.read_bytes().decode(encoding).count(",süß\n") == 2
