"""When a run bounds all boxes at the root, with no engine, and how much time that gets."""

from __future__ import annotations

import math

from .. import _core
from .._base.budget import GRACE
from .._unions.union import KorobovUnion
from . import sides, unstored
from .points import shape
from .result import rounded_down
from .run import Run

# The most seconds under a checkpoint or an executor, since this work is neither saved nor shared.
_LONGEST_ALONE = 60.0

# Of a set with no more coordinates and axes than these, an engine soon proves more.
_FEW_COORDINATES = 4096
_FEW_AXES = 20

# A resumed search with an upper end below this has had its sides bounded.
_BOUNDED = 0.9

# With no time limit, the sides may meet a tolerance from this on.
_WIDE_TOLERANCE = 0.02

# A stream's first mesh takes these seconds a coordinate.
_WALKING_SECONDS = 1e-8

# If that mesh would take over this part of the time, a grid gets that part first.
_GRID_SHARE = 0.2


def wants_sides(run: Run) -> bool:
    """Whether the bounds of `sides` may serve what the run is asked for."""
    options = run.options
    n, s = shape(run.points)
    is_small = n * s <= _FEW_COORDINATES and s <= _FEW_AXES
    if s < sides.LEAST_DIMENSION or is_small:
        return False
    if run.budget.is_timed:
        return options.threshold is not None or run.result().upper >= _BOUNDED
    return (options.threshold or 0) >= _core.MOMENT_FLOOR or options.tol >= _WIDE_TOLERANCE


def bound_sides(run: Run) -> None:
    options = run.options
    narrows = run.budget.is_timed and options.threshold is None
    level = max(rounded_down(options.threshold or 0), run.result().lower + options.tol)
    budget = run.budget.part(sides.NARROWING_SHARE if narrows else sides.DECIDING_SHARE)
    if run.checkpoint is not None or options.executor is not None:
        budget = budget.within(min(budget.seconds, _LONGEST_ALONE))
    run.sides = sides.bound(run.points, sides.Aim(level, narrows, options.workers), budget)


def bound_by_a_grid(run: Run) -> None:
    """Gives an upper end to a union whose stream may not get through its first mesh."""
    union, options = run.points, run.options
    if not isinstance(union, KorobovUnion) or union.s >= sides.LEAST_DIMENSION or run.must_advance:
        return
    budget = run.budget.part(_GRID_SHARE)
    mesh_seconds = _WALKING_SECONDS * math.prod(shape(union))
    if mesh_seconds > max(budget.seconds, GRACE):
        upper = unstored.grid_bound(union, options.threshold, options.workers, budget)
        run.sides = sides.Sides(upper, upper)
