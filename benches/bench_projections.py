"""Weights, projections and the report, each beside the plain way to its answer."""

import heapq
import itertools
import math

import cases
import korobov_rs as kr
import numpy as np
import pytest
from korobov_rs import _core
from scipy.stats import qmc

WEIGHTS = {
    "1/j^2": lambda j: j**-2,
    "1/j": lambda j: 1 / j,
    "0.7^j": lambda j: 0.7**j,
    "0.8^j": lambda j: 0.8**j,
    "0.9^j": lambda j: 0.9**j,
    "0.2": lambda j: 0.2 + 0 * j,
    "0.3": lambda j: 0.3 + 0 * j,
}

# The rules of thumb were fitted to the first list only.
TUNED = [
    ("sobol-1024-1000", "1/j^2"),
    ("sobol-65536-100", "1/j^2"),
    ("sobol-1024-100", "1/j"),
    ("sobol-1024-50", "0.8^j"),
    ("sobol-256-30", "0.9^j"),
    ("sobol-1024-20", "0.3"),
]
HELD_OUT = [
    ("lattice-8192-200", "1/j^2"),
    ("halton-3000-40", "0.7^j"),
    ("uniform-5000-60", "1/j"),
    ("deep-5-25", "0.2"),
]


def one_query_a_subset(points, weights):
    """Takes the subsets by falling weight, and asks of each whether it beats the best so far."""
    best = 0.0
    waiting = [(-weights[0], [0])]
    while waiting and -waiting[0][0] > best:
        axes = heapq.heappop(waiting)[1]
        weight = math.prod(weights[axes])
        level = best / weight
        if best == 0 or kr.star_discrepancy(points[:, axes], threshold=level).lower > level:
            best = weight * kr.star_discrepancy(points[:, axes]).value
        further = axes[-1] + 1
        if further < len(weights):
            for subset in ([*axes, further], [*axes[:-1], further]):
                heapq.heappush(waiting, (-math.prod(weights[subset]), subset))
    return best


@pytest.mark.parametrize(("name", "rule"), TUNED + HELD_OUT)
def test_weights(name, rule, best, note):
    points = cases.points(name, seed=2)
    weights = WEIGHTS[rule](np.arange(1.0, points.shape[1] + 1))
    result, ours = best(lambda: kr.weighted_star_discrepancy(points, weights))
    values = []
    plain = cases.seconds(lambda: values.append(one_query_a_subset(points, weights)))
    assert values == pytest.approx([result.value], rel=1e-12)
    note(seconds=ours, ratio=plain / ours, value=result.value, axes=result.axes)


@pytest.mark.parametrize(
    ("name", "order"),
    [("sobol-4096-100", 2), ("uniform-4096-100", 2), ("lattice-512-150", 2), ("sobol-512-20", 3)],
)
def test_projections_over_a_batch_of_slices(name, order, best, note):
    points = cases.points(name, seed=2)
    subsets = list(itertools.combinations(range(points.shape[1]), order))
    slices = np.array([points[:, axes] for axes in subsets])
    found, ours = best(lambda: kr.projections(points, order), rounds=5)
    batch = cases.seconds(lambda: kr.star_discrepancies(slices), 5)
    assert [found[axes].value for axes in subsets] == [
        result.value for result in kr.star_discrepancies(slices)
    ]
    note(projections=len(subsets), seconds=ours, part_of_the_batch=ours / batch)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_centred_discrepancy_beside_scipy(workers, best, note):
    points = cases.points("sobol-4096-10")
    value, ours = best(lambda: _core.score(points, "centered", 0, workers, math.inf), rounds=7)
    theirs = cases.seconds(lambda: qmc.discrepancy(points, workers=workers), 7)
    assert value == pytest.approx(qmc.discrepancy(points), rel=1e-6)
    note(seconds=ours, ratio=theirs / ours)


@pytest.mark.parametrize(
    "name", ["uniform-50-4", "sobol-4096-10", "sobol-1024-1000", "uniform-1000000-30"]
)
def test_a_report(name, best, note):
    points = cases.points(name)
    report, seconds = best(lambda: kr.assess(points, rng=1), rounds=1)
    note(seconds=seconds, exact=report.discrepancy.exact, pairs=len(report.pairs))
