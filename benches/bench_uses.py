"""Each criterion by ten measures, beside the designs of SciPy and, if it is there, OpenTURNS."""

import korobov_rs as kr
import numpy as np
import pytest
import uses
from scipy.stats import gmean, qmc

pytestmark = pytest.mark.filterwarnings("ignore:The balance properties")

SIZES = [(24, 2), (50, 3), (128, 4), (60, 6), (200, 7), (64, 9)]


def ours(criterion, seconds):
    return lambda n, s: kr.design(n, s, criterion=criterion, time_limit=seconds, rng=3).points


def scipy_hypercube(n, s):
    return qmc.LatinHypercube(s, optimization="random-cd", rng=3).random(n)


def openturns_hypercube(n, s):
    ot = pytest.importorskip("openturns")
    ot.RandomGenerator.SetSeed(3)
    centred = ot.LHSExperiment(ot.JointDistribution([ot.Uniform(0, 1)] * s), n, True, False)
    cooling = ot.GeometricProfile(1e-3, 0.9998, 30000)
    return np.array(ot.SimulatedAnnealingLHS(centred, ot.SpaceFillingC2(), cooling).generate())


MAKERS = {
    "balanced": ours("balanced", 10),
    "balanced-0.2s": ours("balanced", 0.2),
    "star": ours("star", 10),
    "centered": ours("centered", 10),
    "maximin": ours("maximin", 10),
    "scipy": scipy_hypercube,
    "openturns": openturns_hypercube,
}


@pytest.mark.parametrize("maker", MAKERS)
def test_the_geometric_mean_over_sizes(maker, best, note):
    designs, seconds = best(lambda: [MAKERS[maker](n, s) for n, s in SIZES], rounds=1)
    rows = [uses.over_sobol(points) for points in designs]
    means = {name: float(gmean([row[name] for row in rows])) for name in rows[0]}
    note(**means, seconds=seconds / len(SIZES))


@pytest.mark.parametrize(("n", "s"), [(1000, 5), (4096, 10), (16384, 3), (50000, 6), (512, 40)])
def test_large_balanced_sets(n, s, best, note):
    points, seconds = best(lambda: ours("balanced", 3)(n, s), rounds=1)
    note(**uses.integration(points, draws=60), seconds=seconds)
