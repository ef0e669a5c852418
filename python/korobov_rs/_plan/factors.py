"""The kinds of factor, each with its map from the unit interval and back."""

from __future__ import annotations

import bisect
import functools
import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from .._base import checks
from .._search.designs import MAX_DIMENSION
from .._tables.workbook import as_text

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from numpy.typing import NDArray

    Floats: TypeAlias = NDArray[np.float64]

Level: TypeAlias = bool | int | float | str

MAX_LISTED_LEVELS = 1 << 16
# Up to here, a level's place in the unit interval is a float of its own.
MAX_LEVELS = 1 << 48
_LARGEST_INTEGER = 1 << 53

# A spreadsheet keeps 15 digits.
_ROUNDING = 1e-14
_CONTROL = re.compile("[\0-\x1f\x7f\ud800-\udfff]")


class Envelope(NamedTuple):
    """The value at u lies from `slope * u + least` to `slope * u + most`."""

    slope: float
    least: float
    most: float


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

    def envelope(self) -> Envelope:
        return Envelope(self.high - self.low, self.low, self.low)


class Logarithmic(Real):
    def from_unit(self, unit: Floats) -> Floats:
        start, end = math.log(self.low), math.log(self.high)
        return np.clip(np.exp(start + unit * (end - start)), self.low, self.high)

    def to_unit(self, values: Floats) -> Floats:
        start, end = math.log(self.low), math.log(self.high)
        return np.clip((np.log(values) - start) / (end - start), 0.0, 1.0)

    def envelope(self) -> Envelope:
        return Envelope(0.0, self.low, self.high)


def _mapped(function: Callable[[Any], Any], values: Floats) -> Floats:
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

    def from_unit(self, unit: Floats) -> Floats:
        inner = np.clip(unit, 2.0**-53, 1 - 2.0**-53)
        values = _mapped(self.quantile, inner)
        if not np.isfinite(values).all():
            first = int(np.isfinite(values).argmin())
            raise mistake(self.name, f"its quantile at {inner[first]} is {values[first]}")
        return values

    def to_unit(self, values: Floats) -> Floats:
        if self.probability is not None:
            return np.clip(_mapped(self.probability, values), 0.0, 1.0)
        unit = np.zeros(len(values))
        for digit in range(1, 53):
            tried = unit + 2.0**-digit
            unit = np.where(self.from_unit(tried) <= values, tried, unit)
        return unit

    def envelope(self) -> Envelope:
        return Envelope(0.0, self.low, self.high)


def as_array(values: Sequence[Any]) -> NDArray[Any]:
    """Plain values as an array of their own type. Among numbers, None is NaN."""
    kinds = set(map(type, values))
    is_one_kind = kinds in ({bool}, {str})
    is_numeric = kinds <= {int, float, type(None)} and all(
        abs(value) <= _LARGEST_INTEGER for value in values if type(value) is int
    )
    if is_one_kind or (is_numeric and kinds == {int}):
        return np.array(values)
    if is_numeric:
        return np.array(values, np.float64)
    return np.fromiter(values, object, len(values))


def _spelling(value: object) -> str:
    """What is left of a value once a table has held it."""
    return " ".join(as_text(value).split())


@dataclass(frozen=True, eq=False)
class Levels:
    """A factor with some values, each known by its code. Numbers rise with their codes."""

    name: str
    levels: Sequence[Level]
    # Whether they are all numbers, or all booleans.
    is_ordered: bool
    # Whether it was given as one value. An old run may then have another.
    is_constant: bool = False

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
        return np.clip(np.floor(unit * self.count), 0, self.count - 1)

    def to_unit(self, codes: Floats) -> Floats:
        return (codes + 0.5) / self.count

    @functools.cached_property
    def _array(self) -> NDArray[Any]:
        return as_array(self.levels)

    def column(self, codes: Floats) -> NDArray[Any]:
        places = codes.astype(np.int64)
        if isinstance(self.levels, range):
            return self.levels.start + self.levels.step * places
        return np.asarray(self._array[places])

    def plain(self, codes: Floats) -> list[Any]:
        return [self.levels[code] for code in codes.astype(np.int64).tolist()]

    def envelope(self) -> Envelope:
        """That of ordered levels, which need not be evenly spaced."""
        first, last = float(self.levels[0]), float(self.levels[-1])
        step = (last - first) / (self.count - 1)
        offsets = np.array([first])
        if not isinstance(self.levels, range):
            offsets = self._array.astype(np.float64) - step * np.arange(self.count)
        return Envelope(step * self.count, offsets.min() - step, offsets.max())

    @functools.cached_property
    def _by_spelling(self) -> dict[str, int]:
        listed = () if isinstance(self.levels, range) else self.levels
        return {_spelling(level): code for code, level in enumerate(listed)}

    @functools.cached_property
    def _by_number(self) -> tuple[Sequence[Any], Sequence[int]]:
        """The levels that are not text in rising order, and their codes."""
        if self.is_ordered:
            return self.levels, range(self.count)
        pairs = sorted((x, code) for code, x in enumerate(self.levels) if not isinstance(x, str))
        return [level for level, _ in pairs], [code for _, code in pairs]

    def code_of(self, value: object, number: float | None) -> int | None:
        """The level that a cell stands for. `number` is what it reads as."""
        spelling = _spelling(value)
        if spelling.upper() in ("TRUE", "FALSE") and spelling not in self._by_spelling:
            spelling = spelling.upper()
        if spelling in self._by_spelling or number is None or not math.isfinite(number):
            return self._by_spelling.get(spelling)
        rising, codes = self._by_number
        above = bisect.bisect_left(rising, number)
        beside = [place for place in (above - 1, above) if 0 <= place < len(rising)]
        nearest = min(beside, key=lambda place: abs(rising[place] - number), default=None)
        if nearest is None or not math.isclose(rising[nearest], number, rel_tol=_ROUNDING):
            return None
        return codes[nearest]


