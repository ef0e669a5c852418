"""Randomised rules, problems with known integrals, and the errors of the one on the other.

The nets were tuned on none of these functions, and for none of the dimensions of `SIZES`.
"""

import functools

import integrands
import korobov_rs as kr
import numpy as np
import qmcpy
import uqtestfuns
import uses
from korobov_rs.qmc import DigitalEngine
from scipy.special import ndtr, ndtri
from scipy.stats import gmean, qmc

SIZES = [(9, 7), (15, 7), (12, 11), (13, 9), (10, 14), (14, 20), (12, 40), (11, 80)]
DRAWS = 40


@functools.cache
def net(m, s):
    return kr.digital_net(m, s, time_limit=3, rng=0)


@functools.cache
def lattice(m, s):
    return kr.polynomial_lattice(m, s)


def tented_lattice(m, s, seed):
    return 1 - abs(2 * qmcpy.Lattice(s, seed=seed).gen_samples(2**m) - 1)


# Each gives 2^m points in s dimensions, for a seed.
RULES = {
    "sobol": lambda m, s, seed: qmc.Sobol(s, bits=53, rng=seed).random_base2(m),
    "sequence": lambda m, s, seed: DigitalEngine(s, rng=seed).random_base2(m),
    "net": lambda m, s, seed: DigitalEngine(s, net=net(m, s), rng=seed).random_base2(m),
    "linear": lambda m, s, seed: DigitalEngine(s, scramble="linear", rng=seed).random_base2(m),
    "cbc": lambda m, s, seed: DigitalEngine(s, net=lattice(m, s), rng=seed).random_base2(m),
    "qmcpy net": lambda m, s, seed: qmcpy.DigitalNetB2(s, alpha=2, seed=seed).gen_samples(2**m),
    "qmcpy lattice": tented_lattice,
}

TOTALS = integrands.SMOOTH | integrands.ROUGH | integrands.NORMAL


def of_a_kind(kind, s, decays=(0, 0, 1, 1)):
    """Functions from points to their error. The coefficient of axis j falls as j^-decay."""
    rng, problems = np.random.default_rng(s), []
    for error in uses.FAMILIES[kind]:
        for decay in decays:
            c, w = rng.uniform(0.1, 0.9, (2, s))
            c *= np.arange(1.0, s + 1) ** -decay
            problems.append(functools.partial(error, c=TOTALS[error] * c / c.sum(), w=w))
    return problems


MODELS = ["Ishigami", "Friedman6D", "OTLCircuit", "Piston", "Borehole", "WingWeight"]


@functools.cache
def model(name):
    """One of UQTestFuns, as its dimension and its error. The truth is from 2^23 Sobol' points."""
    function = getattr(uqtestfuns, name)()
    s, marginals = function.input_dimension, function.prob_input.marginals

    def mean(points):
        inputs = [marginal.icdf(x) for marginal, x in zip(marginals, points.T, strict=True)]
        return function(np.column_stack(inputs)).mean()

    truth = np.mean([mean(RULES["sobol"](21, s, seed)) for seed in range(1000, 1004)])
    return s, lambda points: mean(points) - truth


def asian_call(construction, dates=12, volatility=0.2, rate=0.05):
    """A year's call at the money on the geometric mean of a price, which has a closed form."""
    times = np.arange(1, dates + 1) / dates
    covariance = volatility**2 * np.minimum.outer(times, times)
    drift, spread = (rate - volatility**2 / 2) * times.mean(), covariance.mean() ** 0.5
    truth = np.exp(drift + spread**2 / 2) * ndtr(drift / spread + spread) - ndtr(drift / spread)
    values, vectors = np.linalg.eigh(covariance)
    roots = {"steps": np.linalg.cholesky(covariance), "pca": (vectors * values**0.5)[:, ::-1]}
    loadings = roots[construction].mean(axis=0)
    return dates, lambda x: np.maximum(np.expm1(drift + ndtri(x) @ loadings), 0).mean() - truth


def errors(rule, m, s, problems, draws=DRAWS):
    """A row for each draw, and a column for each problem."""
    sets = (rule(m, s, seed).clip(2.0**-53, 1 - 2.0**-53) for seed in range(draws))
    return np.array([[problem(points) for problem in problems] for points in sets])


def typical(found):
    """The median and the root mean square error, as geometric means over the problems."""
    sizes = abs(found) + 1e-16
    return np.array([gmean(np.median(sizes, axis=0)), gmean(np.mean(sizes**2, axis=0) ** 0.5)])


def by_kind(rule, m, s, draws=DRAWS, **options):
    """Those two errors, with a row for each kind of integrand."""
    kinds = [of_a_kind(kind, s, **options) for kind in uses.FAMILIES]
    found = errors(rule, m, s, [problem for kind in kinds for problem in kind], draws)
    ends = np.cumsum([len(kind) for kind in kinds])[:-1]
    return np.array([typical(part) for part in np.split(found, ends, axis=1)])
