"""The kinds of factor, each with its map from the unit interval and back."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._base import checks

Floats: TypeAlias = NDArray[np.float64]

Level: TypeAlias = bool | int | float | str

LARGEST_INTEGER = 1 << 53


@dataclass(frozen=True, eq=False)
class Real:
    """A factor that takes any value from `low` to `high`."""

    name: str
    low: float
    high: float

    def from_unit(self, unit: Floats) -> Floats:
        return np.clip(self.low + unit * (self.high - self.low), self.low, self.high)

    def to_unit(self, values: Floats) -> Floats:
        return (values - self.low) / (self.high - self.low)

    def column(self, values: Floats) -> NDArray[Any]:
        return values.copy()

    def plain(self, values: Floats) -> list[Any]:
        return list(values.tolist())


class Logarithmic(Real):
    def from_unit(self, unit: Floats) -> Floats:
        start, end = math.log(self.low), math.log(self.high)
        return np.clip(np.exp(start + unit * (end - start)), self.low, self.high)

    def to_unit(self, values: Floats) -> Floats:
        start, end = math.log(self.low), math.log(self.high)
        return np.clip((np.log(values) - start) / (end - start), 0.0, 1.0)


def mapped(function: Callable[[Any], Any], values: Floats) -> Floats:
    """Calls a function that may take arrays, or only one number at a time."""
    with np.errstate(all="ignore"):
        try:
            return np.array(function(values.copy()), np.float64).reshape(values.shape)
        except (TypeError, ValueError):
            return np.array([float(function(value)) for value in values.tolist()])


@dataclass(frozen=True, eq=False)
class Distribution(Real):
    quantile: Callable[[Any], Any]
    probability: Callable[[Any], Any] | None
    # The quantile at 1 less its argument, which keeps the digits of the upper tail.
    upper_quantile: Callable[[Any], Any] | None = None
    # Whether it is discrete, with too many values to list as levels.
    has_atoms: bool = False

    def from_unit(self, unit: Floats) -> Floats:
        inner = np.clip(unit, 2.0**-53, 1 - 2.0**-53)
        values = mapped(self.quantile, inner)
        if not np.isfinite(values).all():
            first = int(np.isfinite(values).argmin())
            raise mistake(self.name, f"its quantile at {inner[first]} is {values[first]}")
        return values

    def to_unit(self, values: Floats) -> Floats:
        if self.probability is not None:
            return np.clip(mapped(self.probability, values), 0.0, 1.0)
        unit = np.zeros(len(values))
        for digit in range(1, 53):
            tried = unit + 2.0**-digit
            unit = np.where(self.from_unit(tried) <= values, tried, unit)
        return unit


def as_array(values: Sequence[Any]) -> NDArray[Any]:
    """Plain values as an array of their own type. Among numbers, None is NaN."""
    kinds = set(map(type, values))
    is_one_kind = kinds in ({bool}, {str})
    is_numeric = kinds <= {int, float, type(None)} and all(
        abs(value) <= LARGEST_INTEGER for value in values if type(value) is int
    )
    if is_one_kind or (is_numeric and kinds == {int}):
        return np.array(values)
    if is_numeric:
        return np.array(values, np.float64)
    return np.fromiter(values, object, len(values))


@dataclass(frozen=True, eq=False)
class Levels:
    """A factor with some values, each known by its code. Numbers rise with their codes."""

    name: str
    levels: Sequence[Level]
    # Whether they are all numbers, or all booleans.
    is_ordered: bool
    # Whether it was given as one value. An old run may then have another.
    is_constant: bool = False
    # The probability of each, for a discrete distribution. None is equal ones.
    shares: Floats | None = None

    @property
    def count(self) -> int:
        return len(self.levels)

    @property
    def is_boolean(self) -> bool:
        return self.is_ordered and isinstance(self.levels[0], bool)

    @property
    def is_numeric(self) -> bool:
        return self.is_ordered and not self.is_boolean

    def from_unit(self, unit: Floats) -> Floats:
        if self.shares is None:
            codes = np.floor(unit * self.count)
        else:
            codes = np.searchsorted(self.shares.cumsum(), unit, side="right").astype(np.float64)
        return np.clip(codes, 0, self.count - 1)

    def to_unit(self, codes: Floats) -> Floats:
        """The middle of each level's share of the unit interval."""
        if self.shares is None:
            return (codes + 0.5) / self.count
        middles = np.minimum(self.shares.cumsum() - self.shares / 2, 1.0)
        return np.asarray(middles[codes.astype(np.intp)])

    @functools.cached_property
    def _array(self) -> NDArray[Any]:
        return as_array(self.levels)

    def column(self, codes: Floats) -> NDArray[Any]:
        indices = codes.astype(np.int64)
        if isinstance(self.levels, range):
            return self.levels.start + self.levels.step * indices
        return np.asarray(self._array[indices])

    def plain(self, codes: Floats) -> list[Any]:
        if isinstance(self.levels, range):
            return list(self.column(codes).tolist())
        return list(np.array(self.levels, object)[codes.astype(np.intp)].tolist())


Factor: TypeAlias = Real | Levels


def has_shares(factor: Factor) -> bool:
    """Whether it has levels that are not equally likely."""
    return isinstance(factor, Levels) and factor.shares is not None


def varies(factor: Factor) -> bool:
    return isinstance(factor, Real) or factor.count > 1


def mistake(name: str, problem: str) -> ValueError:
    return ValueError(f"factor {checks.shown(name)}: {problem}")
