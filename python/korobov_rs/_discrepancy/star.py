"""The star, grid and local discrepancy."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.atomic import Path
from .._base.budget import Budget
from .driver import evaluate
from .options import AnyExecutor, Options, exactly, is_instant, method_for, seconds_for, threads_for
from .points import PointsLike, checked, counted, shape, warn_if_transposed
from .result import Discrepancy, beside, excess, settled

if TYPE_CHECKING:
    from .._io.space.bounds import Bounds

CHECKPOINT_INTERVAL = 10.0


def star_discrepancy(
    points: PointsLike,
    *,
    bounds: Bounds | None = None,
    method: str = "auto",
    workers: int | None = None,
    time_limit: float | None = None,
    tol: float = 0.0,
    threshold: float | Fraction | None = None,
    progress: bool | None = None,
    checkpoint: Path | None = None,
    executor: AnyExecutor | None = None,
    checkpoint_interval: float = CHECKPOINT_INTERVAL,
) -> Discrepancy:
    """The largest gap, over boxes [0, z), between the share of the points and the volume.

    One and two dimensions take time of about n log n. Beyond that the problem is NP-hard, and each
    further dimension multiplies the time by two to ten.

    Parameters
    ----------
    points
        A union, or anything NumPy reads as n points in [0, 1]^s. It is not modified. A large union
        in up to seven dimensions is evaluated from its parameters, so pass it, not its points.
    bounds
        (lower, upper), each a number or one a column, or "data" for the range of each column. The
        points are scaled from them to [0, 1], and the result is that of the scaled floats.
    method
        "sweep" suits few dimensions, and "branch" many. Past seven, both mean "branch".
    workers
        Threads; None or -1 is one for each core. With an executor: threads in each task, 1 if None.
    time_limit
        Seconds after which to return a proved interval, with ``exact=False``. A union may then have
        any size.
    tol
        Stop once the interval is this narrow.
    threshold
        Stop once it is known whether the discrepancy is at most this: ``upper <= threshold`` is a
        proved yes, and ``lower > threshold`` a proved no. A Fraction is taken exactly.
    progress
        Whether to show a bar on standard error. None shows one in a terminal or notebook.
    checkpoint
        A file in which the search is saved, and from which the same call resumes.
    executor
        A ``dask.distributed.Client`` or a ``concurrent.futures.Executor`` that does the search.
    checkpoint_interval
        Seconds between two saves.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.star_discrepancy([[0.25, 0.25], [0.75, 0.75]]).fraction
    Fraction(7, 16)
    >>> kr.star_discrepancy([[0.25, 0.25], [0.75, 0.75]], threshold=0.5).upper <= 0.5
    True
    """
    method, seconds = method_for(method), seconds_for(time_limit)
    # Optimisers call this in a loop, so a default is not checked.
    if workers is not None:
        checks.workers(workers)
    if type(tol) is not float or tol != 0:
        tol = checks.nonnegative("tol", tol)
    if checkpoint_interval is not CHECKPOINT_INTERVAL:
        checkpoint_interval = checks.positive("checkpoint_interval", checkpoint_interval)
    bar = None if threshold is None else exactly("threshold", threshold)
    if bounds is None:
        given = checked(points, is_evaluated=True)
    else:
        # A plain evaluation should not wait for the readers to be imported.
        from .._io.given import point_set

        given = point_set(points, None, bounds, _core.admit).points
    n, s = shape(given)
    if s > 4 * n:
        warn_if_transposed(given)
    if checkpoint is None and executor is None and is_instant(n, s, method, tol):
        box = _core.solve(given)
        if box is not None:
            return beside(settled(box, n), bar)
    threads = threads_for(workers, executor)
    options = Options(
        method, threads, tol, progress, checkpoint, checkpoint_interval, executor, bar
    )
    return evaluate(given, options, Budget(seconds))


def grid_discrepancy(points: PointsLike, m: int, *, time_limit: float | None = None) -> Discrepancy:
    """The largest discrepancy of a box [0, z) with z a multiple of 2^-m: what the proofs bound.

    It is not the star discrepancy, which can be larger by s / 2^m. The engines are the same.

    Parameters
    ----------
    points, time_limit
        As for `star_discrepancy`.
    m
        From 1 to 53.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.grid_discrepancy([[0.25, 0.25], [0.75, 0.75]], 1).value
    0.25
    """
    m = checks.integer("m", m, 1, checks.MAX_DEPTH)
    budget = Budget(seconds_for(time_limit))
    given = checked(points, is_evaluated=True)
    return evaluate(given, Options(workers=checks.workers(None)), budget, grid=m)


def local_discrepancy(points: PointsLike, corner: ArrayLike, *, closed: bool = False) -> float:
    """The share of the points in a box less its volume, with its sign and correctly rounded.

    Parameters
    ----------
    points
        As for `star_discrepancy`.
    corner
        s numbers in [0, 1].
    closed
        Whether the box is [0, corner] rather than [0, corner).

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.local_discrepancy([[0.25, 0.25], [0.75, 0.75]], [0.25, 0.25], closed=True)
    0.4375
    """
    given = checked(points)
    n, s = shape(given)
    ends = checks.unit_floats("corner", corner, one=True)
    if ends.shape != (s,):
        raise ValueError(f"corner must have shape ({s},), got {ends.shape}")
    return float(excess(counted(given, ends.tolist(), bool(closed)), n))
