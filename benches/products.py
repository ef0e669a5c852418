"""Exact errors of a digitally shifted net on products and on sums over pairs of axes.

The variance after a digital shift is the mean, over the net, of the integrand's autocorrelation
under XOR. A scramble replaces that by its mean over all numbers with the same leading digit 1. So
nothing is drawn. A shape is taken as constant on each of 2^22 cells.
"""

import functools

import numpy as np
from korobov_rs import walsh
from scipy.special import ndtri
from scipy.stats import qmc

CELLS = 1 << 22

# Functions of one axis. `digital_net` and the far axes of the sequence were tuned on these.
TUNED = {
    "exp": np.exp,
    "pole": lambda x: 1 / (1.5 + x),
    "arch": lambda x: np.sin(np.pi * x),
    "bump": lambda x: np.exp(-9 * (x - 0.5) ** 2),
    "peak": lambda x: 1 / (0.1 + (x - 0.3) ** 2),
    "wave": lambda x: np.cos(2 * np.pi * x + 1),
    "vee": lambda x: abs(4 * x - 2),
    "kink": lambda x: np.exp(-3 * abs(x - 0.37)),
    "normal": ndtri,
    "square": lambda x: ndtri(x) ** 2,
    "step": lambda x: 1.0 * (x < 0.62),
}
OTHERS = {
    "cube": lambda x: x**3,
    "root": np.sqrt,
    "parabola": lambda x: x * (1 - x),
    "cusp": lambda x: np.exp(-4 * abs(x - 0.5)),
    "ramp": lambda x: np.maximum(x - 0.55, 0),
    "sigmoid": lambda x: np.tanh(6 * (x - 0.45)),
    "lognormal": lambda x: np.exp(0.5 * ndtri(x)),
    "window": lambda x: 1.0 * (abs(x - 0.5) < 0.3),
}
SHAPES = TUNED | OTHERS

# The variance of the factor of axis j. Its mean is 1.
STRENGTHS = {
    "weak": lambda j: 0.01,
    "middling": lambda j: 0.1,
    "strong": lambda j: 0.35,
    "falling": lambda j: 0.35 / j**2,
}

# Less is the rounding of a mean.
LEAST_VARIANCE = 1e-19


@functools.cache
def autocorrelation(shape, is_scrambled):
    """That of a shape with the mean 0 and the variance 1, for each cell."""
    if is_scrambled:
        averaged = autocorrelation(shape, False).copy()
        for first in 2 ** np.arange(CELLS.bit_length() - 1):
            averaged[first : 2 * first] = averaged[first : 2 * first].mean()
        return averaged
    values = SHAPES[shape]((np.arange(CELLS) + 0.5) / CELLS)
    spectrum = walsh.transform((values - values.mean()) / values.std()) ** 2
    unscaled = walsh.transform(spectrum)
    return unscaled / unscaled[0]


def cells_of(points):
    """A row for each axis."""
    return (points.T * CELLS).astype(np.int32)


def product_variances(points, shapes, is_scrambled):
    """By shape and strength, for the points of a net with no shift."""
    cells, found = cells_of(points), {}
    for shape in shapes:
        terms = autocorrelation(shape, is_scrambled)[cells]
        for name, strength in STRENGTHS.items():
            excess = 0.0
            for j, term in enumerate(terms, start=1):
                excess = excess + strength(j) * term * (1 + excess)
            found[shape, name] = max(excess.mean(), LEAST_VARIANCE)
    return found


def product_ratios(points, shapes):
    """The root mean square errors of a shifted net, over those of scrambled Sobol' points."""
    sobol = qmc.Sobol(points.shape[1], scramble=False).random(len(points))
    ours, theirs = product_variances(points, shapes, False), product_variances(sobol, shapes, True)
    return {case: (ours[case] / theirs[case]) ** 0.5 for case in ours}


def pair_variances(engine, m, shapes, first_axis, is_scrambled):
    """Those of sums over the axes from `first_axis` on, with 2^8 to 2^m points of an engine."""
    block, totals, found = 256, {}, {}
    for stop in range(block, 2**m + 1, block):
        cells = cells_of(engine.random(block))
        for shape in shapes:
            terms = autocorrelation(shape, is_scrambled)[cells]
            own = terms[first_axis:]
            total = own.sum(axis=0)
            sums = {
                "single axes": total.sum(),
                "all pairs": (total @ total - np.vdot(own, own)) / 2,
                "neighbours": np.vdot(own[1:], own[:-1]),
                "five apart": np.vdot(own[5:], own[:-5]),
                "the first axis": terms[0] @ total,
                "the first 8 axes": terms[:8].sum(axis=0) @ total,
                "the earlier axes": terms[:first_axis].sum(axis=0) @ total,
            }
            for name, value in sums.items():
                totals[shape, name] = totals.get((shape, name), 0.0) + value
        if stop & (stop - 1) == 0:
            found |= {(stop, *case): total / stop for case, total in totals.items()}
    return found


def summary(ratios):
    values = np.array(list(ratios.values()))
    return {
        "cases": len(values),
        "mean": float(np.exp(np.log(values).mean())),
        "over_1.5": int((values > 1.5).sum()),
        "over_2": int((values > 2).sum()),
        "worst": float(values.max()),
        "at": max(ratios, key=ratios.get),
    }
