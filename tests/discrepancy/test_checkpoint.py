import json
import os
import signal
import subprocess
import sys

import helpers
import korobov_rs as kr
import numpy as np
import oracles
import pytest
from korobov_rs import _core

POINTS = oracles.sobol(512, 8)


@pytest.fixture(scope="module")
def truth():
    return kr.star_discrepancy(POINTS)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "checkpoint.json"


def open_cells(path):
    return json.loads(path.read_text())["cells"]


def test_the_same_call_resumes_to_the_end(path, truth):
    # With so short an interval, a search takes one step between two looks at its limit.
    results = [kr.star_discrepancy(POINTS, checkpoint=path, time_limit=0, checkpoint_interval=1e-9)]
    while not results[-1].exact:
        results.append(
            kr.star_discrepancy(
                POINTS,
                checkpoint=path,
                time_limit=0.03 * 1.5 ** len(results),
                workers=1 + len(results) % 3,
            )
        )
        assert (
            results[-2].lower
            <= results[-1].lower
            <= truth.value
            <= results[-1].upper
            <= results[-2].upper
        )
    assert len(results) > 1
    assert results[-1] == truth == kr.star_discrepancy(POINTS, checkpoint=path, time_limit=0)


@pytest.mark.parametrize(
    "points",
    [oracles.sobol(2**16, 1), oracles.sobol(2**14, 2), oracles.sobol(2**11, 3)],
    ids=["line", "plane", "sweep"],
)
def test_every_engine_resumes_from_every_save(points, path, monkeypatch):
    saves, replace = [], os.replace

    def record(source, target):
        replace(source, target)
        saves.append(path.read_bytes())

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", record)
        unbroken = kr.star_discrepancy(points, checkpoint=path, checkpoint_interval=1e-9)
    assert unbroken.to_dict() == kr.star_discrepancy(points).to_dict()
    assert len(saves) > 2
    for save in saves[:: len(saves) // 3]:
        path.write_bytes(save)
        assert kr.star_discrepancy(points, checkpoint=path, workers=3) == unbroken


def test_the_bounded_strips_of_a_plane_are_saved_and_resumed(path):
    points = oracles.sobol(2**10, 2)
    truth = oracles.star(points)
    oracles.assert_holds(points, kr.star_discrepancy(points, checkpoint=path, time_limit=0), truth)
    assert kr.star_discrepancy(points, checkpoint=path).fraction == truth


@pytest.mark.skipif(sys.platform == "win32", reason="uses signals")
def test_kill_and_resume_at_several_moments(path, truth, tmp_path):
    # The child takes one step between two saves, and signals itself just before a given save.
    code = """
import itertools, os, signal, sys
from korobov_rs.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
name, moment, *arguments = sys.argv[1:]
saves, replace = itertools.count(), os.replace
def signalling(*paths):
    if next(saves) == int(moment):
        signal.raise_signal(getattr(signal, name))
    replace(*paths)
os.replace = signalling
sys.exit(main(["discrepancy", *arguments, "--checkpoint-interval", "1e-9", "--workers", "1"]))
"""
    np.save(tmp_path / "points.npy", POINTS)
    paths = _core.cpu_paths()[0]
    moments = [("SIGKILL", 1, -9), ("SIGKILL", 9, -9), ("SIGTERM", 20, -15), ("SIGINT", 5, 130)]
    for i, (name, moment, status) in enumerate(moments):
        before = path.exists() and open_cells(path)
        arguments = [name, str(moment), tmp_path / "points.npy", "--checkpoint", path]
        done = subprocess.run(
            [sys.executable, "-c", code, *arguments],
            capture_output=True,
            env=os.environ | {"KOROBOV_RS_CPU": paths[i % len(paths)]},
        )
        assert done.returncode == status
        assert open_cells(path) not in ([], before)
    assert kr.star_discrepancy(POINTS, checkpoint=path) == truth


@pytest.mark.skipif(sys.platform == "win32", reason="uses signals")
@pytest.mark.parametrize(("name", "status"), [("SIGTERM", -15), ("SIGINT", 130)])
def test_a_signal_saves_the_work_since_the_last_save(path, tmp_path, name, status):
    np.save(tmp_path / "points.npy", np.random.default_rng(0).random((1000, 50)))
    options = ["--checkpoint", path, "--checkpoint-interval", "1e9", "--progress"]
    with subprocess.Popen(
        [*helpers.COMMAND, "discrepancy", tmp_path / "points.npy", *options],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # The search would take years, and the bar says when it has found something.
        shown = b""
        while b"D* in [0.1" not in shown and process.poll() is None:
            shown += process.stderr.read(1)
        before = path.read_text()
        process.send_signal(getattr(signal, name))
        process.communicate()
    assert process.returncode == status
    assert open_cells(path)
    assert path.read_text() != before


def test_a_search_under_tol_is_not_taken_for_exact(path, truth):
    loose = kr.star_discrepancy(POINTS, checkpoint=path, tol=0.1)
    assert not loose.exact
    assert kr.star_discrepancy(POINTS, checkpoint=path, tol=0.2) == loose
    assert kr.star_discrepancy(POINTS, checkpoint=path) == truth


@pytest.mark.parametrize(
    ("points", "change", "message"),
    [
        (POINTS[::-1], str, "for other points"),
        (POINTS, lambda text: text[:-20], "truncated"),
        (
            POINTS,
            lambda text: text.replace('"tolerance": 0.0', '"tolerance": 0.1'),
            "edited or damaged",
        ),
        (POINTS, lambda text: text.replace('"version": 1', '"version": 7'), "newer"),
        (POINTS, lambda text: "my notes", "left as it is"),
    ],
)
def test_a_wrong_checkpoint_is_refused_and_left_untouched(path, points, change, message):
    kr.star_discrepancy(POINTS, checkpoint=path, time_limit=0)
    path.write_text(text := change(path.read_text()))
    with pytest.raises(ValueError, match=message):
        kr.star_discrepancy(points, checkpoint=path)
    assert path.read_text() == text


def test_a_full_disk_keeps_the_previous_checkpoint_and_the_result(path, truth, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    kr.star_discrepancy(POINTS, checkpoint=path, time_limit=0)
    previous = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(RuntimeWarning, match="No space left on device.*previous one is kept"):
        assert kr.star_discrepancy(POINTS, checkpoint=path) == truth
    assert [file.read_bytes() for file in path.parent.iterdir()] == [previous]


def test_a_path_that_cannot_be_written_fails_at_once(tmp_path):
    with pytest.raises(FileNotFoundError):
        kr.star_discrepancy(
            np.random.default_rng(0).random((1000, 50)), checkpoint=tmp_path / "missing" / "c.json"
        )
