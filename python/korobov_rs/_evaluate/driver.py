"""One evaluation from start to result."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from .. import _core
from .._base.progress import Bar
from .._base.signals import holding_back
from .._unions.union import KorobovUnion
from . import unstored
from .checkpoint import Checkpoint
from .points import admit, shape
from .remote import Remote
from .result import beside, rounded_up, worse
from .run import Run
from .snapshot import Snapshot

if TYPE_CHECKING:
    from .._base.budget import Budget
    from .options import Options
    from .points import Points
    from .result import Discrepancy

# Past the limit, preparation may take this long and the search that long, in seconds. Without
# them a very short limit would give no interval at all.
_GRACE_TO_PREPARE = 0.04
_GRACE_TO_SEARCH = 0.001


# Under a time limit, a set with more coordinates gets some boxes counted before it is prepared. A
# smaller one gets them afterwards, if its search has not finished.
_LARGE = 1 << 22
_FIRST_SHARE = 0.2


def fair_box(points: Points, workers: int, budget: Budget) -> _core.Box:
    """The worst of some boxes that are quick to count, so that a lower end means something."""
    if not isinstance(points, KorobovUnion):
        return _core.worst_cube(points, workers)
    seconds = max(_FIRST_SHARE * budget.remaining(), unstored.GRACE)
    return _core.search_union(points, True, workers, seconds, lambda _: not budget.signals)


def _count_boxes(run: Run) -> None:
    box = fair_box(run.points, run.options.workers, run.budget)
    run.snapshot = replace(run.snapshot, box=worse(run.snapshot.box, box, run.n))


def _is_large(points: Points) -> bool:
    return math.prod(shape(points)) > _LARGE


def _search_here(run: Run, problem: _core.Problem) -> None:
    pause = run.options.interval if run.checkpoint is not None else math.inf
    while (old := run.snapshot).cells:
        seconds = max(run.budget.remaining(), _GRACE_TO_SEARCH)
        goal = run.goal(run.anytime, pause, seconds)
        new = problem.search(_core.State(old.box, old.cells), goal, run.watch)
        run.snapshot = replace(old, box=new.box, cells=new.cells)
        if run.stopped():
            return
        if run.snapshot.cells:
            run.save()


def _search(run: Run, grid: int | None) -> None:
    """Advances `run.snapshot`."""
    options, saved = run.options, None
    if options.checkpoint is not None:
        run.checkpoint = Checkpoint(options.checkpoint, run.points)
        saved = run.checkpoint.load()
        run.snapshot = saved or run.snapshot
    # Those boxes do not end on the grid.
    if saved is None and grid is None and run.budget.is_timed and _is_large(run.points):
        _count_boxes(run)
    # A little under `tol`, so that the interval is within it after rounding outwards.
    tolerance = max(0.0, min(options.tol, 1.0) * (1 - 1e-9) - 1e-15)
    # The same for the threshold. A box between the two is found, and compared exactly.
    level = Fraction(0 if options.threshold is None else float(options.threshold) * (1 - 1e-9))
    if run.is_decided():
        return
    # Boxes given up under a wider tolerance are gone, so then only the incumbent can be kept.
    if saved is not None and saved.tolerance > tolerance and options.threshold is not None:
        ignored = saved.ignored(run.n)
        if rounded_up(ignored) <= options.threshold:
            run.snapshot = replace(saved, tolerance=0.0, level=ignored)
    resumes = run.snapshot.tolerance <= tolerance
    if resumes and not run.snapshot.cells:
        return

    method = run.snapshot.engine if resumes else options.method
    if run.checkpoint is not None and isinstance(run.points, KorobovUnion):
        run.must_advance = method == "stream" or (method == "auto" and _core.streams(run.points))
    seconds = math.inf if run.must_advance else run.budget.remaining() + _GRACE_TO_PREPARE
    problem = _core.Problem.prepare(run.points, grid, method, options.workers, seconds)
    if problem is None:
        return
    if problem.engine == "plane":
        tolerance, level = run.snapshot.tolerance if resumes else 0.0, Fraction(0)
    remote = None if options.executor is None else Remote(options.executor, run)
    if resumes:
        run.snapshot = replace(
            run.snapshot, tolerance=tolerance, level=max(level, run.snapshot.level)
        )
    else:
        start = problem.start(options.workers if remote is None else remote.slots())
        is_blank = saved is None and not any(run.snapshot.box.corner)
        box = start.box if is_blank else worse(run.snapshot.box, start.box, run.n)
        run.snapshot = Snapshot(problem.engine, tolerance, box, start.cells, level)

    def advance() -> None:
        try:
            if remote is None:
                _search_here(run, problem)
            else:
                remote.search()
        finally:
            run.save()

    if run.checkpoint is None:
        advance()
    else:
        run.checkpoint.begin(run.snapshot)
        holding_back(advance, run.budget.signals.append)


def evaluate(
    points: Points, options: Options, budget: Budget, grid: int | None = None
) -> Discrepancy:
    if (
        grid is None
        and isinstance(points, KorobovUnion)
        and unstored.suits(points, options, budget)
    ):
        return unstored.evaluate(points, options, budget)
    admit(points)
    with Bar(options.progress) as bar:
        run = Run(points, options, budget, bar)
        _search(run, grid)
        is_cut_short = budget.is_spent() and (run.snapshot.cells or run.snapshot.engine == "auto")
        if is_cut_short and grid is None and not _is_large(points):
            _count_boxes(run)
    found = run.snapshot
    if grid is not None:
        # On a grid, the box with too many points is half-open like the others.
        found = replace(found, box=_core.Box(False, found.box.count, found.box.corner))
    return beside(found.result(run.n), options.threshold)
