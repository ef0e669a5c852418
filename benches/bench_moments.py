"""Upper ends in many dimensions, and the theorem's bound for drawn unions."""

import math

import cases
import korobov_rs as kr
import pytest
from korobov_rs._base.budget import Budget
from korobov_rs._discrepancy import sides

SOBOL = ["1024-50", "4096-20", "4096-100", "8192-40", "65536-16", "65536-50"]

# By m, the dimensions next to those where the bound gets hard to decide, and some others.
UNIONS = {
    8: [4, 6, 10, 20],
    9: [5, 7, 8, 12, 18, 30],
    10: [5, 6, 7, 8, 9, 10, 14, 36],
    11: [5, 6, 7, 8, 9, 12, 14, 15, 29, 66],
    12: [5, 6, 7, 8, 20, 27, 28, 29, 55, 100, 129],
}


@pytest.mark.parametrize("size", SOBOL)
def test_each_side_at_the_root(size, best, note):
    points, aim = cases.points(f"sobol-{size}"), sides.Aim(0.0, True, 2)
    bounds, seconds = best(lambda: sides.bound(points, aim, Budget(math.inf)), rounds=1)
    note(closed=bounds.closed, open=bounds.open, seconds=seconds)


@pytest.mark.parametrize("limit", [1, 10])
@pytest.mark.parametrize("size", SOBOL)
def test_a_time_limit(size, limit, best, note):
    points = cases.points(f"sobol-{size}")
    result, taken = best(lambda: kr.star_discrepancy(points, time_limit=limit), rounds=1)
    note(lower=result.lower, upper=result.upper, overrun_seconds=taken - limit)


@pytest.mark.parametrize("kind", ["union", "deep"])
@pytest.mark.parametrize(("m", "s"), [(m, s) for m in UNIONS for s in UNIONS[m]])
def test_the_bound_of_the_theorem(m, s, kind, best, note):
    union, bound = cases.union(f"{kind}-{m}-{s}"), kr.theorem_bound(m, s, 0.5)
    result, seconds = best(lambda: kr.star_discrepancy(union, threshold=bound, time_limit=24), 1)
    note(bound=bound, upper=result.upper, proved=result.upper <= bound, seconds=seconds)
