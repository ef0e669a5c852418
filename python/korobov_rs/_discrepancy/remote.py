"""Dealing the open cells of a search to an executor.

A task searches a few cells for a slice of time, and returns its worst box and what it did not
finish. So uneven trees balance, every task starts from the best incumbent, and a lost task costs
only its slice: its cells stay in the run's snapshot until it returns.
"""

from __future__ import annotations

import math
import os
import queue
from dataclasses import replace
from typing import Any

from .. import _core
from .options import is_dask
from .result import worse
from .run import Run
from .task import Outcome, Task, perform, ranked

_SHORTEST_SLICE = 0.02
_LONGEST_SLICE = 1.0
_CELLS_IN_A_TASK = 64

# Past this many open cells the smallest go first, as in a depth-first search, to keep them few.
_MOST_CELLS = 2048

# Under a time limit, this part of it is kept for lowering the upper end.
_CLOSING = 0.6

# An adaptive cluster wants a thread for every 5 s of backlog. This much for each thread that it
# has lets it double and more at each look.
_BACKLOG_A_THREAD = 12.0


class Remote:
    def __init__(self, executor: Any, run: Run) -> None:
        self._executor, self._run = executor, run
        self._key = f"korobov-{os.urandom(16).hex()}"
        self._cluster = None
        if is_dask(executor):
            from .dask import Cluster  # Dask is an optional dependency.

            self._cluster = Cluster(executor, self._key)
        self._slots, self._counted = 0, -math.inf
        # Which of the snapshot's cells are in which task. Nothing that is saved depends on it.
        self._running: dict[Any, list[_core.Cell]] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._busy = 0.0

    def slots(self) -> int:
        """The tasks that can run at once. A cluster may grow or shrink, so it is asked again."""
        if self._cluster is None:
            return getattr(self._executor, "_max_workers", None) or _core.cores()
        if self._run.budget.elapsed() > self._counted + 1:
            threads = self._executor.nthreads().values()
            self._slots = sum(max(1, count // self._run.options.workers) for count in threads)
            self._counted = self._run.budget.elapsed()
        return max(1, self._slots)

    def search(self) -> None:
        """Advances the run's snapshot until the search is over or the run stops."""
        run, cluster = self._run, self._cluster
        saved = shown = announced = run.budget.elapsed()
        try:
            if cluster is not None:
                cluster.share(run.points)
            while run.snapshot.cells and not run.stopped():
                self._deal()
                self._collect()
                now = run.budget.elapsed()
                if now > shown + 0.1:
                    shown, known = now, run.snapshot.result(run.n)
                    run.watch(known.lower, known.upper, run.snapshot.done())
                if cluster is not None and now > announced + 1:
                    announced = now
                    cluster.announce(self._backlog())
                if now > saved + run.options.interval:
                    saved = now
                    run.save()
        finally:
            for future in self._running:
                future.cancel()
            ranked.pop(self._key, None)
            if cluster is not None:
                cluster.close()

    def _is_closing(self) -> bool:
        run = self._run
        return run.anytime and run.budget.remaining() < _CLOSING * run.budget.seconds

    def _waiting(self) -> list[_core.Cell]:
        dealt = {cell for cells in self._running.values() for cell in cells}
        return [cell for cell in self._run.snapshot.cells if cell not in dealt]

    def _backlog(self) -> float:
        """Seconds of work that more threads could take on. A search that has lasted will last."""
        if self._is_closing():
            return 0.0
        threads = min(self.slots() * self._run.options.workers + 1, len(self._waiting()))
        return min(5 * self._busy, _BACKLOG_A_THREAD * threads)

    def _deal(self) -> None:
        run, slots, closing = self._run, self.slots(), self._is_closing()
        # The closing tasks share out all the cells, so they wait for the others to return.
        if closing and self._running:
            return
        waiting = self._waiting()
        if self._cluster is not None and not closing and len(waiting) >= 8 * slots:
            # A task queued behind each running one hides the round trip to the scheduler.
            slots *= 2
        if len(waiting) > _MOST_CELLS and not closing:
            waiting.sort(key=lambda cell: cell.share)
        else:
            waiting.sort(key=lambda cell: -cell.upper)
        while waiting and len(self._running) < slots:
            # Slices grow with the work done, and stay short while there are few cells to share.
            pause = min(
                max(self._busy / self.slots() / 8, _SHORTEST_SLICE),
                _LONGEST_SLICE if len(waiting) >= slots else 4 * _SHORTEST_SLICE,
                run.options.interval / 2,
            )
            dealt = (
                slice(0, None, slots - len(self._running))
                if closing
                else slice(0, _CELLS_IN_A_TASK * slots, slots)
            )
            self._submit(waiting[dealt], closing, math.inf if closing else pause)
            del waiting[dealt]

    def _submit(self, cells: list[_core.Cell], anytime: bool, pause: float) -> None:
        run, known = self._run, self._run.snapshot
        goal = run.goal(anytime, pause, 0.9 * run.budget.remaining())
        task = Task(self._key, known.engine, _core.State(known.box, cells), goal)
        if self._cluster is None:
            future = self._executor.submit(perform, run.points, task)
        else:
            future = self._cluster.submit(task)
        self._running[future] = cells
        future.add_done_callback(self._finished.put)

    def _collect(self) -> None:
        run = self._run
        try:
            future = self._finished.get(timeout=max(0.0, min(0.05, run.budget.remaining())))
        except queue.Empty:
            return
        # Ctrl-C reaches a pool's processes too, and their tasks then fail.
        if run.budget.signals:
            return
        outcome: Outcome = future.result()
        self._busy += outcome.seconds
        old, searched = run.snapshot, set(self._running.pop(future))
        cells = [cell for cell in old.cells if cell not in searched] + outcome.state.cells
        run.snapshot = replace(old, box=worse(old.box, outcome.state.box, run.n), cells=cells)
