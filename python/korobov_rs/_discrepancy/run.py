"""What a search, local or remote, needs to know and tell as it goes."""

from __future__ import annotations

import math
import warnings

from .._base.budget import Budget
from .._base.display import interval_text
from .._base.notes import option
from .._base.progress import Bar
from .checkpoint import Checkpoint
from .options import Options
from .points import Points, shape
from .result import Discrepancy, bracketed
from .sides import Sides
from .snapshot import Snapshot
from .task import Goal

# Seconds before a run with little progress is said to have no end in sight. Progress is only a
# guess, so after twenty times as long any run points to `time_limit`.
PATIENCE = 30.0


class Meter:
    """Shows how far a run has come, and warns once of a long one that has no time limit."""

    def __init__(self, bar: Bar, label: str, budget: Budget) -> None:
        self._bar = bar
        self._label = label
        self._budget = budget
        self._may_warn = not budget.is_timed

    def show(self, lower: float, upper: float, done: float) -> None:
        elapsed = self._budget.elapsed()
        is_hopeless = done < 0.1
        warns = self._may_warn and elapsed > (1 if is_hopeless else 20) * PATIENCE
        if not warns and not self._bar.is_due():
            return
        interval = interval_text(lower, upper, 5)
        self._bar.show(max(done, self._budget.share_spent()), f"{self._label} in {interval}")
        if warns:
            self._may_warn = False
            state = "no end in sight" if is_hopeless else "still running"
            warnings.warn(
                f"{state} after {elapsed:.0f} s, with the discrepancy in {interval}; "
                f"{option('time_limit')} returns a proved interval instead",
                RuntimeWarning,
                stacklevel=3,
            )


class Run:
    def __init__(self, points: Points, options: Options, budget: Budget, bar: Bar) -> None:
        self.points, self.options, self.budget = points, options, budget
        self.n, s = shape(points)
        self.snapshot = Snapshot.blank(s)
        # What is known of all boxes apart from the snapshot, which may have no cells yet.
        self.sides = Sides()
        # Lowering the upper end repeats work, which helps neither a later run nor a decision.
        self.anytime = budget.is_timed and options.checkpoint is None and options.threshold is None
        self.checkpoint: Checkpoint | None = None
        # The steps of a stream are long, so under a checkpoint one is finished whatever the limit.
        self.must_advance = False
        self._meter = Meter(bar, "D*", budget)

    def result(self) -> Discrepancy:
        known = self.snapshot.result(self.n)
        if known.exact or known.upper <= max(self.sides):
            return known
        return bracketed(self.snapshot.box, self.n, max(self.sides))

    def stopped(self) -> bool:
        return self.budget.is_spent() or self.is_decided()

    def is_decided(self) -> bool:
        threshold = self.options.threshold
        if threshold is None:
            return False
        # The ends are rounded outwards, and it is they that must show the answer.
        known = self.result()
        return known.exact or known.lower > threshold or known.upper <= threshold

    def goal(self, anytime: bool, pause: float, seconds: float) -> Goal:
        known, threshold = self.snapshot, self.options.threshold
        # The core multiplies these by n, and each factor covers that rounding.
        level = float(known.level) * (1 - 1e-15)
        enough = math.inf if threshold is None else float(threshold) * (1 + 1e-15)
        workers = self.options.workers
        return Goal(
            known.tolerance, anytime, pause, workers, seconds, level, enough, self.must_advance
        )

    def watch(self, lower: float, upper: float, done: float) -> bool:
        """Shows the interval and the part of the tree that is done. Returns whether to go on."""
        self._meter.show(max(lower, 0.0), min(upper, max(self.sides)), done)
        return not (self.budget.signals if self.must_advance else self.budget.is_spent())

    def save(self) -> None:
        if self.checkpoint is not None:
            self.checkpoint.save(self.snapshot)
