"""Unions from their parameters: time, memory, threads, and the sizes from which streaming pays."""

import time

import cases
import korobov_rs as kr
import pytest
from korobov_rs import _core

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


@pytest.mark.parametrize("name", ["union-14-12", "deep-13-12"])
def test_pairs_over_as_many_plane_unions(name, best, note):
    union = cases.union(name, seed=3)
    pairs, seconds = best(lambda: kr.projections(union, 2), rounds=1)
    planes = [kr.theorem2(union.m, 2, depth=union.depth, rng=seed) for seed in range(len(pairs))]
    one_by_one = cases.seconds(lambda: [kr.star_discrepancy(plane) for plane in planes], 1)
    note(seconds=seconds, ratio=seconds / one_by_one)


@pytest.mark.parametrize("name", ["union-13-300", "deep-13-300"])
def test_falling_weights(name, best, note):
    union = cases.union(name, seed=3)
    weights = [axis**-2 for axis in range(1, union.s + 1)]
    result, seconds = best(lambda: kr.weighted_star_discrepancy(union, weights), rounds=1)
    note(seconds=seconds, value=float(result))


@pytest.mark.parametrize("name", ["deep-7-30", "deep-8-200"])
def test_the_lower_end_from_parameters_over_that_of_stored_points(name, best, note):
    union = cases.union(name, seed=3)
    box, _ = best(lambda: _core.search_union(union, False, 0, 1, lambda _: True), rounds=1)
    stored = kr.star_discrepancy(union.points(), time_limit=10)
    note(in_a_tenth_of_the_time=box.value(union.n) / stored.lower)


@pytest.mark.parametrize("name", ["deep-12-100", "deep-14-1000"])
def test_the_lower_end_of_a_union_that_cannot_be_stored(name, best, note):
    union, limits = cases.union(name, seed=3), (1, 4, 30)
    results, _ = best(lambda: [kr.star_discrepancy(union, time_limit=one) for one in limits], 1)
    note(**{f"in {one} s": result.lower for one, result in zip(limits, results, strict=True)})


@pytest.mark.parametrize(("name", "limit"), [("union-16-2", 0.2), ("union-13-3", 0.05)])
def test_short_slices(name, limit, best, note, tmp_path):
    union, times = cases.union(name, seed=3), []

    def finish():
        while True:
            began = time.perf_counter()
            result = kr.star_discrepancy(union, checkpoint=tmp_path / "run.json", time_limit=limit)
            times.append(time.perf_counter() - began)
            if result.exact:
                return

    _, seconds = best(finish, rounds=1)
    whole = cases.seconds(lambda: kr.star_discrepancy(union), 1)
    note(slices=len(times), longest=max(times), ratio=seconds / whole)
