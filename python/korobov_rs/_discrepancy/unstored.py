"""A proved interval for a union that there is no room or no time to store."""

from __future__ import annotations

from fractions import Fraction

from .. import _core
from .._base.budget import GRACE, Budget
from .._base.progress import Bar
from .._unions.union import KorobovUnion
from . import sides
from .options import Options
from .result import Discrepancy, bracketed, rounded_down
from .run import Meter

# About what a stored coordinate takes, before an engine has done better than the parameters alone.
_COORDINATE_SECONDS = 2e-7
_COORDINATE_BYTES = 40.0

# In many dimensions, an engine needs these seconds a coordinate to beat the bounds of `sides`.
_TREE_SECONDS = 1e-5

# From this m on, the stream proves loose bounds, unless over this share of the generators are 0.
_STREAM_LEAST_DEGREE = 7
_MOST_LINES = 1 / 8

# A threshold is loose from this many times s / 2^m. A deep union is at about an eighth of that.
_FAR_ABOVE = 2

# By dimension: with fewer seconds for each coordinate, the stored points give no close bound.
_EXACT_SECONDS = {4: 5e-7, 5: 5e-6, 6: 1e-4, 7: 1e-3}

# The grids that may give the upper end have up to 2 to these powers of cells.
_GRID_BITS = (12, 18, 24)


def is_too_large(union: KorobovUnion) -> bool:
    """Whether no engine takes it."""
    try:
        _core.admit_union(union.m, union.s)
    except MemoryError:
        return True
    return False


def bounds_by_the_stream(union: KorobovUnion, options: Options, budget: Budget) -> bool:
    """Whether only a loose bound is in question, which the stream proves sooner than a tree."""
    coordinates, lines = union.n * union.s, (union.generators == 0).mean()
    is_large = union.m >= _STREAM_LEAST_DEGREE and (union.s > 4 or coordinates > 1 << 23)
    if options.method != "auto" or not is_large or union.s not in _EXACT_SECONDS:
        return False
    if lines > _MOST_LINES:
        return False
    if options.threshold is not None:
        return options.threshold * (1 << union.m) >= _FAR_ABOVE * union.s
    return options.checkpoint is None and budget.seconds < _EXACT_SECONDS[union.s] * coordinates


def suits(union: KorobovUnion, options: Options, budget: Budget) -> bool:
    """Whether it is to be evaluated here, and not by an engine."""
    is_plain = options.method == "auto" and options.checkpoint is None and options.executor is None
    if not (budget.is_timed and is_plain):
        return False
    if is_too_large(union):
        return True
    if _core.streams(union) or bounds_by_the_stream(union, options, budget):
        return False
    coordinates = union.n * union.s
    try:
        _core.require_memory(_COORDINATE_BYTES * coordinates, "its points", "")
    except MemoryError:
        return True
    each = _COORDINATE_SECONDS if union.s < sides.LEAST_DIMENSION else _TREE_SECONDS
    return _COORDINATE_SECONDS * coordinates > 1.0 and each * coordinates > budget.seconds


def grid_bound(union: KorobovUnion, enough: Fraction | None, workers: int, budget: Budget) -> float:
    """A bound from the counts on ever finer grids, until it is low `enough` or the time is over."""
    upper = 1.0
    for bits in _GRID_BITS:
        if (enough is not None and upper <= enough) or budget.is_spent():
            break
        upper = min(upper, _core.bound_union(union, bits, workers, budget.remaining()))
    return upper


def upper_end(union: KorobovUnion, enough: Fraction | None, workers: int, budget: Budget) -> float:
    """The lowest bound that needs no engine, or one that is low `enough`."""
    aim = sides.Aim(rounded_down(enough or 0), enough is None, workers, is_final=True)
    upper = max(sides.bound(union, aim, budget))
    if enough is not None and upper <= enough:
        return upper
    return min(upper, grid_bound(union, enough, workers, budget))


def evaluate(union: KorobovUnion, options: Options, budget: Budget) -> Discrepancy:
    threshold = options.threshold
    share = sides.NARROWING_SHARE if threshold is None else sides.DECIDING_SHARE
    upper = upper_end(union, threshold, options.workers, budget.part(share))
    with Bar(options.progress) as bar:
        meter = Meter(bar, "D*", budget)

        def watch(lower: float) -> bool:
            meter.show(max(lower, 0.0), upper, 0.0)
            is_decided = threshold is not None and not lower <= threshold < upper
            return not (is_decided or upper - lower <= options.tol or budget.is_spent())

        seconds = max(budget.remaining(), GRACE)
        box = _core.search_union(union, False, options.workers, seconds, watch)
    return bracketed(box, union.n, upper)
