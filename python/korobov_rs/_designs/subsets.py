"""The best subset of given candidates."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks, notes
from .._base.notes import option
from .._base.rows import distinct
from .._base.signals import keeping_the_best
from .._discrepancy.points import PointsLike, shape
from .._io.given import point_set
from .._io.reader import File
from .._io.space.bounds import Bounds
from .designs import CriterionWarning, admit, from_source
from .result import Design
from .search import Search

MAX_CANDIDATES = 1 << 20
MAX_CANDIDATE_COORDINATES = 1 << 25
CRITERIA = ("star", "maximin", "data")

# "data" chooses from a shortlist, which has at least this many rows in all and for each point.
_LEAST_LISTED = 1 << 13
_LISTED_A_POINT = 8

# The most pairs of coordinates in measuring the shortlist against the data.
_MEASURED = 1 << 32

# "star" warns if this share of the candidates has a coordinate of 1.
_MANY_ONES = 0.1


class Shortlist(NamedTuple):
    """What the core chooses from."""

    # The index of each of `candidates` among the user's rows. The first `kept` must be chosen.
    indices: NDArray[np.intp]
    candidates: NDArray[np.float64]
    kept: int
    # For "data": some or all rows in a random order.
    data: NDArray[np.float64]
    # For "data": a row of levels for each candidate, if those are to be taken equally often.
    levels: NDArray[np.float64] = np.empty((0, 0))


def listed(n: int) -> int:
    """The most candidates that "data" chooses n from."""
    return max(_LEAST_LISTED, _LISTED_A_POINT * n)


def measured(candidates: int, s: int, n: int) -> int:
    """The most rows of the data that a shortlist is measured against."""
    return max(_MEASURED // (candidates * s), n)


def _admit_candidates(count: int, s: int) -> None:
    if count > MAX_CANDIDATES or count * s > MAX_CANDIDATE_COORDINATES:
        raise checks.TooLargeError(
            f"there are {count} candidates in {s} dimensions, but the search takes at most 2^20, "
            "with 2^25 coordinates in all; take a sample of them first"
        )
    _core.require_memory(28.0 * count * s, "a copy of the candidates", "use fewer of them")


def _standardised(part: NDArray[np.float64], rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """Some rows, in units in which each column of all has mean 0 and variance 1."""
    spreads = rows.std(axis=0)
    return np.asarray((part - rows.mean(axis=0)) / np.where(spreads > 1e-30, spreads, 1.0))


def _shortlist(
    rows: NDArray[np.float64], n: int, kept: NDArray[np.intp], criterion: str, seed: int
) -> Shortlist:
    """Takes each value once. If there are fewer than n, all are kept, and the repeats are free."""
    count, s = rows.shape
    is_data = criterion == "data"
    shuffled = np.random.default_rng(seed).permutation(count) if is_data else np.arange(count)
    order = np.concatenate([kept, shuffled[~np.isin(shuffled, kept)]])
    is_listed = distinct(rows, order)
    is_listed[: len(kept)] = True
    indices, required = order[is_listed], len(kept)
    if len(indices) < n:
        required = len(indices)
        indices = np.concatenate([indices, order[~is_listed]])
    if not is_data:
        is_as_given = len(indices) == count and not required
        return Shortlist(indices, rows if is_as_given else rows[indices], required, rows[:0])
    indices = indices[: listed(n)]
    sample = shuffled[: measured(len(indices), s, n)]
    both = _standardised(rows[np.concatenate([indices, sample])], rows)
    return Shortlist(indices, both[: len(indices)], required, both[len(indices) :])


def _warn_of_ones(rows: NDArray[np.float64]) -> None:
    sample = rows[:: 1 + len(rows) // 4096]
    at_one = (sample == 1).any(axis=1)
    # Bounds from the data put one row at 1 on each axis.
    if at_one.mean() >= _MANY_ONES and at_one.sum() > rows.shape[1]:
        notes.warn(
            f"{at_one.mean():.0%} of the candidates have a coordinate of 1, which lies in no box, "
            f"so the star discrepancy shuns them; {option('criterion', 'data')} takes all "
            "levels evenly",
            CriterionWarning,
        )


def _subset(
    rows: NDArray[np.float64], given: Shortlist, n: int, criterion: str, search: Search
) -> Design:
    count, s = rows.shape
    random = rows[np.random.default_rng(0).choice(count, n, replace=False)]
    scored = n + count if criterion == "data" else n
    kept = search.kept_for_proof(random) + search.kept_for_score(scored, s, criterion)
    found = search.find(functools.partial(_core.select, given, n, criterion), kept)
    indices = np.sort(given.indices[found])
    chosen = rows[indices]
    score = None
    if criterion == "maximin":
        score = search.score(chosen, criterion)
    elif criterion == "data" and search.can_score(scored, s, criterion):
        score = search.score(_standardised(np.vstack([chosen, rows]), rows), criterion, n)
    return Design(chosen, search.certify(chosen), indices, criterion, score, search.origin)


def select(
    points: PointsLike | File,
    n: int,
    *,
    criterion: str = "star",
    keep: Iterable[int] = (),
    bounds: Bounds | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    rng: checks.Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Design:
    """Search for the best n of `points`, and certify their star discrepancy.

    The result's `indices` are the chosen rows, in rising order, and its points are in the unit
    cube. `scaled` has them as they were given. No value is taken twice while distinct ones remain.

    Parameters
    ----------
    points
        At most 2^20 candidates, in [0, 1]^s unless there are bounds, or a `File` of them.
        They may be clustered.
    n
        How many to choose, within the limits of `design`.
    criterion
        "star" is the lowest star discrepancy, and "maximin" the largest least distance. "data"
        gives rows that stand for the candidates' own distribution: a low energy distance to it.
    keep
        Rows that must be among the n, counted from 0.
    bounds
        (lower, upper), each a number or one a column, or "data" for the range of each column.
    time_limit, iterations, rng, workers, progress
        As for `design`. An iteration is about four swaps.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.select([[0.1], [0.25], [0.5], [0.75], [0.8]], 2, iterations=10, rng=1).indices.tolist()
    [1, 3]
    """
    search = Search(time_limit, iterations, rng, workers, progress)
    checks.choice("criterion", criterion, CRITERIA)
    given = point_set(points, None, bounds, _admit_candidates)
    count, s = shape(given.points)
    _admit_candidates(count, s)
    if checks.integer("n", n, 1) > count:
        raise ValueError(f"n is {checks.shown(n)}, but there are only {count} candidates")
    n, _ = admit(n, s)
    kept = checks.indices("keep", keep, count)
    if len(kept) > n:
        raise ValueError(f"keep has {len(kept)} rows, which is more than n = {n}")
    rows = np.ascontiguousarray(given.points)
    shortlist = _shortlist(rows, n, kept, criterion, search.seed)
    if criterion == "star":
        _warn_of_ones(rows)

    def find() -> Design:
        found = _subset(rows, shortlist, n, criterion, search)
        return from_source(found, points, given, found.indices)

    return keeping_the_best(find, search.budget)
