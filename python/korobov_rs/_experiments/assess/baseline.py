"""The baselines: the figures of random and of scrambled Sobol' sets of some size."""

from __future__ import annotations

import math
import statistics
import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.budget import GRACE, Budget
from .dependence import Dependence
from .figures import Figures, add_discrepancies, add_least_distance, describe

_DRAWS = 9

# The figures of a larger random set are scaled from those of a set of this size.
_MOST_RANDOM = 2048

# A kind of set is left out if one draw would overrun its time by more than this, in seconds.
_OVERRUN = 0.2


class Baseline(NamedTuple):
    """Estimates: the medians over the `draws`. None is what there was no time for.

    Past 2,048 points, those of random sets are scaled from that size.
    """

    draws: int
    discrepancy: float
    centered: float | None
    least_distance: float | None
    repeated_rows: float | None
    empty_strata: float | None
    # The absolute value of the largest correlation.
    correlation: float | None
    worst_pair: float | None
    # The names of the figures that are only lower ends, as the time ran out.
    at_least: tuple[str, ...]


def _median(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.median(known) if known else None


def _of_draws(draws: list[Figures], s: int) -> Baseline:
    results = [one.discrepancy for one in draws if one.discrepancy is not None]
    is_whole = {
        "discrepancy": all(result.exact for result in results),
        "worst_pair": all(len(one.pairs) == math.comb(s, 2) for one in draws),
    }
    return Baseline(
        draws=len(draws),
        discrepancy=statistics.median(result.value for result in results),
        centered=_median(one.centered for one in draws),
        least_distance=_median(one.least_distance for one in draws),
        repeated_rows=_median(one.repeated_rows for one in draws),
        empty_strata=_median(one.empty_strata for one in draws),
        correlation=_median(abs(one.correlation) for one in draws if one.correlation is not None),
        worst_pair=_median(next(iter(one.pairs.values())).value for one in draws if one.pairs),
        at_least=tuple(name for name, whole in is_whole.items() if not whole),
    )


def _measured(
    draw: Callable[[], NDArray[np.float64]], workers: int, budget: Budget
) -> list[Figures]:
    """Draws sets for as long as another would surely be done in the time."""
    draws: list[Figures] = []
    longest = 0.0
    while not draws or (len(draws) < _DRAWS and 2 * longest < budget.remaining()):
        stopwatch = Budget()
        points = draw()
        dependence = Dependence(points)
        figures = describe(points, dependence)
        add_least_distance(figures, points, workers, budget)
        add_discrepancies(figures, points, dependence, workers, budget)
        draws.append(figures)
        longest = max(longest, stopwatch.elapsed())
    return draws


def _sobol(n: int, s: int, rng: np.random.Generator) -> NDArray[np.float64]:
    from scipy.stats import qmc

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")
        return qmc.Sobol(s, rng=rng).random(n)


def _scaled(baseline: Baseline, times: float, s: int) -> Baseline:
    """The baseline of a random set that is `times` as large, by the known rates of its figures."""
    rates = {
        "discrepancy": -0.5,
        "centered": -1.0,
        "least_distance": -2 / s,
        "empty_strata": 1.0,
        "correlation": -0.5,
        "worst_pair": -0.5,
    }
    known = {name: value for name, value in baseline._asdict().items() if value is not None}
    return baseline._replace(
        **{name: known[name] * times ** rates[name] for name in known & rates.keys()}
    )


def kinds_that_fit(n: int, s: int, one_pass: float, seconds: float) -> dict[str, int]:
    """The kinds of set that can each be measured within `seconds`, with the points to draw.

    `one_pass` is the seconds that `describe` took for n points. Its work grows as (n + s) s, and
    drawing a set and ranking it take about as long again each.
    """
    sizes = {"random": min(n, _MOST_RANDOM), "sobol": n}
    least_seconds = {kind: 3 * one_pass * (size + s) / (n + s) for kind, size in sizes.items()}
    return {kind: size for kind, size in sizes.items() if least_seconds[kind] < seconds + _OVERRUN}


def baselines(
    n: int, s: int, kinds: dict[str, int], workers: int, budget: Budget, rng: np.random.Generator
) -> dict[str, Baseline]:
    """For the `kinds_that_fit`, which share the time."""
    for_random, for_sobol = map(np.random.default_rng, rng.integers(1 << 63, size=2))
    drawers = {
        "random": lambda: for_random.random((kinds["random"], s)),
        "sobol": lambda: _sobol(n, s, for_sobol),
    }
    found: dict[str, Baseline] = {}
    for kind, size in kinds.items():
        share = budget.part(1 / (len(kinds) - len(found)), GRACE)
        draws = _measured(drawers[kind], workers, share)
        found[kind] = _scaled(_of_draws(draws, s), n / size, s)
    return found


# The name that pickles of release 684ecfb have for the class.
Usual = Baseline
