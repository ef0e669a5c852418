"""Proved sizes for a discrepancy, beside those that other points need."""

from pathlib import Path

import cases
import korobov_rs as kr
import pytest

# The dimension, one over epsilon, and the seconds.
SIZES = [(s, 4, 10) for s in (2, 3, 5)] + [(s, 4, 60) for s in (10, 15, 20)] + [(30, 4, 480)]
SIZES += [(s, 10, 10) for s in (2, 3, 5)] + [(s, 10, 60) for s in (8, 10, 12)]

# For 1/4: the dimension and the points, where there is time for only one proof.
SINGLE = [(35, 97), (40, 117)]

# Where the set is constructed: the dimension and epsilon.
CONSTRUCTED = [(s, 0.25) for s in (45, 50, 64, 75, 100, 128)] + [(50, 0.3), (50, 0.22), (50, 0.2)]


@pytest.mark.parametrize(("s", "inverse", "seconds"), SIZES)
def test_fewest_points(s, inverse, seconds, best, note, request):
    found, _ = best(lambda: kr.fewest_points(s, 1 / inverse, time_limit=seconds, rng=1), rounds=1)
    if folder := request.config.getoption("keep"):
        found.save(Path(folder, f"s{s}-eps{inverse}.json"))
    note(n=len(found), lower=found.discrepancy.lower, upper=found.discrepancy.upper)


@pytest.mark.filterwarnings("ignore:.*returns a proved interval")
@pytest.mark.parametrize(("s", "n"), SINGLE)
def test_one_proof(s, n, best, note, request):
    points = kr.design(n, s, time_limit=60, rng=1).points
    result, seconds = best(lambda: kr.star_discrepancy(points, threshold=0.25), rounds=1)
    assert result.upper <= 0.25
    if folder := request.config.getoption("keep"):
        kr.Design(points, result).save(Path(folder, f"s{s}-eps4.json"))
    note(lower=result.lower, seconds=seconds)


@pytest.mark.parametrize(("s", "epsilon"), CONSTRUCTED)
def test_a_constructed_set(s, epsilon, best, note, tmp_path):
    found, seconds = best(lambda: kr.fewest_points(s, epsilon, time_limit=25, rng=1), rounds=1)
    found.save(path := tmp_path / "set.json")
    verify_seconds = cases.seconds(lambda: kr.verify(path))
    note(n=len(found), seconds=seconds, verify_seconds=verify_seconds)


def needed(kind, s, epsilon):
    """About the least n at which a brief search finds no box above epsilon in most of 5 sets."""

    def fails(n):
        sets = [cases.points(f"{kind}-{n}-{s}", seed) for seed in range(5)]
        results = kr.star_discrepancies(sets, threshold=epsilon, time_limit=0.15)
        return sum(result.lower > epsilon for result in results) > 2

    low, high = 1, 2
    while fails(high):
        low, high = high, 2 * high
    while high > max(low + 1, 1.03 * low):
        middle = (low + high) // 2
        low, high = (middle, high) if fails(middle) else (low, middle)
    return high


# The bisection starts at two points, which look transposed in many dimensions.
@pytest.mark.filterwarnings("ignore:.*transposed")
@pytest.mark.parametrize(
    ("s", "inverse"), [size[:2] for size in SIZES] + [(s, 4) for s, _ in SINGLE]
)
def test_other_points(s, inverse, best, note):
    sizes, _ = best(lambda: [needed(kind, s, 1 / inverse) for kind in ("sobol", "uniform")], 1)
    note(sobol=sizes[0], uniform=sizes[1], theorem_m=kr.theory.smallest_m(s, 1 / inverse, 0.5))
