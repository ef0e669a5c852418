"""The Korobov generator of least star discrepancy.

The generators come in the order of their merit, so the best is met early. Each of the others is
then ruled out by a box that is worse: one of a pair of axes, which many lattices share, or else one
that a search with a threshold finds. A generator's inverse gives the same points with the axes
reversed, so only one of the two is tried.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np

from .. import _core
from .._base.budget import GRACE
from .._base.progress import Bar
from .._designs.search import Search
from .._discrepancy.driver import evaluate
from .._discrepancy.options import Options
from .._discrepancy.projections import project
from .._discrepancy.result import Discrepancy
from .._unions.lattice import korobov
from . import weights

# The generators of a batch are judged against one best, so the threads do not change the outcome.
_LARGEST_BATCH = 32


class _Race:
    def __init__(self, modulus: int, s: int, search: Search) -> None:
        self.ring, self.modulus, self.search = _core.Ring(modulus), modulus, search
        self.m, self.s = modulus.bit_length() - 1, s
        # The star discrepancy of two axes, by their ratio.
        self.of_pairs: dict[int, Fraction] = {}

    def candidates(self) -> list[int]:
        ranked = _core.ranked_generators(self.modulus, weights.default(self.s)).tolist()
        return [q for q in ranked if q <= self.ring.inverse(q)]

    def ratios(self, generator: int) -> list[int]:
        """The ratios of all pairs of a lattice's axes, each in one of their two orders."""
        powers = (self.ring.power(generator, lag) for lag in range(1, self.s))
        return [min(power, self.ring.inverse(power)) for power in powers]

    def measure_pairs(self, generators: Iterable[int]) -> None:
        ratios = sorted({x for q in generators for x in self.ratios(q)} - self.of_pairs.keys())
        if not ratios:
            return
        columns = [korobov(self.m, 2, x, modulus=self.modulus)[:, 1] for x in [1, *ratios]]
        pairs = [(0, j + 1) for j in range(len(ratios))]
        options = Options(workers=self.search.workers, progress=False)
        found = project(np.column_stack(columns), pairs, options, self.search.budget.part())
        self.of_pairs |= {ratios[j - 1]: result.fraction for (_, j), result in found.items()}

    def has_better_pairs(self, generator: int, bar: Fraction) -> bool:
        return all(self.of_pairs.get(ratio, 0) < bar for ratio in self.ratios(generator))

    def evaluated(self, generator: int, workers: int, bar: Fraction | None = None) -> Discrepancy:
        """The discrepancy, which is exact unless it is above the bar or the time runs out."""
        points = korobov(self.m, self.s, generator, modulus=self.modulus)
        options = Options(workers=workers, progress=False, threshold=bar)
        result = evaluate(points, options, self.search.budget.part(grace=GRACE))
        is_below = bar is not None and not result.exact and result.upper <= bar
        return self.evaluated(generator, workers) if is_below else result


def best_by_star(modulus: int, s: int, most: int, search: Search) -> tuple[int, float | None, bool]:
    """The best of the first `most` generators, its discrepancy, and whether none is better."""
    race = _Race(modulus, s, search)
    candidates = race.candidates()
    winner, settled = candidates[0], 1
    with Bar(search.progress) as bar, ThreadPoolExecutor(search.workers) as pool:
        bar.show(0.0, "evaluating the first lattice")
        best = race.evaluated(winner, search.workers)
        is_sure = best.exact
        while is_sure and settled < min(most, len(candidates)) and not search.budget.is_spent():
            bar.show(settled / len(candidates), f"best D* {best.value:.6g}")
            batch = candidates[settled : min(2 * settled, settled + _LARGEST_BATCH, most)]
            least = best.fraction
            if s > 2:
                race.measure_pairs(batch)
            rivals = [generator for generator in batch if race.has_better_pairs(generator, least)]
            threads = math.ceil(search.workers / max(len(rivals), 1))
            futures = [pool.submit(race.evaluated, rival, threads, least) for rival in rivals]
            for rival, future in zip(rivals, futures, strict=True):
                result = future.result()
                if result.exact and result.fraction < best.fraction:
                    winner, best = rival, result
                is_sure &= result.exact or result.fraction >= least
            settled += len(batch)
    return winner, best.value if best.exact else None, is_sure and settled == len(candidates)
