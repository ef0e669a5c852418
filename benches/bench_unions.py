"""Unions from their parameters: time, memory, threads, and the sizes from which streaming pays."""

import cases
import korobov_rs as kr
import pytest

LARGE = (
    "union-12-2 union-16-2 union-18-2 union-20-2 union-12-3 union-13-3 union-15-3 union-11-4 "
    "union-9-5 union-8-6 deep-12-2 deep-16-2 deep-11-3"
)
THREADED = "union-16-2 union-13-3 union-11-4 union-9-5 union-8-6 deep-14-2 deep-11-3 deep-9-4"
BORDER = (
    "union-7-2 union-7-3 union-7-4 union-7-5 union-7-6 union-8-6 union-7-7 deep-8-2 deep-9-2 "
    "deep-8-3 deep-9-3 deep-8-4 deep-9-4 deep-8-5"
)


@pytest.mark.parametrize("name", LARGE.split())
def test_time_and_memory(name, benchmark, note, apart):
    union = cases.union(name)
    run = benchmark.pedantic(apart, (union, 3 if union.n * union.s < 2**28 else 1))
    note(seconds=run.seconds, peak_gib=run.peak_gib, value=run.value)


@pytest.mark.parametrize("name", THREADED.split())
def test_two_workers_over_one(name, best, note):
    union = cases.union(name, seed=2)
    two = best(lambda: kr.star_discrepancy(union, workers=2))[1]
    one = cases.seconds(lambda: kr.star_discrepancy(union, workers=1), 3)
    note(seconds=two, ratio=one / two)


@pytest.mark.parametrize("name", BORDER.split())
def test_the_union_over_its_stored_points(name, best, note):
    union = cases.union(name, seed=2)
    given = best(lambda: kr.star_discrepancy(union))[1]
    stored = cases.seconds(lambda: kr.star_discrepancy(union.points()), 3)
    note(seconds=given, ratio=stored / given)
