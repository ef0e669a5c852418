"""Options and reporting. Each benchmark times its rivals in the same run, and notes the ratio."""

import shlex
import subprocess
import time

import numpy as np
import pytest

_notes = []


def pytest_addoption(parser):
    parser.addoption(
        "--peer",
        metavar="COMMAND",
        help="an outside evaluator to time. {} stands for a file of points with a first line of "
        "'dim n reals'; the last word that it prints must be their star discrepancy",
    )
    parser.addoption("--peer-timeout", type=float, default=300, metavar="SECONDS")
    parser.addoption("--keep", metavar="FOLDER", help="where to save the designs of a minute")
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
        return float(done.stdout.split()[-1]), time.perf_counter() - began

    return run
