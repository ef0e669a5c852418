"""A factor from any object with a quantile function. A discrete distribution becomes levels."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.budget import LONG_GRACE, Budget
from .factors import LARGEST_INTEGER, Distribution, Factor, Floats, Levels, mapped, mistake

_PROBES = np.array([0.001, 0.5, 0.999])

# A discrete distribution is listed out to this many times its central range from its median.
_REACH = 16
_MOST_LEVELS = 1 << 16

# The quantiles at which to look for values that are not integers.
_GRID = 1 << 12

# A table of quantiles has a knot at each of these steps from the median, unless time is short.
_STEPS = 990
_LONGEST_STRIDE = 16

# The quantiles that are timed, to tell what a whole table would take.
_TIMED_QUANTILES = 16


def _method(given: Any, *names: str) -> Callable[[Any], Any] | None:
    return next((found for name in names if callable(found := getattr(given, name, None))), None)


def _end(quantile: Callable[[Any], Any], share: float, otherwise: float) -> float:
    """An end of a distribution. Many quantile functions refuse 0 and 1."""
    try:
        (end,) = mapped(quantile, np.array([share]))
    except (ValueError, ArithmeticError):
        return otherwise
    return float(end) if math.isfinite(end) else otherwise


def _is_discrete(given: Any, factor: Distribution, median: float) -> bool:
    if (mass := _method(given, "pmf")) is not None:
        # In SciPy 1.17, that of a transformed variable calls itself. Those are all continuous.
        with contextlib.suppress(RecursionError):
            return bool(mapped(mass, np.array([median]))[0] > 0)
    shares = np.array([0.137, 0.382, 0.618, 0.853])
    is_flat = factor.from_unit(shares) == factor.from_unit(shares + 1e-6)
    return _method(given, "pdf") is None and bool(is_flat.all())


def _on_the_integers(given: Any, central: Floats) -> tuple[Floats, Floats] | None:
    """The values a whole number away from the median and their masses, if those are nearly all."""
    least, median, most = central
    reach = 64 + _REACH * round(most - least)
    mass = _method(given, "pmf")
    if mass is None or 2 * reach >= _MOST_LEVELS:
        return None
    values = median + np.arange(-reach, reach + 1)
    masses = mapped(mass, values)
    return (values, masses) if masses.sum() > 0.999 else None


def _on_a_grid(factor: Distribution) -> tuple[Floats, Floats] | None:
    """The values at a grid of quantiles and their masses, unless many lie between those."""
    values = np.unique(factor.from_unit((np.arange(_GRID) + 0.5) / _GRID))
    if len(values) > _GRID // 4:
        return None
    return values, np.diff(factor.to_unit(values), prepend=0.0)


def _as_levels(given: Any, factor: Distribution, central: Floats) -> Factor:
    # SciPy's quantile at 0 lies one below the least value.
    if getattr(getattr(given, "dist", None), "name", None) == "randint" and factor.low % 1 == 0:
        return Levels(factor.name, range(int(factor.low) + 1, int(factor.high) + 1), True)
    found = _on_the_integers(given, central) or _on_a_grid(factor)
    if found is None:
        return replace(factor, has_atoms=True)
    values, masses = found
    is_possible = masses > 1e-300
    shares = masses[is_possible] / masses[is_possible].sum()
    levels = values[is_possible].tolist()
    if all(level.is_integer() and abs(level) <= LARGEST_INTEGER for level in levels):
        levels = list(map(int, levels))
    is_uniform = np.ptp(shares) < 1e-12
    return Levels(factor.name, tuple(levels), True, shares=None if is_uniform else shares)


def of_distribution(name: str, given: Any, quantile: Callable[[Any], Any]) -> Factor:
    try:
        median = np.asarray(quantile(0.5))
    except (TypeError, ValueError, AttributeError, ArithmeticError):
        # It may take arrays alone.
        median = np.asarray(0.0)
    if median.size != 1:
        raise mistake(
            name,
            f"it is {median.size} distributions in one; give each parameter as one number, as in "
            "norm(100, 15), or put levels in a list",
        )
    try:
        central = mapped(quantile, _PROBES)
    except (TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise mistake(name, f"its quantile function failed: {error}") from error
    if not np.isfinite(central).all() or (np.diff(central) < 0).any():
        raise mistake(name, f"its quantiles must be finite and rise, got {central.tolist()}")
    low, high = _end(quantile, 0.0, -math.inf), _end(quantile, 1.0, math.inf)
    probability, upper_quantile = _method(given, "cdf"), _method(given, "isf", "iccdf")
    factor = Distribution(name, low, high, quantile, probability, upper_quantile)
    return _as_levels(given, factor, central) if _is_discrete(given, factor, central[1]) else factor


def _tail(function: Callable[[Any], Any], shares: Floats) -> Floats:
    """Far out, a quantile function may give up. Its value is then NaN."""
    try:
        return mapped(function, shares)
    except (ValueError, ArithmeticError):
        if len(shares) == 1:
            return np.array([math.nan])
    return np.concatenate([_tail(function, half) for half in np.array_split(shares, 2)])


def _stride(factor: Distribution, budget: Budget) -> int:
    """The steps between the knots of a table. They are more than 1 only if time is short."""
    probing = budget.part(grace=LONG_GRACE)
    mapped(factor.quantile, np.linspace(0.01, 0.99, _TIMED_QUANTILES))
    shares_needed = 2 * _STEPS / _TIMED_QUANTILES * probing.share_spent()
    return min(max(int(shares_needed), 1), _LONGEST_STRIDE)


def quantile_table(factor: Distribution, budget: Budget) -> tuple[Floats, Floats, Floats]:
    """Rising quantiles, the probability below each, and the same less 1.

    Their log odds are 1/24 apart in the middle, and further apart out to about 690. A slow
    quantile function gets fewer.
    """
    log_odds = 8 * np.sinh(np.arange(0, _STEPS, _stride(factor, budget))[::-1] / 192)
    tails = 1 / (1 + np.exp(log_odds))
    above = tails[-2::-1]
    if factor.upper_quantile is None:
        above = 1 - (1 - above[above > 2.0**-53])
        upper_knots = _tail(factor.quantile, 1 - above)
    else:
        upper_knots = _tail(factor.upper_quantile, above)
    knots = np.concatenate([_tail(factor.quantile, tails), upper_knots])
    lower = np.concatenate([tails, 1 - above])
    upper = np.concatenate([tails - 1, -above])

    # Going outwards from the median, a knot must lie past all before it.
    middle = len(tails) - 1
    inner = np.where(np.isfinite(knots), knots, knots[middle])
    falling = np.minimum.accumulate(inner[middle::-1])[::-1]
    rising = np.maximum.accumulate(inner[middle:])
    is_kept = np.concatenate([np.diff(falling) > 0, [True], np.diff(rising) > 0])
    if is_kept.sum() < 2:
        raise mistake(factor.name, "its quantiles are all the same; give it as a constant")
    return knots[is_kept], lower[is_kept], upper[is_kept]
