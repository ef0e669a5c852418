"""The smallest constructed set that is proved to reach epsilon."""

from __future__ import annotations

import bisect
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .._base.budget import Budget
from .._base.progress import Bar
from .._discrepancy.driver import evaluate
from .._discrepancy.options import Options
from . import orthogonal
from .result import Design
from .search import PROOF_SECONDS, Search

# From this epsilon on, the first set is proved whatever the time limit.
_SURE_EPSILON = Fraction(1, 4)

# Rules of thumb, which decide only how few the points are. `benches/bench_fewest.py` refits them.

# At that epsilon, this many levels for each axis are proved with no branching.
_SAFE_LEVELS = 1.6

# Below it, they grow like this power of one over epsilon.
_LEVELS_POWER = 4

# After a failure before any success, they grow by this factor.
_GROWTH = 1.2

# The gaps above the top level that the tries at one size take in turn.
_GAPS = (1.15, 1.4, 0.95)

# A try gets this part of the time left, or these seconds if there is no limit.
_TRY_SHARE = 0.35
_TRY_SECONDS = 20.0


class Construction:
    def __init__(self, s: int, epsilon: Fraction, search: Search, bar: Bar) -> None:
        self.best: Design | None = None
        self._s, self._epsilon, self._search, self._bar = s, epsilon, search, bar
        self._rng = np.random.default_rng(search.seed)
        self._orders = orthogonal.orders(s)

    def run(self, budget: Budget) -> None:
        """Finds a first set, and then smaller ones while the budget lasts."""
        if self._epsilon >= Fraction(1, 2):
            self._prove(orthogonal.two_points(self._s), budget.within(PROOF_SECONDS))
        elif self._epsilon >= orthogonal.LEAST_EPSILON:
            proved = self._first_order(budget)
            if proved is not None:
                self._descend(proved, budget)

    def _prove(self, points: NDArray[np.float64], budget: Budget) -> bool:
        self._bar.show(self._search.budget.share_spent(), f"constructing {len(points)} points")
        options = Options(workers=self._search.workers, progress=False, threshold=self._epsilon)
        result = evaluate(points, options, budget)
        if result.upper <= self._epsilon:
            self.best = Design(points, result)
        return result.upper <= self._epsilon

    def _attempt(self, index: int, gap: float, budget: Budget) -> bool:
        q, epsilon = self._orders[index], float(self._epsilon)
        return self._prove(orthogonal.array_and_heap(self._s, epsilon, q, gap, self._rng), budget)

    def _one_try(self, budget: Budget) -> Budget:
        return budget.part(_TRY_SHARE) if budget.is_timed else budget.within(_TRY_SECONDS)

    def _first_order(self, budget: Budget) -> int | None:
        """The index of an order that was proved. It starts from a safe one, and goes up."""
        is_sure = self._epsilon >= _SURE_EPSILON
        harder = float(_SURE_EPSILON / min(self._epsilon, _SURE_EPSILON)) ** _LEVELS_POWER
        wanted, last = _SAFE_LEVELS * self._s * harder, len(self._orders) - 1
        index = -1
        while index < last and not (budget.signals if is_sure else budget.is_spent()):
            index = min(bisect.bisect_left(self._orders, wanted), last)
            allowed = budget.within(PROOF_SECONDS) if is_sure else self._one_try(budget)
            if self._attempt(index, _GAPS[0], allowed):
                return index
            wanted = _GROWTH * self._orders[index]
        return None

    def _descend(self, proved: int, budget: Budget) -> None:
        """Bisects the orders. Each further round has other levels, and tries the next lower one."""
        failed = -1
        for gap in _GAPS:
            while failed + 1 < proved and not budget.is_spent():
                # A failure takes long, so the guess stays near the order that is proved.
                index = proved - max(1, (proved - failed) // 3)
                if self._attempt(index, gap, self._one_try(budget)):
                    proved = index
                else:
                    failed = index
            failed = max(proved - 2, -1) if failed + 1 == proved else failed
