"""Latin hypercubes by each criterion, extended designs, and the order of rows."""

import itertools
import json
from pathlib import Path

import helpers
import korobov_rs as kr
import numpy as np
import oracles
import pytest
from helpers import INPUTS, rewrite
from scipy.spatial.distance import cdist, pdist
from scipy.stats import qmc

pytestmark = pytest.mark.filterwarnings("ignore:The balance properties")

LATIN = ["balanced", "centered", "maximin"]


def balanced_error(points):
    """The kernel as the manual gives it."""
    s = points.shape[1]
    gamma = 0.3 if s <= 3 else min(0.1, 3 / s)
    x, y = points[:, None], points[None]

    def b2(t):
        return t * t - t + 1 / 6

    terms = b2(abs(x - y)) / 2 + 2 * (x - 0.5) * (y - 0.5) + 10 * b2(x) * b2(y)
    return (1 + gamma * terms).prod(axis=2).mean() - 1


SCORES = {
    "balanced": balanced_error,
    "centered": qmc.discrepancy,
    "maximin": lambda x: pdist(x).min(),
}


def assert_latin(points):
    n = len(points)
    assert (np.sort(points, axis=0) == (np.arange(n)[:, None] + 0.5) / n).all()


@pytest.mark.parametrize("criterion", LATIN)
@pytest.mark.parametrize(("n", "s"), [(2, 1), (2, 3), (7, 1), (17, 2), (33, 5), (128, 3), (5, 40)])
def test_a_design_is_latin_and_its_figures_are_true(criterion, n, s):
    found = kr.design(n, s, criterion=criterion, iterations=3, rng=n)
    assert_latin(found.points)
    oracles.assert_box_is_true(found.points, found.discrepancy)
    assert (found.criterion, found.discrepancy.exact) == (criterion, True)
    assert found.score == pytest.approx(SCORES[criterion](found.points), rel=1e-9)


@pytest.mark.parametrize("criterion", LATIN)
@pytest.mark.parametrize(("n", "s"), [(1, 2), (8192, 5), (5000, 3), (1024, 256), (2, 256)])
@pytest.mark.parametrize("limit", [1e-9, 0.1])
def test_any_size_is_latin_after_a_very_short_limit(criterion, n, s, limit):
    assert_latin(kr.design(n, s, criterion=criterion, time_limit=limit).points)


@pytest.mark.parametrize(("criterion", "best"), [("centered", min), ("maximin", max)])
@pytest.mark.parametrize(("n", "s"), [(7, 2), (4, 3)])
def test_a_tiny_design_is_the_best_of_all(criterion, best, n, s):
    orders = itertools.product(itertools.permutations(range(n)), repeat=s - 1)
    truth = best(SCORES[criterion]((np.c_[(range(n), *order)] + 0.5) / n) for order in orders)
    assert kr.design(n, s, criterion=criterion, iterations=30, rng=0).score == pytest.approx(truth)


def test_short_searches_come_near_the_published_designs():
    # docs/designs.md names the sources.
    assert kr.design(100, 4, criterion="centered", iterations=200, rng=0).score < 3.33683e-4
    assert (20 * kr.design(20, 5, criterion="maximin", iterations=500, rng=0).score) ** 2 > 190


@pytest.mark.parametrize(("n", "s"), [(40, 3), (64, 6), (2048, 3), (8192, 6)])
def test_a_balanced_design_integrates_better_than_sobol_points(n, s, monkeypatch):
    monkeypatch.setattr("korobov_rs._designs.search.PROOF_SECONDS", 0.01)
    centres, rates = np.random.default_rng(0).random((2, 30, 1, s))
    integrals = ((2 - np.exp(-rates * centres) - np.exp(rates * centres - rates)) / rates).prod(2)

    def error(points):
        values = np.exp(-(rates * abs(points - centres)).sum(axis=2))
        return np.linalg.norm(values.mean(axis=1) - integrals.ravel())

    found = kr.design(n, s, criterion="balanced", iterations=60, rng=1)
    assert error(found.points) < np.median([error(oracles.sobol(n, s, seed)) for seed in range(9)])


def test_every_cpu_path_gives_the_same_sets():
    code = """
import korobov_rs as kr, numpy as np
for criterion, n in ("balanced", 21), ("balanced", 128), ("centered", 21), ("maximin", 21):
    print(kr.design(n, 3, criterion=criterion, iterations=8, rng=1).points.tolist())
for criterion in "maximin", "data":
    rows = np.random.default_rng(0).random((700, 3))
    print(kr.select(rows, 21, criterion=criterion, iterations=8, rng=1).indices.tolist())
"""
    assert len({helpers.python(code, env=environ) for environ in helpers.cpu_paths()}) == 1


