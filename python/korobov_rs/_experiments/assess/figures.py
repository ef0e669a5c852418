"""The figures of one set, as far as the time allows."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..._base.budget import GRACE, Budget
from ..._base.rows import distinct
from ..._discrepancy.driver import evaluate
from ..._discrepancy.options import Options
from ..._discrepancy.points import counted
from ..._discrepancy.projections import project, worst_first
from ..._discrepancy.result import Discrepancy, bracketed
from ..._discrepancy.scores import score
from .dependence import Dependence

_PAIRS_AT_ONCE = 4096

# The seconds that are kept for sorting the pairs.
_SORTING_SECONDS = 0.25


@dataclass
class Figures:
    """As in an `Assessment`."""

    discrepancy: Discrepancy | None = None
    centered: float | None = None
    least_distance: float | None = None
    repeated_rows: int | None = None
    empty_strata: int | None = None
    correlation: float | None = None
    correlated: tuple[int, int] | None = None
    pairs: dict[tuple[int, ...], Discrepancy] = field(default_factory=dict)


def _empty_strata(column: NDArray[np.float64]) -> int:
    n = len(column)
    # A float such as 0.29 may lie just below the line that it stands for.
    strata = (column * (n * (1 + 1e-15))).astype(np.intp)
    is_empty = np.ones(n, bool)
    is_empty[np.minimum(strata, n - 1)] = False
    return int(np.count_nonzero(is_empty))


def _no_less_than_a_pair(points: NDArray[np.float64], figures: Figures) -> Discrepancy | None:
    """The worst pair's box is also one of the whole set, which a short search may have missed."""
    result = figures.discrepancy
    if result is None or result.exact or not figures.pairs:
        return result
    axes, pair = next(iter(figures.pairs.items()))
    corner = np.ones(points.shape[1])
    corner[list(axes)] = pair.corner
    box = counted(points, corner.tolist(), pair.closed)
    widened = bracketed(box, len(points), result.upper)
    return widened if widened.lower > result.lower else result


def describe(points: NDArray[np.float64], dependence: Dependence) -> Figures:
    """The figures that take one pass over the points, and so heed no limit."""
    n, s = points.shape
    figures = Figures(repeated_rows=n - int(distinct(points, np.arange(n)).sum()))
    figures.empty_strata = sum(map(_empty_strata, points.T))
    if s > 1 and n > 1:
        figures.correlation, figures.correlated = dependence.largest_correlation()
    return figures


def add_least_distance(
    figures: Figures, points: NDArray[np.float64], workers: int, budget: Budget
) -> None:
    if figures.repeated_rows:
        figures.least_distance = 0.0
    else:
        figures.least_distance = score(points, "maximin", workers, budget.part(0.25, GRACE))


def _pairs(
    points: NDArray[np.float64], dependence: Dependence, options: Options, budget: Budget
) -> dict[tuple[int, ...], Discrepancy]:
    """Sorting the results of few points takes longer than finding them, so they come in batches."""
    found: dict[tuple[int, ...], Discrepancy] = {}
    for start in range(0, len(dependence.suspects), _PAIRS_AT_ONCE):
        batch = dependence.suspects[start : start + _PAIRS_AT_ONCE]
        found |= project(points, batch, options, budget.part(grace=GRACE))
        if budget.remaining() < min(0.6 * budget.seconds, _SORTING_SECONDS):
            break
    return worst_first(dict(sorted(found.items())))


def add_discrepancies(
    figures: Figures,
    points: NDArray[np.float64],
    dependence: Dependence,
    workers: int,
    budget: Budget,
) -> None:
    """Each gets a share of the time that the earlier ones left."""
    s = points.shape[1]
    options = Options(workers=workers, progress=False)
    figures.centered = score(points, "centered", workers, budget.part(0.4, GRACE))
    if s > 2:
        figures.pairs = _pairs(points, dependence, options, budget.part(0.7, GRACE))
    figures.discrepancy = evaluate(points, options, budget.part(1, GRACE))
    if s == 2 and figures.discrepancy.exact:
        figures.pairs = {(0, 1): figures.discrepancy}
    figures.discrepancy = _no_less_than_a_pair(points, figures)
