"""Plans: how evenly they use their levels, and how well they fill a region."""

import korobov_rs as kr
import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import qmc


@pytest.mark.parametrize("n", [200, 2000])
@pytest.mark.parametrize("with_levels", [10, 15, 24])
def test_thirty_mixed_factors(n, with_levels, best, note):
    factors = {f"x{j}": (0, 1) for j in range(30)}
    for j in range(with_levels):
        levels = range(2 + j % 5)
        factors[f"x{j}"] = levels if j % 2 else list(map(str, levels))
    runs, seconds = best(lambda: kr.plan(factors, n, rng=2), rounds=1)
    note(levels=runs.quality.level_spread, pairs=runs.quality.pair_spread, seconds=seconds)


def cut_cube(s, most):
    cube = qmc.Sobol(s, rng=0).random(1 << 14)
    return cube[cube.sum(axis=1) <= most], f"<= {most}"


def mixture(s):
    cuts = np.sort(qmc.Sobol(s - 1, rng=0).random(1 << 13))
    return np.diff(cuts, prepend=0, append=1), "== 1"


REGIONS = {
    "cut-3": lambda: cut_cube(3, 1.2),
    "cut-4": lambda: cut_cube(4, 1.8),
    "mixture-3": lambda: mixture(3),
    "mixture-4": lambda: mixture(4),
    "shares-12": lambda: (mixture(13)[0][:, :12], "<= 1"),
}


@pytest.mark.parametrize("kind", REGIONS)
def test_35_runs_beside_random_feasible_ones(kind, best, note):
    region, bound = REGIONS[kind]()
    factors = {f"x{j}": (0, 1) for j in range(region.shape[1])}
    options = {"constraints": [f"{'+'.join(factors)} {bound}"], "time_limit": 2, "rng": 2}
    points = best(lambda: kr.plan(factors, 35, **options), rounds=1)[0].to_pandas().to_numpy()
    apart = cdist(region, region).mean()
    distance = 2 * cdist(points, region).mean() - cdist(points, points).mean() - apart
    # That of n random runs is, on average, the mean distance of two over n.
    note(ratio=float(distance / (apart / 35)))


NAMES = [f"x{j}" for j in range(256)]
LARGE = {
    "levels": lambda limit: kr.plan(dict.fromkeys(NAMES, range(3)), 4096, time_limit=limit),
    "mixture": lambda limit: kr.plan(
        dict.fromkeys(NAMES, (0, 1)), 100, constraints="+".join(NAMES) + "==1", time_limit=limit
    ),
    "assess": lambda limit: kr.assess(
        np.random.default_rng(0).random((10, 4096)), time_limit=limit
    ),
}


@pytest.mark.parametrize("kind", LARGE)
def test_the_largest_requests_beside_their_limit(kind, best, note):
    limit = 0.5
    _, seconds = best(lambda: LARGE[kind](limit), rounds=3)
    note(over_the_limit=seconds / limit)
