"""One evaluation from start to result."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

from .. import _core
from .._base.budget import GRACE, Budget
from .._base.progress import Bar
from .._base.signals import holding_back
from .._unions.union import KorobovUnion
from . import root, unstored
from .checkpoint import Checkpoint
from .options import Options
from .points import Points, admit, shape
from .remote import Remote
from .result import Discrepancy, beside, rounded_up, worse
from .run import Run
from .snapshot import Snapshot

# Under a time limit, a set with more coordinates gets some boxes counted before it is prepared. A
# smaller one gets them afterwards, if its search has not finished.
_LARGE = 1 << 22

# The share of the time for counting those boxes, and at most for a trial of the exact search.
_FIRST_SHARE = 0.2

# With more points, the sides are bounded before an engine is prepared and tried, which costs more.
_MANY_POINTS = 1 << 14

# Before the sides are bounded, the exact search gets these seconds, and more for each coordinate.
_TRIAL_SECONDS = 0.02
_TRIAL_SECONDS_A_COORDINATE = 1e-6


def fair_box(points: Points, workers: int, budget: Budget) -> _core.Box:
    """The worst of some boxes that are quick to count, so that a lower end means something."""
    if not isinstance(points, KorobovUnion):
        return _core.worst_cube(points, workers)
    seconds = max(_FIRST_SHARE * budget.remaining(), GRACE)
    return _core.search_union(points, True, workers, seconds, lambda _: not budget.signals)


def _count_boxes(run: Run) -> None:
    box = fair_box(run.points, run.options.workers, run.budget)
    run.snapshot = replace(run.snapshot, box=worse(run.snapshot.box, box, run.n))


def _is_large(points: Points) -> bool:
    return math.prod(shape(points)) > _LARGE


def _seconds_left(run: Run) -> float:
    """Only a little of the grace, since thousands of evaluations may share one limit."""
    return max(run.budget.remaining(), GRACE / 20)


def _try_briefly(run: Run, problem: _core.Problem) -> None:
    """Gives the exact search a moment. Unless it ends, only its box is kept.

    The pieces that it leaves would each have to tune their bounds afresh.
    """
    old = run.snapshot
    pause = _TRIAL_SECONDS + _TRIAL_SECONDS_A_COORDINATE * math.prod(shape(run.points))
    seconds = _seconds_left(run)
    goal = run.goal(False, min(pause, _FIRST_SHARE * seconds), seconds)
    new = problem.search(_core.State(old.box, old.cells), goal, run.watch)
    cells = old.cells if new.cells else new.cells
    run.snapshot = replace(old, box=new.box, cells=cells)


def _search_here(run: Run, problem: _core.Problem) -> None:
    pause = run.options.interval if run.checkpoint is not None else math.inf
    while (old := run.snapshot).cells:
        seconds = _seconds_left(run)
        goal = run.goal(run.anytime, pause, seconds)
        new = problem.search(_core.State(old.box, old.cells), goal, run.watch)
        run.snapshot = replace(old, box=new.box, cells=new.cells)
        if run.stopped():
            return
        if run.snapshot.cells:
            run.save()


def _tolerance(options: Options) -> float:
    """A little under `tol`, so that the interval is within it after rounding outwards."""
    return max(0.0, min(options.tol, 1.0) * (1 - 1e-9) - 1e-15)


def _level(options: Options) -> Fraction:
    """A little under the threshold. A box between the two is found, and compared exactly."""
    return Fraction(0 if options.threshold is None else float(options.threshold) * (1 - 1e-9))


def _load(run: Run) -> bool:
    """Takes the snapshot of the checkpoint, and returns whether there was one."""
    if run.options.checkpoint is None:
        return False
    run.checkpoint = Checkpoint(run.options.checkpoint, run.points)
    saved = run.checkpoint.load()
    run.snapshot = saved or run.snapshot
    return saved is not None


def _trade_tolerance_for_level(run: Run) -> None:
    """Boxes given up under a wider tolerance are gone, which is harmless below the threshold."""
    saved, threshold = run.snapshot, run.options.threshold
    if threshold is None or saved.tolerance <= _tolerance(run.options):
        return
    ignored = saved.ignored(run.n)
    if rounded_up(ignored) <= threshold:
        run.snapshot = replace(saved, tolerance=0.0, level=ignored)


def _resumes(run: Run) -> bool:
    """Whether the snapshot's cells serve this run. Otherwise only its box can be kept."""
    return run.snapshot.tolerance <= _tolerance(run.options)


