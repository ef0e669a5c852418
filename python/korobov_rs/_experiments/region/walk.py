"""Random runs that meet linear comparisons, however thin a region those leave."""

from __future__ import annotations

import numpy as np

from ... import _core
from ..._base.budget import Budget
from ..._io.space.factors import Floats
from .floating import Floating, Row

# About the steps of arithmetic in one batch.
_WORK = 1 << 24

# The rounds of burn-in, in which the walk fits its directions, and their most share of the time.
_WARM_UPS = 12
_WARM_UP_SHARE = 0.15


class Walk:
    def __init__(
        self, system: Floating, first: Floats, budget: Budget, rng: np.random.Generator
    ) -> None:
        """It starts from the values `first`."""
        equalities = [
            Row([(j, 1.0), *((k, -weight) for k, weight in terms)], -bound, True, j)
            for j, (terms, bound, _, _) in system.solutions.items()
        ]
        rows = equalities + system.of_reals + system.of_levels
        self._walk = _core.Walk(system.marginals, rows, first.tolist(), int(rng.integers(1 << 63)))
        self._factors = len(first)
        sweep = self._factors * (self._factors + len(rows))
        self.batch = max(_WORK // sweep, 64)
        warming = budget.part(_WARM_UP_SHARE)
        for _ in range(_WARM_UPS):
            self._walk.draw(max(self._factors, 32))
            self._walk.forget()
            if warming.is_spent():
                break

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """The core has its own generator."""
        return self._walk.draw(count).reshape(count, self._factors)
