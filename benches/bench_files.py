"""Reading text, and importing the package."""

import subprocess
import sys

import cases
import korobov_rs as kr
import numpy as np


def test_a_million_rows(tmp_path, best, note):
    path = tmp_path / "points.csv"
    np.savetxt(path, cases.points("uniform-1000000-3"), "%.17g", ",")
    ours = best(lambda: kr.read_points(path))[1]
    note(
        seconds=ours,
        np_loadtxt_over_ours=cases.seconds(lambda: np.loadtxt(path, delimiter=","), 2) / ours,
    )


def test_import(best, note):
    code = (
        "from time import perf_counter as t; a = t(); import numpy; b = t(); import korobov_rs; "
        "print(b - a, t() - b)"
    )
    runs = []
    best(lambda: runs.append(subprocess.check_output([sys.executable, "-c", code]).split()), 7)
    numpy, ours = np.array(runs, float).min(axis=0)
    note(added_seconds=float(ours), over_numpy=float(ours / numpy))
