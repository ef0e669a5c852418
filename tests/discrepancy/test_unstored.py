"""Intervals for unions that are not stored, and lower ends when the time is short."""

import math
from fractions import Fraction

import korobov_rs as kr
import numpy as np
import oracles
import pytest
from helpers import awkward_union
from korobov_rs import _core


def floor_of(union):
    return 1 - (1 - Fraction(1, 2**union.depth)) ** union.s


@pytest.fixture
def unstored(monkeypatch):
    monkeypatch.setattr("korobov_rs._discrepancy.unstored.is_too_large", lambda _: True)


@pytest.mark.parametrize("seed", range(40))
def test_the_interval_holds_the_truth(seed, unstored):
    rng = np.random.default_rng(seed)
    union = awkward_union(rng, int(rng.integers(2, 5)), int(rng.integers(7, 10)))
    result, points = kr.star_discrepancy(union, time_limit=0.03), union.points()
    oracles.assert_holds(points, result, kr.star_discrepancy(points).fraction)
    assert result.fraction >= floor_of(union)


def test_the_climb_comes_near_the_worst_box():
    """A brief search has a fixed number of passes. A random box would reach a fifth."""
    unions = [kr.theorem2(4, 10, depth=53, rng=seed) for seed in range(12)]
    boxes = [_core.search_union(union, True, 2, math.inf, lambda _: True) for union in unions]
    shares = [box.value(256) / kr.star_discrepancy(u) for box, u in zip(boxes, unions, strict=True)]
    assert 0.6 < np.mean(shares) <= max(shares) <= 1


def test_a_sample_finds_a_union_that_is_far_from_uniform(monkeypatch):
    """All points lie on the diagonal, so a cube of side 0.9 holds 0.9 of them."""
    diagonal = kr.KorobovUnion(12, np.ones(2**12, int), np.zeros((2**12, 100), int))
    monkeypatch.setattr("korobov_rs._discrepancy.unstored.upper_end", lambda *_: 1.0)
    assert kr.star_discrepancy(diagonal, threshold=0.9, time_limit=3000).lower > 0.9


def test_a_lower_end_is_no_rounding_noise():
    union = kr.theorem2(8, 100, depth=53, rng=1)
    for points in (
        union,
        union.points(),
        union.points(0, 2**14),
        kr.theorem2(14, 3, depth=53, rng=1),
    ):
        assert kr.star_discrepancy(points, time_limit=0).lower > 0.4 / math.sqrt(len(points))
    oracles.given_time(lambda limit: kr.star_discrepancy(union, time_limit=limit).lower > 0.015)


@pytest.mark.parametrize("seed", range(20))
def test_the_worst_cube_is_the_worst_of_its_kind(seed):
    rng = np.random.default_rng(seed)
    points = oracles.awkward(rng, 30, 3)
    box = _core.worst_cube(points, 2)
    assert box.count == oracles.count(points, box.corner, box.closed)
    cubes = (abs(oracles.local(points, [side / 64] * 3)) for side in range(1, 65))
    assert box.value(30) >= float(max(cubes)) - 1e-12


def test_certify_gives_a_verdict_that_verify_confirms(korobov):
    refused = korobov("certify -m 12 -s 100 --seed 1")
    assert (refused.status, "time limit" in refused.err) == (2, True)
    found = korobov("certify -m 12 -s 100 --seed 1 --time-limit 0 --json -o big.json").json
    assert (found["bound_verdict"], found["exact"]) == ("undecided", False)
    assert Fraction(found["fraction"]) >= floor_of(kr.theorem2(12, 100))
    assert korobov("verify big.json --json").json["verified"]
    assert korobov("certify -m 8 -s 2 --seed 1 --json").json["bound_verdict"] == "proved"


@pytest.mark.parametrize(
    "size",
    ["-m 12 -s 100", "-m 10 -s 12 --depth 53", "-m 10 -s 7 --depth 53", "-m 8 -s 8", "-m 11 -s 5"],
)
def test_certify_proves_the_bound_in_many_dimensions(size, korobov):
    def is_proved(seconds):
        found = korobov(f"certify {size} --seed 2 --time-limit {seconds} --json -o set.json").json
        return found["bound_verdict"] == "proved"

    oracles.given_time(is_proved, 1)
    assert korobov("verify set.json --json").json["verified"]


def test_certify_refutes_the_bound_for_a_bad_set(korobov, monkeypatch):
    unshifted = kr.KorobovUnion(8, np.ones(256, int), np.zeros((256, 2), int))
    monkeypatch.setattr(kr, "theorem2", lambda *_, **__: unshifted)
    assert "for this set    refuted" in korobov("certify -m 8 -s 2").out


def test_a_grid_gives_an_upper_end_that_verify_proves_again(tmp_path):
    union, path = kr.theorem2(15, 5, rng=1), tmp_path / "result.json"
    result = kr.star_discrepancy(union, time_limit=1e6, threshold=0.9)
    assert floor_of(union) <= result.fraction < result.upper <= 0.9
    kr.Optimum(union, result).save(path)
    assert kr.verify(path)


def test_what_needs_an_engine_is_still_refused(tmp_path):
    union = kr.theorem2(12, 100, rng=1)
    for options in ({"method": "branch"}, {"checkpoint": tmp_path / "checkpoint.json"}):
        with pytest.raises(MemoryError, match="no method, checkpoint or executor"):
            kr.star_discrepancy(union, time_limit=1, **options)


def test_weights_and_reports_have_a_lower_end_too():
    union = kr.theorem2(12, 100, depth=53, rng=1)
    assert kr.assess(union, time_limit=1e-6).discrepancy.lower > 0.4 / 2**12
    weights = [0.1] + [1] * 9 + [0.1] * 90
    assert kr.weighted_star_discrepancy(union, weights, time_limit=0).lower > 0.2 / 2**12
