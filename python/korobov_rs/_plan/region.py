"""A sample of the runs that meet the constraints."""

from __future__ import annotations

import bisect
import math
from typing import TYPE_CHECKING

import numpy as np

from .._space.factors import Levels
from .constraints import passed
from .polytope import NoRoomError, Polytope

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._search.search import Search
    from .._space.factors import Factor, Floats
    from .constraints import Constraint

# Up to so many combinations of levels are all tried.
_ALL_TRIED = 1 << 17

# A sample should have this many runs, and so many for each that is to be chosen.
_LEAST_WANTED = 1 << 15
_WANTED_A_RUN = 4

# The part of the time, and the batches, after which a smaller sample will do, or there is none.
_PATIENCE = (0.3, 256)
_LAST_HOPE = (0.8, 2048)


def combinations(factors: Sequence[Factor]) -> float:
    """How many there are. A real factor makes them endless."""
    return math.prod(one.count if isinstance(one, Levels) else math.inf for one in factors)


def crossed(runs: Floats, factors: Sequence[Factor]) -> Floats:
    """Each of the runs with each combination of the levels of further factors."""
    for factor in factors:
        assert isinstance(factor, Levels)
        codes = np.tile(np.arange(float(factor.count)), len(runs))
        runs = np.column_stack([runs.repeat(factor.count, axis=0), codes])
    return runs


def _blame(constraints: Sequence[Constraint], index: int) -> str:
    others = " and those before it" if index else ""
    return f"constraint {constraints[index].label}{others}"


def _polytope(constraints: Sequence[Constraint], factors: Sequence[Factor]) -> Polytope:
    def has_no_room(last: int, first: int = 0) -> bool:
        try:
            Polytope(constraints[first : last + 1], factors)
        except NoRoomError:
            return True
        return False

    try:
        return Polytope(constraints, factors)
    except NoRoomError:
        last = bisect.bisect_left(range(len(constraints) - 1), True, key=has_no_room)
    blamed = _blame(constraints[last:], 0) if has_no_room(last, last) else _blame(constraints, last)
    raise ValueError(
        f"the factors' ranges leave no room for {blamed}; if a sum must have one value, write that "
        "with =="
    )


def _all_feasible(constraints: Sequence[Constraint], factors: Sequence[Factor]) -> Floats:
    runs = crossed(np.empty((1, 0)), factors)
    counts = passed(constraints, factors, runs)
    if counts.max() < len(constraints):
        raise ValueError(f"no combination of levels meets {_blame(constraints, counts.max())}")
    return np.asarray(runs[counts == len(constraints)])


def sample(
    constraints: Sequence[Constraint],
    factors: Sequence[Factor],
    count: int,
    search: Search,
    rng: np.random.Generator,
) -> Floats:
    """Feasible runs to choose `count` from: all that there are, or else random ones."""
    if combinations(factors) <= _ALL_TRIED:
        return _all_feasible(constraints, factors)
    polytope = _polytope(constraints, factors)
    wanted = max(_LEAST_WANTED, _WANTED_A_RUN * count)
    batches: list[Floats] = []
    found = most_passed = 0
    while found < wanted:
        runs = polytope.draw(rng)
        counts = passed(constraints, factors, runs)
        batches.append(runs[counts == len(constraints)])
        found += len(batches[-1])
        most_passed = max(most_passed, counts.max(initial=0))
        share, most_batches = _PATIENCE if found >= count else _LAST_HOPE
        # Runs that come easily are worth a little more than the time.
        is_nearly_done = found < count <= 8 * found
        if (search.budget.is_spent(share) or len(batches) >= most_batches) and not is_nearly_done:
            break
    if found >= count or (found and combinations(factors) < math.inf):
        return np.concatenate(batches)
    blamed = _blame(constraints, min(most_passed, len(constraints) - 1))
    raise ValueError(
        f"{found or 'none'} of {len(batches) * polytope.batch} random runs met {blamed}, and "
        f"{count} are needed; narrow the ranges, raise time_limit, or write it as linear text"
    )
