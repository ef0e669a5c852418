"""Digital nets that integrate well, at one number of points or at every power of two."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks, notes
from .._base.signals import keeping_the_best
from .._designs.search import Search
from . import weights as weighing
from .net import DigitalNet

# The search keeps about a hundred tables with a float32 for each point.
_MAX_DEGREE = 24
_MAX_DIMENSION = 1024


def digital_net(
    m: int,
    s: int,
    *,
    weights: ArrayLike | None = None,
    extensible: bool = False,
    time_limit: float | None = None,
    iterations: int | None = None,
    rng: checks.Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> DigitalNet:
    """Construct a digital net of 2^m points in s dimensions, for integration after a digital shift.

    Each axis has one point in each of 2^m strata. The `score` is a geometric mean of the variances
    of some families of integrands. It compares nets that were built with the same `m`, `s`,
    `weights` and `extensible`, and less is better.

    Parameters
    ----------
    m, s
        At most 24 and 1,024.
    weights
        How much each axis matters, such as its share of the integrand's variance. Only their ratios
        count. By default the net suits both equal axes and ones that matter less and less.
    extensible
        Whether the first 2^k points are to be good for every k. The whole net is then less good.
    time_limit
        Seconds; 10 unless `iterations` is given. The search starts from the package's sequence, so
        even a short one gives a good net.
    iterations
        A budget of work: each is one sweep over all axes.
    rng, workers, progress
        As for `design`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> net = kr.digital_net(10, 4, iterations=20, rng=1)
    >>> net.shape, net.t_value([2])
    ((1024, 4), 0)
    """
    search = Search(time_limit, iterations, rng, workers, progress)
    m, s = checks.integer("m", m, 1), checks.integer("s", s, 1)
    if m > _MAX_DEGREE or s > _MAX_DIMENSION:
        raise checks.TooLargeError(
            f"m is {checks.shown(m)} and s is {checks.shown(s)}, but digital_net takes at most "
            f"m = {_MAX_DEGREE} and s = {_MAX_DIMENSION}"
        )
    if not isinstance(extensible, bool | np.bool_):
        raise TypeError(f"extensible must be True or False, got {checks.shown(extensible)}")
    given = None if weights is None else weighing.checked(m, s, weights, None, 2)
    # The core takes the axes that matter most first.
    order = np.arange(s) if given is None else np.argsort(np.negative(given.product), kind="stable")
    importance = None if given is None else [given.product[axis] for axis in order]
    core = functools.partial(_core.digital_net, m, s, importance, bool(extensible))

    def find() -> DigitalNet:
        columns, score = search.find(core, kept=0.0)
        if score is None:
            message = "the search ended before its first step; this net is the package's sequence"
            notes.warn(message, RuntimeWarning)
        matrices = columns[np.argsort(order), :m]
        net = DigitalNet(s, m, _core.NET_DIGITS, matrices, method="rows", score=score)
        return replace(net, origin=search.origin, _weights=given)

    return keeping_the_best(find, search.budget)
