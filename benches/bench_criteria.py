"""Centered and maximin designs beside published ones, extended designs, and subsets of data."""

import cases
import korobov_rs as kr
import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import qmc

pytestmark = pytest.mark.filterwarnings("ignore:the fixed points crowd")

# By (n, s). docs/designs.md names the sources.
CENTERED = {
    (20, 5): 0.00968419,
    (30, 8): 0.0271423,
    (100, 2): 3.49735e-5,
    (100, 4): 3.33683e-4,
    (100, 8): 0.00532949,
    (200, 10): 0.00578639,
    (500, 5): 9.52311e-5,
    (1000, 10): 0.00105524,
}
MAXIMIN = {(50, 2): 52, (50, 3): 213, (20, 5): 210, (100, 5): 2401, (50, 8): 2089, (100, 10): 10233}


@pytest.mark.parametrize(("n", "s"), CENTERED)
def test_centered(n, s, best, note):
    found = best(lambda: kr.design(n, s, criterion="centered", rng=2), rounds=1)[0]
    ours = qmc.discrepancy(found.points)
    note(ours=ours, ratio=ours / CENTERED[n, s])


@pytest.mark.parametrize(("n", "s"), MAXIMIN)
def test_maximin(n, s, best, note):
    found = best(lambda: kr.design(n, s, criterion="maximin", rng=2), rounds=1)[0]
    ours = round((n * found.score) ** 2)
    note(ours=ours, ratio=ours / MAXIMIN[n, s])


def least_gap(points, given):
    gaps = cdist(points[given:], points)
    return gaps[~np.eye(*gaps.shape, given, dtype=bool)].min()


@pytest.mark.parametrize("criterion", ["balanced", "star"])
def test_twenty_runs_beside_fifty_in_a_corner(criterion, best, note):
    old = cases.points("uniform-50-3", seed=5) / 2
    options = {"criterion": criterion, "fixed": old, "time_limit": 2, "rng": 2}
    found = best(lambda: kr.design(70, 3, **options), rounds=1)[0]
    rivals = [np.vstack([old, cases.points("sobol-20-3", seed)]) for seed in range(9)]
    gap = np.median([least_gap(points, 50) for points in rivals])
    star = np.median([kr.star_discrepancy(points).value for points in rivals])
    note(gap=least_gap(found.points, 50) / gap, star=found.discrepancy.value / star)


@pytest.mark.parametrize("s", [3, 8])
@pytest.mark.parametrize("n", [20, 100])
def test_data_beside_twinning(n, s, best, note):
    twinning = pytest.importorskip("twinning")
    rng = np.random.default_rng(s)
    rows = rng.gamma(2, size=(6000, s)) @ rng.random((s, s))
    options = {"criterion": "data", "bounds": "data", "time_limit": 2, "rng": 2}
    found = best(lambda: kr.select(rows, n, **options), rounds=1)[0]
    rows = (rows - rows.mean(axis=0)) / rows.std(axis=0)
    twin = rows[twinning.twin(rows, len(rows) // n, u1=0)]
    theirs = 2 * cdist(twin, rows).mean() - cdist(twin, twin).mean() - cdist(rows, rows).mean()
    note(ours=found.score, ratio=found.score / theirs)
