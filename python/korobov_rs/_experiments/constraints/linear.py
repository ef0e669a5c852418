"""The linear comparisons that a constraint requires, of all runs or of those with some levels."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import tree
from .rational import decimal
from .tree import Evaluation, Node

# A coefficient for each name, and under None the constant. None of them is 0.
Form: TypeAlias = dict[str | None, Fraction]

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}

# A form is given up once a coefficient has more bits than this, or lies past the floats.
_MOST_BITS = 1000


class Linear(NamedTuple):
    """A form that must be "<", "<=" or "==" 0."""

    form: Form
    sign: str
    # Whether an equality holds only within the tolerance.
    is_rounded: bool = False


def combination(*terms: tuple[Fraction | int, Form]) -> Form:
    """The sum of some forms, each with its weight."""
    total: Form = {}
    for weight, form in terms:
        for name, coefficient in form.items():
            total[name] = total.get(name, 0) + weight * coefficient
    return {name: coefficient for name, coefficient in total.items() if coefficient}


def _product(left: Form, sign: str, right: Form) -> Form | None:
    if sign == "*" and left.keys() <= {None}:
        return combination((left.get(None, 0), right))
    if sign == "*" and right.keys() <= {None}:
        return combination((right.get(None, 0), left))
    if sign == "/" and right.keys() == {None}:
        return combination((1 / right[None], left))
    return None


def _is_moderate(form: Form) -> bool:
    parts = (part for coefficient in form.values() for part in coefficient.as_integer_ratio())
    return all(part.bit_length() <= _MOST_BITS for part in parts)


def _form(node: Node) -> Form | None:
    """The linear form of a node, if it is linear."""
    if node.kind == "number":
        return combination((1, {None: decimal(node.value)}))
    if node.kind == "factor":
        return {node.value.name: Fraction(1)}
    if node.kind not in ("sum", "product"):
        return None
    forms = [form for operand in node.operands if (form := _form(operand)) is not None]
    if len(forms) < len(node.operands):
        return None
    if node.kind == "sum":
        weights = [1, *(1 if sign == "+" else -1 for sign in node.value)]
        return combination(*zip(weights, forms, strict=True))
    product = forms[0]
    for sign, form in zip(node.value, forms[1:], strict=True):
        if (longer := _product(product, sign, form)) is None or not _is_moderate(longer):
            return None
        product = longer
    return product


def linear(comparison: Node) -> Linear | None:
    left, right = map(_form, comparison.operands)
    if left is None or right is None or comparison.value == "!=":
        return None
    weight = -1 if comparison.value in (">", ">=") else 1
    form = combination((weight, left), (-weight, right))
    sign = comparison.value.replace(">", "<")
    return Linear(form, sign, tree.has_rounded(comparison)) if _is_moderate(form) else None


def without_negations(node: Node, is_negated: bool = False) -> Node:
    """The same condition, with `not` left only on booleans and on text."""
    if node.kind == "not":
        return without_negations(node.operands[0], not is_negated)
    if node.kind in ("and", "or"):
        kind = {"and": "or", "or": "and"}[node.kind] if is_negated else node.kind
        operands = tuple(without_negations(operand, is_negated) for operand in node.operands)
        return Node(kind, node.position, operands)
    if not is_negated:
        return node
    if node.kind == "compare":
        return node._replace(value=_OPPOSITES[node.value])
    return Node("not", node.position, (node,))


def always_required(node: Node) -> Iterator[Node]:
    """The comparisons that every run must meet, in a condition without negations."""
    if node.kind == "and":
        for operand in node.operands:
            yield from always_required(operand)
    elif node.kind == "compare":
        yield node


class Demand(NamedTuple):
    """A comparison of real factors, with a flag of each kind for each combination of levels."""

    comparison: Node
    is_required: NDArray[np.bool_]
    # Whether it is one of several ways to meet the constraint, which the levels do not decide.
    is_optional: NDArray[np.bool_]


def may_hold(node: Node, levels: Evaluation, of_reals: bool = True) -> Any:
    """Whether a condition holds if each of its comparisons of real factors is `of_reals`."""
    if not tree.has_reals(node):
        return tree.holds(node, levels)
    if node.kind == "compare":
        return np.bool_(of_reals)
    parts = np.broadcast_arrays(*(may_hold(part, levels, of_reals) for part in node.operands))
    return np.all(parts, axis=0) if node.kind == "and" else np.any(parts, axis=0)


def demands(node: Node, levels: Evaluation, is_required: Any, is_optional: Any) -> Iterator[Demand]:
    """The demands of a condition without negations, which itself is required or optional."""
    if not tree.has_reals(node):
        return
    if node.kind == "compare":
        yield Demand(node, is_required, is_optional)
    elif node.kind == "and":
        for part in node.operands:
            yield from demands(part, levels, is_required, is_optional)
    else:
        is_open = (is_required | is_optional) & ~may_hold(node, levels, of_reals=False)
        possible = [may_hold(part, levels) & is_open for part in node.operands]
        is_forced = is_required & (np.sum(possible, axis=0) == 1)
        for part, is_possible in zip(node.operands, possible, strict=True):
            yield from demands(part, levels, is_possible & is_forced, is_possible & ~is_forced)
