"""Each factor's own distribution, as a few lists of floats."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.budget import Budget
from ..._io.space.distributions import quantile_table
from ..._io.space.factors import Distribution, Factor, Floats, Logarithmic, Real


class Marginal(NamedTuple):
    """A kind of distribution, and its parameters. The core reads these."""

    kind: str
    lists: list[list[float]]

    @property
    def is_real(self) -> bool:
        return self.kind not in ("range", "levels")

    @property
    def support(self) -> tuple[float, float]:
        values = self.lists[0]
        if self.kind == "range":
            first, step, count = values
            return first, first + step * (count - 1)
        return values[0], values[-1]


def of(factor: Factor, budget: Budget) -> Marginal:
    if isinstance(factor, Distribution):
        return Marginal("quantiles", [part.tolist() for part in quantile_table(factor, budget)])
    if isinstance(factor, Real):
        kind = "log" if isinstance(factor, Logarithmic) else "uniform"
        return Marginal(kind, [[factor.low, factor.high]])
    if isinstance(factor.levels, range):
        return Marginal("range", [[factor.levels.start, factor.levels.step, factor.count]])
    log_shares = np.zeros(factor.count) if factor.shares is None else np.log(factor.shares)
    return Marginal("levels", [list(map(float, factor.levels)), log_shares.tolist()])


def _truncated_levels(
    marginal: Marginal, low: Floats, high: Floats, unit: Floats
) -> tuple[Floats, Floats]:
    values, log_shares = map(np.array, marginal.lists)
    first, past = np.searchsorted(values, low), np.searchsorted(values, high, side="right")

    def by_the_sums(below: Floats, runs: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        before = below[first[runs]]
        masses = below[past[runs]] - before
        codes = np.searchsorted(below[1:-1], before + unit[runs] * masses, side="right")
        return codes.astype(np.float64), masses

    # Sums near the total have lost their digits, so the upper tail is summed from above.
    shares = np.exp(log_shares)
    from_below = np.append(0.0, shares.cumsum())
    from_above = np.append(-shares[::-1].cumsum()[::-1], 0.0)
    is_high = from_below[first] > from_below[-1] / 2
    found = np.empty((2, len(unit)))
    found[:, ~is_high] = by_the_sums(from_below, ~is_high)
    found[:, is_high] = by_the_sums(from_above, is_high)
    return found[0], found[1]


def truncated(marginal: Marginal, low: Floats, high: Floats, unit: Floats) -> tuple[Floats, Floats]:
    """The quantiles at `unit` within some intervals, and the masses of those intervals.

    A level is given by its code. The masses share some factor, and an empty interval has none.
    """
    least, most = marginal.support
    low, high = np.maximum(low, least), np.minimum(high, most)
    if marginal.kind == "range":
        first, step, _ = marginal.lists[0]
        lowest, highest = np.ceil((low - first) / step), np.floor((high - first) / step)
        counts = highest - lowest + 1
        return lowest + np.floor(unit * counts), counts
    if marginal.kind == "levels":
        return _truncated_levels(marginal, low, high, unit)
    if marginal.kind == "uniform":
        return low + unit * (high - low), high - low
    if marginal.kind == "log":
        masses = np.log(np.maximum(high, least) / low)
        return low * np.exp(unit * masses), masses

    knots, lower, upper = marginal.lists

    def by_the_table(probabilities: list[float]) -> Floats:
        before = np.interp(low, knots, probabilities)
        masses = np.interp(high, knots, probabilities) - before
        return np.array([np.interp(before + unit * masses, probabilities, knots), masses])

    # Probabilities near 1 have lost their digits.
    is_high = np.interp(low, knots, lower) > 0.5
    quantiles, masses = np.where(is_high, by_the_table(upper), by_the_table(lower))
    return quantiles, masses


def density(marginal: Marginal, values: Floats) -> Floats:
    """The density of a real factor within its support, times some constant."""
    if marginal.kind == "uniform":
        return np.ones(len(values))
    if marginal.kind == "log":
        return 1 / values
    knots, lower, upper = map(np.array, marginal.lists)
    masses = np.where(lower[:-1] > 0.5, np.diff(upper), np.diff(lower))
    return np.asarray((masses / np.diff(knots))[np.searchsorted(knots[1:-1], values)])