def _method(run: Run, grid: int | None) -> str:
    points, options = run.points, run.options
    if _resumes(run):
        return run.snapshot.engine
    if grid is not None or not isinstance(points, KorobovUnion):
        return options.method
    is_loose = unstored.bounds_by_the_stream(points, options, run.budget)
    return "stream" if is_loose else options.method


def _prepare(run: Run, grid: int | None, method: str) -> _core.Problem | None:
    seconds = math.inf if run.must_advance else run.budget.remaining() + GRACE
    return _core.Problem.prepare(run.points, grid, method, run.options.workers, seconds)


def _open_cells(run: Run, problem: _core.Problem, threads: int, is_loaded: bool) -> None:
    """Gives the snapshot this run's tolerance and level, and the first cells if it needs them."""
    old, resumes = run.snapshot, _resumes(run)
    tolerance, level = _tolerance(run.options), _level(run.options)
    # The plane gains nothing from either.
    if problem.engine == "plane":
        tolerance, level = old.tolerance if resumes else 0.0, Fraction(0)
    if resumes:
        run.snapshot = replace(old, tolerance=tolerance, level=max(level, old.level))
        return
    start = problem.start(threads)
    is_blank = not is_loaded and not any(old.box.corner)
    box = start.box if is_blank else worse(old.box, start.box, run.n)
    run.snapshot = Snapshot(problem.engine, tolerance, box, start.cells, level)


def _advance(run: Run, problem: _core.Problem, remote: Remote | None, bounds_sides: bool) -> None:
    try:
        if bounds_sides and remote is None:
            _try_briefly(run, problem)
        if bounds_sides and run.snapshot.cells and not run.stopped():
            root.bound_sides(run)
        # The stream plans a region by its bound.
        if problem.engine != "stream":
            run.snapshot = run.snapshot.capped(run.sides, run.n, run.options.threshold)
        if remote is None:
            _search_here(run, problem)
        else:
            remote.search()
    finally:
        run.save()


def _is_finished(run: Run, is_loaded: bool) -> bool:
    """Whether the first boxes, or the checkpoint, already answer what the run is asked."""
    if run.is_decided():
        return True
    if is_loaded:
        _trade_tolerance_for_level(run)
    return _resumes(run) and not run.snapshot.cells


def _must_advance(run: Run, method: str) -> bool:
    """Whether the run streams a union under a checkpoint."""
    if run.checkpoint is None or not isinstance(run.points, KorobovUnion):
        return False
    return method == "stream" or (method == "auto" and _core.streams(run.points))


def _bound_before_an_engine(run: Run) -> bool:
    """Bounds the root of a large set. Returns whether a small one's sides are still to be done."""
    wants_sides = root.wants_sides(run)
    sides_come_first = wants_sides and (run.n > _MANY_POINTS or _is_large(run.points))
    if sides_come_first and not any(run.snapshot.box.corner):
        _count_boxes(run)
    if sides_come_first and not run.is_decided():
        root.bound_sides(run)
    root.bound_by_a_grid(run)
    return wants_sides and not sides_come_first


def _run_engine(run: Run, problem: _core.Problem, is_loaded: bool, bounds_sides: bool) -> None:
    """Under a checkpoint, a signal takes effect only once the search is saved."""
    executor = run.options.executor
    remote = None if executor is None else Remote(executor, run)
    _open_cells(run, problem, run.options.workers if remote is None else remote.slots(), is_loaded)
    advance = partial(_advance, run, problem, remote, bounds_sides)
    if run.checkpoint is None:
        advance()
    else:
        run.checkpoint.begin(run.snapshot)
        holding_back(advance, run.budget.signals.append)


def _search(run: Run, grid: int | None) -> None:
    """Advances `run.snapshot`. The quick boxes and the root's bounds are not made for a `grid`."""
    is_loaded = _load(run)
    if grid is None and not is_loaded and run.budget.is_timed and _is_large(run.points):
        _count_boxes(run)
    if _is_finished(run, is_loaded):
        return
    method = _method(run, grid)
    run.must_advance = _must_advance(run, method)
    bounds_sides = grid is None and _bound_before_an_engine(run)
    if run.is_decided():
        return
    problem = _prepare(run, grid, method)
    if problem is not None:
        _run_engine(run, problem, is_loaded, bounds_sides)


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
    if grid is not None:
        # On a grid, the box with too many points is half-open like the others.
        box = run.snapshot.box
        run.snapshot = replace(run.snapshot, box=_core.Box(False, box.count, box.corner))
    return beside(run.result(), options.threshold)
