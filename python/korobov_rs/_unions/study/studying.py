"""Drawing and evaluating the sets of a study."""

from __future__ import annotations

import contextlib
import itertools
import math
import warnings
from collections.abc import Callable, Generator, Iterable
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ..._base import checks
from ..._base.progress import Bar
from ..._discrepancy.options import AnyExecutor, is_dask, seconds_for, threads_for
from ..._discrepancy.star import star_discrepancy
from ..._nets.net import MAX_TABLED
from ..union import admit_parameters
from .kinds import DEFAULT_KINDS, KINDS, UNIONS, draw
from .result import Study, coverage_of, row_of

DELTAS = (0.5, 0.9, 0.99)
DRAWS = 10
# Past this, the draws of one m would take many hours.
MAX_DEGREE = 17
MAX_SETS = 10**7
# What a stored set takes to draw and to evaluate.
_COORDINATE_BYTES = 100.0


class Group(NamedTuple):
    """The draws of one size and kind."""

    m: int
    s: int
    kind: str


# The two ends of a discrepancy, and whether it is exact.
Ends = tuple[float, float, bool]


def _measure(group: Group, seed: list[int], workers: int, time_limit: float) -> Ends:
    points = draw(group.kind, group.m, group.s, np.random.default_rng(seed), workers)
    result = star_discrepancy(points, workers=workers, time_limit=time_limit, progress=False)
    return result.lower, result.upper, result.exact


def _measure_all(jobs: list[tuple[Any, ...]], executor: Any) -> Generator[Ends]:
    if executor is None:
        yield from (_measure(*job) for job in jobs)
        return
    extra = {"pure": False} if is_dask(executor) else {}
    futures = [executor.submit(_measure, *job, **extra) for job in jobs]
    try:
        yield from (future.result() for future in futures)
    finally:
        for future in futures:
            future.cancel()


def _admit(group: Group, is_timed: bool) -> None:
    """Refuses sets that cannot be drawn and evaluated."""
    m, s, kind = group
    if kind in UNIONS:
        admit_parameters(m, s)
        _core.admit_union(1 if is_timed else m, s)
        if is_timed or s <= _core.MAX_STREAMED_DIMENSION:
            return
    if kind == "sequence" and s > _core.SEQUENCE_DIMENSIONS:
        raise checks.TooLargeError(f"the sequence has {_core.SEQUENCE_DIMENSIONS} dimensions")
    if kind == "lattice" and 2 * m > MAX_TABLED:
        raise checks.TooLargeError(f"a lattice has at most 2^{MAX_TABLED} points")
    _core.admit(4**m, s)
    _core.require_memory(_COORDINATE_BYTES * s * 4**m, f"storing 4^{m} points", "lower m or s")


def _groups(
    degrees: list[int], dimensions: list[int], kinds: list[str], is_timed: bool
) -> list[Group]:
    """Sets that are too large to store are left out, unless no others remain."""
    groups: list[Group] = []
    left_out: dict[Group, MemoryError] = {}
    for group in itertools.starmap(Group, itertools.product(degrees, dimensions, kinds)):
        try:
            _admit(group, is_timed)
            groups.append(group)
        except MemoryError as error:
            if group.kind in UNIONS:
                raise
            left_out[group] = error
    if left_out:
        first, cause = next(iter(left_out.items()))
        if not groups:
            raise cause
        names = ", ".join(dict.fromkeys(group.kind for group in left_out))
        message = f"{names} sets are left out from m = {first.m} on (s = {first.s}): {cause}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return groups


def _one_or_several(given: Any, checked: Callable[[Any], int]) -> int | list[int]:
    try:
        each = iter(given)
    except TypeError:
        return checked(given)
    return sorted({checked(one) for one in each})


def _listed(numbers: int | list[int]) -> list[int]:
    return [numbers] if isinstance(numbers, int) else numbers


def _kinds(kinds: Any) -> list[str]:
    names = [kinds] if isinstance(kinds, str) else checks.items("kinds", kinds, "names")
    return list(dict.fromkeys(checks.choice("each of kinds", name, KINDS) for name in names))


