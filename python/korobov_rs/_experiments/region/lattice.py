"""A linear comparison of levels, as bounds on a sum of integers."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..._io.space.factors import Levels
from ..constraints import rational
from ..constraints.linear import Linear
from ..constraints.tree import TOLERANCE


class Bounds(NamedTuple):
    """The terms of a form, but for its constant, add up to `origin` plus a multiple of `unit`."""

    origin: Fraction
    unit: Fraction
    # The least and the largest such multiple. None is no lower bound.
    least: int | None
    most: int


class Grid(NamedTuple):
    """The levels of a factor are `first` plus `step` times some rising integers from 0."""

    first: Fraction
    step: Fraction
    multiples: Sequence[int]


@functools.lru_cache(maxsize=256)
def grid(factor: Levels) -> Grid:
    """The grid of a factor whose levels are numbers or booleans."""
    if isinstance(factor.levels, range):
        first, step = factor.levels.start, factor.levels.step
        return Grid(Fraction(first), Fraction(step), range(factor.count))
    _, exact = rational.of_levels(factor)
    numerators, denominator = exact.numerators.tolist(), int(exact.denominators[0])
    offsets = [numerator - numerators[0] for numerator in numerators]
    step = math.gcd(*offsets)
    multiples = [offset // step for offset in offsets]
    return Grid(Fraction(numerators[0], denominator), Fraction(step, denominator), multiples)


def bounds(comparison: Linear, factors: Mapping[str, Levels]) -> Bounds:
    """Bounds that are as tight as the comparison, but for the tolerance of an equality."""
    terms = [(weight, grid(factors[x])) for x, weight in comparison.form.items() if x is not None]
    origin = sum((weight * own.first for weight, own in terms), Fraction(0))
    steps = [weight * own.step for weight, own in terms]
    numerator = math.gcd(*(step.numerator for step in steps))
    unit = Fraction(numerator, math.lcm(*(step.denominator for step in steps)))
    total = -(comparison.form.get(None, 0) + origin) / unit
    if comparison.sign == "<":
        return Bounds(origin, unit, None, math.ceil(total) - 1)
    if comparison.sign == "<=":
        return Bounds(origin, unit, None, math.floor(total))
    tolerance = Fraction(TOLERANCE) / unit if comparison.is_rounded else 0
    return Bounds(origin, unit, math.ceil(total - tolerance), math.floor(total + tolerance))
