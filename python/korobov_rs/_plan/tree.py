"""The tree of a constraint: its value for some runs, and its linear parts.

A condition is 1, 0, or `UNDEFINED` where it compares something like the logarithm of -1. So `and`
and `or` are a minimum and a maximum, and `not` cannot make an undefined comparison hold.
"""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping

UNDEFINED = 0.5

# Two sides are equal within this, times the size of their terms if that is below 1.
TOLERANCE = 1e-9

CONDITIONS = ("compare", "same", "and", "or", "not")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
FUNCTIONS: dict[str, np.ufunc] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "min": np.minimum,
    "max": np.maximum,
}
_OPERATORS: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "//": np.floor_divide,
    "%": np.mod,
    "**": np.power,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}


class Node(NamedTuple):
    kind: str
    # Where it starts in the text.
    position: int
    operands: tuple[Node, ...]
    # A number, a text, a factor, a function's name, or the signs between the operands.
    value: Any = None


def names(node: Node) -> set[str]:
    """Those of the factors that it reads."""
    own = {node.value.name} if node.kind == "factor" else set[str]()
    return own.union(*map(names, node.operands))


def _size(node: Node, columns: Mapping[str, Any]) -> Any:
    if node.kind == "sum":
        return sum(_size(term, columns) for term in node.operands)
    return abs(value(node, columns))


def _compared(node: Node, columns: Mapping[str, Any]) -> Any:
    left, right = (value(side, columns) for side in node.operands)
    if node.value in _OPERATORS:
        holds = _OPERATORS[node.value](left, right)
    else:
        size = sum(_size(side, columns) for side in node.operands)
        is_equal = abs(left - right) <= TOLERANCE * np.minimum(size, 1.0)
        holds = is_equal == (node.value == "==")
    return np.where(np.isnan(left) | np.isnan(right), UNDEFINED, holds)


def value(node: Node, columns: Mapping[str, Any]) -> Any:
    """A number or a column of them."""
    operands = (value(operand, columns) for operand in node.operands)
    match node.kind:
        case "number" | "text":
            return node.value
        case "factor":
            column = columns[node.value.name]
            return column.astype(np.float64 if getattr(node.value, "is_ordered", True) else object)
        case "sum" | "product":
            total = next(operands)
            for sign, operand in zip(node.value, operands, strict=True):
                total = _OPERATORS[sign](total, operand)
            return total
        case "call":
            function = FUNCTIONS[node.value]
            return (
                functools.reduce(function, operands) if function.nin == 2 else function(*operands)
            )
        case "count":
            holds = next(operands)
            return np.where(holds == UNDEFINED, np.nan, holds)
        case "compare":
            return _compared(node, columns)
        case "same":
            return (next(operands) == next(operands)).astype(np.float64)
        case "not":
            return 1.0 - next(operands)
    return functools.reduce(np.minimum if node.kind == "and" else np.maximum, operands)


# A coefficient for each name, and under None the constant.
Form = dict[str | None, float]


def _sum_of(forms: list[Form], weights: list[float]) -> Form:
    total: Form = {}
    for form, weight in zip(forms, weights, strict=True):
        for name, coefficient in form.items():
            total[name] = total.get(name, 0.0) + weight * coefficient
    return total


def _form(node: Node) -> Form | None:
    """It as a linear form, if it is one."""
    if node.kind == "number":
        return {None: node.value}
    if node.kind == "factor":
        return {node.value.name: 1.0}
    if node.kind not in ("sum", "product"):
        return None
    forms = [form for operand in node.operands if (form := _form(operand)) is not None]
    if len(forms) < len(node.operands):
        return None
    if node.kind == "sum":
        return _sum_of(forms, [1.0, *(1.0 if sign == "+" else -1.0 for sign in node.value)])
    product = forms[0]
    for sign, form in zip(node.value, forms[1:], strict=True):
        is_number = form.keys() == {None}
        if sign == "*" and product.keys() == {None}:
            product = _sum_of([form], [product[None]])
        elif sign == "*" and is_number:
            product = _sum_of([product], [form[None]])
        elif sign == "/" and is_number and form[None]:
            product = _sum_of([product], [1 / form[None]])
        else:
            return None
    return product


def requirements(node: Node) -> Iterator[Node]:
    """The comparisons that must all hold."""
    if node.kind == "and":
        for operand in node.operands:
            yield from requirements(operand)
    elif node.kind == "compare" and node.value != "!=":
        yield node


def excess(comparison: Node) -> Form | None:
    """The linear form that it holds at or below 0, if there is one."""
    left, right = map(_form, comparison.operands)
    if left is None or right is None:
        return None
    sign = -1.0 if comparison.value in (">", ">=") else 1.0
    form = _sum_of([left, right], [sign, -sign])
    return form if np.isfinite(list(form.values())).all() else None
