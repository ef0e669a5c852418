"""Options and reporting. Each benchmark times its rivals in the same run, and notes the ratio."""

import functools
import os
import pickle
import shlex
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np
import pytest

_notes = []


def pytest_addoption(parser):
    parser.addoption(
        "--peer",
        metavar="COMMAND",
        help="an outside evaluator to time. {} stands for a file of points with a first line of "
        "'dim n reals'; the last word that it prints must be their star discrepancy, and "
        "a word 'seconds=T' gives its time without starting and reading",
    )
    parser.addoption("--peer-timeout", type=float, default=300, metavar="SECONDS")
    parser.addoption(
        "--release", metavar="FOLDER", help="where `pip install --target` put another version"
    )
    parser.addoption("--keep", metavar="FOLDER", help="where to save the designs that are found")
    parser.addoption(
        "--pools",
        metavar="FOLDER",
        help="the candidates sobol_S.txt of frclement/SDSSP_Heuristics",
    )


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures")
    for line in _notes:
        terminalreporter.write_line(line)


@pytest.fixture
def note(benchmark, request):
    """Records figures for the summary and for --benchmark-json."""

    def record(**figures):
        benchmark.extra_info.update(figures)
        text = (
            f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in figures.items()
        )
        _notes.append(f"{request.node.name:50} {'  '.join(text)}")

    return record


@pytest.fixture
def best(benchmark):
    """Benchmarks a call, and returns its result and its least time."""

    def run(call, rounds=3):
        result = benchmark.pedantic(call, rounds=rounds)
        return result, benchmark.stats["min"]

    return run


@pytest.fixture
def peer(request, tmp_path):
    """Runs the outside evaluator, and returns its value (None if it timed out) and its time."""
    command, timeout = request.config.getoption("peer"), request.config.getoption("peer_timeout")
    if command is None:
        return None

    def run(points):
        path = tmp_path / "points.txt"
        np.savetxt(
            path, points, "%.17g", header=f"{points.shape[1]} {len(points)} reals", comments=""
        )
        words = [word.replace("{}", str(path)) for word in shlex.split(command)]
        began = time.perf_counter()
        try:
            done = subprocess.run(
                words, capture_output=True, text=True, check=True, timeout=timeout
            )
        except subprocess.TimeoutExpired:
            return None, timeout
        words, seconds = done.stdout.split(), time.perf_counter() - began
        own = [float(word[8:]) for word in words if word.startswith("seconds=")]
        return float(words[-1]), min(own, default=seconds)

    return run


APART = """
import pickle, sys, time, korobov_rs
points, times = pickle.load(open(sys.argv[1], "rb")), []
for _ in range(int(sys.argv[2])):
    began = time.perf_counter()
    result = korobov_rs.star_discrepancy(points, workers=int(sys.argv[3]))
    times.append(time.perf_counter() - began)
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(result.value, min(times), int(peak.split()[1]) / 2**20)
"""


class Run(NamedTuple):
    value: float
    seconds: float
    peak_gib: float


@pytest.fixture
def apart(tmp_path):
    """Evaluates a set in a process of its own, with the version in `folder` or else this one."""

    def run(points, rounds=1, workers=-1, folder=""):
        path = tmp_path / "points.pickle"
        path.write_bytes(pickle.dumps(points))
        words = [sys.executable, "-c", APART, path, str(rounds), str(workers)]
        printed = subprocess.check_output(words, env=os.environ | {"PYTHONPATH": folder})
        return Run(*map(float, printed.split()))

    return run


@pytest.fixture
def release(request, apart):
    """`apart` for the other version."""
    folder = request.config.getoption("release") or pytest.skip("needs --release")
    return functools.partial(apart, folder=folder)
