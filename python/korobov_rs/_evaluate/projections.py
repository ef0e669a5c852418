"""The star discrepancy of each projection on a few axes."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._base import checks
from .._base.progress import Bar
from .points import checked, shape
from .result import settled

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .points import Points, PointsLike
    from .result import Discrepancy

MAX_PROJECTIONS = 1 << 20

# What a result takes in Python and in the core, and each of its axes.
_RESULT_BYTES, _AXIS_BYTES = 800.0, 80.0


def worst_first(found: dict[tuple[int, ...], Discrepancy]) -> dict[tuple[int, ...], Discrepancy]:
    """Exact ties keep their order. Fractions are slow, so they only settle equal floats."""
    by_floats = sorted(found, key=lambda axes: -found[axes].value)
    order = []
    for _, group in itertools.groupby(by_floats, key=lambda axes: found[axes].value):
        tied = list(group)
        order += tied if len(tied) == 1 else sorted(tied, key=lambda axes: -found[axes].fraction)
    return {axes: found[axes] for axes in order}


def project(
    points: Points,
    subsets: Sequence[tuple[int, ...]],
    workers: int,
    progress: bool | None,
    seconds: float = math.inf,
) -> dict[tuple[int, ...], Discrepancy]:
    """The projections on some subsets of equal size, in their order, as far as the time allows."""
    n = shape(points)[0]
    with Bar(progress) as bar:

        def watch(done: float) -> None:
            bar.show(done, f"{len(subsets)} projections")

        found = _core.project(points, np.array(subsets, np.uintp), workers, seconds, watch)
    return {subsets[place]: settled(box, n, value) for place, box, value in found}


def projections(
    points: PointsLike, order: int, *, workers: int | None = None, progress: bool | None = None
) -> dict[tuple[int, ...], Discrepancy]:
    """The exact star discrepancy of every projection on `order` axes, the worst first.

    The keys are the axes, counted from 0. There may be at most 2^20 projections.

    Parameters
    ----------
    points
        A union, or anything NumPy reads as n points in [0, 1]^s.
    order
        From 1 to s.
    workers, progress
        As for `star_discrepancy`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> found = kr.projections([[0.25, 0.75, 0.25], [0.75, 0.25, 0.75]], 2)
    >>> {axes: result.value for axes, result in found.items()}
    {(0, 1): 0.5625, (1, 2): 0.5625, (0, 2): 0.4375}
    """
    threads = checks.workers(workers)
    given = checked(points)
    n, s = shape(given)
    order = checks.integer("order", order, 1, s)
    _core.admit(n, order)
    count = math.comb(s, order)
    if count > MAX_PROJECTIONS:
        raise checks.TooLargeError(
            f"{s} axes have {checks.shown(count)} projections of order {order}, and the limit is "
            "2^20; take fewer axes, or weighted_star_discrepancy for the worst one"
        )
    size = count * (_RESULT_BYTES + order * _AXIS_BYTES) + 12.0 * n * s
    _core.require_memory(size, "the projections", "take fewer axes or points")
    subsets = list(itertools.combinations(range(s), order))
    return worst_first(project(given, subsets, threads, progress))
