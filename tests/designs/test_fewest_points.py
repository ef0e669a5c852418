import json
import math
from fractions import Fraction
from pathlib import Path

import korobov_rs as kr
import numpy as np
import oracles
import pytest
from helpers import ROOT
from korobov_rs._base.budget import Budget
from korobov_rs._base.progress import Bar
from korobov_rs._designs.constructing import Construction
from korobov_rs._designs.search import Search


@pytest.mark.parametrize(("epsilon", "n"), [(0.25, 2), (0.2, 3), (1 / 64, 32), (0.5, 1), (7, 1)])
def test_a_line_needs_one_over_twice_epsilon(epsilon, n):
    assert len(kr.fewest_points(1, epsilon, rng=0)) == n


# The optimal planar sets of 3, 4 and 5 points have 0.2847, 0.25 and 0.2 (arXiv:2311.17463).
@pytest.mark.parametrize(("epsilon", "n"), [(0.29, 3), (0.26, 4), (Fraction(21, 100), 5)])
def test_the_plane_meets_the_known_optima(epsilon, n):
    found = kr.fewest_points(2, epsilon, iterations=30, rng=1)
    assert len(found) == n
    assert oracles.star(found.points) == found.discrepancy.fraction <= epsilon


@pytest.mark.parametrize("inverse", [130_000, 131_071])
def test_a_line_near_the_size_limit(inverse):
    found = kr.fewest_points(1, 1 / inverse, iterations=1)
    assert len(found) == inverse // 2 + 1
    assert found.discrepancy <= 1 / inverse


def test_a_count_of_iterations_gives_one_design():
    first, second = (kr.fewest_points(5, 0.25, iterations=40, rng=3, workers=w) for w in (1, 2))
    assert first == second
    assert len(first) < 16
    assert oracles.star(first.points) <= first.discrepancy.upper + 1e-16 <= 0.25


def test_a_time_limit_gives_a_proved_design():
    def is_proved(seconds):
        try:
            found = kr.fewest_points(8, 0.25, time_limit=seconds, rng=1)
        except ValueError:
            return False
        assert kr.star_discrepancy(found.points).value <= found.discrepancy.upper <= 0.25
        return True

    oracles.given_time(is_proved)


@pytest.mark.parametrize("s", [2, 9, 26, 50, 128])
def test_a_quarter_is_reached_however_short_the_limit(s):
    found = kr.fewest_points(s, 0.25, time_limit=1e-3, rng=s)
    assert found.discrepancy.upper <= 0.25
    assert len(found) <= max(7 * s * s, 100)
    assert 0 <= found.points.min() <= found.points.max() < 1
    oracles.assert_box_is_true(found.points, found.discrepancy)


@pytest.mark.parametrize(("s", "epsilon"), [(3, "1/4"), (4, "1/5"), (5, "3/10"), (6, "1/2")])
def test_a_constructed_set_reaches_epsilon_by_enumeration(s, epsilon):
    construction = Construction(s, Fraction(epsilon), Search(None, 1, 1, 2, False), Bar(False))
    construction.run(Budget())
    found = construction.best
    assert oracles.star(found.points) <= found.discrepancy.upper + 1e-16
    assert found.discrepancy.upper <= Fraction(epsilon)


def test_verify_proves_a_constructed_set_from_its_points_in_any_order(tmp_path):
    found, path = kr.fewest_points(50, 0.25, time_limit=1e-3, rng=1), tmp_path / "set.json"
    found.save(path)
    assert kr.verify(path)
    rng = np.random.default_rng(0)
    shuffled = rng.permutation(rng.permutation(found.points), axis=1)
    assert kr.star_discrepancy(shuffled, threshold=0.25) <= 0.25
    without_the_heap = found.points[found.points.min(axis=1) < 0.999]
    assert kr.star_discrepancy(without_the_heap, threshold=0.25) > 0.25


def test_two_points_reach_a_half_in_any_dimension():
    found = kr.fewest_points(200, 0.5, time_limit=1e-3, rng=1)
    assert (len(found), found.discrepancy.upper) == (2, 0.5)


def test_an_unproved_design_is_never_returned():
    with pytest.raises(ValueError, match=r"no design was proved.* in \[0.*longer `time_limit`"):
        kr.fewest_points(100, 0.05, time_limit=0.3, rng=1)


@pytest.mark.parametrize(
    ("s", "epsilon", "message"),
    [
        (2, 0, "epsilon must be at least"),
        (2, 1e-9, "epsilon must be at least"),
        (2, -1, "epsilon"),
        (2, math.nan, "epsilon"),
        (0, 0.25, "s must"),
        (300, 0.25, "256 dimensions"),
    ],
)
def test_bad_input(s, epsilon, message):
    with pytest.raises(ValueError, match=message):
        kr.fewest_points(s, epsilon)


def test_the_command_saves_what_verify_accepts(korobov):
    report = korobov("design -s 4 --epsilon 1/4 --iterations 30 --seed 1 -o d.json --json").json
    assert (report["at_most"], report["n"]) == (True, len(kr.read_points("d.json")))
    assert korobov("verify d.json").status == 0
    for line in ("--epsilon 0.25", "-s 2 -n 4 --epsilon 0.25", "--fixed d.json --epsilon 0.25"):
        outcome = korobov(f"design {line}")
        assert (outcome.status, "--epsilon" in outcome.err) == (2, True)


def test_the_kept_sets_are_those_of_the_manual(korobov):
    table = (ROOT / "docs" / "fewest.md").read_text(encoding="utf-8")
    kept = sorted((ROOT / "designs" / "fewest").glob("*.json"))
    assert len(kept) == table.count("\n| 1/")
    for path in kept:
        saved, inverse = json.loads(path.read_text()), int(path.stem.partition("eps")[2])
        assert f"| 1/{inverse} | {saved['s']} | {saved['n']} |" in table
        assert saved["discrepancy"]["upper"] <= Fraction(1, inverse)
        if saved["s"] * inverse <= 80:
            Path("kept.json").write_bytes(path.read_bytes())
            assert korobov("verify kept.json").status == 0
