"""By a clock that the tests set, every call keeps its limit, and may be cut at any step."""

import inspect
import itertools
import math
import signal
from fractions import Fraction
from types import SimpleNamespace

import korobov_rs as kr
import numpy as np
import oracles
import pytest
from helpers import PLANS, SEARCHES, points_of
from korobov_rs import _core

LIMIT = 100.0
HARD = np.random.default_rng(0).random((300, 40))
SMALL = np.random.default_rng(1).random((14, 4))

EVALUATIONS = {
    "star": "kr.star_discrepancy(HARD, **options)",
    "checkpoint": "kr.star_discrepancy(HARD, checkpoint='checkpoint.json', **options)",
    "batch": "kr.star_discrepancies([HARD], **options)",
    "grid": "kr.grid_discrepancy(HARD, 20, **options)",
    "projections": "kr.projections(HARD, 39, **options)",
    "weighted": "kr.weighted_star_discrepancy(HARD, 0.99, **options)",
    "assess": "kr.assess(HARD, **options)",
    "verify": "kr.verify('saved.json', **options)",
}
TIMED = EVALUATIONS | SEARCHES | PLANS


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def slow_core(clock, monkeypatch):
    """Each call of the core takes all the seconds that it is given, and does next to nothing."""

    def spend(seconds):
        # A call with no limit is one that the package takes to be instant.
        clock.now += max(seconds, 0) if seconds < math.inf else 0
        return min(seconds, 0.002) if seconds < math.inf else seconds

    def cut_short(name, value):
        if hasattr(value, "seconds"):
            return value._replace(seconds=spend(value.seconds))
        return spend(value) if name == "seconds" else value

    def slowed(function):
        def call(*arguments):
            given = inspect.signature(function).bind(*arguments).arguments
            return function(*itertools.starmap(cut_short, given.items()))

        return call

    def prepare(*arguments, real=_core.Problem.prepare):
        given = inspect.signature(real).bind(*arguments).arguments
        problem = real(**given | {"seconds": math.inf})
        search = slowed(problem.search)
        return SimpleNamespace(engine=problem.engine, start=problem.start, search=search)

    for name, function in inspect.getmembers(_core, inspect.isbuiltin):
        monkeypatch.setattr(_core, name, slowed(function))
    monkeypatch.setattr(_core, "Problem", SimpleNamespace(prepare=prepare))


@pytest.mark.parametrize("name", TIMED)
def test_every_call_uses_its_limit_and_keeps_it(name, clock, slow_core):
    kr.design(300, 40, criterion="balanced", time_limit=1, rng=1).save("saved.json")
    began = clock.now
    names = {"kr": kr, "np": np, "HARD": HARD, "options": {"time_limit": LIMIT}}
    try:
        eval(TIMED[name], names)
    except ValueError:
        assert name == "fewest_points"
    # Each step has a grace of a few hundredths of a second.
    assert LIMIT / 2 < clock.now - began < LIMIT + 0.25


def cuts(clock, call):
    """What `call` gives if its time runs out at each reading of the clock in turn."""
    for cut in itertools.count():
        readings = itertools.count()
        clock.step = lambda cut=cut, readings=readings: 2 * LIMIT * (next(readings) == cut)
        yield call()
        if next(readings) <= cut:
            return


@pytest.mark.parametrize("method", ["sweep", "branch"])
def test_an_evaluation_cut_at_any_step_holds_the_truth_and_resumes(method, clock, tmp_path):
    points = np.random.default_rng(3).random((20 if method == "branch" else 200, 3))
    truth, path = oracles.star(points), tmp_path / "checkpoint.json"
    options = {"method": method, "workers": 1, "checkpoint": path, "checkpoint_interval": 1e-9}
    exact = set()
    for result in cuts(clock, lambda: kr.star_discrepancy(points, time_limit=LIMIT, **options)):
        oracles.assert_holds(points, result, truth)
        exact.add(result.exact)
        assert kr.star_discrepancy(points, checkpoint=path).fraction == truth
        path.unlink()
    assert exact == {False, True}


