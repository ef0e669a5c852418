"""Projections and the weighted star discrepancy, against every subset of the axes."""

import itertools
import json
import math
import pickle
from fractions import Fraction

import helpers
import korobov_rs as kr
import numpy as np
import oracles
import pytest


def subsets(s, most):
    orders = range(1, min(s, most) + 1)
    return [axes for order in orders for axes in itertools.combinations(range(s), order)]


def weight_of(axes, weights):
    return math.prod(Fraction(float(weights[axis])) for axis in axes)


def by_every_subset(points, weights, most, star=oracles.star):
    every = subsets(points.shape[1], most)
    return max(weight_of(axes, weights) * star(points[:, axes]) for axes in every)


def by_the_evaluator(points):
    return kr.star_discrepancy(points, method="branch", workers=1).fraction


def assert_weighted(points, weights, result, truth):
    oracles.assert_box_is_true(points[:, result.axes], result.box)
    assert result.weight == weight_of(result.axes, weights)
    if result.exact:
        assert result.fraction == truth
        assert result.value == result.lower == result.upper == float(truth)
    else:
        assert result.lower <= result.fraction <= truth <= result.upper


def some_weights(rng, s):
    return [
        rng.random(s),
        2 * rng.random(s),
        rng.choice([0, 0.25, 0.5, 1, 1, 3], s),
        rng.permutation(rng.uniform(0.5, 0.95) ** np.arange(s)),
        np.full(s, rng.choice([0.3, 0.8, 1.0, 1.5])),
    ][rng.integers(5)]


@pytest.mark.parametrize(("s", "most"), [(1, 30), (2, 30), (3, 16), (4, 9), (5, 5)])
def test_projections_match_brute_force(s, most):
    rng = np.random.default_rng(s)
    for _ in range(25):
        points = oracles.awkward(rng, rng.integers(1, most), s)
        order = rng.integers(1, s + 1)
        found = kr.projections(points, order, workers=rng.integers(1, 4))
        every = itertools.combinations(range(s), order)
        truths = {axes: oracles.star(points[:, axes]) for axes in every}
        assert list(found) == sorted(truths, key=lambda axes: -truths[axes])
        for axes, result in found.items():
            assert result.exact
            oracles.assert_holds(points[:, axes], result, truths[axes])


def test_pairs_of_large_sets_match_brute_force():
    lattice = np.arange(1021)[:, None] * np.array([1, 374, 428, 1020]) % 1021 / 1021
    for points in (oracles.sobol(1024, 4), lattice, kr.theorem2(5, 4, rng=1)):
        for axes, result in kr.projections(points, 2).items():
            pair = np.asarray(points)[:, axes]
            oracles.assert_holds(pair, result, oracles.star(pair))


def test_long_projections_are_finished_by_all_threads():
    points = oracles.sobol(1024, 7)
    found = kr.projections(points, 6, workers=2)
    assert len(found) == 7
    for axes, result in found.items():
        assert result.fraction == kr.star_discrepancy(points[:, axes]).fraction


def test_too_many_projections_are_refused():
    with pytest.raises(ValueError, match=r"3921225 projections of order 4, and the limit is 2\^20"):
        kr.projections(np.zeros((200, 100)), 4)
    with pytest.raises(ValueError, match="order"):
        kr.projections(np.zeros((4, 2)), 3)


@pytest.mark.parametrize(("s", "most"), [(1, 30), (2, 30), (3, 16), (4, 9), (6, 4)])
def test_the_weighted_value_matches_brute_force(s, most):
    rng = np.random.default_rng(s)
    for _ in range(40):
        points = oracles.awkward(rng, rng.integers(1, most), s)
        weights = some_weights(rng, s)
        max_order = rng.integers(1, 2 * s + 1)
        result = kr.weighted_star_discrepancy(points, weights, max_order=max_order)
        assert result.exact
        assert len(result.axes) <= max_order
        assert_weighted(points, weights, result, by_every_subset(points, weights, max_order))


@pytest.mark.parametrize("seed", range(12))
def test_families_that_are_settled_unseen_hide_nothing(seed):
    """A column that follows another makes a light subset the worst."""
    rng = np.random.default_rng(seed)
    points = oracles.sobol(128, 10, seed)
    points[:, rng.integers(7, 10)] = points[:, rng.integers(7)]
    points[rng.random(points.shape) < 0.01 * (seed % 3)] = 1
    weights = rng.permutation(rng.uniform(0.2, 0.6) * 0.93 ** np.arange(10))
    weights[: seed % 4] = 1.25
    result = kr.weighted_star_discrepancy(points, weights, max_order=4, workers=1 + seed % 2)
    assert_weighted(points, weights, result, by_every_subset(points, weights, 4, by_the_evaluator))


