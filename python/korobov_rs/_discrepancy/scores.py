"""The criteria that take all pairs of points."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.budget import Budget

# A trial takes about this many pairs of coordinates. The quickest of a few counts, as any one may
# be held up.
_TRIAL_WORK = 1 << 20
_TRIALS = 3


def expected_seconds(n: int, s: int, criterion: str) -> float:
    """What one thread takes for all pairs of n points, by a trial on fewer. A small set gets 0."""
    tried = max(math.isqrt(_TRIAL_WORK // s), 2)
    if n <= 2 * tried:
        return 0.0
    points = np.random.default_rng(0).random((tried, s))

    def trial() -> float:
        stopwatch = Budget()
        _core.score(points, criterion, 1, 1, math.inf, lambda: True)
        return stopwatch.elapsed()

    return min(trial() for _ in range(_TRIALS)) * (n / tried) ** 2


def is_affordable(n: int, s: int, criterion: str, workers: int, budget: Budget) -> bool:
    # The least distance skips most pairs, so only trying shows how long it takes.
    seconds = 0.0 if criterion == "maximin" else expected_seconds(n, s, criterion)
    return seconds <= workers * budget.seconds


def score(
    points: NDArray[np.float64], criterion: str, workers: int, budget: Budget, chosen: int = 0
) -> float | None:
    """The value of a criterion, unless the time is too short or it is not finite."""
    n, s = points.shape
    if not is_affordable(n, s, criterion, workers, budget):
        return None
    value = _core.score(
        points, criterion, chosen, workers, budget.seconds, lambda: not budget.is_spent()
    )
    return value if value is not None and math.isfinite(value) else None
