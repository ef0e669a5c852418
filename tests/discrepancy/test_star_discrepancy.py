import itertools
import math
import os
import pickle
from fractions import Fraction

import helpers
import korobov_rs as kr
import numpy as np
import oracles
import pandas as pd
import pytest
from helpers import TESTS
from korobov_rs import _core
from korobov_rs._discrepancy.result import box_of


@pytest.mark.parametrize(("s", "most"), [(1, 300), (2, 700), (3, 60), (4, 20), (5, 10), (7, 5)])
def test_engines_match_brute_force(s, most):
    rng = np.random.default_rng(s)
    for _ in range(30):
        points = oracles.awkward(rng, rng.integers(1, most + 1), s)
        truth, results = oracles.star(points), []
        for method, workers in itertools.product(("auto", "sweep", "branch"), (1, 2)):
            results.append(kr.star_discrepancy(points, method=method, workers=workers))
            assert results[-1].exact
            assert results[-1].fraction == truth, (method, points.tolist())
            oracles.assert_box_is_true(points, results[-1])


@pytest.mark.parametrize(("m", "s"), [(8, 2), (6, 3), (5, 4), (3, 6)])
def test_unions_match_brute_force(m, s):
    for seed in range(4):
        union = kr.theorem1(m, s, rng=seed)
        truth = oracles.star(union.points())
        for method in ("sweep", "branch"):
            assert kr.star_discrepancy(union, method=method).fraction == truth


