"""The engines side by side: the measurements behind method="auto"."""

import cases
import korobov_rs as kr
import pytest

SETS = (
    "union-9-2 deep-8-2 union-8-3 sobol-512-3 sobol-100-4 sobol-256-4 sobol-1024-4 union-6-4 "
    "sobol-16-5 sobol-128-5 union-6-5 union-7-5 deep-7-5 union-6-6 "
    "heap-60000-3 heap-60000-4 heap-60000-5 heap-2000-4 heap-20000-5 "
    "copies-60000-3 copies-60000-4 copies-60000-5"
)


@pytest.mark.parametrize("name", SETS.split())
def test_auto_over_the_better_engine(name, best, note):
    points = cases.points(name)
    auto = best(lambda: kr.star_discrepancy(points), rounds=5)[1]
    times = {
        method: cases.seconds(lambda method=method: kr.star_discrepancy(points, method=method), 5)
        for method in ("sweep", "branch")
    }
    note(**times, ratio=auto / min(times.values()))
