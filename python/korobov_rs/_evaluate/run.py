"""One evaluation from start to result."""

from __future__ import annotations

import math
import signal
import time
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .. import _core
from .._base.progress import Bar
from .._base.signals import held
from .checkpoint import Checkpoint
from .points import Points, shape
from .result import Discrepancy, interval_text

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._base.atomic import Path
    from .remote import AnyExecutor

# Past the limit, preparation may take this long and the search that long, in seconds. Without
# them a very short limit would give no interval at all.
_GRACE_TO_PREPARE = 0.04
_GRACE_TO_SEARCH = 0.001

# Seconds before a run with little progress is said to have no end in sight.
PATIENCE = 30.0


@dataclass(frozen=True)
class Options:
    """The checked arguments of `star_discrepancy`."""

    method: str = "auto"
    workers: int = 1
    seconds: float = math.inf
    tol: float = 0.0
    progress: bool | None = None
    checkpoint: Path | None = None
    interval: float = math.inf
    executor: AnyExecutor | None = None


class Run:
    """What a search, local or remote, needs to know and tell as it goes."""

    def __init__(self, points: Points, options: Options, bar: Bar) -> None:
        self.points, self.options, self._bar = points, options, bar
        self._began = time.monotonic()
        self.n, s = shape(points)
        self.state: _core._State = ((False, 0, [0.0] * s), [])
        # A little under `tol`, so that the interval is within it after rounding outwards.
        self.tolerance = max(0.0, min(options.tol, 1.0) * (1 - 1e-9) - 1e-15)
        # Lowering the upper end repeats work, which a search that will be resumed should not do.
        self.anytime = options.seconds < math.inf and options.checkpoint is None
        self.signals: Sequence[int] = ()
        self.checkpoint: Checkpoint | None = None
        self._may_warn = options.seconds == math.inf

    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def remaining(self) -> float:
        return self.options.seconds - self.elapsed()

    def stopped(self) -> bool:
        return bool(self.signals) or self.remaining() <= 0

    def watch(self, lower: float, upper: float, done: float) -> bool:
        """Shows the interval and the part of the tree that is done. Returns whether to go on."""
        elapsed = self.elapsed()
        hopeless = elapsed > PATIENCE and (done < 0.1 or elapsed > 20 * PATIENCE)
        if self._bar.is_due() or (hopeless and self._may_warn):
            interval = interval_text(max(lower, 0.0), min(upper, 1.0), 5)
            self._bar.show(
                max(done, elapsed / max(self.options.seconds, 1e-9)), f"D* in {interval}"
            )
            if hopeless and self._may_warn:
                self._may_warn = False
                warnings.warn(
                    f"no end in sight after {elapsed:.0f} s, with the discrepancy in {interval}; "
                    "time_limit (--time-limit) returns a proved interval instead",
                    RuntimeWarning,
                    stacklevel=2,
                )
        return not self.signals

    def save(self) -> None:
        if self.checkpoint is not None:
            self.checkpoint.save(self.state, self.tolerance)

    def interval(self) -> tuple[float, float]:
        box, cells = self.state
        lower = _core.box_value(box, self.n)
        ends = [math.nextafter(cell[5] / self.n, 2) for cell in cells]
        if self.tolerance:
            ends.append(lower + self.tolerance + 5e-16)
        return lower, min(1.0, max([lower, *ends]))


def _search_here(run: Run, problem: _core.Problem) -> None:
    pause = run.options.interval if run.checkpoint is not None else math.inf
    while run.state[1]:
        goal, seconds = (run.tolerance, run.anytime, pause), max(run.remaining(), _GRACE_TO_SEARCH)
        run.state = problem.search(run.state, goal, run.options.workers, seconds, run.watch)
        if run.stopped():
            return
        if run.state[1]:
            run.save()


def _search(run: Run, grid: int | None) -> bool:
    """Advances `run.state`. Returns whether its cells cover all that is left to search."""
    options = run.options
    saved = None
    if options.checkpoint is not None:
        run.checkpoint = Checkpoint(options.checkpoint, run.points)
        saved = run.checkpoint.load()
    if saved is not None:
        run.state = saved.state
    # Boxes given up under a wider tolerance are gone, so then only the incumbent can be kept.
    resumed = saved if saved is not None and saved.tolerance <= run.tolerance else None
    if resumed is not None and not resumed.state[1]:
        run.tolerance = resumed.tolerance
        return True

    try:
        method, seconds = (
            options.method if resumed is None else resumed.engine,
            run.remaining() + _GRACE_TO_PREPARE,
        )
        problem = _core.Problem(run.points, grid, method, options.workers, seconds)
    except TimeoutError:
        if run.remaining() > 0:
            raise
        return resumed is not None
    if problem.engine == "plane":
        run.tolerance = 0.0

    remote = None
    if options.executor is not None:
        from .remote import Remote

        remote = Remote(options.executor, run, problem.engine)
    if resumed is None:
        box, cells = problem.start(options.workers if remote is None else remote.slots())
        # A saved box has already met the boxes that a search starts from.
        run.state = box if saved is None else saved.state[0], cells
    if run.checkpoint is not None:
        run.checkpoint.begin(problem.engine, run.state, run.tolerance)

    guarded = (signal.SIGINT, signal.SIGTERM) if run.checkpoint is not None else ()
    with held(*guarded, deliver=True) as caught:
        if guarded:
            run.signals = caught
        try:
            if remote is None:
                _search_here(run, problem)
            else:
                remote.search()
        finally:
            run.save()
    return True


def evaluate(
    points: Points, options: Options, grid: int | None = None, signals: Sequence[int] = ()
) -> Discrepancy:
    """The search stops, as at a time limit, once `signals` is not empty."""
    n, s = shape(points)
    _core.admit(n, s)
    with Bar(options.progress) as bar:
        run = Run(points, options, bar)
        run.signals = signals
        covered = _search(run, grid)
    (closed, count, corner), cells = run.state
    lower, upper = run.interval()
    exact = covered and not cells and not run.tolerance
    # On a grid, the box with too many points is half-open like the others.
    return Discrepancy(
        (closed and grid is None, count, corner), n, lower, upper if covered else 1.0, exact
    )
