"""Polynomial lattices of low merit, and the Korobov lattice of least star discrepancy."""

from __future__ import annotations

import math
import sys
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks, notes
from .._base.budget import GRACE
from .._base.progress import Bar
from .._base.signals import keeping_the_best
from .._designs.search import DEFAULT_SECONDS, Search
from . import weights as weighing
from .net import MAX_TABLED, DigitalNet, of_a_vector
from .star_generator import best_by_star
from .weights import Weights

# By method: the most m and s.
_LIMITS = {"cbc": (MAX_TABLED, 1 << 16), "korobov": (24, 4096), "star": (16, 64)}

_GENERATORS_AN_ITERATION = 256


def _seconds(search: Search) -> float:
    return max(search.budget.remaining(), GRACE)


def _random_residues(search: Search, modulus: int, count: int) -> list[int]:
    size = 1 << (modulus.bit_length() - 1)
    return list(np.random.default_rng(search.seed).integers(1, size, count).tolist())


def _component_by_component(modulus: int, weights: Weights, search: Search) -> DigitalNet:
    s = len(weights.product)
    with Bar(search.progress) as bar:

        def watch(vector: list[int]) -> bool:
            bar.show(len(vector) / s, f"{len(vector)} of {s} components")
            return not search.budget.is_spent()

        budget = _seconds(search), search.workers
        vector, merit = _core.component_by_component(modulus, weights, *budget, watch)
    vector = vector or [1]
    if len(vector) < s:
        message = f"the search ended after {len(vector)} of {s} components; the others are random"
        notes.warn(message, RuntimeWarning)
    vector += _random_residues(search, modulus, s - len(vector))
    return replace(of_a_vector(modulus, vector), score=merit)


def _best_by_merit(
    modulus: int, weights: Weights, most: int, search: Search
) -> tuple[int | None, float | None, bool]:
    with Bar(search.progress) as bar:

        def watch(standing: tuple[int, float, float] | None) -> bool:
            if standing is None:
                bar.show(0.0, "ranking the generators")
            else:
                bar.show(standing[2], f"best merit {standing[1]:.6g}")
            return not search.budget.is_spent()

        budget = _seconds(search), search.workers, most
        standing, is_proved = _core.best_generator(modulus, weights, *budget, watch)
    return (None, None, False) if standing is None else (*standing[:2], is_proved)


def _korobov(method: str, modulus: int, weights: Weights, search: Search) -> DigitalNet:
    s, iterations = len(weights.product), search.budget.iterations
    most = sys.maxsize if iterations is None else _GENERATORS_AN_ITERATION * iterations
    generator: int | None
    if method == "star":
        generator, score, is_proved = best_by_star(modulus, s, most, search)
    else:
        generator, score, is_proved = _best_by_merit(modulus, weights, most, search)
    if generator is None:
        notes.warn("the search ended before its first result; this one is random", RuntimeWarning)
        (generator,) = _random_residues(search, modulus, 1)
    ring = _core.Ring(modulus)
    net = of_a_vector(modulus, [ring.power(generator, j) for j in range(s)])
    return replace(net, generator=generator, score=score, optimal=is_proved)


def polynomial_lattice(
    m: int,
    s: int,
    *,
    weights: ArrayLike | None = None,
    order_weights: ArrayLike | None = None,
    alpha: float = 2,
    method: str = "cbc",
    modulus: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    rng: checks.Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> DigitalNet:
    """Construct a polynomial lattice rule of 2^m points in s dimensions.

    Its `score` is its figure of merit P_alpha, or for "star" its exact star discrepancy.

    Parameters
    ----------
    m, s
        At most 26 and 65,536 for "cbc", 24 and 4,096 for "korobov", and 16 and 64 for "star".
    weights
        How much each axis matters: one number, or one for each. By default they are 1/s, or 1 if
        there are `order_weights`.
    order_weights
        Entry i is a further factor for the subsets of i + 1 axes. Larger subsets weigh nothing.
    alpha
        The smoothness, above 1. 2 suits a digital shift, and 3 the variance under scrambling.
    method
        "cbc" takes the best nonzero component for each axis. "korobov" finds the best vector
        (1, q, q^2, ...), and "star" the one of least star discrepancy, which takes no weights. Both
        set `optimal` once they have proved that.
    modulus
        An irreducible polynomial of degree m; by default the smallest.
    time_limit
        Seconds. For "korobov" and "star" it is 10 if `iterations` is not given either. "cbc" has
        none by default. If its time runs out, it warns and takes the other components at random.
    iterations
        A budget of 256 generators each. "cbc" needs none.
    rng, workers, progress
        As for `design`. The seed matters only to what is random for want of time.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> rule = kr.polynomial_lattice(10, 10, weights=0.1, modulus=1033, method="korobov")
    >>> f"{rule.score:.9f}", rule.optimal
    ('0.000935342', True)
    """
    checks.choice("method", method, tuple(_LIMITS))
    default_seconds = math.inf if method == "cbc" else DEFAULT_SECONDS
    search = Search(time_limit, iterations, rng, workers, progress, default_seconds)
    m, s = checks.integer("m", m, 1), checks.integer("s", s, 1)
    most_m, most_s = _LIMITS[method]
    if m > most_m or s > most_s:
        raise checks.TooLargeError(
            f'm is {checks.shown(m)} and s is {checks.shown(s)}, but method "{method}" takes at '
            f"most m = {most_m} and s = {most_s}"
        )
    field = checks.modulus(m, modulus)
    checked = weighing.checked(m, s, weights, order_weights, alpha)
    weighing.require_no_underflow(m, checked)
    if method == "star" and checked != weighing.default(s):
        raise ValueError('method "star" takes no weights, order_weights or alpha')

    def find() -> DigitalNet:
        if method == "cbc":
            net = _component_by_component(field, checked, search)
        else:
            net = _korobov(method, field, checked, search)
        given = None if method == "star" else checked
        return replace(net, method=method, origin=search.origin, _weights=given)

    return keeping_the_best(find, search.budget)
