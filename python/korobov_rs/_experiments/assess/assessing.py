"""`assess`: from any set, file or plan to an `Assessment`."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base import checks
from ..._base.atomic import Path
from ..._base.budget import GRACE, Budget
from ..._base.progress import Bar
from ..._discrepancy.driver import evaluate
from ..._discrepancy.options import Options
from ..._discrepancy.points import admit, shape
from ..._io.space.bounds import Bounds
from ..._unions.union import KorobovUnion
from ..plan.result import Plan
from .baseline import Baseline, baselines, kinds_that_fit
from .columns import Columns, of_points, of_runs
from .dependence import Dependence, sample
from .figures import Figures, add_discrepancies, add_least_distance, describe
from .findings import findings
from .result import Assessment

DEFAULT_SECONDS = 4.0

# The share of the time that each kind of baseline gets.
_BASELINE_SHARE = 0.25

# The coordinates of a union that is stored. A larger one gets its star discrepancy alone.
_MOST_STORED = 1 << 24

# The rows that a picture shows, and that the columns are judged by.
_MOST_DOTS = 20_000

# The working memory for each coordinate, and for each pair of columns.
_COORDINATE_BYTES = 48.0
_PAIR_BYTES = 64.0


def _of_a_large_union(given: Columns, options: Options, budget: Budget) -> Assessment:
    n, s = shape(given.points)
    figures = Figures(discrepancy=evaluate(given.points, options, budget))
    note = "The union is too large to store, so it has no other figures."
    no_dots = np.empty((0, s))
    return Assessment(n, s, given.names, **vars(figures), usual={}, findings=(note,), _dots=no_dots)


def _compared(
    points: NDArray[np.float64],
    dependence: Dependence,
    options: Options,
    budget: Budget,
    rng: np.random.Generator,
) -> tuple[Figures, dict[str, Baseline], list[str]]:
    """The set's figures, the baselines, and notes on what is missing."""
    n, s = points.shape
    with Bar(options.progress) as bar:
        bar.show(0.0, "measuring the set")
        stopwatch = Budget()
        figures = describe(points, dependence)
        kinds = kinds_that_fit(n, s, stopwatch.elapsed(), _BASELINE_SHARE * budget.seconds)
        own_share = 1 - _BASELINE_SHARE * len(kinds)
        own = budget.part(own_share, GRACE)
        add_least_distance(figures, points, options.workers, own)
        add_discrepancies(figures, points, dependence, options.workers, own)
        bar.show(own_share, "drawing sets to compare with")
        others = baselines(n, s, kinds, options.workers, budget, rng)
    if "sobol" in kinds:
        return figures, others, []
    missing = "Sobol' points" if kinds else "other sets"
    return figures, others, [f"Comparing it with {missing} needs a longer time limit."]


def _assessed(
    given: Columns, options: Options, seconds: float, generator: np.random.Generator
) -> Assessment:
    n, s = shape(given.points)
    if isinstance(given.points, KorobovUnion) and n * s > _MOST_STORED:
        return _of_a_large_union(given, options, Budget(seconds))

    admit(given.points)
    size = _COORDINATE_BYTES * n * s + _PAIR_BYTES * s * s
    _core.require_memory(size, "assessing the set", "take a part of it")
    points = np.ascontiguousarray(given.points)
    dependence = Dependence(points)
    if given.fills_the_cube:
        # Importing SciPy may take longer than all the rest, so it is done before the clock starts.
        importlib.import_module("scipy.stats")
        figures, others, notes = _compared(points, dependence, options, Budget(seconds), generator)
    else:
        figures = replace(describe(points, dependence), empty_strata=None)
        add_least_distance(figures, points, options.workers, Budget(seconds))
        others, notes = {}, []

    dots = sample(points, _MOST_DOTS).copy()
    said = (*findings(dots, given.names, figures, dependence, others), *notes, *given.findings)
    return Assessment(n, s, given.names, **vars(figures), usual=others, findings=said, _dots=dots)


def assess(
    points: Any,
    *,
    columns: Sequence[int | str] | None = None,
    bounds: Bounds | None = None,
    factors: Mapping[str, Any] | Path | list[Path] | None = None,
    constraints: Iterable[str | Callable[[dict[str, NDArray[Any]]], Any]] = (),
    time_limit: float | None = DEFAULT_SECONDS,
    rng: checks.Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
    quiet: bool = False,
) -> Assessment:
    """A report on whether a set is good, beside random and scrambled Sobol' sets of its size.

    Parameters
    ----------
    points
        An array, a DataFrame, a union, a design, a plan, or a path or `File`.
    columns, bounds
        As for `read_points`.
    factors
        As for `plan`, in place of bounds: the points are then a table of their runs.
    constraints
        As for `plan`, on the factors or the columns. Runs that break one are named.
    time_limit
        About the seconds for all of it. What does not fit is an interval, or is left out.
    rng
        A seed or a NumPy Generator, for the sets that it is compared with.
    workers, progress
        As for `star_discrepancy`.
    quiet
        Print no notes on standard error.

    Examples
    --------
    >>> import numpy as np
    >>> import korobov_rs as kr
    >>> points = np.random.default_rng(0).random((50, 3))
    >>> points[:, 2] = (points[:, 0] + 0.2) % 1
    >>> print(kr.assess(points, rng=1).findings[1])
    Column 'x3' is a shifted copy, wrapped around, of 'x1': their effects cannot be told apart.
    """
    seconds = DEFAULT_SECONDS if time_limit is None else checks.positive("time_limit", time_limit)
    options = Options(workers=checks.workers(workers), progress=progress)
    generator = checks.generator(rng)
    if factors is None and not isinstance(points, Plan):
        given = of_points(points, columns, bounds, constraints, quiet)
    elif bounds is None:
        given = of_runs(points, factors, constraints, columns, quiet)
    else:
        raise ValueError("a plan has its own bounds, and so do factors")
    return _assessed(given, options, seconds, generator)
