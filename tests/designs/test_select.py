import itertools

import korobov_rs as kr
import numpy as np
import oracles
import pytest
from helpers import INPUTS
from scipy.spatial.distance import cdist, pdist

pytestmark = pytest.mark.filterwarnings("ignore:.*have a coordinate of 1")


def assert_sound(found, candidates, n):
    assert len(found.indices) == n
    assert (np.diff(found.indices) > 0).all()
    assert found.points.tobytes() == np.asarray(candidates)[found.indices].tobytes()
    oracles.assert_box_is_true(found.points, found.discrepancy)


@pytest.mark.parametrize("s", [1, 2, 3])
def test_a_small_subset_is_the_best_of_all(s):
    rng = np.random.default_rng(s)
    for _ in range(12):
        candidates, n = oracles.awkward(rng, 8, s), int(rng.integers(1, 9))
        found = kr.select(candidates, n, iterations=150, rng=0)
        assert_sound(found, candidates, n)
        distinct = min(n, len(np.unique(candidates, axis=0)))
        subsets = itertools.combinations(candidates, n)
        best = min(
            oracles.star(rows) for rows in subsets if len(np.unique(rows, axis=0)) == distinct
        )
        assert found.discrepancy.fraction == oracles.star(found.points)
        assert found.discrepancy.value == pytest.approx(float(best), abs=1e-6)


def test_a_short_search_beats_the_first_sobol_points():
    candidates = oracles.sobol(128, 5)
    found = kr.select(candidates, 64, iterations=400, rng=0)
    assert found.discrepancy.value < 0.9 * kr.star_discrepancy(candidates[:64]).value


def test_the_few_spread_candidates_are_found_among_clusters_and_repeats():
    rng = np.random.default_rng(0)
    cluster, repeats = 0.3 + 0.01 * rng.random((60_000, 3)), np.full((39_500, 3), 0.8)
    candidates = rng.permutation(np.vstack([cluster, repeats, rng.random((500, 3))]))
    found = kr.select(candidates, 32, iterations=30, rng=0)
    assert_sound(found, candidates, 32)
    assert found.discrepancy.value < kr.star_discrepancy(oracles.sobol(32, 3)).value


def test_iterations_make_the_subset_depend_on_the_seed_alone():
    candidates = np.asfortranarray(np.random.default_rng(0).random((300, 4)))
    one, two, other = (
        kr.select(candidates, 20, iterations=10, rng=seed, workers=workers)
        for seed, workers in [(1, 1), (1, 3), (2, 3)]
    )
    assert one == two != other


@pytest.mark.parametrize(
    ("candidates", "n"),
    [
        (np.random.default_rng(0).random((100_000, 10)), 4096),
        (np.ones((70, 2)), 3),
        (np.zeros((70, 2)), 69),
        (kr.theorem2(3, 2, rng=0), 64),
    ],
)
@pytest.mark.parametrize("limit", [1e-9, 0.05])
def test_a_very_short_limit_still_gives_a_sound_subset(candidates, n, limit):
    assert_sound(kr.select(candidates, n, time_limit=limit), candidates, n)


@pytest.mark.parametrize(
    ("candidates", "n", "error", "message"),
    [
        ([[0.5]], 2, ValueError, "only 1 candidates"),
        ([[0.5]], 0, ValueError, "n must be at least 1"),
        ([0.1, 0.2], 1, ValueError, "reshape"),
        ([[0.5], [0.2], [np.nan]], 1, ValueError, r"points\[2, 0\] is NaN"),
        ([[0.5, 0.2], [0.2, 7]], 1, ValueError, r"points\[1, 1\] is 7.0, outside"),
        (kr.theorem2(16, 2, rng=0), 5, MemoryError, "take a sample"),
        (np.zeros((3, 300)), 2, MemoryError, "256 dimensions"),
    ],
)
def test_what_cannot_work_is_refused_before_any_search(candidates, n, error, message):
    with pytest.raises(error, match=message):
        kr.select(candidates, n, time_limit=3e10)


CRITERIA = ["star", "maximin", "data"]


def energy_distance(chosen, rows):
    chosen, rows = ((x - rows.mean(axis=0)) / rows.std(axis=0) for x in (chosen, rows))
    return 2 * cdist(chosen, rows).mean() - cdist(chosen, chosen).mean() - cdist(rows, rows).mean()


@pytest.mark.parametrize("criterion", CRITERIA)
def test_no_value_is_taken_twice_while_distinct_ones_remain(criterion):
    rows = kr.read_points(INPUTS / "repeated.csv", quiet=True)
    for n in (5, 9, 12, 27):
        found = kr.select(rows, n, criterion=criterion, iterations=5, rng=0)
        assert_sound(found, rows, n)
        assert len(np.unique(found.points, axis=0)) == min(n, 9)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("budget", [{"iterations": 5}, {"time_limit": 1e-9}])
@pytest.mark.parametrize("count", [40, 20_000])
def test_kept_rows_are_among_the_chosen(criterion, budget, count):
    rows = np.random.default_rng(0).random((count, 3))
    rows[7] = rows[31]
    for n in (3, 4, 12):
        found = kr.select(rows, n, criterion=criterion, keep=[31, 7, 0, 7], **budget)
        assert_sound(found, rows, n)
        assert {0, 7, 31} <= set(found.indices)


def test_the_least_distance_of_a_small_subset_is_the_largest_of_all():
    rng = np.random.default_rng(0)
    for s in (1, 2, 3, 5):
        rows = rng.random((14, s))
        best = max(pdist(chosen).min() for chosen in itertools.combinations(rows, 5))
        found = kr.select(rows, 5, criterion="maximin", iterations=200, rng=0)
        assert found.score == pytest.approx(best)


def test_a_subset_stands_for_its_data_far_better_than_a_random_one():
    rng = np.random.default_rng(0)
    rows = rng.lognormal(size=(1500, 3)) * [1, 1000, -5]
    found = kr.select(rows, 30, criterion="data", bounds="data", iterations=100, rng=0)
    assert found.score == pytest.approx(energy_distance(rows[found.indices], rows))
    assert found.score < 0.25 * np.median(
        [energy_distance(x, rows) for x in np.split(rows[:270], 9)]
    )
    lower, upper = rows.min(axis=0), rows.max(axis=0)
    assert np.array_equal(found, (rows[found.indices] - lower) / (upper - lower))


def test_data_takes_levels_evenly_and_star_says_that_it_does_not():
    rows = kr.read_points(INPUTS / "five_levels.csv")
    found = kr.select(rows, 10, criterion="data", iterations=300, rng=0)
    assert (np.repeat([0, 0.25, 0.5, 0.75, 1], 2) == np.sort(found.points, axis=0).T).all()
    with pytest.warns(UserWarning, match='36% .* coordinate of 1.*"data"') as seen:
        kr.select(rows, 10, iterations=1)
    assert seen[0].filename == __file__


def test_the_command_counts_kept_points_from_1(korobov):
    np.savetxt("rows.csv", np.random.default_rng(0).random((30, 2)) * 9)
    line = "select rows.csv -n 4 --criterion data --bounds-from-data --iterations 1"
    report = korobov(f"{line} --keep 1,29-30 --json").json
    assert ({0, 28, 29} < set(report["indices"]), report["criterion"]) == (True, "data")
    assert "has 30 points" in korobov(f"{line} --keep 31").err
    assert "more than n = 4" in korobov(f"{line} --keep 1-5").err
