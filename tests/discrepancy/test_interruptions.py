"""An exception at any line of a run, as a signal handler might raise it, does no harm."""

import contextlib
import itertools
import os
import signal
import sys
from concurrent.futures import Executor, Future
from pathlib import Path

import korobov_rs as kr
import numpy as np
import oracles
import pytest

PACKAGE = Path(kr.__file__).parent
TRACED = (str(PACKAGE / "_discrepancy"), str(PACKAGE / "_base" / "signals.py"))


class Alarm(TimeoutError):
    """Also an OSError, which the run must not take for a failed write."""


class Immediate(Executor):
    """Runs each task at once, so that a run takes the same lines every time."""

    _max_workers = 2

    def submit(self, call, *arguments):
        future = Future()
        future.set_result(call(*arguments))
        return future


@contextlib.contextmanager
def at_line(number, act):
    """Calls `act` before that line of the run. The yielded list says whether it was reached."""
    lines, reached, before = itertools.count(), [], sys.gettrace()

    def trace(frame, event, _):
        if not frame.f_code.co_filename.startswith(TRACED):
            return None
        if event == "line" and next(lines) == number:
            reached.append(True)
            act()
        return trace

    sys.settrace(trace)
    try:
        yield reached
    finally:
        sys.settrace(before)


def ring():
    raise Alarm


def handlers():
    return [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]


@pytest.mark.parametrize("executor", [None, Immediate()], ids=["local", "executor"])
@pytest.mark.parametrize(
    ("method", "act", "error"),
    [
        ("branch", ring, Alarm),
        ("sweep", ring, Alarm),
        ("branch", lambda: signal.raise_signal(signal.SIGINT), KeyboardInterrupt),
    ],
    ids=["branch", "sweep", "ctrl-c"],
)
def test_every_line_in_turn(executor, method, act, error, tmp_path, monkeypatch, request):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    # The sweep would finish a smaller set in one step.
    points = np.random.default_rng(3).random((20 if method == "branch" else 200, 3))
    path = tmp_path / "checkpoint.json"
    truth, before, saves = oracles.star(points), handlers(), set()
    options = {"method": method, "workers": 1, "checkpoint_interval": 1e-9, "executor": executor}

    for number in itertools.count():
        path.unlink(missing_ok=True)
        raised = False
        try:
            with at_line(number, act) as reached:
                kr.star_discrepancy(points, checkpoint=path, **options)
        except error:
            raised = True
        assert (raised, handlers()) == (bool(reached), before)
        if path.exists() and path.read_text() not in saves:
            saves.add(path.read_text())
            for limit in (0, None):
                result = kr.star_discrepancy(points, checkpoint=path, time_limit=limit)
                oracles.assert_holds(points, result, truth)
            assert result.exact
        if not reached:
            break
    assert len(saves) >= 3
