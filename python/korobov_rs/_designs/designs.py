"""Designs of any size."""

from __future__ import annotations

import functools
import os
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import atomic, checks, notes
from .._base.notes import option
from .._base.signals import keeping_the_best
from .._discrepancy.points import shape
from .._io.given import point_set
from .._io.reader import File
from .._io.space.bounds import Bounds, PointSet, of_bounds
from .._unions.union import KorobovUnion
from .result import Design, in_space
from .search import Search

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


def _fixed(fixed: ArrayLike | File | None, bounds: Bounds | None, n: int, s: int) -> PointSet:
    def admit_fixed(*given: int) -> None:
        if given != (0,) and given[1:] != (s,):
            raise ValueError(f"fixed must have shape (k, {s}), got {given}")
        if given[0] > n:
            raise ValueError(f"fixed has more than n = {n} points; n counts the fixed points too")

    if not isinstance(fixed, File | KorobovUnion):
        fixed = np.empty(0) if fixed is None else fixed
        if stated := getattr(fixed, "shape", ()):
            admit_fixed(*stated)
        values = checks.floats("fixed", fixed)
        admit_fixed(*values.shape)
        if not values.size:
            return PointSet(np.empty((0, s)), of_bounds(bounds, s))
        if bounds is None:
            return PointSet(checks.unit_floats("fixed", fixed, one=True))
    given = point_set(fixed, None, bounds, admit_fixed)
    admit_fixed(*shape(given.points))
    return given


def from_source(found: Design, source: object, given: PointSet, rows: Any = slice(None)) -> Design:
    """A design in the units of the points that it was `given`, whose `rows` are its first."""
    table = given.table
    found = in_space(found, given.space, None if table is None else table.values[rows])
    if not isinstance(source, File):
        return found
    names = None if table is None or table.names is None else tuple(table.names)
    path = os.path.realpath(source.path)
    is_subset = found.indices is not None
    has_more = is_subset or source.columns is not None or atomic.kind_of(path) == "xlsx"
    return replace(found, names=names, _saves_scaled=True, _source=path if has_more else None)


class CriterionWarning(UserWarning):
    """The star discrepancy suits these points less than another criterion does."""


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
            f"{option('criterion', 'balanced')} fills the empty room better",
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
    fixed: ArrayLike | File | None = None,
    bounds: Bounds | None = None,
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
        "star" is the lowest star discrepancy. The others give a Latin hypercube. "centered" has the
        lowest centred L2 discrepancy, and mostly the least error in integrating and fitting.
        "balanced" is close to it, with a lower star discrepancy and less error on kinks. "maximin"
        has the largest least distance.
    fixed
        Points, or a `File` of them, that are the first rows of the n. The others are placed to suit
        them. They lie in [0, 1]^s, unless there are bounds.
    bounds
        (lower, upper), each a number or one a column, or "data" for the range of `fixed`. The
        result's `scaled` has its points in these units.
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
    n, s = admit(n, s)
    checks.choice("criterion", criterion, CRITERIA)
    given = _fixed(fixed, bounds, n, s)

    def find() -> Design:
        found = found_by(search, n, np.array(given.points, order="C"), criterion)
        return from_source(replace(found, _saves_scaled=bounds is not None), fixed, given)

    return keeping_the_best(find, search.budget)