@pytest.mark.parametrize(
    ("n", "s"), [(2**15, 2), (4096, 3), (1024, 4), (256, 5), (64, 6), (32, 7), (16, 8)]
)
def test_engines_agree_on_large_sets(n, s):
    rng, m = np.random.default_rng(s), n.bit_length() // 2
    # Tied heaps, a line, and points on faces and outside every box.
    heaped = np.where(rng.random((n, s)) < 0.3, rng.random(s), rng.random((n, s)))
    heaped[: n // 8], heaped[-n // 8 :] = rng.random((n // 8, 1)), oracles.awkward(rng, n // 8, s)
    unions = [kr.theorem2(m, s, depth=depth, rng=s) for depth in (m, 53)]
    for points in (oracles.sobol(n, s), rng.random((n, s)), heaped, *unions):
        results = {kr.star_discrepancy(points, method=method) for method in ("auto", "sweep")}
        assert results == {kr.star_discrepancy(points, method="branch")}


def test_every_cpu_path_gives_the_same_results():
    code = """
import korobov_rs as kr, oracles
print(kr._core.cpu_paths()[1])
print(kr.star_discrepancy(kr.theorem2(7, 3, rng=1)))
for shape in [(5000, 2), (300, 4), (100, 7), (40, 18)]:
    print(kr.star_discrepancy(oracles.np.random.default_rng(0).random(shape)))
print(kr.theorem1(6, 3, depth=53, rng=1).points(dtype="f4").sum())
print(kr.optimize(3, 4, iterations=10, rng=1).union.shifts.tolist())
print(kr.optimize(3, 4, theorem=2, iterations=10, rng=1).union.shifts.tolist())
for shape in [(20, 2), (20, 5)]:
    print(kr.design(*shape, iterations=10, rng=1).points.tolist())
print(kr.select(kr.theorem1(4, 3, rng=1), 20, iterations=10, rng=1).indices)
"""
    outputs = set()
    for path in _core.cpu_paths()[0]:
        name, output = helpers.python(
            code, env=os.environ | {"KOROBOV_RS_CPU": path}, cwd=TESTS
        ).split("\n", 1)
        assert name == path
        outputs.add(output)
    assert len(outputs) == 1


@pytest.mark.parametrize(("n", "s"), [(300, 5), (100, 9), (30, 40)])
def test_order_of_points_and_axes_does_not_matter(n, s):
    rng = np.random.default_rng(n)
    points = rng.random((n, s))
    shuffled = rng.permutation(points)[:, rng.permutation(s)]
    assert (
        kr.star_discrepancy(points, workers=1).fraction
        == kr.star_discrepancy(shuffled, workers=2).fraction
    )


def test_grid_discrepancy_matches_brute_force():
    rng = np.random.default_rng(0)
    for _ in range(60):
        m, s = map(int, rng.integers(1, 4, size=2))
        points = oracles.awkward(rng, rng.integers(1, 40), s)
        result = kr.grid_discrepancy(points, m)
        assert result.fraction == oracles.grid(points, m)
        assert not (result.corner * 2**m % 1).any()
        oracles.assert_box_is_true(points, result)


def test_local_discrepancy_is_signed_and_correctly_rounded():
    rng = np.random.default_rng(0)
    for closed in (False, True):
        for _ in range(30):
            points = oracles.awkward(rng, 20, 3)
            corner = points[rng.integers(20, size=3), range(3)]
            assert kr.local_discrepancy(points, corner, closed=closed) == float(
                oracles.local(points, corner, closed)
            )
    union = kr.theorem2(9, 2, rng=0)
    assert kr.local_discrepancy(union, [0.3, 0.9]) == float(
        oracles.local(union.points(), [0.3, 0.9])
    )


def test_published_values():
    # John Burkardt's data sets give 0.266667 for the first ten Halton points.
    thirds = [0, 3, 6, 1, 4, 7, 2, 5, 8]
    halton = [
        [int(f"{i:04b}"[::-1], 2) / 16, thirds[i] / 9 if i < 9 else 1 / 27] for i in range(10)
    ]
    assert kr.star_discrepancy(halton).value == pytest.approx(0.266667, abs=1e-6)
    # De Clerck's formula for the Hammersley set of 2^m points.
    for m in (2, 5, 10, 17):
        hammersley = np.array([[i, int(f"{i:0{m}b}"[::-1], 2)] for i in range(2**m)]) / 2**m
        assert kr.star_discrepancy(hammersley).fraction * 2**m == Fraction(m, 3) + Fraction(
            13, 9
        ) - Fraction(4 * (-1) ** m, 9 * 2**m)


@pytest.mark.parametrize("method", ["auto", "branch"])
@pytest.mark.parametrize(("k", "s"), [(2**16, 1), (256, 2), (16, 4), (4, 7), (2, 13)])
def test_full_factorial_grids(k, s, method):
    points = (np.indices([k] * s).reshape(s, -1).T + 0.5) / k
    assert kr.star_discrepancy(points, method=method).fraction == 1 - (1 - Fraction(1, 2 * k)) ** s


def test_a_plateau_of_tied_boxes():
    # A box depends only on how many of the points it takes, and the worst takes about half.
    s, low, high = 80, Fraction(0.98), Fraction(0.9997)
    points = np.where(np.eye(s), float(high), float(low))
    closed = max(Fraction(k, s) - high**k * low ** (s - k) for k in range(s + 1))
    opened = max(low, *(high**k - Fraction(s - k, s) for k in range(s + 1)))
    assert kr.star_discrepancy(points).fraction == max(closed, opened)
    low, high = Fraction(0.5), Fraction(0.99)
    points = np.vstack([np.where(np.eye(s), float(high), 0), np.full((s // 2, s), 1.0)])
    opened = max(high**k - Fraction(s - k, len(points)) for k in range(s + 1))
    assert kr.star_discrepancy(points).fraction == max(opened, Fraction(s - 1, len(points)))


def test_points_on_the_diagonal():
    n, s = 200, 60
    ends = np.sort(np.random.default_rng(0).random(n) ** (1 / 20))
    closed = max(Fraction(i + 1, n) - Fraction(z) ** s for i, z in enumerate(ends))
    opened = max(Fraction(z) - Fraction(i, n) for i, z in enumerate(ends))
    assert kr.star_discrepancy(np.repeat(ends[:, None], s, axis=1)).fraction == max(closed, opened)


@pytest.mark.parametrize("scale", [1e-13, 1e-3, 0.1])
def test_points_near_the_top_corner(scale):
    # Nearly every open box is empty and about as large as the next, so few are cut by the bound.
    rng = np.random.default_rng(0)
    for n, s in [(60, 3), (25, 4), (14, 5), (9, 6)] * 5:
        points = 1 - scale * rng.random((n, s))
        assert (
            kr.star_discrepancy(points, method="branch").fraction
            == kr.star_discrepancy(points, method="sweep").fraction
        )


def largest_empty_box(points, corner, best=0):
    """Cuts off the point that is dearest to cut off, on each axis in turn."""
    volume, inside = math.prod(map(Fraction, corner)), points[(points < corner).all(axis=1)]
    if volume <= best or not len(inside):
        return max(volume, best)
    point = inside[(corner - inside).min(axis=1).argmax()]
    for j in np.argsort(corner - point):
        best = largest_empty_box(inside, np.where(np.arange(len(point)) == j, point, corner), best)
    return best


def test_a_plateau_at_the_top_corner():
    points = 1 - 1e-13 * np.random.default_rng(0).random((100, 10))
    assert kr.star_discrepancy(points).fraction == largest_empty_box(points, np.ones(10))


def test_a_plateau_of_equal_axes():
    low, high = 0.25 ** (1 / 400), 0.75 ** (1 / 400)
    assert (
        kr.star_discrepancy([[low, high] * 200, [high, low] * 200]).fraction == Fraction(high) ** 2
    )
    rng = np.random.default_rng(0)
    for _ in range(40):
        points = oracles.awkward(rng, rng.integers(1, 6), 3)[:, rng.integers(3, size=6)]
        assert kr.star_discrepancy(points, method="branch").fraction == oracles.star(points)


def test_the_count_of_nodes_is_the_same_every_time():
    points = oracles.sobol(128, 6)
    problem = _core.Problem.prepare(points, None, "branch", 1, math.inf)
    worst, blank = box_of(kr.star_discrepancy(points)), problem.start(1).box
    assert 0 < problem.count_nodes(worst) == problem.count_nodes(worst) < problem.count_nodes(blank)


@pytest.mark.filterwarnings("ignore:this is 5 points in 999")
def test_volumes_too_small_for_a_float():
    points = np.random.default_rng(0).random((5, 999)) / 4
    result = kr.star_discrepancy(points)
    assert result.fraction == 1 - math.prod(map(Fraction, points.max(axis=0)))
    assert "..." in repr(result)


@pytest.mark.parametrize(
    ("points", "value"),
    [([[0.0]], 1), ([[1.0, 0.2]], 1), ([[0.5] * 3], 0.875), ([[-0.0, 0.5], [1, 1]], 0.5)],
)
def test_extreme_sets(points, value):
    assert float(kr.star_discrepancy(points)) == value


def test_any_kind_of_array_is_read_and_left_unchanged():
    points = np.random.default_rng(0).random((40, 3)).astype(np.float32).astype(float)
    locked = points.copy()
    locked.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + points.tobytes(), offset=1).reshape(points.shape)
    forms = [
        points.tolist(),
        points.astype("f4"),
        points.astype(">f8"),
        points.astype(object),
        np.asfortranarray(points),
    ]
    forms += [
        np.repeat(points, 2, axis=1)[:, ::2],
        points[::-1].copy()[::-1],
        locked,
        unaligned,
        pd.DataFrame(points),
    ]
    for form in forms:
        assert kr.star_discrepancy(form).fraction == oracles.star(points)
        assert np.array_equal(form, points)


def test_a_result_is_a_value():
    result = kr.star_discrepancy([[0.25, 0.25], [0.75, 0.75]])
    assert pickle.loads(pickle.dumps(result)) == result
    assert (
        repr(result)
        == "Discrepancy(value=0.4375, exact=True, corner=(0.25, 0.25), closed=True, count=1, n=2)"
    )


@pytest.mark.parametrize(
    ("points", "error", "message"),
    [
        ([[0.1, math.nan]], ValueError, r"points\[0, 1\] is NaN"),
        ([[0.1], [1.5]], ValueError, r"points\[1, 0\] is 1.5, outside \[0, 1\]"),
        (np.r_[np.zeros((99_999, 3)), [[0, 0, -1e-300]]], ValueError, r"points\[99999, 2\]"),
        ([[math.inf]], ValueError, "outside"),
        ([], ValueError, "empty"),
        (np.empty((3, 0)), ValueError, "empty"),
        ([0.1, 0.2], ValueError, "reshape"),
        (np.zeros((2, 2, 2)), ValueError, "2-D"),
        ([[0.1], [0.1, 0.2]], ValueError, "ragged"),
        ([["0.1"]], TypeError, "real numbers"),
        ([[None]], TypeError, "real numbers"),
        ([[0.5j]], TypeError, "real numbers"),
        (np.ma.masked_equal([[0.5, 0.1]], 0.5), ValueError, "masked"),
    ],
)
def test_bad_points(points, error, message):
    s = 1 if "ragged" in message else np.shape(points)[-1]
    for call in (
        kr.star_discrepancy,
        lambda x: kr.grid_discrepancy(x, 3),
        lambda x: kr.local_discrepancy(x, [1] * s),
    ):
        with pytest.raises(error, match=message):
            call(points)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"method": "dem"}, ValueError, "method must be"),
        ({"workers": 0}, ValueError, "workers"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"tol": math.nan}, ValueError, "tol"),
        ({"executor": "tcp://x"}, TypeError, "executor must be"),
        ({"checkpoint": 3}, TypeError, "checkpoint must be a file path"),
        ({"checkpoint_interval": 0}, ValueError, "checkpoint_interval"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        kr.star_discrepancy(np.random.default_rng(0).random((100, 8)), **options)


@pytest.mark.parametrize(("n", "s"), [(3000, 3), (1500, 4), (600, 5)])
@pytest.mark.parametrize("heaps", [1, 3])
def test_heaps_of_equal_points_have_one_value(n, s, heaps):
    rng = np.random.default_rng(n + heaps)
    points = rng.random((n, s))
    spots = rng.random((heaps, s)) ** 0.3
    spots[0, 0] *= heaps == 1
    points[: n // 2] = spots[np.arange(n // 2) % heaps]
    truth = kr.star_discrepancy(points, method="branch").fraction
    for method in ("auto", "sweep"):
        oracles.assert_holds(points, kr.star_discrepancy(points, method=method), truth)


@pytest.mark.parametrize("kind", ["uniform", "clustered", "grid"])
def test_threads_that_share_a_ranking_and_a_mesh_find_the_same_box(kind):
    uniform = np.random.default_rng(4).random((150_000, 3))
    points = {"uniform": uniform, "clustered": uniform**40, "grid": uniform // 2**-9 * 2**-9}[kind]
    alone = kr.star_discrepancy(points, workers=1)
    oracles.assert_box_is_true(points, alone)
    assert [kr.star_discrepancy(points, workers=workers) for workers in (2, 5)] == [alone] * 2
    column = np.sort(points[:, 0])
    closed_form = abs(column - (np.arange(len(column)) + 0.5) / len(column)).max() + 0.5 / 150_000
    assert kr.star_discrepancy(points[:, :1], workers=3).value == pytest.approx(closed_form, 1e-9)


def test_sizes_past_the_limits_are_refused():
    with pytest.raises(ValueError, match="transposed"):
        kr.star_discrepancy(np.zeros((2, 5000)))
    with pytest.raises(MemoryError, match=r"2\^30 coordinates"):
        kr.star_discrepancy(np.broadcast_to(0.5, (2**30, 2)))


def test_an_exact_result_formats_and_rounds_as_its_value():
    result = kr.star_discrepancy([[0.25, 0.25], [0.75, 0.75]])
    assert (f"{result:.2f}", f"{result}") == ("0.44", repr(result))
    assert (round(result, 3), round(result)) == (0.438, 0)
    with pytest.raises(ValueError, match="did not finish"):
        format(kr.star_discrepancy(oracles.sobol(64, 6), tol=0.1), ".2f")


def test_a_shape_that_looks_transposed_warns():
    rng = np.random.default_rng(0)
    with pytest.warns(UserWarning, match="2 points in 1024 dimensions.*points.T") as seen:
        kr.star_discrepancy(rng.random((2, 1024)), time_limit=0)
    assert seen[0].filename == __file__
    for honest in ((50, 100), (20, 80), (2, 6), (1, 8)):
        assert kr.star_discrepancy(rng.random(honest), time_limit=0).n == honest[0]
