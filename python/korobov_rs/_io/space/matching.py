"""Which level a cell stands for, though a spreadsheet may have shortened or retyped it."""

from __future__ import annotations

import bisect
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ..tables.cursor import Notation
from ..tables.quoting import as_text
from .factors import Levels

# A spreadsheet keeps 15 digits.
_ROUNDING = 1e-14

_DECIMAL = re.compile(r"[-+]?[0-9]*\.[0-9]+(?:e[-+]?[0-9]{1,3})?", re.IGNORECASE)


def spelling(cell: object) -> str:
    """What is left of a value once a table has held it."""
    return " ".join(as_text(cell).split())


def _tolerance(cell: object, number: float) -> float:
    """How far a level may lie from the number of a cell.

    A decimal of two digits or more may be rounded, and any fraction may have been a float32.
    """
    tolerance = _ROUNDING * abs(number)
    if not number.is_integer():
        tolerance = float(np.finfo(np.float32).eps) * abs(number)
    typed = spelling(cell).replace(",", ".")
    if _DECIMAL.fullmatch(typed) and float(typed) == number:
        _, digits, exponent = Decimal(typed).as_tuple()
        if len(digits) > 1:
            half_a_unit = 0.5 * 10.0 ** int(exponent)
            tolerance = max(tolerance, half_a_unit + _ROUNDING * abs(number))
    return tolerance


class Matcher:
    """Finds the codes of one factor's levels."""

    def __init__(self, factor: Levels) -> None:
        self._levels = factor.levels
        listed = () if isinstance(factor.levels, range) else factor.levels
        self._by_spelling = {spelling(level): code for code, level in enumerate(listed)}
        # The levels that read as numbers in rising order, and their codes.
        self._rising: Sequence[Any] = factor.levels
        self._codes: Sequence[int] = range(factor.count)
        if not factor.is_ordered:
            numbers = enumerate(map(Notation().number, listed))
            pairs = sorted((x, code) for code, x in numbers if x is not None and math.isfinite(x))
            self._rising = [number for number, _ in pairs]
            self._codes = [code for _, code in pairs]

    def _within(self, number: float, tolerance: float) -> list[int]:
        """The codes of a few levels so near a number, the nearest first."""
        above = bisect.bisect_left(self._rising, number)
        beside = range(max(above - 2, 0), min(above + 2, len(self._rising)))
        distances = sorted((abs(self._rising[i] - number), self._codes[i]) for i in beside)
        return [code for distance, code in distances if distance <= tolerance]

    def exact(self, cell: object, number: float) -> int | None:
        """The level that a cell has. `number` is what it reads as, or else NaN."""
        text = spelling(cell)
        if text.upper() in ("TRUE", "FALSE") and text not in self._by_spelling:
            text = text.upper()
        if text in self._by_spelling or not math.isfinite(number):
            return self._by_spelling.get(text)
        equal = self._within(number, _ROUNDING * abs(number))
        return next((code for code in equal if not isinstance(self._levels[code], str)), None)

    def loose(self, cell: object, number: float) -> int | None:
        """The level that a cell may once have had, if only one fits."""
        text = spelling(cell).upper()
        if text in ("TRUE", "FALSE"):
            fitting = [code for level, code in self._by_spelling.items() if level.upper() == text]
        elif math.isfinite(number):
            fitting = self._within(number, _tolerance(cell, number))
        else:
            fitting = []
        return fitting[0] if len(fitting) == 1 else None
