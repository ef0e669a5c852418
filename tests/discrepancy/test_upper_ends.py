"""Upper ends in many dimensions, from single axes and pairs of axes."""

import math
from concurrent.futures import ThreadPoolExecutor

import helpers
import korobov_rs as kr
import numpy as np
import oracles
import pytest
from korobov_rs._base.budget import Budget
from korobov_rs._discrepancy import sides


def pairs_without_triples(rng, s):
    """Any two axes show each pair of levels once, and so fix all the other axes."""
    q = 11
    intercepts, slopes = np.divmod(np.arange(q * q), q)
    levels = (intercepts[:, None] + slopes[:, None] * np.arange(s)) % q
    return (levels + rng.choice([0, 0.5, 1])) / q


def with_heaps(rng, s):
    points = rng.random((90, s))
    points[: rng.integers(20)] = rng.choice([0, 1e-9])
    points[-rng.integers(1, 30) :] = rng.choice([1 - 1e-9, 1])
    return points


def with_equal_axes(rng, s):
    return oracles.sobol(64, s, rng)[:, rng.integers(s, size=s)]


def with_ties(rng, s):
    return oracles.awkward(rng, 70, s)


def even(rng, s):
    return oracles.sobol(128, s, rng)


def union(rng, s):
    return kr.theorem1(4, s, depth=rng.choice([4, 53]), rng=rng)


KINDS = [pairs_without_triples, with_heaps, with_equal_axes, with_ties, even, union]


def lowest_bounds(points):
    return sides.bound(points, sides.Aim(0.0, True, 2), Budget())


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", KINDS)
def test_the_worst_box_is_within_the_bound_of_its_side(kind, seed):
    rng = np.random.default_rng(seed)
    points = kind(rng, 8 + seed % 2)
    worst, bounds = kr.star_discrepancy(points), lowest_bounds(points)
    assert worst.fraction <= (bounds.closed if worst.closed else bounds.open)


@pytest.mark.parametrize("kind", KINDS)
def test_every_question_gets_a_true_answer(kind, tmp_path, monkeypatch):
    monkeypatch.setattr("korobov_rs._discrepancy.driver._try_briefly", lambda *_: None)
    points = kind(np.random.default_rng(100), 9)
    rows, truth = np.asarray(points), kr.star_discrepancy(points).fraction
    near = [0.99 * truth, truth, 1.3 * truth, max(lowest_bounds(points))]
    questions = [{"threshold": level} for level in near] + [{"tol": 0.3}, {"time_limit": 0.05}]
    with ThreadPoolExecutor(2) as pool:
        for way in ({}, {"checkpoint": tmp_path / "run.json"}, {"executor": pool}):
            for question in questions:
                result = kr.star_discrepancy(points, **question, **way)
                assert result.fraction == abs(oracles.local(rows, result.corner, result.closed))
                assert result.fraction == truth if result.exact else truth <= result.upper
                assert result.upper - result.lower <= question.get("tol", 1)
                if "threshold" in question:
                    assert (result <= question["threshold"]) == (truth <= question["threshold"])
    assert kr.star_discrepancy(points, checkpoint=tmp_path / "run.json").fraction == truth


def test_uniform_pairs_give_the_bound_of_cantelli():
    """With odds R and many fine axes, a box holds 1 / (1 + R) at most, and has the volume e^-R."""
    q, s = 211, 60
    intercepts, slopes = np.divmod(np.arange(q * q), q)
    points = ((intercepts[:, None] + slopes[:, None] * np.arange(s)) % q + 0.5) / q
    odds = np.linspace(0, 10, 10_000)
    limit = (1 / (1 + odds) - np.exp(-odds)).max()
    assert limit < lowest_bounds(points).closed < limit + 0.02


@pytest.mark.parametrize("way", ["here", "checkpoint", "executor"])
@pytest.mark.parametrize("question", [{"threshold": 0.36}, {"tol": 0.33}])
def test_a_search_of_years_is_settled_at_the_root(question, way, tmp_path):
    points = oracles.sobol(4096, 20)
    with ThreadPoolExecutor(2) as pool:
        ways = {"checkpoint": {"checkpoint": tmp_path / "run.json"}, "executor": {"executor": pool}}
        result = kr.star_discrepancy(points, **question, **ways.get(way, {}))
    oracles.assert_box_is_true(points, result)
    assert result.upper <= question.get("threshold", result.lower + 0.33)


def test_a_checkpoint_keeps_the_bounds_of_the_sides(tmp_path):
    points, path = oracles.sobol(2048, 30), tmp_path / "run.json"

    def is_bounded(seconds):
        return kr.star_discrepancy(points, time_limit=seconds, checkpoint=path).upper < 0.6

    oracles.given_time(is_bounded, 1)
    assert kr.star_discrepancy(points, time_limit=0, checkpoint=path).upper < 0.6


@pytest.mark.parametrize(
    ("points", "upper"),
    [
        (oracles.sobol(1024, 50), 0.62),
        (kr.theorem2(12, 5, rng=1), 0.2),
        (kr.theorem2(11, 40, depth=53, rng=1), 0.3),
    ],
    ids=["stored", "streamed", "unstored"],
)
def test_a_time_limit_gives_an_upper_end_that_says_something(points, upper):
    def is_low(seconds):
        return kr.star_discrepancy(points, time_limit=seconds).upper <= upper

    oracles.given_time(is_low, 1)


def test_the_bounds_do_not_depend_on_the_threads_or_the_cpu():
    code = (
        "import korobov_rs as kr, numpy as np, sys;"
        "points = np.random.default_rng(0).random((20_000, 12));"
        "print(kr.star_discrepancy(points, threshold=0.3, workers=int(sys.argv[1])).upper)"
    )
    paths = enumerate(helpers.cpu_paths(), 1)
    [upper] = {helpers.python(code, workers, env=environment) for workers, environment in paths}
    assert math.exp(-2) < float(upper) <= 0.3


@pytest.mark.parametrize("question", [{"threshold": 0.2}, {"time_limit": 0.05}])
def test_a_deep_union_that_is_streamed_for_a_loose_bound(question):
    union = kr.theorem2(7, 5, depth=53, rng=3)
    truth, result = kr.star_discrepancy(union), kr.star_discrepancy(union, **question)
    oracles.assert_box_is_true(union.points(), result)
    assert result.fraction <= truth.fraction <= result.upper <= question.get("threshold", 1)


def test_a_checkpoint_of_a_loose_bound_resumes_to_the_exact_value(tmp_path):
    union, path = kr.theorem2(7, 5, depth=53, rng=3), tmp_path / "run.json"
    assert kr.star_discrepancy(union, threshold=0.2, checkpoint=path) <= 0.2
    assert kr.star_discrepancy(union, checkpoint=path) == kr.star_discrepancy(union)
