"""The outcome of an evaluation."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.display import interval_text
from .._core import Box
from .number import Bounded


def exact_product(factors: Iterable[float]) -> Fraction:
    """It is reduced only once, which matters with thousands of factors."""
    ratios = [factor.as_integer_ratio() for factor in factors]
    numerator = math.prod(above for above, _ in ratios)
    exponent = sum(below.bit_length() - 1 for _, below in ratios)
    return Fraction(numerator, 1 << exponent)


# A result asks for the same volume several times, which takes long in thousands of dimensions.
_volume = functools.lru_cache(maxsize=4)(exact_product)


def excess(box: Box, n: int) -> Fraction:
    """The share of the points in a box, less its volume."""
    return Fraction(box.count, n) - _volume(tuple(box.corner))


def worse(one: Box, other: Box, n: int) -> Box:
    """The box with the larger discrepancy. Ties are settled as in the core."""
    if one == other:
        return one
    return min(one, other, key=lambda box: (-abs(excess(box, n)), not box.closed, box.corner))


def fraction_text(fraction: Fraction) -> str:
    """'a/b' at any length: `str` refuses integers of more than a few thousand digits."""
    return f"{Decimal(fraction.numerator)}/{Decimal(fraction.denominator)}"


class Discrepancy(Bounded):
    """A discrepancy, or a proved interval around it, with the worst box found.

    An exact one serves as a number. It compares and hashes by its exact value, and arithmetic gives
    floats. An interval raises ValueError in arithmetic, and in a comparison that it leaves open.
    """

    __slots__ = ("_closed", "_corner", "_count", "_exact", "_lower", "_n", "_upper")

    def __init__(
        self,
        box: tuple[bool, int, Sequence[float]],
        n: int,
        lower: float,
        upper: float,
        exact: bool,
    ) -> None:
        self._closed, self._count, self._corner = box
        self._n, self._lower, self._upper, self._exact = n, lower, upper, exact

    @property
    def value(self) -> float:
        """The nearest float if the result is exact, and otherwise `lower`."""
        return float(self.fraction) if self._exact and self._lower < self._upper else self._lower

    @property
    def lower(self) -> float:
        """The box's own discrepancy, as the nearest float if `exact`, and else rounded down."""
        return self._lower

    @property
    def upper(self) -> float:
        """No box has a larger discrepancy. If exact, `value`, unless rounded up for a threshold."""
        return self._upper

    @property
    def exact(self) -> bool:
        """Whether the box is proved to be the worst."""
        return self._exact

    @property
    def corner(self) -> NDArray[np.float64]:
        """The box's upper corner; its lower corner is the origin."""
        return np.array(self._corner)

    @property
    def closed(self) -> bool:
        """Whether the box is [0, corner] rather than [0, corner)."""
        return self._closed

    @property
    def count(self) -> int:
        """The points in the box."""
        return self._count

    @property
    def n(self) -> int:
        """The points in the set."""
        return self._n

    @property
    def fraction(self) -> Fraction:
        """`value` before rounding, which is ``abs(count / n - volume)``."""
        return abs(excess(box_of(self), self._n))

    def to_dict(self) -> dict[str, Any]:
        """The attributes as JSON takes them.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.star_discrepancy([[0.25]]).to_dict()["fraction"]
        '3/4'
        """
        names = ("value", "lower", "upper", "exact", "closed", "count", "n")
        fields = {name: getattr(self, name) for name in names}
        return fields | {"corner": self.corner.tolist(), "fraction": fraction_text(self.fraction)}

    def __reduce__(self) -> tuple[Any, ...]:
        box = (self._closed, self._count, self._corner)
        return Discrepancy, (box, self._n, self._lower, self._upper, self._exact)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Only for the pickles of release 80bca14, which hold the slots that it had."""
        _, slots = state
        Discrepancy.__init__(self, **{name[1:]: value for name, value in slots.items()})

    def __repr__(self) -> str:
        size = (
            f"value={self.value!r}"
            if self._exact
            else f"lower={self._lower!r}, upper={self._upper!r}"
        )
        ends = [f"{z:.6g}" for z in self._corner]
        corner = ", ".join(ends if len(ends) <= 8 else [*ends[:3], "...", *ends[-3:]])
        return (
            f"Discrepancy({size}, exact={self._exact}, corner=({corner}), "
            f"closed={self.closed}, count={self.count}, n={self._n})"
        )


def brief(result: Bounded) -> str:
    """To four digits, for a summary."""
    if result.exact:
        return f"{result.value:.4g}"
    return f"in {interval_text(result.value, result.upper, 4)}"


def box_of(result: Discrepancy) -> Box:
    return Box(result.closed, result.count, result.corner.tolist())


def settled(box: Box, n: int, value: float | None = None) -> Discrepancy:
    """The result for a box that is proved to be the worst, whose `value` may be known already."""
    if value is None:
        value = box.value(n)
    return Discrepancy((box.closed, box.count, box.corner), n, value, value, True)


def rounded_up(number: Fraction | float) -> float:
    nearest = float(number)
    return nearest if nearest >= number else math.nextafter(nearest, math.inf)


def rounded_down(number: Fraction | float) -> float:
    return 0.0 - rounded_up(-number)


def bracketed(box: Box, n: int, upper: Fraction | float, exact: bool = False) -> Discrepancy:
    """The interval from a box's discrepancy to `upper`, rounded outwards."""
    lower = abs(excess(box, n))
    ends = rounded_down(lower), rounded_up(max(lower, min(upper, 1)))
    return Discrepancy((box.closed, box.count, box.corner), n, *ends, exact)


def is_at_most(result: Discrepancy, threshold: Fraction) -> bool | None:
    """Whether the discrepancy is at most `threshold`; None if the result does not tell."""
    if result.fraction > threshold:
        return False
    return True if result.exact or result.upper <= threshold else None


def beside(result: Discrepancy, threshold: Fraction | None) -> Discrepancy:
    """Rounds an exact result outwards if its nearest float is on the wrong side of `threshold`."""
    if threshold is None or not result.exact:
        return result
    if (result.value <= threshold) == (result.fraction <= threshold):
        return result
    return bracketed(box_of(result), result.n, 0.0, exact=True)
