"""Linear comparisons in a standard form, with each equality solved for a real factor exactly."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from .._constraints.linear import Form, Linear, combination
from .._constraints.rational import decimal
from .._constraints.tree import COMPARISONS, TOLERANCE
from .._space.factors import Distribution, Levels, Real

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from .._base.budget import Budget
    from .._space.factors import Factor


class NoRoomError(Exception):
    """The linear constraints leave no region, or only a flat one."""


class OutOfTimeError(Exception):
    """It is not known yet whether they leave one."""


class System(NamedTuple):
    # Each factor that an equality gives, in terms of those that none does.
    solved: dict[str, Form]
    # In those other factors: the inequalities with a real one, and the comparisons of levels alone.
    of_reals: list[Linear]
    of_levels: list[Linear]


def _substituted(form: Form, name: str, solution: Form) -> Form:
    if name not in form:
        return form
    return combination((1, form), (form[name], solution | {name: Fraction(-1)}))


def _width(factor: Real) -> float:
    return min(factor.high - factor.low, 1e300)


def _with_constants(form: Form, factors: Mapping[str, Factor]) -> Form:
    for factor in [factors[name] for name in form if name is not None]:
        if isinstance(factor, Levels) and factor.count == 1:
            form = _substituted(form, factor.name, {None: Fraction(bool(factor.levels[0]))})
    return form


def _bounds(factor: Real, solution: Form) -> list[Linear]:
    ends = [(-1, factor.low), (1, factor.high)]
    return [
        Linear(combination((sign, solution), (-sign, {None: decimal(end)})), "<=")
        for sign, end in ends
        if math.isfinite(end)
    ]


def _holds_as_a_constant(one: Linear) -> bool:
    constant = one.form.get(None, Fraction(0))
    is_close = one.sign == "==" and one.is_rounded and abs(constant) <= TOLERANCE
    return is_close or bool(COMPARISONS[one.sign](constant, Fraction(0)))


def of(comparisons: Sequence[Linear], factors: Mapping[str, Factor], budget: Budget) -> System:
    """Those of a discrete distribution that has too many values to list are left out."""
    reals = {name: factor for name, factor in factors.items() if isinstance(factor, Real)}
    atomic = {name for name, x in reals.items() if isinstance(x, Distribution) and x.has_atoms}
    rest = [
        one._replace(form=_with_constants(one.form, factors))
        for one in comparisons
        if atomic.isdisjoint(one.form)
    ]
    solved: dict[str, Form] = {}
    while equalities := [x for x in rest if x.sign == "==" and x.form.keys() & reals.keys()]:
        if budget.is_spent():
            raise OutOfTimeError
        form = equalities[0].form
        # The widest term loses the fewest digits.
        widths = {x: abs(form[x]) * Fraction(_width(reals[x])) for x in reals if x in form}
        name = max(widths, key=lambda x: widths[x])
        solution = combination((-1 / form[name], form), (1, {name: Fraction(1)}))
        rest = [one._replace(form=_substituted(one.form, name, solution)) for one in rest]
        solved = {other: _substituted(own, name, solution) for other, own in solved.items()}
        solved[name] = solution

    bounds = [bound for name, form in solved.items() for bound in _bounds(reals[name], form)]
    # The walk keeps to the bounds of whatever real factors can move.
    rest += [bound for bound in bounds if not bound.form.keys() & reals.keys()]
    system = System(solved, [], [])
    for one in rest:
        if one.form.keys() & reals.keys():
            system.of_reals.append(one)
        elif one.form.keys() - {None}:
            system.of_levels.append(one)
        elif not _holds_as_a_constant(one):
            raise NoRoomError
    return system
