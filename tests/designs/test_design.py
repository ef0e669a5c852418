import itertools
import json
import pickle
from fractions import Fraction
from pathlib import Path

import korobov_rs as kr
import numpy as np
import oracles
import pytest
from helpers import ROOT
from scipy.stats import qmc

pytestmark = pytest.mark.filterwarnings("ignore:The balance properties", "ignore:the fixed points")

KEPT = sorted((ROOT / "designs").glob("*.json"))


def assert_sound(found, n, s, given=0):
    points = found.points
    assert points.shape == (n, s)
    assert ((points[given:] > 0) & (points[given:] < 1)).all()
    assert len(np.unique(points, axis=0)) == len(np.unique(points[:given], axis=0)) + n - given
    oracles.assert_box_is_true(points, found.discrepancy)


def sobol_median(n, s):
    return np.median([kr.star_discrepancy(oracles.sobol(n, s, seed)).value for seed in range(9)])


@pytest.mark.parametrize(("n", "s"), list(itertools.product([1, 2, 3, 7, 17], [1, 2, 3, 4])))
def test_small_designs_are_sound_and_their_value_is_true(n, s):
    found = kr.design(n, s, iterations=5, rng=n)
    assert_sound(found, n, s)
    assert found.discrepancy.exact
    assert found.discrepancy.fraction == oracles.star(found.points)


@pytest.mark.parametrize("n", [1, 5, 64, 4097])
def test_one_dimension_is_the_known_optimum(n):
    assert kr.design(n, 1).points.ravel().tolist() == [(2 * i + 1) / (2 * n) for i in range(n)]


@pytest.mark.parametrize(
    ("n", "optimum"), [(1, (5**0.5 - 1) / 2), (2, (3**0.5 - 1) / 2), (4, 1 / 4), (6, 1 / 6)]
)
def test_tiny_plane_designs_reach_the_proved_optimum(n, optimum):
    # arXiv:2311.17463, as tabulated in hockeyguy123/openevolve-star-discrepancy.
    found = kr.design(n, 2, iterations=200, rng=1)
    assert found.discrepancy.value == pytest.approx(optimum, rel=2e-4)


@pytest.mark.parametrize(("n", "s"), [(60, 2), (50, 3), (70, 6), (30, 12), (6, 60)])
@pytest.mark.filterwarnings("ignore:this is 6 points in 60")
def test_a_short_search_beats_sobol_points(n, s):
    found = kr.design(n, s, iterations=200, rng=1)
    assert_sound(found, n, s)
    assert found.discrepancy.upper < (0.75 if s < n else 1) * sobol_median(n, s)


@pytest.mark.parametrize(("n", "s"), [(50, 3), (45, 20)])
def test_a_design_integrates_smooth_functions_better_than_sobol_points(n, s):
    rates = np.random.default_rng(0).dirichlet(np.full(s, 3), 50) * 2
    integrals = (np.expm1(rates) / rates).prod(axis=1)

    def error(points):
        return np.linalg.norm(np.exp(points @ rates.T).mean(axis=0) - integrals)

    sobol = np.median([error(oracles.sobol(n, s, seed)) for seed in range(21)])
    assert error(kr.design(n, s, iterations=150, time_limit=3e10, rng=1).points) < 0.5 * sobol


@pytest.mark.parametrize(("n", "s"), [(30, 2), (30, 4), (2700, 3)])
def test_iterations_make_the_design_depend_on_the_seed_alone(n, s):
    one, two, other = (
        kr.design(n, s, iterations=6, rng=seed, workers=workers)
        for seed, workers in [(1, 1), (1, 3), (2, 3)]
    )
    assert one == two != other
    assert hash(one) == hash(two)


@pytest.mark.parametrize(("n", "s"), [(4096, 100), (4096, 2), (5000, 2), (1, 256), (300, 7)])
@pytest.mark.parametrize("limit", [1e-9, 0.05])
def test_a_very_short_limit_still_gives_a_sound_set(n, s, limit):
    assert_sound(kr.design(n, s, time_limit=limit), n, s)


@pytest.mark.parametrize("s", [1, 2, 3, 4])
def test_fixed_points_come_first_bit_for_bit(s):
    rng = np.random.default_rng(s)
    for _ in range(12):
        given = oracles.awkward(rng, rng.integers(1, 9), s)
        given[0, 0] = -0.0
        n = len(given) + int(rng.integers(4))
        found = kr.design(n, s, fixed=given, iterations=3, rng=0)
        assert found.points[: len(given)].tobytes() == given.tobytes()
        assert_sound(found, n, s, len(given))
        assert found.discrepancy.fraction == oracles.star(found.points)


