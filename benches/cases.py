"""Point sets and a stopwatch."""

import time

import korobov_rs as kr
import numpy as np
from scipy.stats import qmc


def points(name, seed=1):
    """'sobol-512-8' and 'uniform-100-20' give n and s; 'union-6-4' gives m and s."""
    kind, size, s = name.split("-")
    if kind == "union":
        return kr.theorem2(int(size), int(s), rng=seed).points()
    if kind == "sobol":
        return qmc.Sobol(int(s), rng=seed).random(int(size))
    return np.random.default_rng(seed).random((int(size), int(s)))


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
