"""What a time limit buys."""

import cases
import korobov_rs as kr
import numpy as np
import pytest

HARD = [
    "sobol-1024-6",
    "sobol-512-8",
    "sobol-256-10",
    "sobol-64-20",
    "uniform-1000-10",
    "uniform-100-20",
]


@pytest.mark.parametrize("name", HARD)
def test_part_of_the_exact_time(name, best, note):
    points = cases.points(name)
    truth, exact = best(lambda: kr.star_discrepancy(points))
    figures = {"exact_seconds": exact}
    for label, part in (("tenth", 0.1), ("third", 1 / 3)):
        results = [kr.star_discrepancy(points, time_limit=part * exact) for _ in range(7)]
        figures[f"lower_at_{label}"] = (
            float(np.median([result.lower for result in results])) / truth.value
        )
        figures[f"upper_at_{label}"] = (
            float(np.median([result.upper for result in results])) / truth.value
        )
    note(**figures)


@pytest.mark.parametrize("limit", [0.1, 1, 5])
@pytest.mark.parametrize("name", ["uniform-1000-50", "sobol-1024-15", "sobol-1048576-3"])
def test_out_of_reach(name, limit, best, note):
    points = cases.points(name)
    result, taken = best(lambda: kr.star_discrepancy(points, time_limit=limit), rounds=1)
    note(lower=result.lower, upper=result.upper, overrun_seconds=taken - limit)


@pytest.mark.parametrize("limit", [0.5, 2])
@pytest.mark.parametrize("name", ["deep-10-3", "union-10-4", "deep-10-4"])
def test_a_million_points(name, limit, best, note):
    points = cases.points(name)
    result, taken = best(lambda: kr.star_discrepancy(points, time_limit=limit), rounds=1)
    note(upper_over_lower=result.upper / max(result.lower, 1e-300), seconds=taken)


QUICK = "sobol-100-3 sobol-1024-2 sobol-200-4 sobol-2048-3 sobol-64-8 sobol-512-5 union-8-3"


@pytest.mark.parametrize("name", QUICK.split())
def test_a_limit_that_is_not_reached(name, best, note):
    points = cases.points(name)
    plain = best(lambda: kr.star_discrepancy(points), rounds=20)[1]
    pairs = [
        [cases.seconds(lambda t=t: kr.star_discrepancy(points, time_limit=t)) for t in (None, 10)]
        for _ in range(30)
    ]
    note(seconds=plain, ratio=float(np.median([limited / free for free, limited in pairs])))


def test_thresholds_over_the_exact_value(best, note):
    points = cases.points("sobol-1024-10")
    truth, exact = best(lambda: kr.star_discrepancy(points).value, rounds=1)
    below, above = (
        np.median(
            [cases.seconds(lambda t=t: kr.star_discrepancy(points, threshold=t)) for _ in "123"]
        )
        for t in (0.9 * truth, 1.5 * truth)
    )
    note(exact_seconds=exact, below=exact / below, above=exact / above)
