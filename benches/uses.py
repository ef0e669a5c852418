"""Ten measures of a design, each over that of scrambled Sobol' sets of the same size."""

import functools

import cases
import integrands
import korobov_rs as kr
import numpy as np
from scipy.spatial.distance import cdist, pdist
from scipy.special import logsumexp
from scipy.stats import gmean, qmc

FAMILIES = {
    "smooth": list(integrands.SMOOTH),
    "kinks": [integrands.kinked],
    "normal": [integrands.lognormal, integrands.normal_wave],
    "jumps": [integrands.corner_step, integrands.slanted_step],
}


def turned(points, seed):
    """The points with some axes reversed, since a user's factor may run either way."""
    is_reversed = np.random.default_rng(seed).random(points.shape[1]) < 0.5
    return np.where(is_reversed, 1 - points, points)


def max_projection(points):
    """The criterion of Joseph, Gul and Ba (2015), up to a constant factor."""
    gaps = np.array([pdist(column[:, None]) for column in points.T]).clip(1e-12)
    return np.exp(logsumexp(-2 * np.log(gaps).sum(axis=0)) / points.shape[1])


def model_error(points, seed):
    """The expected error of kriging, for a Gaussian process of Matérn 5/2 with random lengths."""
    rng, s = np.random.default_rng(seed), points.shape[1]
    rates = 4 * rng.dirichlet(np.ones(s)) ** 0.5

    def covariance(one, other):
        distances = cdist(one * rates, other * rates)
        return (1 + distances + distances**2 / 3) * np.exp(-distances)

    across = covariance(points, rng.random((1000, s)))
    weights = np.linalg.solve(covariance(points, points) + 1e-10 * np.eye(len(points)), across)
    return np.sqrt(np.mean(1 - (weights * across).sum(axis=0)))


def geometry(points, seed):
    return {
        "star": kr.star_discrepancy(points).value,
        "turned": kr.star_discrepancy(turned(points, seed)).value,
        "centred": qmc.discrepancy(points) ** 0.5,
        "inverse_gap": 1 / pdist(points).min(),
        "maxpro": max_projection(points),
        "model": model_error(points, seed),
    }


def medians(sets):
    rows = [geometry(points, seed) for seed, points in enumerate(sets)]
    return {name: np.median([row[name] for row in rows]) for name in rows[0]}


@functools.cache
def sobol_medians(n, s):
    return medians([cases.points(f"sobol-{n}-{s}", seed) for seed in range(9)])


def integration(points, draws=integrands.DRAWS):
    errors = integrands.over_sobol(points, draws)
    return {name: float(gmean([errors[one] for one in kind])) for name, kind in FAMILIES.items()}


def over_sobol(points):
    """Below 1 is better."""
    rivals = sobol_medians(*points.shape)
    ratios = {name: float(value / rivals[name]) for name, value in medians([points] * 9).items()}
    return ratios | integration(points)
