"""This version beside another, given with --release: the measurements behind the tuning."""

import cases
import korobov_rs as kr
import pytest

KINDS = ("sobol", "uniform", "halton", "lattice")
UNIONS = (
    "union-12-2 union-12-3 union-13-3 union-11-4 union-9-5 union-8-6 deep-12-2 deep-11-3 deep-9-4"
)
PROOFS = (
    "sobol-512-10 sobol-512-12 sobol-256-16 sobol-128-24 design-300-10 design-160-13 design-90-16 "
    "design-50-20 design-30-24"
)
OTHERS = (
    "union-9-2 union-8-3 union-10-3 union-6-4 union-8-4 union-6-6 union-7-6 union-6-10 "
    "union-5-20 sobol-16384-2 sobol-4096-3 sobol-1024-4 sobol-512-5 sobol-1024-6 sobol-512-8 "
    "sobol-256-10 sobol-64-20 uniform-4096-4 uniform-1000-10 uniform-100-20"
)


@pytest.fixture
def compare(best, note, release):
    def run(points, rounds, workers=-1):
        result, ours = best(lambda: kr.star_discrepancy(points, workers=workers), rounds)
        theirs = release(points, rounds, workers)
        assert theirs.value == result.value
        note(seconds=ours, release=theirs.seconds, ratio=theirs.seconds / ours)

    return run


@pytest.mark.parametrize("name", UNIONS.split())
def test_unions(name, compare):
    compare(cases.union(name), rounds=2)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", ["131072-3", "16384-4"])
def test_many_points(kind, size, compare):
    compare(cases.points(f"{kind}-{size}", seed=2), rounds=1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", ["20-3", "100-3", "500-3", "30-4"])
def test_few_points(kind, size, compare):
    compare(cases.points(f"{kind}-{size}", seed=2), rounds=200, workers=1)


@pytest.mark.parametrize("s", [4, 5])
@pytest.mark.parametrize("n", [100, 200, 400, 800])
def test_hundreds_of_points(n, s, compare):
    compare(cases.points(f"sobol-{n}-{s}", seed=2), rounds=15, workers=1)


@pytest.mark.parametrize("name", PROOFS.split())
def test_proofs(name, compare):
    kind, n, s = name.split("-")
    found = kr.design(int(n), int(s), iterations=200, rng=2).points if kind == "design" else None
    compare(cases.points(name, seed=2) if found is None else found, rounds=1)


@pytest.mark.parametrize("name", OTHERS.split())
def test_others(name, compare):
    compare(cases.points(name, seed=2), rounds=7)
