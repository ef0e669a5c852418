"""Designs beside published sets and beside scrambled Sobol' sets."""

import statistics
from pathlib import Path

import cases
import integrands
import korobov_rs as kr
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore:The balance properties")

# By (s, n). docs/designs.md names the sources.
PUBLISHED = {
    (2, 20): 0.0604,
    (2, 50): 0.027088,
    (2, 60): 0.02336,
    (2, 100): 0.014444,
    (2, 260): 0.006399,
    (2, 1020): 0.002450,
    (3, 8): 0.1875,
    (3, 16): 0.1207,
    (3, 50): 0.04979,
    (3, 200): 0.02466,
    (3, 500): 0.01115,
    (3, 5000): 0.00210,
    (4, 100): 0.06148,
    (4, 200): 0.03655,
    (5, 200): 0.05245,
    (6, 100): 0.09304,
    (8, 100): 0.13631,
    (8, 200): 0.08702,
    (10, 200): 0.12034,
    (15, 100): 0.21526,
    (25, 50): 0.38682,
}
SIZES = [
    *[(2, 64), (2, 256), (3, 64), (3, 90), (3, 256), (4, 128), (5, 75), (6, 256), (7, 180)],
    *[(10, 50), (10, 64), (10, 256), (4, 12), (20, 40), (40, 24), (3, 4096), (4, 2048), (6, 1024)],
]


def integration(points):
    ratios = integrands.over_sobol(points)
    smooth = statistics.geometric_mean(ratios[family] for family in integrands.SMOOTH)
    return {"smooth": smooth} | {family.__name__: ratios[family] for family in integrands.ROUGH}


@pytest.mark.parametrize(("s", "n"), PUBLISHED)
def test_a_minute_beside_the_published_set(s, n, best, note, request):
    found, seconds = best(lambda: kr.design(n, s, time_limit=60, rng=1), rounds=1)
    exact_in_time = found.discrepancy.exact
    if not exact_in_time:
        found = kr.Design(found.points, kr.star_discrepancy(found.points))
    if folder := request.config.getoption("keep"):
        found.save(Path(folder) / f"s{s}-n{n}.json")
    value = found.discrepancy.value
    note(
        ours=f"{value:.6f}",
        ratio=value / PUBLISHED[s, n],
        exact_in_time=exact_in_time,
        seconds=seconds,
        smooth=integration(found.points)["smooth"],
    )


@pytest.mark.parametrize(("s", "n"), SIZES)
def test_the_default_time_beside_sobol(s, n, best, note):
    found = best(lambda: kr.design(n, s, rng=2), rounds=1)[0]
    result = found.discrepancy
    value = result.value if result.exact else kr.star_discrepancy(found.points).value
    ratio = value / cases.sobol_median(n, s)
    note(ours=value, exact_in_time=result.exact, ratio=ratio, **integration(found.points))


@pytest.mark.parametrize("seed", [2, 3])
def test_extending_beside_appending_sobol(seed, best, note):
    given = cases.points("uniform-50-5", seed)
    found = best(lambda: kr.design(150, 5, fixed=given, rng=seed), rounds=1)[0]
    appended = kr.star_discrepancy(np.vstack([given, cases.points("sobol-100-5", seed)])).value
    note(ours=found.discrepancy.upper, ratio=found.discrepancy.upper / appended)
