"""Point sets and a stopwatch."""

import math
import time
import warnings

import korobov_rs as kr
import numpy as np
from scipy.stats import qmc


def lattice(n, s, rng):
    """A shifted rank-1 lattice: the best of 16 random Korobov vectors by the P2 criterion."""

    def of(a):
        return np.arange(n)[:, None] * np.array([pow(int(a), j, n) for j in range(s)]) % n / n

    def p2(a):
        x = of(a)
        return np.prod(1 + 2 * np.pi**2 * (x * x - x + 1 / 6) / s, axis=1).mean()

    return (of(min(2 * rng.integers(n // 2, size=16) + 1, key=p2)) + rng.random(s)) % 1


def faure(n, s):
    """The first n points of Faure's sequence, in the least prime base that is at least s."""
    base = next(p for p in range(max(s, 2), 2 * s + 2) if all(p % q for q in range(2, p)))
    places = np.arange(1 + int(math.log(n, base)))
    digits = np.arange(n)[:, None] // base**places % base
    pascal, columns = np.array([[math.comb(r, c) for c in places] for r in places]), []
    for _ in range(s):
        columns.append(digits @ (1 / base ** (places + 1)))
        digits = digits @ pascal % base
    return np.column_stack(columns)


def union(name, seed=1):
    """'union-8-3' is the paper's set with that m and s, and 'deep-8-3' has shifts of depth 53."""
    kind, m, s = name.split("-")
    return kr.theorem2(int(m), int(s), depth=53 if kind == "deep" else None, rng=seed)


def points(name, seed=1):
    """'sobol-512-8' gives the kind, n and s, and a union's name gives its stored points.

    A 'heap' is uniform, with 5 in 12 of its points tied at one spot.
    'copies' has each point 50 times.
    """
    kind, size, s = name.split("-")
    size, s, rng = int(size), int(s), np.random.default_rng(seed)
    if kind in ("union", "deep"):
        return union(name, seed).points()
    if kind == "heap":
        return rng.random((size, s))[np.maximum(np.arange(size), 5 * size // 12)]
    if kind == "copies":
        return rng.random((size, s))[np.arange(size) // 50]
    if kind in ("sobol", "halton"):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            return (qmc.Sobol if kind == "sobol" else qmc.Halton)(s, rng=seed).random(size)
    if kind == "faure":
        return faure(size, s)
    return lattice(size, s, rng) if kind == "lattice" else rng.random((size, s))


def sobol_median(n, s):
    """The median star discrepancy of 9 scrambled Sobol' sets."""
    sets = (points(f"sobol-{n}-{s}", seed) for seed in range(9))
    return float(np.median([kr.star_discrepancy(one).value for one in sets]))


def seconds(call, rounds=1):
    """The least time of some calls."""
    times = []
    for _ in range(rounds):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)