@pytest.mark.parametrize("criterion", LATIN)
def test_new_runs_take_the_strata_that_a_hypercube_leaves_empty(criterion):
    old = kr.design(15, 3, criterion="centered", iterations=5, rng=0).points
    assert_latin(kr.design(45, 3, criterion=criterion, fixed=old, iterations=5, rng=0).points)
    rng = np.random.default_rng(0)
    for s in (1, 2, 3, 4) * 3:
        old = oracles.awkward(rng, rng.integers(1, 9), s)
        n = len(old) + int(rng.integers(4))
        found = kr.design(n, s, criterion=criterion, fixed=old, iterations=2, rng=0)
        assert found.points[: len(old)].tobytes() == old.tobytes()
        assert found.discrepancy.fraction == oracles.star(found.points)
        assert all(len(set(column)) == n - len(old) for column in found.points[len(old) :].T)


def least_gap(points, given):
    gaps = cdist(points[given:], points)
    return gaps[~np.eye(*gaps.shape, given, dtype=bool)].min()


@pytest.mark.parametrize(
    ("old", "n"),
    [
        (kr.read_points(INPUTS / "crowded_low.csv"), 28),
        (kr.read_points(INPUTS / "crowded_high.csv"), 70),
        (np.random.default_rng(1).random((50, 3)) / 2, 70),
        (np.random.default_rng(1).random((300, 2)) / 2, 320),
    ],
    ids=["low", "high", "corner", "dense"],
)
def test_runs_added_to_a_crowd_keep_apart(old, n):
    given, s = old.shape
    rivals = [np.vstack([old, oracles.sobol(n - given, s, seed)]) for seed in range(9)]
    gap = np.median([least_gap(points, given) for points in rivals])
    balanced = kr.design(n, s, criterion="balanced", fixed=old, iterations=50, rng=1)
    assert least_gap(balanced.points, given) >= 1.25 * gap
    with pytest.warns(UserWarning, match='crowd .*"balanced"'):
        star = kr.design(n, s, fixed=old, iterations=50, rng=1)
    assert least_gap(star.points, given) >= 0.1 * gap
    assert star.discrepancy <= min(map(kr.star_discrepancy, rivals))


@pytest.mark.parametrize(
    ("criterion", "n", "s"),
    [
        ("star", 64, 2),
        ("star", 60, 4),
        ("balanced", 64, 1),
        ("maximin", 60, 3),
        ("centered", 2**13, 2),
    ],
)
def test_every_prefix_is_better_spread_than_random_points(criterion, n, s):
    found = kr.design(n, s, criterion=criterion, iterations=10, rng=1)
    for size in (n // 8, n // 4, n // 2, 3 * n // 4):
        chance = kr.star_discrepancies(np.random.default_rng(0).random((9, size, s)))
        assert kr.star_discrepancy(found[:size]) < sorted(chance)[4]


def test_a_saved_design_records_its_call_and_verify_checks_its_score(korobov):
    line = "design -n 9 -s 2 --criterion maximin --iterations 2 --seed 7 -o d.json"
    assert "the least distance" in korobov(line).out
    saved, found = json.loads(Path("d.json").read_text()), kr.load("d.json")
    origin = {"seed": 7, "time_limit": None, "iterations": 2, "version": kr.__version__}
    assert (saved["version"], saved["criterion"], saved["origin"]) == (2, "maximin", origin)
    assert found == kr.design(9, 2, criterion="maximin", iterations=2, rng=found.origin.seed)
    assert korobov("verify d.json").status == 0
    rewrite("d.json", lambda fields: fields.update(score=0.9))
    assert "score is saved as 0.9" in korobov("verify d.json").out


def test_a_call_with_no_seed_can_be_repeated():
    found = kr.design(9, 3, criterion="balanced", iterations=1)
    assert found == kr.design(9, 3, criterion="balanced", iterations=1, rng=found.origin.seed)


def test_a_criterion_of_the_other_search_is_refused():
    with pytest.raises(ValueError, match='"centered" or "maximin", got \'data\''):
        kr.design(3, 2, criterion="data")
    with pytest.raises(ValueError, match='"maximin" or "data", got \'balanced\''):
        kr.select([[0.5]], 1, criterion="balanced")
