"""The steps of any search: find a set, score it and certify it, within one budget."""

from __future__ import annotations

import math
import secrets
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.budget import GRACE, LONG_GRACE, Budget
from .._base.origin import Origin
from .._base.progress import Bar
from .._discrepancy import scores
from .._discrepancy.driver import evaluate
from .._discrepancy.options import Options
from .._discrepancy.points import Points
from .._discrepancy.result import Discrepancy

T = TypeVar("T")

DEFAULT_SECONDS = 10.0

# With a count of iterations and no time limit, certifying may take this long, in seconds.
PROOF_SECONDS = 60.0

# A good set has many boxes near its worst, and takes about this many times as long as a random one.
_SLOWER = 150


class Allowance(NamedTuple):
    """What one search of the core may use. The core reads these."""

    seconds: float
    iterations: int | None
    seed: int
    workers: int


class Search:
    """The checked arguments that every search takes. Its time counts from when it is made."""

    def __init__(
        self,
        time_limit: float | None,
        iterations: int | None,
        rng: checks.Seed,
        workers: int | None,
        progress: bool | None,
        default_seconds: float = DEFAULT_SECONDS,
    ) -> None:
        if iterations is not None:
            iterations = checks.integer("iterations", iterations, 1, 10**12)
        if time_limit is None:
            seconds = default_seconds if iterations is None else math.inf
        elif (seconds := checks.positive("time_limit", time_limit)) == math.inf and not iterations:
            raise ValueError("time_limit must be finite unless iterations is given")
        self.budget = Budget(seconds, iterations)
        if rng is None:
            rng = secrets.randbits(32)
        self.seed = int(checks.generator(rng).integers(1 << 63))
        self.workers = checks.workers(workers)
        self.progress = progress
        given_seed = int(rng) if isinstance(rng, int | np.integer) else None
        limit = seconds if self.budget.is_timed else None
        self.origin = Origin(given_seed, limit, iterations, _core.VERSION)

    def allowance(self, seconds: float) -> Allowance:
        seconds = max(seconds, GRACE)
        return Allowance(seconds, self.budget.iterations, self.seed, self.workers)

    def kept_for_proof(self, random: Points) -> float:
        """The seconds to leave for certifying a set of the size of a `random` one.

        Halving the search costs a set about 1%, so an exact value is worth much of the time.
        """
        if not self.budget.is_timed:
            return 0.0
        limit = self.budget.seconds
        trial = self.budget.within(min(0.03 * limit, 2.0))
        if not evaluate(random, Options(workers=self.workers, progress=False), trial).exact:
            return 0.2 * limit
        return min(0.4 * limit, 0.005 * limit + _SLOWER * trial.elapsed())

    def kept_for_score(self, n: int, s: int, criterion: str) -> float:
        """The seconds to leave for a score of n points. One that takes too long is given up."""
        if criterion == "star" or not self.budget.is_timed:
            return 0.0
        seconds = scores.expected_seconds(n, s, criterion)
        return seconds if seconds < 0.3 * self.budget.seconds else 0.0

    def find(
        self,
        core: Callable[[Allowance, Callable[[float, float], bool]], T],
        kept: float,
        share: float = 1.0,
    ) -> T:
        """Runs `core(allowance, watch)` for a share of the time that the `kept` seconds leave."""
        with Bar(self.progress) as bar:

            def watch(estimate: float, spent: float) -> bool:
                bar.show(spent, f"best D* about {estimate:.5g}" if estimate <= 1 else "annealing")
                return not self.budget.is_spent()

            return core(self.allowance(share * (self.budget.remaining() - kept)), watch)

    def _closing(self, share: float) -> Budget:
        """The budget of a step after the search, which even an interrupted one takes."""
        if self.budget.signals:
            return Budget(LONG_GRACE)
        if not self.budget.is_timed:
            return self.budget.within(PROOF_SECONDS)
        return self.budget.part(share, GRACE)

    def _scoring(self) -> Budget:
        budget = self._closing(0.6)
        return budget.within(min(budget.seconds, PROOF_SECONDS))

    def can_score(self, n: int, s: int, criterion: str) -> bool:
        return scores.is_affordable(n, s, criterion, self.workers, self._scoring())

    def score(self, points: NDArray[np.float64], criterion: str, chosen: int = 0) -> float | None:
        return scores.score(points, criterion, self.workers, self._scoring(), chosen)

    def certify(self, points: Points) -> Discrepancy:
        options = Options(workers=self.workers, progress=self.progress)
        return evaluate(points, options, self._closing(1.0))
