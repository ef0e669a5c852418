import json
import math
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import korobov_rs as kr
import numpy as np
import oracles
import pytest

HOPELESS = np.random.default_rng(0).random((1000, 50))


def assert_decided(points, result, threshold, truth):
    assert result.lower <= truth <= result.upper or result.fraction == truth
    assert result.fraction == abs(oracles.local(points, result.corner, result.closed))
    if truth <= threshold:
        assert result.lower <= threshold
        assert result.upper <= threshold or (result.exact and isinstance(threshold, Fraction))
    else:
        assert result.upper > threshold < result.fraction


@pytest.mark.parametrize("method", ["auto", "sweep", "branch"])
def test_every_threshold_is_decided_rightly(method):
    rng = np.random.default_rng(1)
    for _ in range(80):
        points = oracles.awkward(rng, rng.integers(1, 9), rng.integers(1, 6))
        truth = oracles.star(points)
        near = [math.nextafter(truth, 0), float(truth), math.nextafter(truth, 2)]
        exact = [truth, truth - Fraction(1, 10**40), truth + Fraction(1, 10**40)]
        for threshold in [0, 0.9 * truth, *near, *exact, 1.1 * truth, math.inf]:
            result = kr.star_discrepancy(points, method=method, threshold=threshold)
            assert_decided(points, result, threshold, truth)
            assert not result.exact or result.value == float(result) == float(truth)


@pytest.mark.parametrize(("n", "s"), [(2**13, 2), (4096, 3), (256, 6), (64, 12)])
@pytest.mark.parametrize("remote", [False, True])
def test_larger_sets(n, s, remote):
    points = oracles.sobol(n, s)
    truth = kr.star_discrepancy(points).fraction
    with ThreadPoolExecutor(2) as pool:
        for threshold in (0.8 * truth, truth, 1.2 * truth):
            options = {"threshold": threshold, "executor": pool if remote else None}
            assert_decided(points, kr.star_discrepancy(points, **options), threshold, truth)


@pytest.mark.parametrize("remote", [False, True])
def test_a_search_of_years_stops_at_its_answer(remote):
    with ThreadPoolExecutor(2) as pool:
        no, yes = (
            kr.star_discrepancy(HOPELESS, threshold=threshold, executor=pool if remote else None)
            for threshold in (Decimal("0.12"), 0.99)
        )
    assert no.lower > 0.12
    assert yes.upper <= 0.99


@pytest.mark.parametrize("way", ["checkpoint", "executor"])
def test_the_float_just_below_the_truth_is_never_left_undecided(way, tmp_path):
    points = np.random.default_rng(0).random((400, 9))
    truth = kr.star_discrepancy(points).fraction
    below = float(truth) if float(truth) < truth else math.nextafter(truth, 0)
    with ThreadPoolExecutor(2) as pool:
        saving = {"checkpoint": tmp_path / "run.json", "checkpoint_interval": 0.02}
        options = saving if way == "checkpoint" else {"executor": pool}
        result = kr.star_discrepancy(points, threshold=below, **options)
    assert (result.exact, result.fraction, result > below) == (True, truth, True)


def test_a_checkpoint_serves_any_later_question(tmp_path):
    points, path = oracles.sobol(128, 9), tmp_path / "run.json"
    truth = kr.star_discrepancy(points).fraction
    for questions in ([1.5, 1.2, 1.0, 2.0], [0.5, 1.3, 0.99], [1.01, 1.4]):
        path.unlink(missing_ok=True)
        for threshold in (Fraction(factor) * truth for factor in questions):
            kr.star_discrepancy(points, threshold=threshold, checkpoint=path, time_limit=0)
            result = kr.star_discrepancy(points, threshold=threshold, checkpoint=path)
            assert_decided(points, result, threshold, truth)
        assert kr.star_discrepancy(points, checkpoint=path).fraction == truth


def test_a_decision_is_reached_in_the_shortest_of_runs(tmp_path):
    points, path = oracles.sobol(64, 8), tmp_path / "run.json"
    threshold = 1.05 * kr.star_discrepancy(points).value
    for _ in range(20_000):
        result = kr.star_discrepancy(points, threshold=threshold, checkpoint=path, time_limit=0)
        if result.upper <= threshold:
            break
    assert result.upper <= threshold
    assert json.loads(path.read_text())["version"] == 1


def test_many_sets():
    results = kr.star_discrepancies([HOPELESS, [[0.5]]], threshold=0.1)
    assert [result.lower > 0.1 for result in results] == [True, True]


@pytest.mark.parametrize("bad", [-1, Fraction(-1, 3), math.nan, "0.5", True, Decimal("nan")])
def test_bad_thresholds(bad):
    with pytest.raises((ValueError, TypeError), match="threshold"):
        kr.star_discrepancy([[0.5]], threshold=bad)


def test_the_command_says_yes_no_or_undecided(korobov):
    np.savetxt("a.txt", [[0.25, 0.5], [0.5, 0.125], [0.875, 0.75]])
    np.save("hard.npy", HOPELESS)
    for line, word, holds in [
        ("a.txt --threshold 5/12", "yes", True),
        ("a.txt --threshold 0.4166666666666666", "no", False),
        ("hard.npy --threshold 0.4 --time-limit 0.05", "undecided", None),
    ]:
        outcome = korobov(f"discrepancy {line}")
        assert (outcome.status, outcome.out.split()[-1]) == (0, word)
        assert korobov(f"discrepancy {line} --json").json["at_most"] is holds
    assert "0.25 or 1/3" in korobov("discrepancy a.txt --threshold 1/0").err
