"""An upper end for each side in many dimensions, before any engine searches the set."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .. import _core
from .._base.budget import Budget
from .points import Points, shape

# Rules of thumb, which decide only how low the bounds get. `benches/bench_moments.py` refits them.

# In fewer dimensions, an engine soon proves more.
LEAST_DIMENSION = 8

# The part of the time for the sides, before an engine narrows the interval.
NARROWING_SHARE = 0.6

# The part before an engine that only serves if the sides leave a threshold open.
DECIDING_SHARE = 0.9

# A further effort on the second moment takes about this many times as long as the last.
_GROWTH = 4.0

# An effort may take this share of the time left, or the smaller one if the last gained little.
_SHARE = 0.7
_SHARE_FOR_LITTLE = 0.08
_LITTLE_GAIN = 0.015

# After the first effort, all further ones lower the bound by less than this. Each effort halves it.
_MOST_GAIN = 0.4

# The pass over all points takes about these seconds for each coordinate and thread.
_STRATA_SECONDS = 4e-9


class Sides(NamedTuple):
    """No closed box, and no open one, has a larger discrepancy."""

    closed: float = 1.0
    open: float = 1.0


class Aim(NamedTuple):
    """How low the bounds should get."""

    # A side that is down to this needs no more time.
    level: float
    # Whether a bound above the level is worth having too.
    narrows: bool
    workers: int
    # Whether no engine follows, so that a side need not get lower than the other.
    is_final: bool = False


class Limits(NamedTuple):
    """What one call of the core may use. The core reads these."""

    workers: int
    seconds: float
    watch: Callable[[], bool]


def _limits(aim: Aim, budget: Budget) -> Limits:
    return Limits(aim.workers, budget.remaining(), lambda: not budget.signals)


def _closed_bounds(moments: _core.Moments, aim: Aim, budget: Budget) -> Iterator[float]:
    """Ever lower bounds from the second moment, while the next is worth its time."""
    closed, share, expected_seconds = 1.0, _SHARE, 0.0
    for effort in range(_core.MOMENT_EFFORTS):
        if budget.is_spent() or expected_seconds > share * budget.remaining():
            return
        step = budget.part()
        found = moments.closed(effort, _limits(aim, step)) or 1.0
        expected_seconds = _GROWTH * step.elapsed()
        share = _SHARE_FOR_LITTLE if closed - found < _LITTLE_GAIN and aim.narrows else _SHARE
        closed = min(closed, found)
        yield closed
        # With no time limit every effort is made, so that `verify` finds any saved bound again.
        is_out_of_reach = closed - _MOST_GAIN / 2**effort > aim.level
        if is_out_of_reach and budget.is_timed and not aim.narrows:
            return


def _open_bounds(
    moments: _core.Moments, seconds: float, aim: Aim, budget: Budget
) -> Iterator[float]:
    """The bound from the strata, if there is time for their pass of these `seconds`."""
    if seconds < budget.remaining() and (found := moments.open_by_strata(_limits(aim, budget))):
        yield found


def _ever_lower(points: Points, aim: Aim, budget: Budget) -> Iterator[Sides]:
    """Each step goes to the higher side, or else to the one that still has a step."""
    moments = _core.Moments.prepare(points, _limits(aim, budget))
    if moments is None:
        return
    sides = Sides(open=moments.open())
    pass_seconds = _STRATA_SECONDS * math.prod(shape(points)) / aim.workers
    steps = {
        "closed": _closed_bounds(moments, aim, budget),
        "open": _open_bounds(moments, pass_seconds, aim, budget),
    }
    yield sides
    while steps:
        side = max(steps, key=lambda name: getattr(sides, name))
        is_settled = getattr(sides, side) <= aim.level
        is_idle = aim.is_final and getattr(sides, side) < max(sides)
        found = None if is_settled or is_idle else next(steps[side], None)
        if found is None:
            del steps[side]
        else:
            sides = sides._replace(**{side: found})
            yield sides


def bound(points: Points, aim: Aim, budget: Budget) -> Sides:
    """The bounds that the time and the memory allow."""
    found = [Sides()]
    if shape(points)[1] >= LEAST_DIMENSION and not budget.is_spent():
        with contextlib.suppress(MemoryError):
            found.extend(_ever_lower(points, aim, budget))
    return found[-1]
