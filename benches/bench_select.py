"""Subsets beside the published ones, whose candidates `--pools` gives, and beside Sobol' sets."""

from pathlib import Path

import cases
import korobov_rs as kr
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore:The balance properties")

# By (s, n, candidates): Clément, Doerr and Paquete, arXiv:2306.15276.
PUBLISHED = {
    (3, 50, 100): 0.07572,
    (4, 100, 150): 0.06148,
    (5, 50, 100): 0.11843,
    (6, 100, 120): 0.09304,
    (8, 100, 150): 0.13631,
    (10, 200, 250): 0.12034,
    (15, 50, 100): 0.29962,
}


@pytest.mark.parametrize(("s", "n", "count"), PUBLISHED)
def test_beside_the_published_subset(s, n, count, best, note, request):
    if (folder := request.config.getoption("pools")) is None:
        pytest.skip("needs --pools")
    candidates = kr.read_points(Path(folder) / f"sobol_{s}.txt", quiet=True)[:count]
    result = best(lambda: kr.select(candidates, n, rng=2), rounds=1)[0].discrepancy
    note(ours=result.upper, exact=result.exact, ratio=result.upper / PUBLISHED[s, n, count])


@pytest.mark.parametrize(
    ("s", "n", "clustered"), [(2, 100, 0), (5, 100, 0), (10, 100, 0), (3, 2000, 0), (3, 50, 99_000)]
)
def test_100_000_candidates_beside_sobol(s, n, clustered, best, note):
    candidates = np.random.default_rng(2).random((100_000, s))
    candidates[:clustered] = 0.5 + 0.01 * candidates[:clustered]
    result = best(lambda: kr.select(candidates, n, rng=2), rounds=1)[0].discrepancy
    note(ours=result.upper, exact=result.exact, ratio=result.upper / cases.sobol_median(n, s))
