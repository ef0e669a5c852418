"""The sequence and the nets beside SciPy's Sobol' points and QMCPy's rules. It needs UQTestFuns.

A figure "a/b" is the median error and the root mean square error, each over that of Sobol' points.
"""

import functools
import time

import korobov_rs as kr
import numpy as np
import pytest
import uses
from korobov_rs.qmc import DigitalEngine
from scipy.stats import gmean, qmc, t

integration = pytest.importorskip("integration")
RULES, SIZES = integration.RULES, integration.SIZES
RIVALS = [name for name in RULES if name != "sobol"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def figures(names, ratios):
    return {name: f"{a:.2f}/{b:.2f}" for name, (a, b) in zip(names, ratios, strict=True)}


@functools.cache
def of_families(name, m, s, **options):
    return integration.by_kind(RULES[name], m, s, **options)


@pytest.mark.parametrize("name", RIVALS)
def test_families(name, best, note):
    ratios, _ = best(
        lambda: [of_families(name, *size) / of_families("sobol", *size) for size in SIZES], rounds=1
    )
    note(**figures(uses.FAMILIES, gmean(ratios)), worst_median=np.max(ratios, axis=(0, 1))[0])


@functools.cache
def of_a_model(name, model):
    is_option = model in ("steps", "pca")
    s, problem = integration.asian_call(model) if is_option else integration.model(model)
    found = [integration.errors(RULES[name], m, s, [problem]) for m in (9, 11, 14)]
    return integration.typical(np.hstack(found))


@pytest.mark.parametrize("name", RIVALS)
def test_models(name, best, note):
    models = [*integration.MODELS, "steps", "pca"]
    ratios, _ = best(
        lambda: [of_a_model(name, model) / of_a_model("sobol", model) for model in models], rounds=1
    )
    note(**figures(["engineering", *models], [gmean(ratios[:-2]), *ratios]))


@pytest.mark.parametrize(("m", "draws"), [(20, 24), (22, 15), (24, 7)])
@pytest.mark.parametrize("dimensions", [(3, 5, 7), (10, 14)], ids=["few", "more"])
def test_many_points(dimensions, m, draws, best, note):
    options = {"draws": draws, "decays": (0, 1) if m < 22 else (0.5,)}

    def ratio(s):
        return of_families("sequence", m, s, **options) / of_families("sobol", m, s, **options)

    ratios, _ = best(lambda: [ratio(s) for s in dimensions], rounds=1)
    note(**figures(uses.FAMILIES, gmean(ratios)))


@pytest.mark.parametrize("construction", ["steps", "pca"])
def test_an_option_with_2520_steps(construction, best, note):
    s, problem = integration.asian_call(construction, dates=2520)
    block, degrees = 1 << 10, range(10, 17)

    def errors(engine):
        sums = np.cumsum([problem(engine.random(block)) for _ in range(2 ** degrees[-1] // block)])
        return [sums[2**m // block - 1] * block / 2**m for m in degrees]

    def root_mean_square(kind):
        found = [errors(kind(s, bits=53, rng=seed)) for seed in range(32)]
        return np.mean(np.square(found), axis=0) ** 0.5

    ratios, _ = best(lambda: root_mean_square(DigitalEngine) / root_mean_square(qmc.Sobol), 1)
    note(ratios=ratios.round(2), mean=gmean(ratios))


def test_weights(best, note):
    """The axes matter as 1/j, in a shuffled order that the weights tell."""

    def ratio(m, s):
        order = np.random.default_rng(s).permutation(s)
        fitted = kr.digital_net(m, s, weights=(np.argsort(order) + 1.0) ** -2, time_limit=3, rng=0)

        def errors(net):
            def rule(m, s, seed):
                return DigitalEngine(s, net=net, rng=seed).random_base2(m)[:, order]

            return integration.by_kind(rule, m, s, decays=(1, 1, 1))

        return errors(fitted) / errors(integration.net(m, s))

    ratios, _ = best(lambda: [ratio(m, s) for m, s in SIZES[3:]], rounds=1)
    note(**figures(uses.FAMILIES, gmean(ratios)))


@pytest.mark.parametrize(("m", "s"), [(11, 7), (14, 20)])
def test_more_time(m, s, best, note):
    limits = (0.3, 3, 30)
    nets, _ = best(
        lambda: [kr.digital_net(m, s, time_limit=one, rng=0) for one in limits], rounds=1
    )
    note(
        **{f"in {one} s": net.score / nets[0].score for one, net in zip(limits, nets, strict=True)}
    )


@pytest.mark.parametrize("name", ["sobol", "sequence", "linear"])
def test_how_often_a_t_interval_covers_the_truth(name, best, note):
    def coverage(kind, count):
        shares = []
        for m, s in [(8, 4), (10, 9)]:
            found = integration.errors(RULES[name], m, s, integration.of_a_kind(kind, s), 1600)
            groups = found.reshape(-1, count, found.shape[1])
            reach = t.ppf(0.975, count - 1) * groups.std(axis=1, ddof=1) / count**0.5
            shares.append(np.mean(abs(groups.mean(axis=1)) <= reach))
        return f"{np.mean(shares):.3f}"

    cases = [(kind, count) for count in (8, 16) for kind in uses.FAMILIES]
    shares, _ = best(lambda: [coverage(*case) for case in cases], rounds=1)
    note(**{f"{kind}_{count}": share for (kind, count), share in zip(cases, shares, strict=True)})


def over_sobol(measure, m, s, draws):
    ours, theirs = (
        gmean([measure(RULES[name](m, s, seed)) for seed in range(draws)])
        for name in ("sequence", "sobol")
    )
    return ours / theirs


def test_the_star_discrepancy(best, note):
    def star(points):
        return kr.star_discrepancy(points).value

    largest = {2: 16, 3: 14, 4: 12, 5: 11, 6: 10, 7: 10, 8: 9}
    means, _ = best(
        lambda: {
            f"s{s}": gmean([over_sobol(star, m, s, 24) for m in range(5, most + 1)])
            for s, most in largest.items()
        },
        rounds=1,
    )
    note(**means, all=gmean(list(means.values())))


def test_the_worst_pair_of_100_axes(best, note):
    def worst_pair(points):
        return max(kr.projections(points, 2).values()).value

    ratios, _ = best(lambda: {f"m{m}": over_sobol(worst_pair, m, 100, 2) for m in range(7, 15)}, 1)
    note(**ratios, all=gmean(list(ratios.values())))


@pytest.mark.parametrize(("m", "s"), [(10, 8), (20, 2), (20, 16), (16, 1024)])
def test_speed(m, s, best, note):
    """Each time includes making the engine."""

    def seconds(name):
        began = time.perf_counter()
        RULES[name](m, s, 0)
        return time.perf_counter() - began

    _, ours = best(lambda: RULES["sequence"](m, s, 0), rounds=9)
    note(seconds=ours, times_as_fast=min(seconds("sobol") for _ in range(9)) / ours)
