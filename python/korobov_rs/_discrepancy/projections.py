"""The star discrepancy of each projection on a few axes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from .. import _core
from .._base import checks
from .._base.budget import Budget
from .._base.progress import Bar
from .._unions.union import KorobovUnion
from .driver import evaluate
from .options import Options, seconds_for
from .points import Points, PointsLike, checked, projected, shape
from .result import Discrepancy, settled
from .snapshot import Snapshot

MAX_PROJECTIONS = 1 << 20

# The memory of a result, in Python and in the core, and of each of its axes.
_RESULT_BYTES = 800.0
_AXIS_BYTES = 80.0

# What a coordinate of an array takes once it is ranked.
_RANK_BYTES = 12.0

# The share of a time limit that goes to exact values. The rest bounds those that are left.
_EXACT_SHARE = 0.7


def worst_first(found: dict[tuple[int, ...], Discrepancy]) -> dict[tuple[int, ...], Discrepancy]:
    """Exact ties keep their order. Fractions are slow, so they only settle equal floats."""
    fractions: dict[tuple[float, ...], Fraction] = {}

    def exact(axes: tuple[int, ...]) -> Fraction:
        """Projections that tie mostly have the same box."""
        result = found[axes]
        box = (result.count, *sorted(result.corner.tolist()))
        if box not in fractions:
            fractions[box] = result.fraction
        return fractions[box]

    by_floats = sorted(found, key=lambda axes: -found[axes].value)
    order = []
    for _, group in itertools.groupby(by_floats, key=lambda axes: found[axes].value):
        tied = list(group)
        order += tied if len(tied) == 1 else sorted(tied, key=exact, reverse=True)
    return {axes: found[axes] for axes in order}


def project(
    points: Points, subsets: Sequence[tuple[int, ...]], options: Options, budget: Budget
) -> dict[tuple[int, ...], Discrepancy]:
    """The projections on some subsets of equal size, in their order, as far as the time allows."""
    n = shape(points)[0]
    axes = np.array(subsets, np.uintp)
    with Bar(options.progress) as bar:

        def watch(done: float) -> None:
            bar.show(done, f"{len(subsets)} projections")

        found = _core.project(points, axes, options.workers, budget.seconds, watch)
    return {subsets[index]: settled(box, n, value) for index, box, value in found}


def _intervals(
    points: Points, subsets: Sequence[tuple[int, ...]], workers: int, budget: Budget
) -> dict[tuple[int, ...], Discrepancy]:
    """Each projection by itself with an equal share of the time, until that has run out."""
    options = Options(workers=workers, progress=False)
    found: dict[tuple[int, ...], Discrepancy] = {}
    for axes in subsets:
        share = budget.part(1 / (len(subsets) - len(found)))
        found[axes] = evaluate(projected(points, axes), options, share)
        if budget.is_spent():
            break
    return found


def projections(
    points: PointsLike,
    order: int,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> dict[tuple[int, ...], Discrepancy]:
    """The exact star discrepancy of every projection on `order` axes, the worst first.

    The keys are the axes, counted from 0. There may be at most 2^20 projections.

    Parameters
    ----------
    points
        A union, or anything NumPy reads as n points in [0, 1]^s. A large union is not stored.
    order
        From 1 to s.
    time_limit
        Seconds for all of them. Those that do not finish get a proved interval, which is [0, 1] if
        there was no time to begin.
    workers, progress
        As for `star_discrepancy`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> found = kr.projections([[0.25, 0.75, 0.25], [0.75, 0.25, 0.75]], 2)
    >>> {axes: result.value for axes, result in found.items()}
    {(0, 1): 0.5625, (1, 2): 0.5625, (0, 2): 0.4375}
    """
    options = Options(workers=checks.workers(workers), progress=progress)
    budget = Budget(seconds_for(time_limit))
    given = checked(points)
    n, s = shape(given)
    order = checks.integer("order", order, 1, s)
    if isinstance(given, KorobovUnion):
        _core.admit_union(given.m, order)
    else:
        _core.admit(n, order)
    count = math.comb(s, order)
    if count > MAX_PROJECTIONS:
        raise checks.TooLargeError(
            f"{s} axes have {checks.shown(count)} projections of order {order}, and the limit is "
            "2^20; take fewer axes, or weighted_star_discrepancy for the worst one"
        )
    size = count * (_RESULT_BYTES + order * _AXIS_BYTES)
    if not isinstance(given, KorobovUnion):
        size += _RANK_BYTES * n * s
    _core.require_memory(size, "the projections", "take fewer axes or points")
    subsets = list(itertools.combinations(range(s), order))
    found = project(given, subsets, options, budget.part(_EXACT_SHARE))
    if len(found) == count:
        return worst_first(found)
    unfinished = [axes for axes in subsets if axes not in found]
    found |= _intervals(given, unfinished, options.workers, budget)
    unknown = Snapshot.blank(order).result(n)
    return worst_first(found) | {axes: unknown for axes in unfinished if axes not in found}
