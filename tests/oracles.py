"""Slow and plain computations that share no code with the package."""

import itertools
import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np

REFERENCE = json.loads(Path(__file__).with_name("values.json").read_text())


def count(points, corner, closed):
    points = np.asarray(points, dtype=float)
    return int(((points <= corner) if closed else (points < corner)).all(axis=1).sum())


def local(points, corner, closed=False):
    volume = math.prod(Fraction(float(z)) for z in corner)
    return Fraction(count(points, corner, closed), len(points)) - volume


def star(points):
    """Every box. Floats pick out those near the top, and fractions decide among them."""
    points = np.asarray(points, dtype=float)
    live = points[(points < 1).all(axis=1)]
    ends = [np.unique(np.append(column, 1.0)) for column in points.T]
    volumes = math.prod(np.ix_(*ends))
    best = Fraction(0)
    for side, sign in (("left", 1), ("right", -1)):
        counts = np.zeros(volumes.shape)
        np.add.at(
            counts, tuple(np.searchsorted(e, x, side) for e, x in zip(ends, live.T, strict=True)), 1
        )
        for axis in range(counts.ndim):
            counts = counts.cumsum(axis)
        scores = sign * (counts / len(points) - volumes)
        for index in np.argwhere(scores >= scores.max() - 1e-9):
            volume = math.prod(Fraction(e[i]) for e, i in zip(ends, index, strict=True))
            best = max(best, sign * (Fraction(int(counts[tuple(index)]), len(points)) - volume))
    return best


def grid_corners(m, s):
    return itertools.product(np.arange(2**m + 1) / 2**m, repeat=s)


def grid(points, m):
    return max(abs(local(points, corner)) for corner in grid_corners(m, np.shape(points)[1]))


def assert_box_is_true(points, result):
    assert result.count == count(points, result.corner, result.closed)
    assert result.fraction == abs(local(points, result.corner, result.closed))
    if result.exact:
        assert result.value == result.lower == result.upper == float(result.fraction)
    else:
        assert result.value == result.lower <= result.fraction < math.nextafter(result.lower, 2)


def assert_holds(points, result, truth):
    """A Fraction compares with a float exactly."""
    assert_box_is_true(points, result)
    assert result.fraction == truth if result.exact else result.lower <= truth <= result.upper


def awkward(rng, n, s):
    """A set with ties, duplicates, zeros, ones, near ties or tiny coordinates."""
    levels = rng.integers(1, 9)
    steps = rng.integers(levels + 1, size=(n, s)) / levels
    extremes = rng.choice([0, 5e-324, 1e-30, 1 - 2**-53, 1], size=(n, s))
    points = [
        rng.random((n, s)),
        steps,
        steps * 0.875,
        (0.05 + 0.9 * steps) * (1 + rng.integers(-2, 3, size=(n, s)) * 2.0**-52),
        np.where(rng.random((n, s)) < 0.15, extremes, rng.random((n, s))),
    ][rng.integers(5)]
    points[rng.integers(n)] = points[rng.integers(n)]
    return points


def sobol(n, s, seed=1):
    from scipy.stats import qmc

    return qmc.Sobol(s, rng=seed).random(n)


def given_time(attempt, seconds=0.4):
    """Waits for `attempt(time limit)` to succeed. A slow machine gets more time, not a failure.

    The last limit is hundreds of times what is needed, and only keeps a fault from hanging.
    """
    assert any(attempt(seconds * 2**doubling) for doubling in range(10))


def assert_the_upper_end_falls(**options):
    """The exact search would take many minutes."""
    from korobov_rs import star_discrepancy

    def falls(seconds):
        result = star_discrepancy(sobol(1024, 12), time_limit=seconds, **options)
        return result.lower < result.upper < 0.6

    given_time(falls, 1)


def t_value(points, m):
    """By counting the points in every dyadic box."""
    n, s = points.shape

    def is_even(digits):
        boxes = np.ravel_multi_index(
            (points * 2.0 ** np.array(digits)).astype(int).T, 2 ** np.array(digits)
        )
        return np.bincount(boxes).max() == n >> sum(digits)

    shapes = [digits for digits in itertools.product(range(m + 1), repeat=s) if sum(digits) <= m]
    return m + 1 - min((sum(digits) for digits in shapes if not is_even(digits)), default=m + 1)