def test_the_one_bad_pair_of_hundreds_of_axes_is_found():
    points = oracles.sobol(512, 300)
    points[:, 271] = points[:, 140]
    result = kr.weighted_star_discrepancy(points, 0.05)
    pairs = kr.projections(points, 2)
    axes, worst = next(iter(pairs.items()))
    # A triple weighs too little to reach that, and a single axis is too even.
    assert (result.axes, result.fraction) == (axes, Fraction(0.05) ** 2 * worst.fraction)


def test_weights_of_one_give_the_star_discrepancy():
    for points in (oracles.sobol(128, 7), kr.theorem2(8, 3, rng=1)):
        result = kr.weighted_star_discrepancy(points, 1)
        assert result.fraction == kr.star_discrepancy(points).fraction


def test_a_union_is_weighed_as_its_points():
    union, weights = kr.theorem1(3, 4, depth=9, rng=2), [0.5, 1.5, 0, 0.9]
    result = kr.weighted_star_discrepancy(union, weights)
    assert_weighted(union.points(), weights, result, by_every_subset(union.points(), weights, 4))


def test_every_cpu_path_weighs_alike():
    code = """
import numpy as np, korobov_rs as kr
points = np.random.default_rng(1).random((700, 30))
print(kr.weighted_star_discrepancy(points, 0.7 ** np.arange(30)).fraction)
print([result.fraction for result in kr.projections(points, 2).values()])
"""
    assert len({helpers.python(code, env=env) for env in helpers.cpu_paths()}) == 1


@pytest.mark.parametrize("weights", [[0.9] * 8, [1.5] * 8, [2, 1, 1, 0.9, 0.8, 0.7, 0.6, 0]])
def test_a_search_cut_anywhere_brackets_the_truth(weights):
    points = oracles.sobol(256, 8)
    truth = by_every_subset(points, weights, 8, by_the_evaluator)
    for seconds in (0, 0.012, 0.02, 0.04):
        result = kr.weighted_star_discrepancy(points, weights, time_limit=seconds)
        assert_weighted(points, weights, result, truth)


def test_countless_subsets_give_an_interval():
    points = np.random.default_rng(0).random((2000, 500))
    result = kr.weighted_star_discrepancy(points, 0.95, time_limit=0.2)
    assert not result.exact
    assert 0 < result.lower < result.upper <= 0.95
    with pytest.raises(ValueError, match="did not finish"):
        float(result)


def test_subsets_of_thousands_of_axes_have_their_exact_weight():
    points = np.random.default_rng(0).random((8, 4096))
    result = kr.weighted_star_discrepancy(points, 1.01, max_order=4095, time_limit=0.1)
    assert result.weight == Fraction(1.01) ** len(result.axes)
    assert result.lower <= result.upper <= 1.01**4095 * (1 + 1e-9)


def test_a_weighted_result_is_a_value():
    result = kr.weighted_star_discrepancy([[0.25, 0.25], [0.75, 0.75]], [0.5, 0.75])
    assert (float(result), f"{result:.2f}", result.axes) == (0.1875, "0.19", (1,))
    assert 0.18 < result < 0.19
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("weights", "options", "message"),
    [
        ([1, 1], {}, "one for each of 3 axes"),
        ([1, -0.5, 1], {}, "that of axis 1 is -0.5"),
        ([1, 1, math.nan], {}, "that of axis 2 is nan"),
        (math.inf, {}, "finite"),
        (1e60, {}, "largest product"),
        (1e-200, {}, "largest product"),
        (0.5, {"max_order": 0}, "max_order"),
    ],
)
def test_bad_weights(weights, options, message):
    with pytest.raises(ValueError, match=message):
        kr.weighted_star_discrepancy(np.full((4, 3), 0.5), weights, **options)


def test_a_bad_coordinate_is_refused_whatever_its_weight():
    with pytest.raises(ValueError, match=r"1\.5"):
        kr.weighted_star_discrepancy([[0.5, 1.5]], [1, 0])


def test_weights_on_the_command_line(korobov):
    points, weights = oracles.sobol(16, 3), [0.75, 1.5, 0.25]
    np.save("points.npy", points)
    line = "discrepancy points.npy --weights 3/4,1.5,0.25"
    report = korobov(f"{line} --json").json
    assert Fraction(report["fraction"]) == by_every_subset(points, weights, 3)
    assert Fraction(report["weight"]) == weight_of(report["axes"], weights)
    assert json.dumps(report["value"]) in korobov(line).out
    assert korobov(f"{line} --max-order 1 --json").json["axes"] == [1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--weights 1,1", "one for each of 3 axes"),
        ("--weights -1,1,1", "not negative"),
        ("--weights 1,x,1", "--weights"),
        ("--weights 1e999", "weights"),
        ("--weights 1 --threshold 0.5", "--threshold does not go with --weights"),
        ("--max-order 2", "--weights only"),
    ],
)
def test_bad_weights_on_the_command_line(flags, message, korobov):
    np.save("points.npy", np.full((4, 3), 0.5))
    status, out, err = korobov(f"discrepancy points.npy {flags}")
    assert (status, out) == (2, "")
    assert message in err