Factor: TypeAlias = Real | Levels


def varies(factor: Factor) -> bool:
    return isinstance(factor, Real) or factor.count > 1


def to_unit(factors: Sequence[Factor], runs: Floats) -> Floats:
    points = np.empty(runs.shape)
    for j, factor in enumerate(factors):
        points[:, j] = factor.to_unit(runs[:, j])
    return points


def from_unit(factors: Sequence[Factor], points: Floats) -> Floats:
    runs = np.empty(points.shape)
    for j, factor in enumerate(factors):
        runs[:, j] = factor.from_unit(points[:, j])
    return runs


def mistake(name: str, problem: str) -> ValueError:
    return ValueError(f"factor {checks.shown(name)}: {problem}")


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


def _end(quantile: Callable[[Any], Any], share: float, otherwise: float) -> float:
    """An end of a distribution. Many quantile functions refuse 0 and 1."""
    try:
        (end,) = _mapped(quantile, np.array([share]))
    except (ValueError, ArithmeticError):
        return otherwise
    return float(end) if math.isfinite(end) else otherwise


def _distribution(name: str, given: Any, quantile: Callable[[Any], Any]) -> Distribution:
    try:
        quantiles = _mapped(quantile, np.array([0.001, 0.5, 0.999]))
    except (TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise mistake(name, f"its quantile function failed: {error}") from error
    if not np.isfinite(quantiles).all() or (np.diff(quantiles) < 0).any():
        raise mistake(name, f"its quantiles must be finite and rise, got {quantiles.tolist()}")
    low, high = _end(quantile, 0.0, -math.inf), _end(quantile, 1.0, math.inf)
    probability = getattr(given, "cdf", None)
    return Distribution(name, low, high, quantile, probability if callable(probability) else None)


def _level(name: str, given: Any) -> Level:
    level = given.item() if isinstance(given, np.generic) else given
    if isinstance(level, bool):
        return level
    if isinstance(level, str) and level.strip() and not _CONTROL.search(level):
        return str.__str__(level)
    if isinstance(level, numbers.Integral) and abs(int(level)) <= _LARGEST_INTEGER:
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
    if max(-rising[0], rising[-1]) > _LARGEST_INTEGER or len(rising) > MAX_LEVELS:
        raise mistake(name, "a range takes at most 2^48 levels, up to 2^53; use (low, high)")
    return Levels(name, rising if len(rising) > 1 else tuple(rising), is_ordered=True)


def _listed(name: str, given: Sequence[Any]) -> Levels:
    if not 0 < len(given) <= MAX_LISTED_LEVELS:
        raise mistake(name, f"a list takes 1 to {MAX_LISTED_LEVELS} levels, got {len(given)}")
    levels = [_level(name, level) for level in given]
    seen: set[Level] = set()
    for level in levels:
        if level in seen or _spelling(level) in seen:
            raise mistake(name, f"the level {checks.shown(level)} is there twice")
        seen |= {level, _spelling(level)}
    is_ordered = all(map(_is_number, levels)) or all(type(level) is bool for level in levels)
    return Levels(name, tuple(sorted(levels) if is_ordered else levels), is_ordered)


def _factor(name: Any, given: Any) -> Factor:
    if not isinstance(name, str) or not name or name != name.strip() or _CONTROL.search(name):
        raise ValueError(
            f"a factor's name is a line of text with no space at its ends, got {checks.shown(name)}"
        )
    if callable(quantile := getattr(given, "ppf", None) or getattr(given, "icdf", None)):
        return _distribution(name, given, quantile)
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


def checked(given: Any) -> list[Factor]:
    if not isinstance(given, Mapping):
        raise TypeError(f"factors must be a dict from names to factors, got {checks.shown(given)}")
    if len(given) > MAX_DIMENSION:
        raise checks.TooLargeError(
            f"a plan takes at most {MAX_DIMENSION} factors, got {len(given)}"
        )
    factors = [_factor(name, factor) for name, factor in given.items()]
    if not any(map(varies, factors)):
        raise ValueError("no factor varies; give one a range, levels or a distribution")
    return factors
