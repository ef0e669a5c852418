"""Many sets in one call."""

from __future__ import annotations

import contextlib
import signal
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.budget import Budget
from .._base.progress import Bar
from .._unions.union import KorobovUnion
from . import unstored
from .driver import evaluate
from .options import Options, exactly, is_instant, method_for, seconds_for
from .points import Points, PointsLike, admit, checked, require_in_cube, shape, warn_if_transposed
from .result import Discrepancy, beside, settled

# Small sets go to the core this many at a time for each thread.
_CHUNK = 256


class _Found(NamedTuple):
    bar: Bar
    total: int
    # By the index of the set.
    results: dict[int, Discrepancy]

    def show(self) -> None:
        self.bar.show(len(self.results) / self.total, f"{len(self.results)} of {self.total} sets")


@contextlib.contextmanager
def _naming(index: int) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        raise type(error)(f"sets[{index}]: {error}") from None


def _checked(sets: Iterable[PointsLike] | ArrayLike) -> list[Points]:
    if isinstance(sets, np.ndarray) and sets.ndim != 3 and sets.dtype != object:
        raise ValueError(
            f"sets must be a list of sets, or have shape (replications, n, s), got shape "
            f"{sets.shape}; star_discrepancy takes one set"
        )
    given: list[Points] = []
    for points in checks.items("sets", sets, "point sets"):
        try:
            given.append(checked(points, is_evaluated=True))
        except (TypeError, ValueError):
            with _naming(len(given)):
                raise
    return given


def _in_threads(sets: dict[int, Points], options: Options, each: Budget, found: _Found) -> None:
    """Evaluates sets side by side, once all are known to be sound. Few share out the threads."""
    for index, points in sets.items():
        with _naming(index):
            if not (isinstance(points, KorobovUnion) and unstored.suits(points, options, each)):
                admit(points)
            require_in_cube(points)
    threads = min(options.workers, len(sets))
    options = replace(options, workers=options.workers // threads, progress=False)

    def one(index: int) -> None:
        with _naming(index):
            found.results[index] = evaluate(sets[index], options, each.within(each.seconds))

    pool = ThreadPoolExecutor(threads)
    try:
        for future in [pool.submit(one, index) for index in sets]:
            while not wait([future], timeout=0.05).done:
                found.show()
            future.result()
            found.show()
    finally:
        each.signals.append(signal.SIGINT)
        pool.shutdown(cancel_futures=True)


def _evaluate_all(sets: list[Points], options: Options, each: Budget) -> list[Discrepancy]:
    with Bar(options.progress) as bar:
        found = _Found(bar, len(sets), {})
        small = [
            i
            for i, points in enumerate(sets)
            if is_instant(*shape(points), options.method, options.tol)
        ]
        for start in range(0, len(small), _CHUNK * options.workers):
            chunk = small[start : start + _CHUNK * options.workers]
            solved = _core.solve_all([sets[i] for i in chunk], min(options.workers, len(chunk)))
            for i, outcome in zip(chunk, solved, strict=True):
                if outcome is not None:
                    box, value = outcome
                    found.results[i] = beside(settled(box, len(sets[i]), value), options.threshold)
            found.show()
        if rest := {i: points for i, points in enumerate(sets) if i not in found.results}:
            _in_threads(rest, options, each, found)
    return [found.results[i] for i in range(len(sets))]


def star_discrepancies(
    sets: Iterable[PointsLike] | ArrayLike,
    *,
    method: str = "auto",
    workers: int | None = None,
    time_limit: float | None = None,
    tol: float = 0.0,
    threshold: float | Fraction | None = None,
    progress: bool | None = None,
) -> list[Discrepancy]:
    """The star discrepancy of each of many sets, in parallel over the sets.

    Parameters
    ----------
    sets
        Sets of any sizes, or an array of shape (replications, n, s). An error names its set.
    method, workers, tol, threshold, progress
        As for `star_discrepancy`.
    time_limit
        Seconds for each set.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> [result.value for result in kr.star_discrepancies([[[0.5]], [[0.25, 0.25], [0.75, 0.75]]])]
    [0.5, 0.4375]
    """
    options = Options(
        method_for(method),
        checks.workers(workers),
        checks.nonnegative("tol", tol),
        progress,
        threshold=None if threshold is None else exactly("threshold", threshold),
    )
    each = Budget(seconds_for(time_limit))
    given = _checked(sets)
    if given:
        warn_if_transposed(given[0])
    return _evaluate_all(given, options, each)
