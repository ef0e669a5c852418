"""Independent runs by sequential importance sampling, and then by rejection.

Some levels come from a decision diagram. Each further factor is drawn from its own distribution,
within the interval that the constraints leave it at best. A run's weight is the product of the
masses of those intervals. So any feasible run can be drawn, however the levels cut up the region.
"""

from __future__ import annotations

import math

import numpy as np

from ..._io.space.factors import Floats, Levels
from . import marginals
from .diagram import Diagram
from .floating import Floating

# About the steps of arithmetic in one batch, and the most runs in it.
_WORK = 1 << 22
_MOST_RUNS = 1 << 14

# Rounding moves a sum of levels by less than this part of its terms.
_ROUNDING = 2e-15


class Sequential:
    def __init__(self, system: Floating, diagram: Diagram | None) -> None:
        self._system, self._diagram = system, diagram
        space = system.space
        self._listed = [] if diagram is None else [space.index(x) for x in diagram.factors]

        def choices(j: int) -> float:
            return factor.count if isinstance(factor := space[j], Levels) else math.inf

        # A factor with many values comes late, since it can meet a narrow interval.
        others = set(range(len(space))) - {*self._listed, *system.solutions}
        self._order = sorted(sorted(others), key=choices)

        supports = np.array([marginal.support for marginal in system.marginals])
        rows = system.around_levels + system.of_reals + system.bounds(supports.tolist())
        self._matrix, self._bounds = system.dense(rows)
        ends = self._matrix[:, :, None] * supports
        of_levels = slice(len(system.around_levels))
        self._bounds[of_levels] += _ROUNDING * abs(ends[of_levels]).max(axis=2).sum(axis=1)
        # For each step and row: the least that the later steps can add.
        least = ends.min(axis=2).T[self._order]
        self._least_later = [least[step + 1 :].sum(axis=0) for step in range(len(least))]

        self.batch = min(max(_WORK // max(self._matrix.size, 1), 64), _MOST_RUNS)
        self._heaviest = -math.inf

    @np.errstate(all="ignore")
    def _weighted(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The runs that came to no dead end, and the logarithms of their weights."""
        system = self._system
        # These have a column for each run, so that NumPy works along their long side.
        runs, values = np.zeros((2, len(system.space), count))
        log_weights, slacks = np.zeros(count), self._bounds[:, None].repeat(count, axis=1)

        def settle(j: int, drawn: Floats) -> None:
            runs[j], values[j] = drawn, system.space[j].column(drawn)
            rows = np.flatnonzero(self._matrix[:, j])
            slacks[rows] -= self._matrix[rows, j, None] * values[j]

        if self._diagram is not None:
            for j, codes in zip(self._listed, self._diagram.draw(count, rng).T, strict=True):
                settle(j, codes)
        for j, least_later in zip(self._order, self._least_later, strict=True):
            rows = np.flatnonzero(self._matrix[:, j])
            weights = self._matrix[rows, j]
            limits = (slacks[rows] - least_later[rows, None]) / weights[:, None]
            low = limits[weights < 0].max(axis=0, initial=-math.inf)
            high = limits[weights > 0].min(axis=0, initial=math.inf)
            drawn, masses = marginals.truncated(system.marginals[j], low, high, rng.random(count))
            log_weights += np.log(np.where(masses > 0, masses, 0.0))
            settle(j, np.where(masses > 0, drawn, 0.0))
        for j, (terms, bound, _, _) in system.solutions.items():
            solution = sum((weight * values[k] for k, weight in terms), np.full(count, -bound))
            runs[j] = np.clip(solution, *system.marginals[j].support)
            log_weights += np.log(marginals.density(system.marginals[j], runs[j]))
        # The last factor of each row has met it, unless the diagram gave them all.
        is_unseen = ~self._matrix[:, self._order].any(axis=1)
        is_alive = (log_weights > -math.inf) & (slacks[is_unseen] >= 0).all(axis=0)
        return runs.T[is_alive], log_weights[is_alive]

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws `count` runs, and keeps each with a chance of its weight over the heaviest yet."""
        runs, log_weights = self._weighted(count, rng)
        self._heaviest = log_weights.max(initial=self._heaviest)
        is_kept = rng.random(len(runs)) < np.exp(log_weights - self._heaviest)
        return np.asarray(runs[is_kept])
