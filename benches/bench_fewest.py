"""Proved sizes for a discrepancy, beside those that other points need."""

from pathlib import Path

import cases
import korobov_rs as kr
import pytest

# The dimension, one over epsilon, and the seconds.
SIZES = [(s, 4, 10) for s in (2, 3, 5)] + [(s, 4, 60) for s in (10, 15, 20)]
SIZES += [(30, 4, 1200), (40, 4, 1200), (50, 4, 1200)]
SIZES += [(s, 10, 10) for s in (2, 3, 5)] + [(s, 10, 60) for s in (8, 10, 15)]


@pytest.mark.parametrize(("s", "inverse", "seconds"), SIZES)
def test_fewest_points(s, inverse, seconds, best, note, request):
    found, _ = best(lambda: kr.fewest_points(s, 1 / inverse, time_limit=seconds, rng=1), rounds=1)
    if folder := request.config.getoption("keep"):
        found.save(Path(folder, f"s{s}-eps{inverse}.json"))
    note(n=len(found), lower=found.discrepancy.lower, upper=found.discrepancy.upper)


def needed(kind, s, epsilon):
    """About the least n at which a brief search finds no box above epsilon in most of 5 sets."""

    def fails(n):
        sets = [cases.points(f"{kind}-{n}-{s}", seed) for seed in range(5)]
        results = kr.star_discrepancies(sets, threshold=epsilon, time_limit=0.2)
        return sum(result.lower > epsilon for result in results) > 2

    low, high = 1, 2
    while fails(high):
        low, high = high, 2 * high
    while high > max(low + 1, 1.03 * low):
        middle = (low + high) // 2
        low, high = (middle, high) if fails(middle) else (low, middle)
    return high


@pytest.mark.parametrize(("s", "inverse"), [size[:2] for size in SIZES])
def test_other_points(s, inverse, best, note):
    sizes, _ = best(lambda: [needed(kind, s, 1 / inverse) for kind in ("sobol", "uniform")], 1)
    note(sobol=sizes[0], uniform=sizes[1], theorem=4 ** kr.theory.smallest_m(s, 1 / inverse, 0.5))
