"""Dealing the open cells of a search to an executor.

A task searches a few cells for a slice of time, and returns its worst box and what it did not
finish. So uneven trees balance, every task starts from the best incumbent, and a lost task costs
only its slice: its cells stay open until it returns.
"""

from __future__ import annotations

import contextlib
import functools
import math
import queue
import sys
import threading
import time
import uuid
from collections import OrderedDict
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from .. import _core
from .._base import checks
from .points import Points
from .result import excess

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from distributed import Client

    from .run import Run

    AnyExecutor: TypeAlias = Executor | Client

_SHORTEST_SLICE, _LONGEST_SLICE = 0.02, 1.0
_CELLS_IN_A_TASK = 64

# Past this many open cells the smallest go first, as in a depth-first search, to keep them few.
_MOST_CELLS = 2048

# Under a time limit, this part of it is kept for lowering the upper end.
_CLOSING = 0.6


class Task(NamedTuple):
    key: str
    engine: str
    state: _core._State
    goal: tuple[float, bool, float]
    workers: int
    seconds: float


_problems: OrderedDict[str, _core.Problem] = OrderedDict()
_problems_lock = threading.Lock()


def forget(key: str) -> None:
    with _problems_lock:
        _problems.pop(key, None)


def perform(points: Points, task: Task) -> tuple[_core._State, float]:
    """Runs on a worker, which keeps the last few sets in ranks. Returns the seconds it took too."""
    began = time.monotonic()
    with _problems_lock:
        problem = _problems.get(task.key)
    if problem is None:
        problem = _core.Problem(points, None, task.engine, task.workers, math.inf)
        with _problems_lock:
            _problems[task.key] = problem
            while len(_problems) > 4:
                _problems.popitem(last=False)
    seconds = task.seconds - (time.monotonic() - began)
    state = problem.search(task.state, task.goal, task.workers, seconds, lambda *_: True)
    return state, time.monotonic() - began


def is_dask(executor: object) -> bool:
    """Whether it is a Dask client rather than an Executor; TypeError if it is neither."""
    distributed = sys.modules.get("distributed")
    if distributed is not None and isinstance(executor, distributed.Client):
        return True
    if not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a dask.distributed.Client or a concurrent.futures.Executor, "
            f"got {checks.shown(executor)}"
        )
    return False


class Remote:
    def __init__(self, executor: Any, run: Run, engine: str) -> None:
        self._executor, self._run, self._engine = executor, run, engine
        self._dask = is_dask(executor)
        self._key = f"korobov-{uuid.uuid4().hex}"
        self._slots, self._counted = 0, -math.inf
        self._waiting: list[_core._Cell] = []
        self._running: dict[Any, list[_core._Cell]] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._busy = 0.0

    def slots(self) -> int:
        """The tasks that can run at once. A cluster may grow or shrink, so it is asked again."""
        if not self._dask:
            return getattr(self._executor, "_max_workers", None) or _core.cores()
        if time.monotonic() > self._counted + 2:
            threads = self._executor.nthreads().values()
            self._slots = sum(max(1, count // self._run.options.workers) for count in threads)
            self._counted = time.monotonic()
        return max(1, self._slots)

    @contextlib.contextmanager
    def _submitter(self) -> Iterator[Callable[[Task], Any]]:
        if self._dask:
            from . import dask

            with dask.shared(self._executor, self._key, self._run.points) as submit:
                yield submit
        else:
            yield functools.partial(self._executor.submit, perform, self._run.points)

    def search(self) -> None:
        """Advances the run's state until the search is over or the run stops."""
        run = self._run
        self._waiting = list(run.state[1])
        saved = shown = run.elapsed()
        with self._submitter() as submit:
            try:
                while (self._waiting or self._running) and not run.stopped():
                    self._deal(submit)
                    self._collect()
                    if run.elapsed() > shown + 0.1:
                        shown = self._publish()
                        run.watch(*run.interval(), 1 - sum(cell[6] for cell in run.state[1]))
                    if run.elapsed() > saved + run.options.interval:
                        saved = self._publish()
                        run.save()
            finally:
                self._publish()
                for future in self._running:
                    future.cancel()
                forget(self._key)

    def _publish(self) -> float:
        held = [cell for cells in self._running.values() for cell in cells]
        self._run.state = self._run.state[0], self._waiting + held
        return self._run.elapsed()

    def _deal(self, submit: Callable[[Task], Any]) -> None:
        run, slots = self._run, self.slots()
        closing = run.anytime and run.remaining() < _CLOSING * run.options.seconds
        if self._dask and not closing and len(self._waiting) >= 8 * slots:
            # A task queued behind each running one hides the round trip to the scheduler.
            slots *= 2
        # The closing tasks share out all the cells, so they wait for the others to return.
        if len(self._running) >= slots or (closing and self._running):
            return
        if len(self._waiting) > _MOST_CELLS and not closing:
            self._waiting.sort(key=lambda cell: cell[6])
        else:
            self._waiting.sort(key=lambda cell: -cell[5])
        while self._waiting and len(self._running) < slots:
            # Slices grow with the work done, and stay short while there are few cells to share.
            pause = min(
                max(self._busy / self.slots() / 8, _SHORTEST_SLICE),
                _LONGEST_SLICE,
                run.options.interval / 2,
            )
            if len(self._waiting) < slots:
                pause = min(pause, 4 * _SHORTEST_SLICE)
            seconds = 0.9 * run.remaining()
            dealt = (
                slice(0, None, slots - len(self._running))
                if closing
                else slice(0, _CELLS_IN_A_TASK * slots, slots)
            )
            cells = self._waiting[dealt]
            goal = (run.tolerance, closing, math.inf if closing else pause)
            future = submit(
                Task(
                    self._key,
                    self._engine,
                    (run.state[0], cells),
                    goal,
                    run.options.workers,
                    seconds,
                )
            )
            self._running[future] = cells
            del self._waiting[dealt]
            future.add_done_callback(self._finished.put)

    def _collect(self) -> None:
        run = self._run
        try:
            future = self._finished.get(timeout=max(0.0, min(0.05, run.remaining())))
        except queue.Empty:
            return
        # Ctrl-C reaches a pool's processes too, and their tasks then fail.
        if run.signals:
            return
        (box, cells), seconds = future.result()
        self._busy += seconds
        self._waiting += cells
        del self._running[future]
        if box != run.state[0]:
            run.state = (
                min(
                    box,
                    run.state[0],
                    key=lambda box: (-abs(excess(box[1], run.n, box[2])), not box[0], box[2]),
                ),
                run.state[1],
            )