def test_a_grid_discrepancy_cut_at_any_step_stays_on_its_grid(clock):
    corners = itertools.product(np.arange(5) / 4, repeat=4)
    truth = max(abs(oracles.local(SMALL, corner, False)) for corner in corners)
    for result in cuts(clock, lambda: kr.grid_discrepancy(SMALL, 2, time_limit=LIMIT)):
        assert result.fraction <= truth <= Fraction(result.upper) + 2**-53
        assert not (4 * result.corner % 1).any()
    assert result.fraction == truth
    large = np.random.default_rng(0).random((2**15, 32))
    assert not (4 * kr.grid_discrepancy(large, 2, time_limit=0).corner % 1).any()


def test_projections_that_do_not_finish_have_intervals(slow_core, monkeypatch):
    monkeypatch.setattr(_core, "project", lambda *_: [])
    for limit in (0, LIMIT):
        found = kr.projections(SMALL, 3, time_limit=limit)
        assert sorted(found) == list(itertools.combinations(range(4), 3))
        for axes, result in found.items():
            oracles.assert_holds(SMALL[:, axes], result, oracles.star(SMALL[:, axes]))
        assert all(result.lower > 0 for result in found.values()) == bool(limit)


def test_a_weighted_discrepancy_cut_at_any_step_holds_the_truth(clock):
    subsets = [axes for size in (1, 2, 3, 4) for axes in itertools.combinations(range(4), size)]
    truth = max(Fraction(3, 4) ** len(axes) * oracles.star(SMALL[:, axes]) for axes in subsets)
    for result in cuts(clock, lambda: kr.weighted_star_discrepancy(SMALL, 0.75, time_limit=LIMIT)):
        assert result.fraction == truth if result.exact else result.lower <= truth <= result.upper


def test_a_verification_cut_at_any_step_finds_no_fault(clock):
    kr.design(12, 3, criterion="balanced", iterations=1, rng=1).save("saved.json")
    verdicts = list(cuts(clock, lambda: kr.verify("saved.json", time_limit=LIMIT)))
    assert not any(verdict.mismatches for verdict in verdicts)
    assert verdicts[-1]


def assert_is_sound(found, call):
    if isinstance(found, kr.Plan):
        assert len({tuple(run.values()) for run in found}) == 20
        assert "constraints" not in call or (found["a"] + found["b"] < 4.5).all()
    else:
        points = points_of(found)
        oracles.assert_holds(points, found.discrepancy, kr.star_discrepancy(points).fraction)


CUT = {name: call for name, call in (SEARCHES | PLANS).items() if name != "fewest_points"}


@pytest.mark.parametrize("call", CUT.values(), ids=CUT)
def test_a_search_cut_at_any_step_is_sound(call, clock, small_samples):
    names = {"kr": kr, "np": np, "options": {"time_limit": LIMIT, "iterations": 1, "rng": 1}}
    for found in cuts(clock, lambda: eval(call, names)):
        assert_is_sound(found, call)


@pytest.fixture
def ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("call", CUT.values(), ids=CUT)
def test_ctrl_c_leaves_the_best_so_far_on_its_exception(call, ctrl_c, monkeypatch):
    monkeypatch.setattr("korobov_rs._base.progress.Bar.show", lambda *_: ctrl_c())
    with pytest.raises(KeyboardInterrupt) as caught:
        eval(call, {"kr": kr, "np": np, "options": {"time_limit": 1e9}})
    monkeypatch.undo()
    assert_is_sound(caught.value.best, call)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_later_ctrl_c_ends_a_search_that_is_stuck(ctrl_c, clock):
    seconds = []

    def stuck(runs):
        # The first call only shows which factors it reads.
        while len(runs["a"]) > 64:
            seconds.append(clock.now)
            ctrl_c()
            clock.now += 1
        return runs["a"] > 0

    with pytest.raises(KeyboardInterrupt) as caught:
        kr.plan({"a": (0, 1)}, 5, constraints=stuck)
    assert (seconds, caught.value.best) == ([0, 1, 2], None)