def study(
    m: int | Iterable[int],
    s: int | Iterable[int],
    *,
    kinds: Iterable[str] = DEFAULT_KINDS,
    draws: int = DRAWS,
    deltas: Iterable[float] = DELTAS,
    rng: checks.Seed = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    executor: AnyExecutor | None = None,
) -> Study:
    """Evaluate random sets of 4^m points, for each m, each dimension and each kind of set.

    After Ctrl-C, the KeyboardInterrupt has the study of the draws so far as `best`.

    Parameters
    ----------
    m, s
        One degree or several, and one dimension or several.
    kinds
        The unions are "theorem1", "theorem2" and "deep", which is Theorem 2 with shifts of depth
        53. The "unshifted" union has every generator once and no shift, so it has only one draw.
        The others are "uniform", scrambled "sobol" and "halton" points, a scrambled "lattice" from
        `polynomial_lattice`, and the "sequence" of `DigitalEngine`. Those are left out, with a
        warning, where they are too large to store.
    draws
        The sets of each kind and size.
    deltas
        The probabilities of success at which the bounds are set beside the draws.
    rng
        A seed or a NumPy Generator.
    time_limit, workers, progress, executor
        As for `star_discrepancy`, for each evaluation. An executor gives the same result.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> found = kr.study(3, [2, 4], kinds=["deep", "sobol"], draws=3, rng=1)
    >>> [(row["s"], row["kind"]) for row in found.rows]
    [(2, 'deep'), (2, 'sobol'), (4, 'deep'), (4, 'sobol')]
    """
    s, draws = _one_or_several(s, checks.dimension), checks.integer("draws", draws, 1, 100_000)
    degrees, dimensions = _listed(_one_or_several(m, checks.degree)), _listed(s)
    names = _kinds(kinds)
    deltas = checks.items("deltas", deltas, "probabilities")
    levels = list(dict.fromkeys(checks.probability("delta", delta) for delta in deltas))
    lists = {
        "the range of m": degrees,
        "the range of s": dimensions,
        "kinds": names,
        "deltas": levels,
    }
    for name, values in lists.items():
        if not values:
            raise ValueError(f"{name} is empty")
    if degrees[-1] > MAX_DEGREE:
        raise checks.TooLargeError(
            "a study stores sets of up to 2^30 coordinates, and takes unions up to "
            f"m = {MAX_DEGREE}; lower m, or evaluate single unions"
        )
    if len(degrees) * len(dimensions) * len(names) * draws > MAX_SETS:
        raise checks.TooLargeError(
            "a study takes at most 10 million sets; take fewer sizes or draws"
        )
    threads, limit = threads_for(workers, executor), seconds_for(time_limit)
    seed = int(checks.generator(rng).integers(1 << 63))
    jobs = [
        (group, [seed, group.m, KINDS.index(group.kind), index], threads, limit)
        for group in _groups(degrees, dimensions, names, math.isfinite(limit))
        for index in range(1 if group.kind == "unshifted" else draws)
    ]
    measured: dict[Group, list[Ends]] = {}

    def outcome(interrupted: bool) -> Study:
        rows = []
        for group, ends in measured.items():
            if not ends:
                continue
            lower, upper, exact = zip(*ends, strict=True)
            rows.append(row_of(*group, list(lower), list(upper), all(exact)))
        coverage = [coverage_of(row, delta) for row in rows for delta in levels]
        return Study(s, draws, rows, coverage, interrupted)

    try:
        with Bar(progress) as bar, contextlib.closing(_measure_all(jobs, executor)) as results:
            for done, (ends, (group, *_)) in enumerate(zip(results, jobs, strict=True), 1):
                measured.setdefault(group, []).append(ends)
                bar.show(done / len(jobs), f"m = {group.m}, s = {group.s}, {group.kind}")
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["best"] = outcome(True) if any(measured.values()) else None
        raise
    return outcome(False)
