"""Linear comparisons in a standard form, with each equality solved for a real factor exactly."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from typing import NamedTuple

from ..._base.budget import Budget
from ..._io.space.factors import Distribution, Factor, Levels, Real
from ..constraints.linear import Form, Linear, combination
from ..constraints.rational import decimal
from ..constraints.tree import COMPARISONS, TOLERANCE


class NoRoomError(Exception):
    """It is proved that the linear constraints leave no region, or only a flat one."""


class NotFoundError(Exception):
    """No run was found, though there may be one. Unless it gives a cause, the time ran out."""


class System(NamedTuple):
    # Each factor that an equality gives, in terms of those that none does.
    solved: dict[str, Form]
    # In those other factors: the inequalities with a real one, and the comparisons of levels alone.
    of_reals: list[Linear]
    of_levels: list[Linear]


def substituted(form: Form, name: str, solution: Form) -> Form:
    if name not in form:
        return form
    return combination((1, form), (form[name], solution | {name: Fraction(-1)}))


def solved_for(form: Form, name: str) -> Form:
    """What `name` is if the form is 0."""
    return combination((-1 / form[name], form), (1, {name: Fraction(1)}))


def _width(factor: Real) -> float:
    return min(factor.high - factor.low, 1e300)


def _with_constants(form: Form, factors: Mapping[str, Factor]) -> Form:
    for factor in [factors[name] for name in form if name is not None]:
        if isinstance(factor, Levels) and factor.count == 1:
            form = substituted(form, factor.name, {None: Fraction(bool(factor.levels[0]))})
    return form


def bounds_of(factor: Real, solution: Form) -> list[Linear]:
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


def _always_holds(one: Linear, factors: Mapping[str, Factor]) -> bool:
    """Whether the factors' ranges ensure a comparison. Floats do, as each run is tested."""
    if one.form.keys() <= {None}:
        return False
    most = float(one.form.get(None, 0))
    for name, weight in one.form.items():
        if name is not None:
            factor = factors[name]
            ends = (factor.low, factor.high) if isinstance(factor, Real) else factor.levels
            most += float(weight) * float(ends[-1 if weight > 0 else 0])
    return most < 0 if one.sign == "<" else one.sign == "<=" and most <= 0


def of(comparisons: Sequence[Linear], factors: Mapping[str, Factor], budget: Budget) -> System:
    """The system of some comparisons, but for any on a discrete factor that is not listed."""
    reals = {name: factor for name, factor in factors.items() if isinstance(factor, Real)}
    atomic = {name for name, x in reals.items() if isinstance(x, Distribution) and x.has_atoms}
    rest = [
        one._replace(form=_with_constants(one.form, factors))
        for one in comparisons
        if atomic.isdisjoint(one.form)
    ]
    rest = [one for one in rest if not _always_holds(one, factors)]
    solved: dict[str, Form] = {}
    while equalities := [x for x in rest if x.sign == "==" and x.form.keys() & reals.keys()]:
        if budget.is_spent():
            raise NotFoundError
        form = equalities[0].form
        # The widest term loses the fewest digits.
        widths = {x: abs(form[x]) * Fraction(_width(reals[x])) for x in reals if x in form}
        name = max(widths, key=lambda x: widths[x])
        solution = solved_for(form, name)
        rest = [one._replace(form=substituted(one.form, name, solution)) for one in rest]
        solved = {other: substituted(own, name, solution) for other, own in solved.items()}
        solved[name] = solution

    bounds = [bound for name, form in solved.items() for bound in bounds_of(reals[name], form)]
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


def names_of(system: System) -> set[str]:
    forms = [*system.solved.values(), *(one.form for one in system.of_reals + system.of_levels)]
    return {*system.solved, *(name for form in forms for name in form if name is not None)}


def linked(sets: Iterable[Set[str]]) -> list[set[str]]:
    """The unions of the sets that overlap."""
    groups: list[set[str]] = []
    for names in sets:
        touched = [group for group in groups if not group.isdisjoint(names)]
        groups = [group for group in groups if group not in touched]
        groups.append(set(names).union(*touched))
    return [group for group in groups if group]


def parts_of(system: System) -> Iterator[System]:
    """Systems that share no factor, and together say the same."""
    solutions = [{name, *form} for name, form in system.solved.items()]
    comparisons = [set(one.form) for one in system.of_reals + system.of_levels]
    for names in linked({x for x in own if x is not None} for own in solutions + comparisons):
        yield System(
            {name: form for name, form in system.solved.items() if name in names},
            [one for one in system.of_reals if not names.isdisjoint(one.form)],
            [one for one in system.of_levels if not names.isdisjoint(one.form)],
        )
