"""The figures of one set, as far as the time allows."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .._evaluate.driver import evaluate
from .._evaluate.options import Options
from .._evaluate.points import counted
from .._evaluate.projections import project, worst_first
from .._evaluate.result import bracketed
from .._search.course import score_within
from .._search.subsets import distinct

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .._evaluate.result import Discrepancy
    from .likeness import Likeness

# Of more pairs, only the most suspect are evaluated.
_MOST_PAIRS = 1 << 15

# About the least seconds for one axis of a pair of points, on a fast core.
_STEP_SECONDS = 1e-10

# However short the limit, each figure gets this long, in seconds.
_GRACE = 0.02


class Clock:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    def left(self) -> float:
        return self._end - time.monotonic()

    def share(self, part: float) -> float:
        """That part of the seconds that are left."""
        return max(part * self.left(), _GRACE)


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


def _score(
    points: NDArray[np.float64], name: str, steps: float, seconds: float, workers: int
) -> float | None:
    """A figure over pairs of points. If its `steps` would surely take too long, it is not begun."""
    if steps * _STEP_SECONDS > seconds * workers:
        return None
    return score_within(points, name, workers, seconds)


def _least_distance(points: NDArray[np.float64], seconds: float, workers: int) -> float | None:
    n, s = points.shape
    # The core compares only points that are nearer on one axis than this usual least distance.
    usual_distance = n ** (-2 / s)
    return _score(points, "maximin", n * n * s * usual_distance, seconds, workers)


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


def describe(
    points: NDArray[np.float64], likeness: Likeness, clock: Clock, workers: int
) -> Figures:
    """The figures that do not ask whether the points fill the cube."""
    n, s = points.shape
    figures = Figures(repeated_rows=n - int(distinct(points, np.arange(n)).sum()))
    if s > 1 and n > 1:
        figures.correlation, figures.correlated = likeness.largest_correlation()
    if figures.repeated_rows:
        figures.least_distance = 0.0
    else:
        figures.least_distance = _least_distance(points, clock.share(0.25), workers)
    return figures


def measure(points: NDArray[np.float64], likeness: Likeness, clock: Clock, workers: int) -> Figures:
    """All figures. Each that takes long gets a part of the time that the earlier ones left."""
    n, s = points.shape
    figures = describe(points, likeness, clock, workers)
    figures.empty_strata = sum(map(_empty_strata, points.T))
    figures.centered = _score(points, "centered", n * n * (s + 2), clock.share(0.4), workers)
    if s > 2:
        found = project(points, likeness.suspects(_MOST_PAIRS), workers, False, clock.share(0.7))
        by_axes = dict(sorted(found.items()))
        figures.pairs = worst_first(by_axes)
    options = Options(workers=workers, seconds=clock.share(1), progress=False)
    figures.discrepancy = evaluate(points, options)
    if s == 2 and figures.discrepancy.exact:
        figures.pairs = {(0, 1): figures.discrepancy}
    figures.discrepancy = _no_less_than_a_pair(points, figures)
    return figures
