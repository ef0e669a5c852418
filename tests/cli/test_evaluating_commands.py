import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import helpers
import korobov_rs as kr
import numpy as np
import oracles
import pytest

posix = pytest.mark.skipif(sys.platform == "win32", reason="uses signals or pipes")


def test_the_main_job(korobov):
    status, out, err = korobov("certify -m 10 -s 3 --seed 1")
    result = kr.star_discrepancy(kr.theorem2(10, 3, rng=1))
    assert (status, err) == (0, "")
    for fact in (
        result.value,
        result.fraction,
        result.count,
        f"{kr.theorem_bound(10, 3, 0.5):.6g}",
        f"{kr.grid_floor(10, 3):.6g}",
    ):
        assert str(fact) in out
    assert "says nothing" not in out


def test_an_empty_bound_is_marked_and_the_seed_is_told(korobov):
    assert korobov("certify -m 4 -s 2").out.count("says nothing") == 1
    report = korobov("certify -m 3 -s 3 --theorem 1 --json").json
    assert Fraction(report["fraction"]) == oracles.star(
        kr.theorem1(3, 3, rng=report["seed"]).points()
    )
    assert {
        "value",
        "lower",
        "upper",
        "exact",
        "corner",
        "closed",
        "count",
        "bound",
        "sharp",
        "floor",
    } <= report.keys()


def test_generate_round_trips_every_float(korobov):
    union = kr.theorem2(9, 2, depth=53, rng=4)
    for name in ("p.csv", "p.npy", "p.json"):
        assert korobov(f"generate -m 9 -s 2 --depth 53 --seed 4 -o {name}") == (0, "", "")
        assert np.array_equal(kr.read_points(name), union.points())
    assert np.array_equal(np.load("p.npy"), union.points())
    rows = korobov("generate --from p.json --start 5 --stop 8").out.splitlines()
    assert np.array_equal(np.loadtxt(rows, delimiter=","), union.points(5, 8))


@posix
def test_generate_ends_quietly_on_a_closed_pipe():
    with subprocess.Popen(
        [*helpers.COMMAND, *["generate", "-m", "20", "-s", "2", "--seed", "0"]],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        assert process.stdout.readline().count(b",") == 1
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_discrepancy_reads_standard_input_with_options():
    arguments = ["discrepancy", "-", "--columns", "2,y", "--lower=-1,0", "--upper", "3", "--json"]
    done = subprocess.run(
        [*helpers.COMMAND, *arguments],
        input="id;x;y\na;0;1,5\nb;2;0,75\n",
        capture_output=True,
        text=True,
        check=True,
    )
    assert Fraction(json.loads(done.stdout)["fraction"]) == oracles.star(
        [[0.25, 0.5], [0.75, 0.25]]
    )
    assert "skipped line 1" in done.stderr


def test_an_unfinished_search_is_reported_as_an_interval(korobov):
    out = korobov("certify -m 5 -s 40 --depth 30 --time-limit 0.05").out
    assert "(proved, not exact)" in out
    assert "(exact" not in out


@pytest.mark.parametrize(
    "line",
    [
        "certify -m 3 -s 1",
        "certify -m 8 -s 2",
        "optimize -m 2 -s 5 --iterations 2",
        "study -m 2:3 -s 2 --draws 2",
    ],
)
def test_plots_are_written(korobov, line):
    assert korobov(f"{line} --seed 1 --plot p.png").status == 0
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_optimize_saves_what_it_reports(korobov):
    outcome = korobov(
        "optimize -m 6 -s 2 --depth 6 --theorem 2 --iterations 99 --seed 1 -o best.json"
    )
    assert "optimal on its grid" in outcome.out
    assert kr.star_discrepancy(kr.load("best.json")).value == kr.grid_floor(6, 2)


def test_study_has_every_form(korobov):
    found = kr.study([2, 3], 2, draws=2, rng=1)
    line = "study -m 2:3 -s 2 --draws 2 --seed 1"
    assert korobov(f"{line} -o s.csv").out == f"{found}\n"
    assert korobov(f"{line} --csv").out == Path("s.csv").read_text() == found.to_csv()
    assert korobov(f"{line} --json").out == found.to_json()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("certify -m x -s 2", "invalid int"),
        ("certify -m 0 -s 2", "m must be"),
        ("certify -m 3 -s 2 --modulus 9", "reducible"),
        ("certify -m 3 -s 2 --delta 1", "delta"),
        ("certify -m 3 -s 2 --seed -1", "whole number"),
        ("certify -m 24 -s 2", "up to m = 20"),
        ("certify -m 14 -s 8", "2^30 coordinates"),
        ("certify -m 3 -s 2 --plot p.txt", "png"),
        ("certify -m 3 -s 2 --checkpoint c.json", "needs --seed"),
        ("optimize -m 3 -s 2 --time-limit 3000 -o missing/best.json", "No such file"),
        ("optimize -m 14 -s 2", "lower m or s"),
        ("generate -m 3", "-m and -s"),
        ("generate -m 22 -s 8 -o p.npy", "take slices"),
        ("generate -m 2 -s 2 -o .", "directory"),
        ("discrepancy missing.csv", "'missing.csv': No such file"),
        ("study -m 5:2 -s 2", "empty"),
    ],
)
def test_bad_input_exits_2_with_one_line(korobov, line, message):
    status, out, err = korobov(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not os.listdir()
