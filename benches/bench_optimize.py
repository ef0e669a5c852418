"""The unions that the search finds, beside scrambled Sobol' sets of the same size."""

import cases
import korobov_rs as kr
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
    ("m", "s"), [(3, 8), (3, 15), (4, 8), (4, 10), (5, 6), (4, 2), (5, 3), (5, 4), (6, 3)]
)
def test_beside_sobol(m, s, best, note):
    found, seconds = best(lambda: kr.optimize(m, s, rng=2), rounds=1)
    sobol = cases.sobol_median(4**m, s)
    result = found.discrepancy
    note(
        ours=result.upper,
        exact=result.exact,
        sobol=sobol,
        ratio=result.upper / sobol,
        seconds=seconds,
    )