def test_new_points_suit_the_fixed_ones():
    given = np.random.default_rng(0).random((50, 5))
    appended = kr.star_discrepancy(np.vstack([given, oracles.sobol(100, 5)])).value
    assert kr.design(150, 5, fixed=given, iterations=100, rng=1).discrepancy.value < 0.6 * appended


def test_a_line_is_completed_as_well_as_it_can_be():
    # The best new points are among the midpoints, and with eighths and 8 points all is exact.
    rng, midpoints = np.random.default_rng(0), (np.arange(8) + 0.5) / 8
    for _ in range(30):
        given = rng.integers(33, size=rng.integers(1, 8)) / 32
        choices = itertools.combinations(midpoints, 8 - len(given))
        best = min(oracles.star(np.r_[given, new][:, None]) for new in choices)
        found = kr.design(8, 1, fixed=given[:, None]).discrepancy.fraction
        assert best <= found < best + Fraction(1, 10**14)


@pytest.mark.parametrize("fixed", [[], np.empty((0, 3))])
def test_no_fixed_points_is_the_same_as_none(fixed):
    assert kr.design(5, 3, fixed=fixed, iterations=1, rng=0) == kr.design(5, 3, iterations=1, rng=0)


def test_a_design_is_a_value_that_others_take_as_an_array(tmp_path):
    found = kr.design(9, 3, iterations=2, rng=0)
    copy = pickle.loads(pickle.dumps(found))
    assert copy == found
    assert (len(found), found.indices) == (9, None)
    assert kr.star_discrepancy(found) == found.discrepancy
    assert qmc.discrepancy(np.asarray(found)) == qmc.discrepancy(np.array(found))
    assert kr.design(9, 3, fixed=found, iterations=1) == found
    for one in (found, copy):
        with pytest.raises(ValueError, match="read-only"):
            np.asarray(one)[0] = 0.5
    for name in ("d.csv", "d.npy", "d.json"):
        found.save(tmp_path / name)
        assert np.array_equal(kr.read_points(tmp_path / name), found)
    assert np.array_equal(np.load(tmp_path / "d.npy"), found)
    assert np.array_equal(np.loadtxt(tmp_path / "d.csv", delimiter=","), found)


@pytest.mark.parametrize(
    ("n", "s", "options", "error", "message"),
    [
        (0, 2, {}, ValueError, "n must be at least 1"),
        (5, 0, {}, ValueError, "s must be at least 1"),
        (2.5, 2, {}, TypeError, "n must be an integer"),
        (10**9, 2, {}, MemoryError, "at most 65536 points"),
        (10, 10**30, {}, MemoryError, "256 dimensions"),
        (60_000, 20, {}, MemoryError, r"2\^20 coordinates"),
        (5, 2, {"time_limit": 0}, ValueError, "time_limit must be positive"),
        (5, 2, {"rng": -1}, ValueError, "rng"),
        (5, 2, {"fixed": [[0.5]]}, ValueError, r"shape \(k, 2\)"),
        (5, 2, {"fixed": [0.5, 0.5]}, ValueError, r"shape \(k, 2\)"),
        (5, 2, {"fixed": [[0.5, 1.5]]}, ValueError, r"fixed must lie in \[0, 1\], got 1.5"),
        (5, 2, {"fixed": [[0.5, np.nan]]}, ValueError, "NaN"),
        (1, 2, {"fixed": np.zeros((2, 2))}, ValueError, "n counts the fixed points too"),
        (5, 2, {"fixed": kr.theorem2(16, 2, rng=0)}, ValueError, "more than n = 5"),
    ],
)
def test_what_cannot_work_is_refused_before_any_search(n, s, options, error, message):
    with pytest.raises(error, match=message):
        kr.design(n, s, **{"time_limit": 3e10} | options)


def test_the_kept_designs_have_the_values_in_the_manual(korobov):
    table = (ROOT / "docs" / "designs.md").read_text(encoding="utf-8")
    assert len(KEPT) == 21
    for path in KEPT:
        saved = json.loads(path.read_text())
        n, s, claim = saved["n"], saved["s"], saved["discrepancy"]
        assert f"| {s} | {n:,} | {claim['value']:.6f} |" in table
        assert abs(
            oracles.local(kr.read_points(path), claim["corner"], claim["closed"])
        ) == Fraction(claim["fraction"])
        if s <= 6:
            Path("kept.json").write_bytes(path.read_bytes())
            assert korobov("verify kept.json").status == 0
