"""The files of this field's own tools: several sets in one, parameters, and size lines."""

from fractions import Fraction
from pathlib import Path

import korobov_rs as kr
import numpy as np
import pytest
from helpers import INPUTS

FIRST, SECOND = "0.25 0.25\n0.75 0.75\n", "0.25 0.75\n0.75 0.25\n"
BOTH = [[[0.25, 0.25], [0.75, 0.75]], [[0.25, 0.75], [0.75, 0.25]]]


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("latnet_lattice.txt", 0.25),
        ("list.json", 0.71875),
        ("printed.txt", 0.71875),
        ("savetxt_header.txt --columns x,y", 0.4375),
        ("size_comma.txt", 0.71875),
        ("size_value.txt", 0.4375),
        ("transposed.txt --transpose", 0.296875),
        ("two_headers.txt", 0.71875),
    ],
)
def test_the_values_of_small_files(korobov, monkeypatch, line, value):
    monkeypatch.chdir(INPUTS)
    outcome = korobov(f"discrepancy {line} --json")
    assert (outcome.json["value"], "warning" in outcome.err) == (value, False)


def test_a_file_that_looks_transposed_warns_once(korobov):
    np.savetxt("wide.txt", np.random.default_rng(0).random((2, 40)))
    assert korobov("discrepancy wide.txt").err.count("--transpose") == 1
    with pytest.warns(UserWarning, match="transpose=True") as seen:
        kr.read_points(INPUTS / "transposed.txt")
    assert seen[0].filename == __file__


@pytest.mark.parametrize(
    "text",
    [
        f"{FIRST}#\n{SECOND}",
        f"#\n# made\n#\nx y\n{FIRST}\n #\n\n{SECOND}#\n",
        f"x y\n{FIRST}#\nx y\n{SECOND}",
        f"2 2\n{FIRST}#\n2 2\n{SECOND}",
        str(BOTH),
        str(np.array(BOTH)),
    ],
)
def test_several_sets_are_never_merged(korobov, text):
    Path("sets").write_text(text)
    assert [points.tolist() for points in kr.read_sets("sets")] == BOTH
    with pytest.raises(ValueError, match=r"holds 2 sets.*read_sets"):
        kr.read_points("sets")
    assert [one["value"] for one in korobov("discrepancy sets --json").json] == [0.4375, 0.5625]


def test_the_command_reports_each_set(korobov):
    np.save("sets.npy", BOTH)
    Path("sets.dat").write_text((INPUTS / "two_sets.dat").read_text())
    first, second = korobov("discrepancy sets.npy --threshold 0.5").out.split("\n\n")
    assert ("1 of 2" in first, "0.4375" in first, first.split()[-1]) == (True, True, "yes")
    assert ("2 of 2" in second, "0.5625" in second, second.split()[-1]) == (True, True, "no")
    assert korobov("discrepancy sets.dat").out == korobov("discrepancy sets.npy").out
    assert "take one set" in korobov("discrepancy sets.npy --checkpoint c.json").err
    assert "holds 2 sets" in korobov("select sets.npy -n 1").err


def test_blank_lines_separate_sets_only_on_request(korobov):
    Path("equal").write_text(f"{FIRST}\n{SECOND}\n")
    outcome = korobov("discrepancy equal --json")
    assert (outcome.json["n"], "2 blocks of 2" in outcome.err, "--sets" in outcome.err) == (4, 1, 1)
    assert [one["n"] for one in korobov("discrepancy equal --sets --json").json] == [2, 2]
    assert [points.tolist() for points in kr.read_sets("equal")] == BOTH
    Path("unequal").write_text(f"{FIRST}\n0.5 0.5\n")
    assert "--sets" not in korobov("discrepancy unequal").err


def test_sets_of_other_dimensions_keep_their_line_numbers(tmp_path):
    (path := tmp_path / "sets").write_text(f"{FIRST}#\n0.5\n0.25\n")
    assert [points.shape for points in kr.read_sets(path)] == [(2, 2), (2, 1)]
    path.write_text(f"{FIRST}#\n0.5\n0.25\n7\n")
    with pytest.raises(ValueError, match="line 6, column 1"):
        kr.read_sets(path)


@pytest.mark.parametrize(
    "header", ["# lattice", "# lattice, of mine", "# Parameters for a lattice rule, embedded"]
)
def test_rank_1_lattices(tmp_path, header):
    (path := tmp_path / "lattice").write_text(f"{header}\n3 # s\n12 # n\n# vector\n1\n5\n19")
    rows = [[float(Fraction(i * a, 12) % 1) for a in (1, 5, 19)] for i in range(12)]
    assert kr.read_points(path).tolist() == rows
    assert kr.read_points(path, k=2, columns=[2]).tolist() == [row[2:] for row in rows[::3]]
    with pytest.raises(ValueError, match="12 points, must be from 0 to 2"):
        kr.read_points(path, k=3)


def test_a_keyword_need_only_start_the_line(tmp_path):
    (path := tmp_path / "net").write_text("# dnet, in base 2\n2\n1\n1\n1\n1\n")
    assert kr.read_points(path).tolist() == [[0], [0.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# lattice\n2\n8\n1\n", "announces 2 dimensions, but the file has 1"),
        ("# lattice\n1\n0\n1\n", "line 3: the number of points"),
        ("# lattice\n1\n8\n1 3\n", "line 4: expected one value"),
        (f"# lattice\n1\n{2**30}\n1\n", "`k`"),
        ("# sobol\n2\n1\n", "`k`"),
        ("# soboljk\n2 1 0 1\n", "`k`"),
        ("d  s  a  m_i\n2 1 0 1\n", "`k`"),
    ],
)
def test_parameters_are_never_taken_for_points(tmp_path, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(ValueError, match=message):
        kr.read_points(tmp_path / "file", bounds=(0, 100))
