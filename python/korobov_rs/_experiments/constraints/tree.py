"""The tree of a constraint, and its value for some runs.

A condition is 1, 0, or `UNDEFINED` where it compares something like the logarithm of -1. So `and`
and `or` are a minimum and a maximum, and `not` cannot make an undefined comparison hold.

Levels and numbers are exact. Real factors are floats, but for runs that are nearly on a boundary.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._io.space.factors import Floats, Real
from . import rational
from .rational import Rational, Value, floats

UNDEFINED = 0.5

# Rounded sides are equal within this, times the size of their terms if that is below 1.
TOLERANCE = 1e-9

# Floats decide an inequality whose sides differ by more than this share of their terms.
CLEAR = 1e-12

CONDITIONS = ("compare", "same", "and", "or", "not")
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
FUNCTIONS = ("abs", "sqrt", "exp", "log", "log10", "sin", "cos", "min", "max")


class Node(NamedTuple):
    kind: str
    # Where it starts in the text.
    position: int
    operands: tuple[Node, ...]
    # A text, a factor, a function's name, the signs between the operands, or a number. That is a
    # float if it is rounded, and otherwise a Fraction.
    value: Any = None


def nodes(root: Node) -> Iterator[Node]:
    yield root
    for operand in root.operands:
        yield from nodes(operand)


def names(root: Node) -> set[str]:
    """The names of the factors that a tree reads."""
    return {node.value.name for node in nodes(root) if node.kind == "factor"}


def has_reals(root: Node) -> bool:
    return any(isinstance(node.value, Real) for node in nodes(root))


def is_rounded(number: object) -> bool:
    """Whether it has as many digits as 1/3 or 0.1 * 3, and so is no decimal that somebody meant."""
    return isinstance(number, float) and float(f"{number:.14g}") != number


def has_rounded(root: Node) -> bool:
    """Whether it has a real factor, or a rounded level or number."""
    for node in nodes(root):
        levels = getattr(node.value, "levels", ())
        if isinstance(node.value, Real | float):
            return True
        if not isinstance(levels, range) and any(map(is_rounded, levels)):
            return True
    return False


@dataclass(frozen=True)
class Evaluation:
    """Works out trees for the runs in some `columns`."""

    columns: Mapping[str, NDArray[Any]]
    # Whether the real factors are taken as their decimals too, which is slow.
    is_strict: bool = False
    # How much further apart than usual the sides of an equality may lie, by its position.
    allowances: Mapping[int, Floats] = field(default_factory=dict)
    _known: dict[str, Value] = field(default_factory=dict)

    def _factor(self, node: Node) -> Value:
        name = node.value.name
        if name not in self._known:
            is_float = isinstance(node.value, Real) and not self.is_strict
            column = self.columns[name]
            self._known[name] = column if is_float else rational.of_factor(node.value, column)
        return self._known[name]

    def _call(self, name: str, operands: list[Value]) -> Value:
        first = operands[0]
        if name in ("min", "max"):
            return functools.reduce(functools.partial(rational.apply, name), operands)
        if name == "abs" and isinstance(first, Rational):
            return first._replace(numerators=abs(first.numerators))
        values = floats(first)
        if name in ("log", "log10"):
            values = np.where(values == 0, np.nan, values)
        return np.asarray(getattr(np, name)(values))

    def number(self, node: Node) -> Value:
        match node.kind:
            case "number" if isinstance(node.value, Fraction):
                return rational.of_fractions([node.value])
            case "number":
                return np.array([node.value])
            case "factor":
                return self._factor(node)
            case "count":
                holds = self.condition(node.operands[0])
                return Rational((holds == 1).astype(np.int64), (holds != UNDEFINED) * 1, 1)
            case "call":
                return self._call(node.value, list(map(self.number, node.operands)))
        total = self.number(node.operands[0])
        for sign, operand in zip(node.value, node.operands[1:], strict=True):
            total = rational.apply(sign, total, self.number(operand))
        return total

    def _size(self, node: Node) -> Any:
        if node.kind in ("sum", "compare"):
            return sum(map(self._size, node.operands))
        return abs(floats(self.number(node)))

    def _signs_of_inequality(self, node: Node, difference: Value) -> Floats:
        signs = rational.signs(difference)
        if isinstance(difference, Rational) or self.is_strict or not has_reals(node):
            return signs
        close = np.flatnonzero(abs(difference) <= CLEAR * self._size(node))
        if len(close):
            columns = {name: self.columns[name][close] for name in names(node)}
            strict = Evaluation(columns, is_strict=True)
            signs[close] = rational.signs(strict._difference(node))
        return signs

    def _difference(self, comparison: Node) -> Value:
        return rational.apply("-", *map(self.number, comparison.operands))

    def _compared(self, node: Node) -> Floats:
        is_equality = node.value in ("==", "!=")
        if is_equality and self.is_strict and has_reals(node):
            return replace(self, is_strict=False, _known={})._compared(node)
        difference = self._difference(node)
        if not is_equality:
            signs = self._signs_of_inequality(node, difference)
        elif isinstance(difference, Rational) and not has_rounded(node):
            signs = rational.signs(difference)
        else:
            tolerance = TOLERANCE * np.minimum(self._size(node), 1.0)
            tolerance = tolerance + self.allowances.get(node.position, 0.0)
            signs = rational.signs(difference) * (abs(floats(difference)) > tolerance)
        return np.where(np.isnan(signs), UNDEFINED, COMPARISONS[node.value](signs, 0))

    def _text(self, node: Node) -> Any:
        return node.value if node.kind == "text" else self.columns[node.value.name].astype(object)

    def condition(self, node: Node) -> Floats:
        match node.kind:
            case "factor":
                return self.columns[node.value.name].astype(np.float64)
            case "compare":
                return self._compared(node)
            case "same":
                left, right = map(self._text, node.operands)
                return np.asarray(left == right, np.float64)
            case "not":
                return 1.0 - self.condition(node.operands[0])
        join = np.minimum if node.kind == "and" else np.maximum
        return functools.reduce(join, map(self.condition, node.operands))


def holds(root: Node, evaluation: Evaluation) -> NDArray[np.bool_]:
    """Whether a condition holds for each run, or once for all if it reads no factor."""
    with np.errstate(all="ignore"):
        return np.asarray(evaluation.condition(root) == 1)


def constant(node: Node) -> Fraction | float:
    """The value of a node that reads no factor. It is NaN if that is undefined."""
    with np.errstate(all="ignore"):
        value = Evaluation({}).number(node)
    (nearest,) = floats(value).tolist()
    if not isinstance(value, Rational) or not np.isfinite(nearest):
        return float(nearest)
    return Fraction(int(value.numerators[0]), int(value.denominators[0]))
