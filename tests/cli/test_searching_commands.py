import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import helpers
import korobov_rs as kr
import numpy as np
import oracles
import pytest
from helpers import BOUND_FLAGS, INPUTS, RUNS, rewrite, unit

QUICK = "--iterations 3 --seed 1"


def test_design_reports_and_writes_what_python_finds(korobov):
    found, line = kr.design(10, 3, iterations=3, rng=1), f"design -n 10 -s 3 {QUICK}"
    for name in ("d.csv", "d.npy", "d.json"):
        assert f"discrepancy  {found.discrepancy.value}" in korobov(f"{line} -o {name}").out
        assert np.array_equal(kr.read_points(name), found)
    report = korobov(f"{line} --json").json
    assert (report["value"], report["seed"]) == (found.discrepancy.value, 1)
    assert report["points"] == found.points.tolist()
    assert np.array_equal(np.loadtxt(korobov(line).out.splitlines(), delimiter=","), found)
    assert korobov("verify d.json").status == 0


def test_a_scaled_design_is_extended_bit_for_bit(korobov):
    np.savetxt("runs.csv", RUNS, "%.17g", delimiter=",", header="x,y", comments="")
    for name in ("more.csv", "more.json"):
        line = f"design -n 50 --fixed runs.csv {BOUND_FLAGS} {QUICK} -o {name} --json"
        report = korobov(line).json
    assert Path("more.csv").read_text().startswith("x,y\n")
    rows = np.loadtxt("more.csv", delimiter=",", skiprows=1)
    assert rows[:40].tobytes() == RUNS.tobytes()
    assert ((rows[40:] > [-1, 0.1]) & (rows[40:] < [3, 0.7])).all()
    assert report["points"] == rows.tolist()
    assert report["value"] == pytest.approx(float(oracles.star(unit(rows))), abs=1e-14)
    assert korobov("verify more.json").status == 0
    again = korobov(f"design -n 55 --fixed more.json {BOUND_FLAGS} {QUICK} --json").json
    assert again["points"][:50] == rows.tolist()


def test_saved_runs_keep_their_real_values_under_other_bounds(korobov):
    saved = INPUTS / "saved_in_units.json"
    Path("saved.json").write_bytes(saved.read_bytes())
    bounds = "--lower 0 --upper 40 --json"
    assert korobov(f"design -n 3 --fixed saved.json {bounds}").json["points"][:2] == [
        [12.5],
        [17.5],
    ]
    assert korobov(f"select saved.json -n 2 {bounds}").json["points"] == [[12.5], [17.5]]
    assert kr.read_points("saved.json", bounds=(0, 40)).tolist() == [[12.5 / 40], [17.5 / 40]]
    assert kr.read_points("saved.json").tolist() == [[0.25], [0.75]]
    assert "17.5 is outside [0, 15]" in korobov("design -n 3 --fixed saved.json --upper 15").err


@pytest.mark.parametrize("lower", ["-1,-1", "-1e0", "-.1e1,-1"])
def test_negative_bounds_need_no_equals_sign(korobov, lower):
    Path("runs.csv").write_text("-0.5,-0.5\n0.5,0.5\n")
    assert korobov(f"discrepancy runs.csv --lower {lower} --upper 1 --json").json["value"] == 7 / 16


def test_select_reports_its_rows_and_writes_them_as_they_were(korobov):
    lines = [f"run{i};{x!r};{y!r}" for i, (x, y) in enumerate(RUNS.tolist())]
    Path("runs.csv").write_text("\n".join(["name;x;y", *lines]))
    found = kr.select(unit(RUNS), 9, iterations=3, rng=1)
    line = f"select runs.csv -n 9 --columns x,y {BOUND_FLAGS} {QUICK}"
    assert " ".join(map(str, found.indices + 1)) in korobov(f"{line} -o chosen.csv").out
    header, *rows = Path("chosen.csv").read_text().splitlines()
    assert header == "x,y"
    assert np.loadtxt(rows, delimiter=",").tobytes() == RUNS[found.indices].tobytes()
    report = korobov(f"{line} -o chosen.json --json --plot p.png").json
    saved = json.loads(Path("chosen.json").read_text())
    assert report["indices"] == saved["indices"] == found.indices.tolist()
    assert korobov("verify chosen.json").status == 0
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        (lambda fields: fields["discrepancy"].update(count=99), 1, "count is saved as 99"),
        (lambda fields: fields["scaled"]["points"].reverse(), 2, "not the points scaled"),
        (lambda fields: fields["points"].pop(), 2, "not the saved n and s"),
        (lambda fields: fields.update(indices=[1] * 6), 2, "rising"),
        (lambda fields: fields.update(version=3), 2, "newer"),
    ],
)
def test_verify_catches_a_false_design(korobov, change, status, message):
    korobov(f"design -n 6 -s 2 {BOUND_FLAGS} {QUICK} -o d.json")
    rewrite("d.json", change)
    outcome = korobov("verify d.json")
    assert outcome.status == status
    assert message in outcome.out + outcome.err


def test_points_that_cannot_be_saved_are_printed(korobov, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    status, out, err = korobov("design -n 2 -s 1 -o d.csv")
    assert (status, np.loadtxt(out.splitlines()).tolist()) == (2, [0.25, 0.75])
    assert "No space" in err


@pytest.mark.skipif(sys.platform == "win32", reason="uses signals")
@pytest.mark.parametrize(
    "line", ["optimize -m 3 -s 5", "design -n 40 -s 5", "design -n 40 -s 2", "select c.npy -n 30"]
)
def test_ctrl_c_ends_a_search_with_the_best_so_far(line, korobov):
    np.save("c.npy", oracles.sobol(128, 4))
    options = "--time-limit 1e9 --progress --json -o best.json"
    with subprocess.Popen(
        [*helpers.COMMAND, *line.split(), *options.split()],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stderr.read(1)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert process.returncode == 0
    assert b"best set so far" in err
    report, truth = json.loads(out), kr.star_discrepancy(kr.read_points("best.json"))
    assert report["lower"] <= truth.value <= report["upper"]
    assert korobov("verify best.json").status == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design -n 5", "give the dimension"),
        ("design -n 5 -s 2 --columns 1", "--columns applies to --fixed only"),
        ("design -n 5 -s 2 --lower 1,2,3 --upper 9", "bounds for 3 columns"),
        ("design -n 5 -s 2 --lower 2", "each lower bound below"),
        ("design -n 5 -s 2 --lower -1,2", "column 2 of the points runs from 2 to 1"),
        ("design -n 5 -s 2 --bounds-from-data", "--bounds-from-data applies to --fixed only"),
        ("select c.npy -n 2 --bounds-from-data --upper 2", "not both"),
        ("select c.npy -n 2 --bounds-from-data", "column 1 runs from 0.5 to 0.5"),
        ("select c.npy -n 2 --rows", "--rows needs a table"),
        ("select c.npy -n 2 --rows -o d.json", "--rows writes CSV"),
        ("select c.npy -n 2 --sheet 1", "workbooks only"),
        ("design -n 5 -s 3 --fixed c.npy", "shape (k, 3)"),
        ("design -n 5 -s 2 -o missing/d.csv", "No such file"),
        ("design -n 99999999 -s 2", "at most 65536 points"),
        ("select c.npy -n 5", "only 4 candidates"),
        ("select c.npy -n 2 --upper 0.1", "outside [0, 0.1]"),
    ],
)
def test_bad_input_exits_2_before_any_search(korobov, line, message):
    np.save("c.npy", np.full((4, 2), 0.5))
    status, out, err = korobov(f"{line} --time-limit 1e9")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
