"""Using levels, and combinations of them, equally often."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

    from .._space.factors import Floats, Levels

_GOLDEN = (math.sqrt(5) - 1) / 2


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
    """So many evenly spaced indices."""
    return np.asarray(np.floor((np.arange(count) + 0.5) / max(count, 1) * among))


def even_codes(factor: Levels, old: Floats, count: int, rng: np.random.Generator) -> Floats:
    """The levels of further runs, in a random order, that even out the counts of all."""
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


def groups(runs: Floats) -> NDArray[np.intp]:
    """A number for each run, from 0 up, that is the same for equal runs."""
    numbers = np.zeros(len(runs), np.intp)
    for column in runs.T:
        values, indices = np.unique(column, return_inverse=True)
        numbers = np.unique(numbers * len(values) + indices, return_inverse=True)[1]
    return numbers


def _spread(uses: NDArray[np.intp], things: int) -> int:
    counts = np.unique(uses, return_counts=True)[1]
    return int(counts.max() - (counts.min() if len(counts) == things else 0))


def spreads(factors: Sequence[Levels], runs: Floats) -> tuple[int | None, int | None]:
    """The most by which the counts differ, of one factor's levels and of two factors' pairs."""
    columns = [np.unique(column, return_inverse=True)[1] for column in runs.T]
    sized = [(column, factor.count) for column, factor in zip(columns, factors, strict=True)]
    of_levels = (_spread(column, count) for column, count in sized)
    of_pairs = (
        _spread(one * len(runs) + other, count * other_count)
        for (one, count), (other, other_count) in itertools.combinations(sized, 2)
    )
    return max(of_levels, default=None), max(of_pairs, default=None)
