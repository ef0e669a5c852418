"""Equalities of real factors that hold only with some levels, as in `opt == sgd or momentum == 0`.

The runs that meet one have no volume beside the others, so conditioning would lose their levels.
Instead the combinations of levels are sorted into cases, by the equalities that they call for, and
each case keeps the share that its levels have by themselves.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.rows import groups
from ..._io.space.factors import Floats, Levels
from ..._io.space.space import Space
from ..constraints import linear, tree
from ..constraints.constraints import Constraint, columns_of, is_flat, refusal
from ..constraints.linear import Linear
from ..constraints.tree import Node

_MOST_COMBINATIONS = 1 << 14
_MOST_CASES = 64

_UNSERVED = (
    "an equality of real factors under `or` can be met only if levels alone decide when it is "
    "needed, as in opt == sgd or momentum == 0"
)


class Case(NamedTuple):
    share: float
    # What it requires, beside what every run must meet.
    linear: Sequence[Linear] = ()
    # The indices of the factors that decide it, and whether each of their combinations is its own.
    deciding: Sequence[int] = ()
    is_own: NDArray[np.bool_] = np.ones((), bool)

    def holds(self, runs: Floats) -> NDArray[np.bool_]:
        codes = tuple(runs[:, j].astype(np.intp) for j in self.deciding)
        return np.broadcast_to(self.is_own[codes], len(runs))


def _conditional_equalities(root: Node) -> list[Node]:
    required = {node.position for node in linear.always_required(root)}
    return [node for node in tree.nodes(root) if is_flat(node) and node.position not in required]


def _deciding_names(node: Node) -> Iterator[str]:
    if not tree.has_reals(node):
        yield from tree.names(node)
    elif node.kind != "compare":
        for part in node.operands:
            yield from _deciding_names(part)


def of(constraints: Sequence[Constraint], space: Space) -> list[Case]:
    roots = {
        one.label: one.root
        for one in constraints
        if one.root is not None and _conditional_equalities(one.root)
    }
    if not roots:
        return [Case(1.0)]
    label, root = next(iter(roots.items()))
    equality = _conditional_equalities(root)[0]
    names = {name for root in roots.values() for name in _deciding_names(root)}
    deciding = {j: x for j, x in enumerate(space) if isinstance(x, Levels) and x.name in names}
    counts = [factor.count for factor in deciding.values()]
    if math.prod(counts) > _MOST_COMBINATIONS:
        raise refusal(label, equality, "over 2^14 combinations of levels decide this equality")

    codes = np.indices(counts).reshape(len(counts), math.prod(counts)).T
    levels = tree.Evaluation(columns_of(list(deciding.values()), codes.astype(np.float64)))
    shares = np.ones(len(codes))
    for factor, column in zip(deciding.values(), codes.T, strict=True):
        shares *= 1.0 if factor.shares is None else factor.shares[column]
    is_possible = np.ones(len(codes), bool)
    for root in roots.values():
        is_possible &= linear.may_hold(root, levels)

    demands = []
    for own_label, root in roots.items():
        for demand in linear.demands(root, levels, is_possible, np.zeros(len(codes), bool)):
            if is_flat(demand.comparison) and demand.is_optional.any():
                raise refusal(own_label, demand.comparison, _UNSERVED)
            demands.append(demand)
    flags = [demand.is_required for demand in demands if is_flat(demand.comparison)]
    numbers = np.where(is_possible, groups(np.column_stack(flags)), -1)
    if len(set(numbers[is_possible].tolist())) > _MOST_CASES:
        raise refusal(label, equality, "the levels call for over 64 different sets of equalities")

    cases = []
    for number in np.unique(numbers[is_possible]):
        is_own = numbers == number
        required = [linear.linear(x.comparison) for x in demands if x.is_required[is_own].all()]
        found = [one for one in required if one is not None]
        cases.append(Case(shares[is_own].sum(), found, list(deciding), is_own.reshape(counts)))
    return cases
