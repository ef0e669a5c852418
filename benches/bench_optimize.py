"""The unions that the search finds, beside scrambled Sobol' sets of the same size."""

import cases
import korobov_rs as kr
import numpy as np
import pytest


@pytest.mark.parametrize(("m", "s"), [(6, 2), (8, 2), (8, 3), (6, 6)])
def test_reaching_the_floor(m, s, best, note):
    def search():
        return [
            kr.optimize(m, s, depth=m, theorem=2, time_limit=10, rng=seed) for seed in range(10)
        ]

    found, seconds = best(search, rounds=1)
    note(optimal_of_10=sum(one.optimal for one in found), mean_seconds=seconds / 10)


@pytest.mark.parametrize(
    ("m", "s", "limit"),
    [
        (3, 8, 60),
        (3, 15, 60),
        (4, 10, 60),
        (4, 8, 60),
        (5, 6, 60),
        (4, 2, 10),
        (5, 3, 10),
        (5, 4, 10),
    ],
)
def test_beside_sobol(m, s, limit, best, note):
    found, seconds = best(lambda: kr.optimize(m, s, time_limit=limit, rng=1), rounds=1)
    sobol = np.median(
        [kr.star_discrepancy(cases.points(f"sobol-{4**m}-{s}", seed)).value for seed in range(9)]
    )
    result = found.discrepancy
    note(
        ours=result.upper,
        exact=result.exact,
        sobol=float(sobol),
        ratio=float(result.upper / sobol),
        seconds=seconds,
    )
