"""The exact evaluator, beside an outside one given with --peer."""

import math

import cases
import korobov_rs as kr
import numpy as np
import pytest

SOBOL_SIZES = {
    2: (256, 2048, 16384, 65536),
    3: (64, 512, 4096, 8192),
    4: (32, 128, 512, 1024),
    6: (16, 64, 128, 256),
    8: (16, 32, 64, 128),
}
COMPARED = [
    *("union-6-4", "union-8-3", "union-5-6"),
    *(f"sobol-{n}-{s}" for s, sizes in SOBOL_SIZES.items() for n in sizes),
]


@pytest.mark.parametrize("name", COMPARED)
def test_beside_the_peer(name, best, note, peer):
    points = cases.union(name) if name.startswith("union") else cases.points(name)
    result, ours = best(lambda: kr.star_discrepancy(points), rounds=7)
    if peer is None:
        return note(seconds=ours)
    value, theirs = peer(np.asarray(points))
    assert value is None or value == pytest.approx(result.value, abs=1e-9)
    return note(seconds=ours, peer=theirs, peer_finished=value is not None, ratio=theirs / ours)


@pytest.mark.parametrize("size", ["20-3", "100-3", "500-3", "30-4", "100-4"])
def test_small_sets_on_one_core(size, best, note, peer):
    points = cases.points(f"sobol-{size}")
    result, ours = best(lambda: kr.star_discrepancy(points, workers=1), rounds=300)
    value, theirs = peer(points) if peer else (result.value, math.nan)
    assert value == pytest.approx(result.value, abs=1e-9)
    note(microseconds=1e6 * ours, peer=1e6 * theirs, ratio=theirs / ours)


def test_many_sets_over_a_loop(best, note):
    sets = np.array([cases.points("sobol-80-3", seed) for seed in range(1500)])
    together = best(lambda: kr.star_discrepancies(sets), rounds=10)[1]
    loop = cases.seconds(lambda: [kr.star_discrepancy(points) for points in sets], 10)
    note(seconds=together, ratio=loop / together)


@pytest.mark.parametrize(
    ("name", "rounds"), [("sobol-1048576-2", 3), ("sobol-1024-8", 3), ("sobol-1024-10", 1)]
)
def test_large_sets(name, rounds, best, note):
    points = cases.points(name)
    note(seconds=best(lambda: kr.star_discrepancy(points), rounds)[1])


ARRAYS = (
    "sobol-1048576-2 union-12-2 uniform-2097152-3 sobol-131072-3 union-12-3 uniform-262144-4 "
    "sobol-16384-4 uniform-65536-5 sobol-4096-5 uniform-8192-6 sobol-1024-8"
)


@pytest.mark.parametrize("name", ARRAYS.split())
def test_two_workers_over_one(name, best, note):
    points = cases.points(name)
    two = best(lambda: kr.star_discrepancy(points, workers=2))[1]
    one = cases.seconds(lambda: kr.star_discrepancy(points, workers=1), 3)
    note(seconds=two, ratio=one / two)


def test_a_small_call(benchmark, note):
    benchmark(kr.star_discrepancy, cases.points("uniform-100-2"))
    note(least_microseconds=benchmark.stats["min"] * 1e6, median=benchmark.stats["median"] * 1e6)
