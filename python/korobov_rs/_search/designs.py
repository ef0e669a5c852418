"""Designs of any size."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._base import checks, notes
from .._base.signals import keeping_the_best
from .._unions.union import KorobovUnion
from .result import Design
from .search import Search

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

MAX_POINTS = 1 << 16
MAX_DIMENSION = 256
MAX_COORDINATES = 1 << 20
CRITERIA = ("star", "balanced", "centered", "maximin")


def admit(n: int, s: int) -> tuple[int, int]:
    """Refuses a size that cannot be searched."""
    n, s = checks.integer("n", n, 1), checks.integer("s", s, 1)
    if n > MAX_POINTS or s > MAX_DIMENSION or n * s > MAX_COORDINATES:
        raise checks.TooLargeError(
            f"n is {checks.shown(n)} and s is {checks.shown(s)}, but the search takes at most "
            f"{MAX_POINTS} points, {MAX_DIMENSION} dimensions and 2^20 coordinates (n times s); "
            "for larger sets use scrambled Sobol' points"
        )
    return n, s


def _fixed(fixed: ArrayLike | None, n: int, s: int) -> NDArray[np.float64]:
    if fixed is None:
        return np.empty((0, s))
    if isinstance(fixed, KorobovUnion):
        # One point more than fits is enough for the error below.
        fixed = fixed.points(0, min(fixed.n, n + 1))
    given = checks.unit_floats("fixed", fixed, one=True)
    if given.shape != (0,) and (given.ndim != 2 or given.shape[1] != s):
        raise ValueError(f"fixed must have shape (k, {s}), got {given.shape}")
    if len(given) > n:
        raise ValueError(f"fixed has more than n = {n} points; n counts the fixed points too")
    return np.array(given.reshape(-1, s), order="C")


class CriterionWarning(UserWarning):
    """The star discrepancy suits these points less than another criterion does."""


def search_design(
    n: int, s: int, fixed: ArrayLike | None, criterion: str, search: Search
) -> Design:
    n, s = admit(n, s)
    checks.choice("criterion", criterion, CRITERIA)
    given = _fixed(fixed, n, s)
    return keeping_the_best(lambda: found_by(search, n, given, criterion), search.budget)


def found_by(search: Search, n: int, given: NDArray[np.float64], criterion: str) -> Design:
    """The design that completes the `given` points to n."""
    s = given.shape[1]
    is_star = criterion == "star"
    random = np.random.default_rng(0).random((n, s))
    kept = search.kept_for_proof(random) + search.kept_for_score(n, s, criterion)
    new, is_crowded = search.find(functools.partial(_core.design, n, given, (), criterion), kept)
    if is_crowded:
        notes.warn(
            "the fixed points crowd a part of the cube, which settles the star discrepancy; "
            'criterion="balanced" (--criterion balanced) fills the empty room better',
            CriterionWarning,
        )
    points = np.vstack([given, new.reshape(-1, s)])
    score = None if is_star else search.score(points, criterion)
    return Design(points, search.certify(points), None, criterion, score, search.origin)


def design(
    n: int,
    s: int,
    *,
    criterion: str = "star",
    fixed: ArrayLike | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    rng: checks.Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Design:
    """Search for the best n points in s dimensions, and certify their star discrepancy.

    The new points are distinct and strictly inside the cube. Any first few of them are well spread,
    but for s = 1 under "star", where they rise.

    Parameters
    ----------
    n, s
        At most 65,536 points, 256 dimensions and 2^20 coordinates.
    criterion
        "star" is the lowest star discrepancy. The others give a Latin hypercube: "balanced" is the
        best for integrating and fitting, "centered" has the lowest centred L2 discrepancy, and
        "maximin" the largest least distance.
    fixed
        Points in [0, 1]^s that are the first rows of the n. The others are placed to suit them.
    time_limit
        Seconds for the search and the proof together; 10 if `iterations` is not given either. If
        the exact value does not fit, the result has a proved interval.
    iterations
        A budget of work, each about 32 gradient steps. The points then depend on `rng` alone, and
        the proof gets a minute at most.
    rng
        A seed or a NumPy Generator.
    workers
        Threads; None or -1 is one for each core.
    progress
        Whether to show a bar on standard error. None shows one in a terminal or notebook.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.design(4, 1).points.ravel().tolist()
    [0.125, 0.375, 0.625, 0.875]
    >>> found = kr.design(30, 4, iterations=100, rng=1)
    >>> found.points.shape, found.discrepancy.exact, found.discrepancy.value < 0.11
    ((30, 4), True, True)
    >>> latin = kr.design(4, 2, criterion="balanced", iterations=10, rng=1)
    >>> sorted(latin[:, 0].tolist())
    [0.125, 0.375, 0.625, 0.875]
    """
    search = Search(time_limit, iterations, rng, workers, progress)
    return search_design(n, s, fixed, criterion, search)
