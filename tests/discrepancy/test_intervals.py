import math
import os
import warnings
from fractions import Fraction

import helpers
import korobov_rs as kr
import numpy as np
import oracles
import pytest
import tqdm
from korobov_rs import _core
from korobov_rs._base import progress
from korobov_rs._base.budget import Budget
from korobov_rs._discrepancy import run
from korobov_rs._discrepancy.options import Options
from korobov_rs._discrepancy.task import Goal
from scipy.stats import qmc

HOPELESS = np.random.default_rng(0).random((1000, 50))


@pytest.mark.parametrize(("n", "s"), [(2**16, 2), (2048, 3), (512, 6), (128, 12)])
def test_an_interval_holds_the_truth_wherever_the_search_is_cut(n, s):
    points = oracles.sobol(n, s)
    truth = kr.star_discrepancy(points).fraction
    # A limit of a thousand years is a limit all the same, and takes the way that limits take.
    results = [
        kr.star_discrepancy(points, time_limit=limit)
        for limit in (0, 0.001, 0.003, 0.01, 0.03, 3e10)
    ]
    for result in results:
        oracles.assert_holds(points, result, truth)
    assert results[-1].exact


def test_the_ends_of_an_interval_hold_as_real_numbers():
    rng, sets = np.random.default_rng(0), [[[0.6, 0.6, 0.6]]]
    sets += [oracles.awkward(rng, rng.integers(1, 9), 3) for _ in range(200)]
    rounded_up = 0
    for points in sets:
        truth = oracles.star(points)
        for tol in (1e-3, 3e-15):
            result = kr.star_discrepancy(points, tol=tol)
            oracles.assert_holds(points, result, truth)
            assert Fraction(result.upper) - Fraction(result.lower) <= tol
        rounded_up += float(truth) > truth and not result.exact
    assert rounded_up > 20


@pytest.mark.parametrize("tol", [1e-300, 1e-6, 0.01, 0.2, 5])
def test_tol_bounds_the_width(tol):
    for points in (oracles.sobol(256, 6), kr.theorem1(7, 3, rng=3), oracles.sobol(1024, 2)):
        result = kr.star_discrepancy(points, tol=tol)
        oracles.assert_holds(points, result, kr.star_discrepancy(points).fraction)
        assert result.upper <= min(1, result.lower + tol)


def test_the_sweep_has_a_close_upper_end_after_its_first_slice():
    union = kr.theorem2(8, 3, depth=53, rng=4)
    problem = _core.Problem.prepare(union, None, "sweep", 1, math.inf)
    state = problem.search(problem.start(1), Goal(0.0, False, 0.0, 1, math.inf), lambda *_: True)
    truth = kr.star_discrepancy(union, method="branch").value
    assert truth <= max(cell.upper for cell in state.cells) / union.n < 1.5 * truth


def test_the_sweep_reports_its_progress():
    problem = _core.Problem.prepare(oracles.sobol(2**16, 4), None, "auto", 1, math.inf)
    goal = Goal(0.0, False, math.inf, 1, math.inf)
    state = problem.search(problem.start(1), goal, lambda _, upper, done: upper > 0.5 or not done)
    assert state.cells


def test_an_unfinished_search_does_not_pass_for_exact():
    result = kr.star_discrepancy(HOPELESS, time_limit=0.5)
    assert not result.exact
    assert "value=" not in repr(result)
    with pytest.raises(ValueError, match="did not finish"):
        float(result)
    # The best of many random boxes is about half of what the local search finds.
    corners = np.random.default_rng(1).random((2000, 50)) ** (1 / 50)
    random = max(abs(kr.local_discrepancy(HOPELESS, corner)) for corner in corners)
    oracles.given_time(lambda t: kr.star_discrepancy(HOPELESS, time_limit=t).lower > 1.5 * random)


def test_the_lower_end_finds_a_needle():
    points, corner = qmc.Sobol(40, seed=5).random(8192), np.ones(40)
    corner[[0, 19, 26]] = 0.5, 0.75, 0.5
    needle = abs(oracles.local(points, corner))
    assert needle == Fraction(1, 16)
    oracles.given_time(lambda t: kr.star_discrepancy(points, time_limit=t).lower > needle)


def test_the_upper_end_falls_long_before_the_search_ends():
    oracles.assert_the_upper_end_falls()


def test_the_bar_shows_the_interval_only_when_watched(capsys):
    kr.star_discrepancy(HOPELESS, time_limit=1.2)
    assert capsys.readouterr() == ("", "")

    def shows_the_interval(seconds):
        kr.star_discrepancy(HOPELESS, time_limit=seconds, progress=True)
        out, err = capsys.readouterr()
        assert not out
        return "D* in [0.1" in err

    oracles.given_time(shows_the_interval)


def test_the_bar_counts_time_from_the_start_of_the_run(capsys, clock):
    with progress.Bar(True) as bar:
        clock.now += 3600
        bar.show(0.5, "text")
    assert capsys.readouterr().err.split("\r")[1].startswith("1:00:0")


def test_a_bar_that_tqdm_is_told_to_hide_stays_hidden():
    code = """
import contextlib, io
from korobov_rs._base.progress import Bar
with contextlib.redirect_stderr(io.StringIO()) as shown, Bar(True) as bar:
    bar.show(0.5, "text")
print(repr(shown.getvalue()))
"""
    assert helpers.python(code, env=os.environ | {"TQDM_DISABLE": "1"}) == "''\n"


def test_a_bar_is_full_when_it_closes_or_a_notebook_would_keep_it(monkeypatch):
    left = []

    class Watched(tqdm.tqdm):
        def close(self):
            left.append(self.total - self.n)
            super().close()

    monkeypatch.setattr("tqdm.auto.tqdm", Watched)
    with progress.Bar(True) as bar:
        bar.show(0.5, "text")
    assert left[0] == 0


@pytest.mark.parametrize("points", [oracles.sobol(2**15, 32), kr.theorem2(18, 2, rng=1)], ids=type)
def test_a_set_that_cannot_be_ranked_in_time_still_has_a_box(points, monkeypatch):
    monkeypatch.setattr("korobov_rs._discrepancy.driver.GRACE", 0.0)
    result = kr.star_discrepancy(points, time_limit=0)
    local = kr.local_discrepancy(points, result.corner, closed=result.closed)
    assert (result.lower > 0, result.upper, abs(local)) == (True, 1, float(result.fraction))


def test_a_hopeless_run_points_to_time_limit(monkeypatch):
    monkeypatch.setattr(run, "PATIENCE", 0.02)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(RuntimeWarning, match="time_limit"):
            kr.star_discrepancy(HOPELESS)


@pytest.mark.parametrize(
    ("done", "seconds", "said"),
    [
        (0.01, 29, []),
        (0.01, 31, ["no end in sight"]),
        (0.9, 599, []),
        (0.9, 601, ["still running"]),
    ],
)
def test_a_long_run_warns_once_and_by_its_progress(done, seconds, said, recwarn, clock):
    warnings.simplefilter("always")
    long = run.Run(HOPELESS, Options(), Budget(), progress.Bar(False))
    clock.now += seconds
    assert all(long.watch(0.2, 0.6, done) for _ in range(2))
    assert [str(warning.message).partition(" after")[0] for warning in recwarn] == said
