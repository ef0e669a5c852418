"""Families of integrands with known integrals, most from Genz (1984), and a set's errors."""

import numpy as np
from scipy.special import erf, ndtri
from scipy.stats import qmc

DRAWS = 200


def oscillatory(x, c, w):
    integral = np.exp(2j * np.pi * w[0]) * np.prod((np.exp(1j * c) - 1) / (1j * c))
    return np.cos(2 * np.pi * w[0] + x @ c).mean() - integral.real


def gaussian(x, c, w):
    integral = np.prod(np.sqrt(np.pi) * (erf(c * w) + erf(c - c * w)) / (2 * c))
    return np.exp(-((x - w) ** 2) @ c**2).mean() - integral


def exponential(x, c, w):
    return np.exp(x @ c).mean() - np.prod(np.expm1(c) / c)


def kinked(x, c, w):
    integral = np.prod((2 - np.exp(-c * w) - np.exp(c * w - c)) / c)
    return np.exp(-abs(x - w) @ c).mean() - integral


def corner_step(x, c, w):
    """Jumps along the first two axes."""
    ends = np.r_[w[:2], np.ones(len(w) - 2)]
    return (np.exp(x @ c) * (x < ends).all(axis=1)).mean() - np.prod(np.expm1(c * ends) / c)


def slanted_step(x, c, w):
    """Jumps across slanted planes. Along the first axis it is 1 on half of every line."""
    slopes = np.where(w < 0.5, c, -c)
    return ((x[:, 0] + w[0] + x[:, 1:] @ slopes[1:]) % 1 < 0.5).mean() - 0.5


def lognormal(x, c, w):
    return np.exp(ndtri(x) @ c).mean() - np.exp(c @ c / 2)


def normal_wave(x, c, w):
    phase = 2 * np.pi * w[0]
    return np.cos(phase + ndtri(x) @ c).mean() - np.cos(phase) * np.exp(-c @ c / 2)


# Each family with the sum of its coefficients. The search's penalty aims at the smooth ones only.
SMOOTH = {oscillatory: 4.5, gaussian: 3.5, exponential: 2.0}
ROUGH = {kinked: 4.0, corner_step: 2.0, slanted_step: 1.0}
NORMAL = {lognormal: 1.0, normal_wave: 2.0}


def over_sobol(points, draws=DRAWS):
    """By family: the root mean square error of `points` over that of scrambled Sobol' sets."""
    (n, s), rng, ratios = points.shape, np.random.default_rng(1), {}
    rivals = [qmc.Sobol(s, rng=seed).random(n) for seed in range(draws)]
    for error, total in (SMOOTH | ROUGH | NORMAL).items():
        errors = []
        for rival in rivals:
            c, w = rng.random((2, s))
            errors.append([error(x, total * c / c.sum(), w) for x in (points, rival)])
        ours, theirs = np.linalg.norm(errors, axis=0)
        ratios[error] = float(ours / theirs)
    return ratios
