import korobov_rs as kr
import numpy as np
import oracles
import pytest


@pytest.mark.parametrize(("m", "s"), [(1, 1), (6, 2), (8, 2), (8, 3), (6, 6)])
def test_the_papers_family_reaches_its_floor(m, s):
    found = kr.optimize(m, s, depth=m, theorem=2, iterations=200, rng=1)
    assert found.optimal
    assert found.discrepancy.value == kr.grid_floor(m, s)
    assert found.union.generators.tolist() == list(range(2**m))


@pytest.mark.parametrize("depth", [5, 7, 32, 53])
def test_iterations_make_the_union_depend_on_the_seed_alone(depth):
    one, two, other = (
        kr.optimize(5, 2, depth=depth, iterations=3, rng=seed, workers=workers)
        for seed, workers in [(1, 1), (1, 2), (2, 2)]
    )
    assert one == two
    assert one.union != other.union
    assert one.union.depth == depth
    assert one.discrepancy.fraction == oracles.star(one.union.points())


def test_a_short_search_beats_sobol_points():
    found = kr.optimize(3, 8, iterations=300, rng=0)
    assert not found.optimal
    assert found.discrepancy.value < 0.9 * np.median(
        [kr.star_discrepancy(oracles.sobol(64, 8, seed)).value for seed in range(9)]
    )


def test_a_searched_union_of_1024_points_beats_sobol_points_in_4_dimensions():
    found = kr.optimize(5, 4, iterations=60, rng=0)
    assert found.discrepancy.value < np.median(
        [kr.star_discrepancy(oracles.sobol(1024, 4, seed)).value for seed in range(9)]
    )


def test_theorem_2_keeps_its_generators_with_deep_shifts():
    found = kr.optimize(3, 4, theorem=2, time_limit=0.3, rng=0, modulus=13)
    assert found.union.generators.tolist() == list(range(8))
    assert found.union.modulus == 13
    oracles.assert_box_is_true(found.union.points(), found.discrepancy)


def test_an_interval_where_exact_does_not_fit():
    found = kr.optimize(5, 40, time_limit=0.6, rng=0)
    assert not found.discrepancy.exact
    oracles.assert_box_is_true(found.union.points(), found.discrepancy)


@pytest.mark.parametrize(
    ("m", "s", "options", "message"),
    [
        (12, 3, {}, "lower m or s"),
        (3, 3, {"time_limit": 0}, "time_limit must be positive"),
        (3, 3, {"time_limit": float("inf")}, "finite"),
        (3, 3, {"iterations": 0}, "iterations"),
        (3, 3, {"theorem": 3}, "theorem"),
        (3, 3, {"depth": 2}, "depth"),
    ],
)
def test_what_cannot_work_is_refused(m, s, options, message):
    with pytest.raises(ValueError, match=message):
        kr.optimize(m, s, **options)
