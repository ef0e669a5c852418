"""One evaluation from start to result."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from .. import _core
from .._base.progress import Bar
from .._base.signals import holding_back
from .checkpoint import Checkpoint
from .points import admit, some_box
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
    seconds = run.budget.remaining() + _GRACE_TO_PREPARE
    problem = _core.Problem.prepare(run.points, grid, method, options.workers, seconds)
    if problem is None:
        # That box does not end on the grid.
        if saved is None and grid is None:
            run.snapshot = replace(run.snapshot, box=some_box(run.points))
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
        box = start.box if saved is None else worse(saved.box, start.box, run.n)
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
    admit(points)
    with Bar(options.progress) as bar:
        run = Run(points, options, budget, bar)
        _search(run, grid)
    found = run.snapshot
    if grid is not None:
        # On a grid, the box with too many points is half-open like the others.
        found = replace(found, box=_core.Box(False, found.box.count, found.box.corner))
    return beside(found.result(run.n), options.threshold)
