"""A proof in rational numbers that a system leaves no room: the simplex method, with branching."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ..._base.budget import Budget
from ..._io.space.factors import Factor, Levels, Real
from ..._io.space.space import Space
from ..constraints.linear import Form, combination
from ..constraints.rational import decimal
from . import lattice
from .system import NotFoundError, System, bounds_of, solved_for, substituted

# The names of the unknowns start with these. A strict inequality holds by an infinitesimal.
_FACTOR = "factor "
_SLACK = "slack "
_INFINITESIMAL = "infinitesimal"

# The least and the largest value of a factor. None is no bound.
Ends: TypeAlias = tuple[Fraction | None, Fraction | None]

# The solver in floats heeds no signal, so it gets no more than these seconds.
_FLOAT_SECONDS = 0.5


def _pivot(slacks: dict[str, Form], leaving: str, entering: str, budget: Budget) -> Form:
    """Writes the other slacks in terms of the one that is `leaving`, and returns the new row."""
    row = solved_for(slacks.pop(leaving) | {leaving: Fraction(-1)}, entering)
    for name, form in slacks.items():
        if budget.is_spent():
            raise NotFoundError
        slacks[name] = substituted(form, entering, row)
    return row


def _is_negative(form: Form) -> bool:
    """Whether a form is negative with all its unknowns at 0."""
    return (form.get(None, 0), form.get(_INFINITESIMAL, 0)) < (0, 0)


def _can_hold(forms: list[Form], budget: Budget) -> bool:
    """Whether all forms can be 0 or more at once. Bland's rule keeps the pivots from cycling."""
    slacks = {f"{_SLACK}{i}": form for i, form in enumerate(forms)}
    for factor in sorted({x for form in forms for x in form if x and x.startswith(_FACTOR)}):
        # A factor is free, so it can meet any one row.
        if having := [name for name, form in slacks.items() if factor in form]:
            _pivot(slacks, min(having, key=lambda name: len(slacks[name])), factor, budget)
    while negative := [name for name, form in slacks.items() if _is_negative(form)]:
        leaving = min(negative)
        raising = [x for x, w in slacks[leaving].items() if x and x.startswith(_SLACK) and w > 0]
        if not raising:
            return False
        slacks[min(raising)] = _pivot(slacks, leaving, min(raising), budget)
    return True


def _slack(form: Form, most: Fraction | int = 0) -> Form:
    """How far a form is below `most`."""
    renamed = {None if x is None else _FACTOR + x: weight for x, weight in form.items()}
    return combination((-1, renamed), (most, {None: Fraction(1)}))


def _slacks(system: System, space: Space, levels: Mapping[str, Levels]) -> Iterator[Form]:
    """Real factors need room to move in, so their inequalities are all strict."""
    roomy = list(system.of_reals)
    for factor in space:
        solution = system.solved.get(factor.name, {factor.name: Fraction(1)})
        if isinstance(factor, Real) and solution.keys() - {None, *levels}:
            roomy += bounds_of(factor, solution)
    for one in roomy:
        yield _slack(one.form) | {_INFINITESIMAL: Fraction(-1)}
    for one in system.of_levels:
        origin, unit, least, most = lattice.bounds(one, levels)
        terms: Form = {name: weight for name, weight in one.form.items() if name is not None}
        yield _slack(terms, origin + unit * most)
        if least is not None:
            yield _slack(combination((-1, terms)), -(origin + unit * least))


def _multipliers(forms: list[Form], budget: Budget) -> list[float]:
    """Weights with which the forms nearly add up to a negative constant, if floats see any."""
    from scipy import sparse
    from scipy.optimize import linprog

    unknowns = sorted({x for form in forms for x in form if x and x.startswith(_FACTOR)})
    rows = {name: i for i, name in enumerate(unknowns)}
    matrix: Any = sparse.dok_array((len(unknowns), len(forms)))
    for j, form in enumerate(forms):
        for name, weight in form.items():
            if name in rows:
                matrix[rows[name], j] = float(weight)
    constants = [float(form.get(None, 0)) for form in forms]
    options: Any = {"time_limit": min(max(budget.remaining(), 0.0), _FLOAT_SECONDS)}
    zeros = np.zeros(len(unknowns))
    found = linprog(constants, A_eq=matrix, b_eq=zeros, bounds=(0, 1), options=options)
    return [] if found.x is None else list(found.x.clip(0))


def _has_a_certificate(forms: list[Form], ends: Mapping[str, Ends], budget: Budget) -> bool:
    """Whether a sum of the forms is negative for all values of the factors, as in Farkas's lemma.

    It is far quicker than the simplex method, but fails where there is nearly room.
    """
    weights = map(Fraction, _multipliers(forms, budget))
    total = combination(*(pair for pair in zip(weights, forms, strict=False) if pair[0]))
    most = total.get(None, Fraction(0))
    for name, (low, high) in ends.items():
        if weight := total.get(_FACTOR + name):
            if (end := high if weight > 0 else low) is None:
                return False
            most += weight * end
    return most < 0


def _ends(factor: Factor) -> Ends:
    if isinstance(factor, Real):
        low, high = (decimal(x) if math.isfinite(x) else None for x in (factor.low, factor.high))
        return low, high
    first, step, multiples = lattice.grid(factor)
    return first, first + step * multiples[-1]


def has_no_room(system: System, space: Space, budget: Budget) -> bool:
    """Whether it is proved that no run fits. If the time runs out, this raises NotFoundError."""
    levels = {factor.name: factor for factor in space if isinstance(factor, Levels)}
    grids = {name: lattice.grid(factor) for name, factor in levels.items()}
    slacks = list(_slacks(system, space, levels))

    def within(name: str, codes: range) -> list[Form]:
        first, step, multiples = grids[name]
        least, most = (first + step * multiples[code] for code in (codes[0], codes[-1]))
        return [_slack({name: Fraction(1)}, most), _slack({name: Fraction(-1)}, -least)]

    def forms(node: dict[str, range]) -> list[Form]:
        return slacks + [form for name, codes in node.items() for form in within(name, codes)]

    # Each node has the codes that are left to each factor with levels.
    nodes = [{name: range(factor.count) for name, factor in levels.items()}]
    if _has_a_certificate(forms(nodes[0]), {x.name: _ends(x) for x in space}, budget):
        return True
    while nodes:
        node = nodes.pop()
        if not _can_hold(forms(node), budget):
            continue
        undecided = [name for name, codes in node.items() if len(codes) > 1]
        if not undecided:
            return False
        name = min(undecided, key=lambda name: len(node[name]))
        middle = len(node[name]) // 2
        nodes += [node | {name: node[name][:middle]}, node | {name: node[name][middle:]}]
    return True
