import itertools

import korobov_rs as kr
import numpy as np
import oracles
import pytest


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
        best = min(oracles.star(rows) for rows in itertools.combinations(candidates, n))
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
