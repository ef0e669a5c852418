"""The course of any search: find a set, and certify it, within one limit of time."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from .. import _core
from .._base.progress import Bar
from .._evaluate.driver import evaluate
from .._evaluate.options import Options
from .result import Origin

if TYPE_CHECKING:
    from collections.abc import Callable

    import numpy as np
    from numpy.typing import NDArray

    from .._evaluate.points import Points
    from .._evaluate.result import Discrepancy
    from .options import SearchOptions

T = TypeVar("T")

# With a count of iterations and no time limit, certifying may take this long, in seconds.
PROOF_SECONDS = 60.0
_SECONDS_AFTER_INTERRUPT = 0.25

# However short the limit, a small set gets its exact value.
_LEAST_PROOF_SECONDS = 0.02

# A good set has many boxes near its worst, and takes about this many times as long as a random one.
_SLOWER = 150

# About what a score takes for a pair of points on one axis.
_SECONDS_A_PAIR = 5e-10


def pairs(n: int, s: int) -> float:
    """The work of a score. A pair costs as much as four more axes."""
    return n * n * (s + 4) / 2


def score_within(
    points: NDArray[np.float64], criterion: str, workers: int, seconds: float, chosen: int = 0
) -> float | None:
    """The value of a criterion, unless the time runs out or it is not finite."""
    score = _core.score(points, criterion, chosen, workers, seconds)
    return score if score is not None and math.isfinite(score) else None


class Search:
    def __init__(self, options: SearchOptions, began: float | None = None) -> None:
        self._options = options
        self._began = time.monotonic() if began is None else began

    @property
    def seed(self) -> int:
        return self._options.seed

    @property
    def origin(self) -> Origin:
        return Origin.of(self._options)

    def has_spent(self, share: float) -> bool:
        """Whether that share of the time is gone, or the search was interrupted."""
        is_late = time.monotonic() - self._began > share * self._options.seconds
        return is_late or bool(self._options.signals)

    def _remaining(self) -> float:
        return self._options.seconds - (time.monotonic() - self._began)

    def _evaluate(self, points: Points, seconds: float, progress: bool | None) -> Discrepancy:
        options = Options(workers=self._options.workers, seconds=seconds, progress=progress)
        signals = self._options.signals
        return evaluate(points, options, signals=signals if not signals else ())

    def _kept_for_proof(self, random: Points) -> float:
        """Halving the search costs a set about 1%, so an exact value is worth much of the time."""
        limit = self._options.seconds
        if limit == math.inf:
            return 0.0
        began = time.monotonic()
        if not self._evaluate(random, min(0.03 * limit, 2.0), False).exact:
            return 0.2 * limit
        return min(0.4 * limit, 0.005 * limit + _SLOWER * (time.monotonic() - began))

    def find(
        self,
        random: Points | None,
        core: Callable[[SearchOptions, Callable[[float, float], bool]], T],
        scored_pairs: float = 0.0,
        share: float = 1.0,
    ) -> T:
        """Runs `core(options, watch)`. A `random` set of that size tells how hard the proof is.

        `scored_pairs` is the pairs of coordinates that `score` will take. The core gets `share` of
        the time that those two leave.
        """
        scoring = scored_pairs * _SECONDS_A_PAIR
        kept = scoring * (scoring < 0.3 * self._options.seconds)
        if random is not None:
            kept += self._kept_for_proof(random)
        with Bar(self._options.progress) as bar:

            def watch(estimate: float, spent: float) -> bool:
                bar.show(spent, f"best D* about {estimate:.5g}" if estimate <= 1 else "annealing")
                return not self._options.signals

            seconds = max(share * (self._remaining() - kept), 1e-3)
            return core(replace(self._options, seconds=seconds), watch)

    def _seconds_to_score(self) -> float:
        if self._options.signals:
            return _SECONDS_AFTER_INTERRUPT
        return min(max(0.6 * self._remaining(), _LEAST_PROOF_SECONDS), PROOF_SECONDS)

    def can_score(self, n: int, s: int) -> bool:
        return pairs(n, s) * _SECONDS_A_PAIR < self._seconds_to_score() * self._options.workers

    def score(self, points: NDArray[np.float64], criterion: str, chosen: int = 0) -> float | None:
        """The value of a criterion over all pairs of points, if the time allows."""
        if not self.can_score(*points.shape):
            return None
        seconds = self._seconds_to_score()
        return score_within(points, criterion, self._options.workers, seconds, chosen)

    def certify(self, points: Points) -> Discrepancy:
        if self._options.signals:
            seconds = _SECONDS_AFTER_INTERRUPT
        elif (seconds := max(self._remaining(), _LEAST_PROOF_SECONDS)) == math.inf:
            seconds = PROOF_SECONDS
        return self._evaluate(points, seconds, self._options.progress)
