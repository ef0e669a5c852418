"""Using levels, and combinations of them, equally often."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.budget import Budget
from ..._io.space.factors import Floats, Levels
from ..region.region import systematic

_GOLDEN = (math.sqrt(5) - 1) / 2

# A matrix product counts the pairs, if there are no more levels in all, and runs times levels.
_FEW_LEVELS = 1024
_FEW_INDICATORS = 1 << 23


class TopUp(NamedTuple):
    """How to share further uses among some things, so that the least used catch up."""

    # The index of each use that is certain. `rest` of the `tied` things get one more.
    certain: NDArray[np.intp]
    tied: NDArray[np.intp]
    rest: int


def top_up(used: NDArray[np.intp], further: int) -> TopUp:
    rising = np.sort(used)
    # For each k: what it takes to raise the k least used to the next of them.
    costs = np.arange(1, len(used) + 1) * rising - rising.cumsum()
    raised = int(np.searchsorted(costs, further, side="right"))
    level, rest = divmod(further + int(rising[:raised].sum()), raised)
    certain = np.arange(len(used)).repeat(np.maximum(level - used, 0))
    return TopUp(certain, np.flatnonzero(used <= level), rest)


def _spaced(count: int, among: int) -> Floats:
    """`count` evenly spaced indices below `among`."""
    return np.asarray(np.floor((np.arange(count) + 0.5) / max(count, 1) * among))


def owed(shares: Floats, used: NDArray[np.intp], further: int) -> Floats:
    """How to split further uses among some things, so that all come near their shares."""
    lacking = np.maximum(shares / shares.sum() * (used.sum() + further) - used, 0.0)
    return np.asarray(lacking * (further / lacking.sum()))


def even_codes(factor: Levels, old: Floats, count: int, rng: np.random.Generator) -> Floats:
    """The levels of further runs, in a random order, that even out the counts of all."""
    if factor.shares is not None:
        used = np.bincount(old.astype(np.intp), minlength=factor.count)
        codes = systematic(owed(factor.shares, used, count), count)
        return rng.permutation(codes.astype(np.float64))
    offered = np.union1d(old, _spaced(min(factor.count, len(old) + count), factor.count))
    used = np.bincount(np.searchsorted(offered, old), minlength=len(offered))
    certain, tied, rest = top_up(used, count)
    if not factor.is_ordered:
        tied = rng.permutation(tied)
    lucky = tied[_spaced(rest, len(tied)).astype(np.intp)]
    return rng.permutation(offered[np.concatenate([certain, lucky])])


def diagonal(factors: Sequence[Levels], count: int, rng: np.random.Generator) -> Floats:
    """Runs in which both the levels and their combinations are used within 1 of each other.

    Each factor steps through its levels, and skips one whenever it is back in step with all the
    earlier factors. The step is one whose multiples are well spread.
    """
    runs = np.empty((count, len(factors)))
    earlier = 1
    for j, factor in enumerate(factors):
        turns = np.arange(count) % (earlier * factor.count)
        turns += turns // math.lcm(earlier, factor.count) + rng.integers(factor.count)
        steps = itertools.count(round(_GOLDEN * factor.count))
        step = next(step for step in steps if math.gcd(step, factor.count) == 1)
        runs[:, j] = turns * step % factor.count
        earlier *= factor.count
    return runs


def _spread(uses: NDArray[np.intp], things: int) -> int:
    counts = np.unique(uses, return_counts=True)[1]
    return int(counts.max() - (counts.min() if len(counts) == things else 0))


def _pair_spread_of_few_levels(columns: list[NDArray[np.intp]], counts: list[int]) -> int:
    """All tables of pairs are blocks of one product. Its integers are exact in any BLAS."""
    starts = np.cumsum([0, *counts[:-1]])
    indicators = np.zeros((len(columns[0]), sum(counts)), np.float32)
    np.put_along_axis(indicators, np.column_stack(columns) + starts, 1.0, axis=1)
    tables = indicators.T @ indicators
    most = np.maximum.reduceat(np.maximum.reduceat(tables, starts), starts, axis=1)
    least = np.minimum.reduceat(np.minimum.reduceat(tables, starts), starts, axis=1)
    return int(np.triu(most - least, 1).max())


def _pair_spread(columns: list[NDArray[np.intp]], counts: list[int], budget: Budget) -> int | None:
    runs = len(columns[0])
    if sum(counts) <= _FEW_LEVELS and runs * sum(counts) <= _FEW_INDICATORS:
        return _pair_spread_of_few_levels(columns, counts)
    spread = 0
    for i, j in itertools.combinations(range(len(columns)), 2):
        if budget.is_spent():
            return None
        spread = max(spread, _spread(columns[i] * runs + columns[j], counts[i] * counts[j]))
    return spread


def spreads(
    factors: Sequence[Levels], runs: Floats, budget: Budget
) -> tuple[int | None, int | None]:
    """The most by which the counts differ, of one factor's levels and of two factors' pairs."""
    columns = [np.unique(column, return_inverse=True)[1] for column in runs.T]
    counts = [factor.count for factor in factors]
    of_levels = max(map(_spread, columns, counts), default=None)
    return of_levels, _pair_spread(columns, counts, budget) if len(factors) > 1 else None
