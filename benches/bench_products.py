"""Exact root mean square errors of the sequence and of fitted nets, over those of Sobol' points."""

import korobov_rs as kr
import products
import pytest
from korobov_rs.qmc import DigitalEngine
from scipy.stats import qmc

SHAPES = {"tuned": products.TUNED, "other": products.OTHERS}
ALL_SIZES = [(m, s) for m in range(7, 15) for s in (2, 3, 4, 5, 6, 7, 8, 10, 12, 16)]
TUNED_SIZES = [(m, s) for m in (8, 11, 13) for s in (2, 3, 5, 8, 16)]
OTHER_SIZES = [(m, s) for m in (6, 9, 10, 12, 14) for s in (2, 4, 6, 7, 11, 16)]


def summaries(nets):
    """For each set of shapes, over all nets. Those are given by their labels."""
    found = {}
    for name, shapes in SHAPES.items():
        ratios = {}
        for label, net in nets.items():
            of_one = products.product_ratios(net.points(), shapes)
            ratios |= {(*label, *case): ratio for case, ratio in of_one.items()}
        found[name] = products.summary(ratios)
    return found


def test_the_sequence(best, note):
    nets = {(m, s): DigitalEngine(s).net.prefix(m) for m, s in ALL_SIZES}
    found, _ = best(lambda: summaries(nets), rounds=1)
    note(**found)


@pytest.mark.parametrize("seconds", [0.3, 3])
@pytest.mark.parametrize("sizes", [TUNED_SIZES, OTHER_SIZES], ids=["tuned", "other"])
def test_a_fitted_net(sizes, seconds, best, note):
    cases = [(m, s, seed) for m, s in sizes for seed in (11, 12, 13)]
    nets = {case: kr.digital_net(*case[:2], time_limit=seconds, rng=case[2]) for case in cases}
    found, _ = best(lambda: summaries(nets), rounds=1)
    note(**found)


@pytest.mark.parametrize("s", [1500, 5000, 21201])
def test_the_far_axes(s, best, note):
    shapes, first_far_axis = ["exp", "step", "wave", "cusp"], 1024

    def variances(engine, is_scrambled):
        return products.pair_variances(engine, 16, shapes, first_far_axis, is_scrambled)

    theirs = variances(qmc.Sobol(s, scramble=False), True)
    ours, _ = best(lambda: variances(DigitalEngine(s, scramble=False), False), rounds=1)
    by_sum = {}
    for (n, shape, name), variance in ours.items():
        if n >= 1 << 10:
            ratio = (variance / theirs[n, shape, name]) ** 0.5
            by_sum.setdefault(name, {})[n, shape] = ratio
    note(**{name: products.summary(ratios) for name, ratios in by_sum.items()})
