"""Sobol' points from the direction numbers in a `sobol` or `soboljk` file."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from . import ldtext
from .net import DigitalNet

# The sequence has no end. Unless the file gives a size, it is cut after 2 to this power of points.
_COLUMNS = 32


class _Axis(NamedTuple):
    polynomial: int
    # The odd integers m_1, m_2, ..., as many as the polynomial's degree.
    initial: list[int]


def primitive_polynomials() -> Iterator[int]:
    """All of them over GF(2), in the rising order that gives each axis its own."""
    for degree in itertools.count(1):
        order = (1 << degree) - 1
        proper_divisors = [order // factor for factor in _prime_factors(order)]
        for polynomial in range((1 << degree) + 1, 2 << degree, 2):
            ring = _core.Ring(polynomial)
            if ring.power(2, order) == 1 and all(ring.power(2, e) != 1 for e in proper_divisors):
                yield polynomial


def _prime_factors(number: int) -> Iterator[int]:
    for divisor in range(2, number + 1):
        if number % divisor == 0:
            yield divisor
        while number % divisor == 0:
            number //= divisor


def _axis(line: int, polynomial: int, initial: list[int]) -> _Axis:
    degree = polynomial.bit_length() - 1
    if len(initial) != degree:
        raise ValueError(f"line {line}: expected {degree} direction numbers, found {len(initial)}")
    for place, number in enumerate(initial, 1):
        if number % 2 == 0 or number >> place:
            raise ValueError(
                f"line {line}: direction number {place} must be odd and below 2^{place}, found "
                f"{checks.shown(number)}"
            )
    return _Axis(polynomial, initial)


def _axis_of_joe_and_kuo(row: ldtext.Row, expected: int) -> _Axis:
    """The row has the dimension, the degree, the inner coefficients and the direction numbers."""
    if len(row.values) < 4:
        raise ValueError(f"line {row.line}: expected 4 values or more, found {len(row.values)}")
    dimension, degree, inner, *initial = row.values
    if dimension != expected:
        found = checks.shown(dimension)
        raise ValueError(f"line {row.line}: expected dimension {expected}, found {found}")
    checks.integer(f"line {row.line}: the degree", degree, 1, checks.MAX_DEGREE)
    checks.integer(f"line {row.line}: the coefficients", inner, 0, (1 << (degree - 1)) - 1)
    return _axis(row.line, 1 << degree | inner << 1 | 1, initial)


def _columns(axes: list[_Axis], degree: int, k: int) -> NDArray[np.uint64]:
    """The matrices of axes whose polynomials have one degree, with k digits."""
    polynomials = np.array([axis.polynomial for axis in axes])
    numbers = list(np.array([axis.initial for axis in axes]).T)
    while len(numbers) < k:
        following = numbers[-degree].copy()
        for lag in range(1, degree + 1):
            coefficients = polynomials >> (degree - lag) & 1
            following ^= coefficients * numbers[-lag] << lag
        numbers.append(following)
    return np.array(np.array(numbers[:k]).T << np.arange(k - 1, -1, -1), np.uint64)


def parse(text: str, has_polynomials: bool) -> DigitalNet:
    """The first axis is in no file. LatNet Builder's files begin with the dimension and with k."""
    rows = ldtext.rows_of(ldtext.JOE_KUO_HEADER.sub("", text, count=1))
    singles = len(list(itertools.takewhile(lambda row: len(row.values) == 1, rows[:3])))
    # With no polynomials, the second axis has a single value too.
    header = rows[: min(singles, 2) if has_polynomials else max(singles - 1, 0)]
    body = rows[len(header) :]
    if not body:
        raise ValueError("the file ends before its first direction number")
    s, k = checks.dimension(1 + len(body)), _COLUMNS
    if header:
        ldtext.dimension(header[0], s)
    if header[1:]:
        k = checks.integer(f"line {header[1].line}: k", header[1].only(), 1, checks.MAX_DEPTH)

    if has_polynomials:
        axes = [_axis_of_joe_and_kuo(row, dimension) for dimension, row in enumerate(body, 2)]
    else:
        paired = zip(body, primitive_polynomials(), strict=False)
        axes = [_axis(row.line, polynomial, row.values) for row, polynomial in paired]
    identity = 1 << np.arange(k - 1, -1, -1)
    by_degree = itertools.groupby(axes, lambda axis: len(axis.initial))
    later = [_columns(list(group), degree, k) for degree, group in by_degree]
    return DigitalNet(s, k, k, np.vstack([identity.astype(np.uint64), *later]))
