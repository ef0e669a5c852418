"""The lower end in many dimensions: the measurements behind local_search/tuning.rs."""

import cases
import korobov_rs as kr
import numpy as np
import pytest

SETS = (
    "sobol-8192-40 sobol-65536-16 halton-65536-50 faure-20000-23 lattice-16384-32 lattice-65536-50"
)


@pytest.mark.parametrize("name", SETS.split())
def test_two_seconds_over_a_minute(name, best, note):
    points = cases.points(name, seed=7)
    long = best(lambda: kr.star_discrepancy(points, time_limit=60).lower, rounds=1)[0]
    short = np.array([kr.star_discrepancy(points, time_limit=2).lower for _ in range(10)])
    ratios = short / max(long, *short)
    note(lower=long, least=ratios.min(), runs_within_5_percent=int((ratios >= 0.95).sum()))
