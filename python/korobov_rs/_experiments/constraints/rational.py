"""Exact arithmetic on columns, in which a float stands for the decimal that is written for it.

An operation gives floats if an operand is floats, or if its integers would grow too long.
"""

from __future__ import annotations

import functools
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._io.space.factors import Factor, Levels

_MOST_BITS = 4096


class Rational(NamedTuple):
    """Each array may have one entry for all rows. A denominator of 0 is an undefined value."""

    numerators: NDArray[Any]
    denominators: NDArray[Any]
    # No entry of either is larger than this in size.
    bound: int

    def up_to(self, bound: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """The two arrays, in a type that holds integers of that size."""
        dtype = np.int64 if max(bound, self.bound) < 1 << 62 else object
        return np.asarray(self.numerators, dtype), np.asarray(self.denominators, dtype)


Value: TypeAlias = "Rational | NDArray[np.float64]"


def decimal(number: float | Fraction) -> Fraction:
    """The number as it is written."""
    return Fraction(Decimal(repr(number))) if isinstance(number, float) else Fraction(number)


def of_fractions(numbers: list[Fraction]) -> Rational:
    denominator = math.lcm(*(number.denominator for number in numbers))
    numerators = [number.numerator * (denominator // number.denominator) for number in numbers]
    bound = max(denominator, *map(abs, numerators))
    exact = Rational(np.array(numerators, object), np.array([denominator], object), bound)
    return Rational(*exact.up_to(bound), bound)


def of_column(column: NDArray[Any]) -> Rational:
    if column.dtype.kind != "f":
        integers = column.astype(np.int64)
        return Rational(integers, np.ones(1, np.int64), int(abs(integers).max(initial=1)))
    distinct, indices = np.unique(column, return_inverse=True)
    exact = of_fractions([decimal(number) for number in distinct.tolist()])
    return exact._replace(numerators=exact.numerators[indices])


@functools.lru_cache(maxsize=256)
def of_levels(factor: Levels) -> tuple[NDArray[Any], Rational]:
    """All the levels of a listed factor as an array, and exactly."""
    levels = factor.column(np.arange(float(factor.count)))
    return levels, of_column(levels)


def of_factor(factor: Factor, column: NDArray[Any]) -> Rational:
    if not isinstance(factor, Levels) or column.dtype.kind != "f":
        return of_column(column)
    levels, exact = of_levels(factor)
    return exact._replace(numerators=exact.numerators[np.searchsorted(levels, column)])


def _divided(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


def floats(value: Value) -> NDArray[np.float64]:
    """An undefined value is NaN."""
    if not isinstance(value, Rational):
        return value
    is_defined = value.denominators != 0
    denominators = np.where(is_defined, value.denominators, 1)
    divide: Any = np.divide if value.bound < 1 << 1000 else np.frompyfunc(_divided, 2, 1)
    return np.where(is_defined, divide(value.numerators, denominators).astype(np.float64), np.nan)


def _sum(left: Rational, right: Rational, sign: int) -> Rational:
    denominators = [int(x.denominators[0]) for x in (left, right) if len(x.denominators) == 1]
    if len(denominators) == 2 and (common := math.lcm(*denominators)):
        times_left, times_right = (common // denominator for denominator in denominators)
        bound = left.bound * times_left + right.bound * times_right
        (a, b), (c, _) = left.up_to(bound), right.up_to(bound)
        return Rational(a * times_left + c * (sign * times_right), b * times_left, bound)
    bound = 2 * left.bound * right.bound
    (a, b), (c, d) = left.up_to(bound), right.up_to(bound)
    return Rational(a * d + sign * c * b, b * d, bound)


def _product(left: Rational, right: Rational) -> Rational:
    bound = left.bound * right.bound
    (a, b), (c, d) = left.up_to(bound), right.up_to(bound)
    return Rational(a * c, b * d, bound)


def _reciprocal(value: Rational) -> Rational:
    a, b = value.numerators, value.denominators
    return Rational(np.where(a < 0, -b, b), abs(a) * (b != 0), value.bound)


def _floor(value: Rational) -> Rational:
    is_defined = value.denominators != 0
    whole = value.numerators // np.where(is_defined, value.denominators, 1)
    return Rational(whole, is_defined.astype(np.int64), value.bound)


def _where(is_first: NDArray[np.bool_], first: Rational, second: Rational) -> Rational:
    bound = max(first.bound, second.bound)
    (a, b), (c, d) = first.up_to(bound), second.up_to(bound)
    return Rational(np.where(is_first, a, c), np.where(is_first, b, d) * (b != 0) * (d != 0), bound)


def _power(base: Rational, exponent: Rational) -> Rational | None:
    """None unless all exponents are integers, and small enough."""
    whole = _floor(exponent)
    if (whole.numerators * exponent.denominators != exponent.numerators).any():
        return None
    sizes = abs(whole.numerators)
    largest = int(sizes.max(initial=1))
    if largest * base.bound.bit_length() > _MOST_BITS:
        return None
    bound = base.bound**largest
    is_negative = whole.numerators < 0
    (a, b), (c, d) = base.up_to(bound), _reciprocal(base).up_to(bound)
    a, b = np.where(is_negative, c, a), np.where(is_negative, d, b)
    sizes = sizes.astype(a.dtype)
    return Rational(a**sizes, b**sizes * (b != 0) * (exponent.denominators != 0), bound)


def _exactly(sign: str, left: Rational, right: Rational) -> Rational | None:
    match sign:
        case "+" | "-":
            return _sum(left, right, 1 if sign == "+" else -1)
        case "*":
            return _product(left, right)
        case "/":
            return _product(left, _reciprocal(right))
        case "//":
            return _floor(_product(left, _reciprocal(right)))
        case "%":
            quotient = _floor(_product(left, _reciprocal(right)))
            return _sum(left, _product(quotient, right), -1)
        case "min" | "max":
            is_less = _sum(left, right, -1).numerators < 0
            return _where(is_less == (sign == "min"), left, right)
    return _power(left, right)


_OPERATORS: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "//": np.floor_divide,
    "%": np.mod,
    "**": np.power,
    "min": np.minimum,
    "max": np.maximum,
}


def apply(sign: str, left: Value, right: Value) -> Value:
    if isinstance(left, Rational) and isinstance(right, Rational):
        is_short = max(left.bound, right.bound).bit_length() <= _MOST_BITS
        if is_short and (exact := _exactly(sign, left, right)) is not None:
            return exact
    a, b = floats(left), floats(right)
    result: NDArray[np.float64] = _OPERATORS[sign](a, b)
    if sign in ("/", "//"):
        return np.where(b == 0, np.nan, result)
    if sign == "**":
        return np.where(np.isnan(a) | np.isnan(b) | ((a == 0) & (b < 0)), np.nan, result)
    return result


def signs(value: Value) -> NDArray[np.float64]:
    """-1, 0 or 1, and NaN where it is undefined."""
    if not isinstance(value, Rational):
        return np.sign(value)
    positive, negative = value.numerators > 0, value.numerators < 0
    return np.where(value.denominators != 0, positive.astype(np.float64) - negative, np.nan)
