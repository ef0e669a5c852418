"""Checking the factors that the user gives."""

from __future__ import annotations

import math
import numbers
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._base import checks
from .distributions import of_distribution
from .factors import LARGEST_INTEGER, Factor, Level, Levels, Logarithmic, Real, mistake, varies
from .matching import spelling
from .space import Space
from .spelling import factors_of

MAX_FACTORS = 256
MAX_LISTED_LEVELS = 1 << 16
# Up to here, the middle of a level's share of the unit interval is a float of its own.
MAX_LEVELS = 1 << 48

_CONTROL = re.compile("[\0-\x1f\x7f\ud800-\udfff]")


def _range(name: str, given: tuple[Any, ...]) -> Real:
    is_log = len(given) == 3 and isinstance(given[2], str) and given[2] == "log"
    if len(given) != 2 + is_log or not all(map(_is_number, given[:2])):
        raise mistake(
            name,
            f'a tuple is (low, high) or (low, high, "log"), got {checks.shown(given)}; '
            "levels go in a list",
        )
    low, high = (checks.real(f"a bound of factor {checks.shown(name)}", end) for end in given[:2])
    if not math.isfinite(high - low):
        raise mistake(name, f"its bounds must be finite, got {low:.15g} and {high:.15g}")
    if low >= high:
        raise mistake(name, f"its lower bound, {low:.15g}, must be below its upper, {high:.15g}")
    if is_log and low <= 0:
        raise mistake(name, f"a log range must lie above 0, got {low:.15g} to {high:.15g}")
    if is_log and math.log(low) == math.log(high):
        raise mistake(name, "its bounds have the same logarithm")
    return (Logarithmic if is_log else Real)(name, low, high)


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _level(name: str, given: Any) -> Level:
    level = given.item() if isinstance(given, np.generic) else given
    if isinstance(level, bool):
        return level
    if isinstance(level, str) and level.strip() and not _CONTROL.search(level):
        return str.__str__(level)
    if isinstance(level, numbers.Integral) and abs(int(level)) <= LARGEST_INTEGER:
        return int(level)
    if isinstance(level, float) and math.isfinite(level):
        return float(level)
    raise mistake(
        name,
        "a level or constant is a finite float, an integer up to 2^53, a boolean or a line of "
        f"text, got {checks.shown(given)}",
    )


def _integers(name: str, given: range) -> Levels:
    rising = given if given.step > 0 else given[::-1]
    if not rising:
        raise mistake(name, f"{checks.shown(given)} has no levels")
    if max(-rising[0], rising[-1]) > LARGEST_INTEGER or len(rising) > MAX_LEVELS:
        raise mistake(name, "a range takes at most 2^48 levels, up to 2^53; use (low, high)")
    return Levels(name, rising if len(rising) > 1 else tuple(rising), is_ordered=True)


def _listed(name: str, given: Sequence[Any]) -> Levels:
    if not 0 < len(given) <= MAX_LISTED_LEVELS:
        raise mistake(name, f"a list takes 1 to {MAX_LISTED_LEVELS} levels, got {len(given)}")
    levels = [_level(name, level) for level in given]
    seen: set[Level] = set()
    for level in levels:
        if level in seen or spelling(level) in seen:
            raise mistake(name, f"the level {checks.shown(level)} is there twice")
        seen |= {level, spelling(level)}
    is_ordered = all(map(_is_number, levels)) or all(type(level) is bool for level in levels)
    return Levels(name, tuple(sorted(levels) if is_ordered else levels), is_ordered)


def _factor(name: Any, given: Any) -> Factor:
    if not isinstance(name, str) or not name or name != name.strip() or _CONTROL.search(name):
        raise ValueError(
            f"a factor's name is a line of text with no space at its ends, got {checks.shown(name)}"
        )
    if callable(quantile := getattr(given, "ppf", None) or getattr(given, "icdf", None)):
        return of_distribution(name, given, quantile)
    if isinstance(given, tuple):
        return _range(name, given)
    if isinstance(given, range):
        return _integers(name, given)
    if isinstance(given, list) or getattr(given, "ndim", None) == 1:
        return _listed(name, given)
    if not isinstance(given, str | numbers.Real | np.generic):
        raise mistake(
            name,
            "expected a tuple (low, high), a list or range of levels, a distribution with ppf or "
            f"icdf, or a constant, got {checks.shown(given)}",
        )
    level = _level(name, given)
    return Levels(name, (level,), not isinstance(level, str), is_constant=True)


def of_factors(given: Any) -> Space:
    parts = given if isinstance(given, list) else [given]
    if all(isinstance(part, str | os.PathLike) for part in parts):
        given = factors_of(given)
    if not isinstance(given, Mapping):
        raise TypeError(f"factors must be a dict by name, or a path, got {checks.shown(given)}")
    if len(given) > MAX_FACTORS:
        raise checks.TooLargeError(f"a plan takes at most {MAX_FACTORS} factors, got {len(given)}")
    factors = [_factor(name, factor) for name, factor in given.items()]
    if not any(map(varies, factors)):
        raise ValueError("no factor varies; give one a range, levels or a distribution")
    return Space(factors)
