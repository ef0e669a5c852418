"""Designs of any size, and the best subset of given candidates."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._base import checks
from .._evaluate.points import checked, require_in_cube, shape
from .._unions.union import KorobovUnion
from .course import Search
from .options import SearchOptions
from .result import Design

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from .._evaluate.points import PointsLike

MAX_POINTS = 1 << 16
MAX_DIMENSION = 256
MAX_COORDINATES = 1 << 20
MAX_CANDIDATES = 1 << 20
MAX_CANDIDATE_COORDINATES = 1 << 25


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


def search_design(n: int, s: int, fixed: ArrayLike | None, options: SearchOptions) -> Design:
    search, (n, s) = Search(options), admit(n, s)
    given = _fixed(fixed, n, s)
    random = np.random.default_rng(0).random((n, s))
    new = search.find(random, lambda budget, watch: _core.design(n, given, budget, watch))
    points = np.vstack([given, new.reshape(-1, s)])
    return Design(points, search.certify(points))


def search_subset(points: PointsLike, n: int, options: SearchOptions) -> Design:
    search, given = Search(options), checked(points)
    count, s = shape(given)
    if count > MAX_CANDIDATES or count * s > MAX_CANDIDATE_COORDINATES:
        raise checks.TooLargeError(
            f"there are {count} candidates in {s} dimensions, but the search takes at most 2^20, "
            "with 2^25 coordinates in all; take a sample of them first"
        )
    if checks.integer("n", n, 1) > count:
        raise ValueError(f"n is {checks.shown(n)}, but there are only {count} candidates")
    n, s = admit(n, s)
    _core.require_memory(12.0 * count * s, "a copy of the candidates", "use fewer of them")
    candidates = np.ascontiguousarray(given)
    require_in_cube(candidates)
    random = candidates[np.random.default_rng(0).choice(count, n, replace=False)]
    indices = search.find(random, lambda budget, watch: _core.select(candidates, n, budget, watch))
    return Design(candidates[indices], search.certify(candidates[indices]), np.array(indices))


def design(
    n: int,
    s: int,
    *,
    fixed: ArrayLike | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    rng: checks.Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Design:
    """Search for n points in s dimensions with the lowest star discrepancy, and certify them.

    The new points are distinct and strictly inside the cube. From three dimensions on, their low
    moments are kept near those of the uniform distribution, so that they integrate well too.

    Parameters
    ----------
    n, s
        At most 65,536 points, 256 dimensions and 2^20 coordinates.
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
    """
    options = SearchOptions.checked(time_limit, iterations, rng, workers, progress)
    return search_design(n, s, fixed, options)


def select(
    points: PointsLike,
    n: int,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    rng: checks.Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Design:
    """Search for the n of `points` with the lowest star discrepancy, and certify them.

    The result's `indices` are the chosen rows, in rising order.

    Parameters
    ----------
    points
        At most 2^20 candidates in [0, 1]^s. They may be clustered or repeated.
    n
        How many to choose, within the limits of `design`.
    time_limit, iterations, rng, workers, progress
        As for `design`. An iteration is about four swaps.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.select([[0.1], [0.25], [0.5], [0.75], [0.8]], 2, iterations=10, rng=1).indices.tolist()
    [1, 3]
    """
    options = SearchOptions.checked(time_limit, iterations, rng, workers, progress)
    return search_subset(points, n, options)
