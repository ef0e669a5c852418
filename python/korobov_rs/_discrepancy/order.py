"""Comparing results by their discrepancy, which may be known only as an interval."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any


class Ordered:
    """Gives a result <, <=, > and >= with numbers and with other results. Nothing is rounded."""

    __slots__ = ()

    def _ends(self) -> tuple[Fraction, Fraction]:
        """The least and the most that its discrepancy can be."""
        raise NotImplementedError

    def _compare(self, other: object, holds: Callable[[Any, Any], bool]) -> bool:
        theirs: tuple[Any, Any]
        if isinstance(other, Ordered):
            theirs = other._ends()
        elif isinstance(other, Decimal | Fraction | int):
            theirs = other, other
        elif isinstance(other, numbers.Real):
            theirs = float(other), float(other)
        else:
            return NotImplemented  # type: ignore[no-any-return]
        ours = self._ends()
        answers = {holds(ours[0], theirs[1]), holds(ours[1], theirs[0])}
        if len(answers) > 1:
            raise ValueError(
                f"a discrepancy {_text(*ours)} may lie on either side of one {_text(*theirs)}; "
                "compare .lower or .upper, or give the search more time"
            )
        return answers.pop()

    def __lt__(self, other: object) -> bool:
        return self._compare(other, operator.lt)

    def __le__(self, other: object) -> bool:
        return self._compare(other, operator.le)

    def __gt__(self, other: object) -> bool:
        return self._compare(other, operator.gt)

    def __ge__(self, other: object) -> bool:
        return self._compare(other, operator.ge)


def _text(least: Fraction, most: Fraction) -> str:
    if least == most:
        return f"of {float(least):.6g}"
    return f"between {float(least):.6g} and {float(most):.6g}"
