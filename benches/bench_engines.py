"""The engines side by side: the measurements behind method="auto"."""

import cases
import korobov_rs as kr
import pytest


@pytest.mark.parametrize(
    "name",
    [
        "union-9-2",
        "union-6-3",
        "union-8-3",
        "union-5-4",
        "union-6-4",
        "union-7-4",
        "union-5-5",
        "sobol-512-3",
    ],
)
def test_auto_over_the_better_engine(name, best, note):
    points = cases.points(name)
    auto = best(lambda: kr.star_discrepancy(points), rounds=5)[1]
    times = {
        method: cases.seconds(lambda method=method: kr.star_discrepancy(points, method=method), 5)
        for method in ("sweep", "branch")
    }
    note(**times, ratio=auto / min(times.values()))
