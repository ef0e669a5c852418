"""`plan`: from the user's factors, old runs and constraints to a `Plan`."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import checks
from .._base.signals import keeping_the_best
from .._search import designs
from .._search.search import Search
from .._tables.read import listed
from . import balance, old
from . import constraints as constraining
from . import factors as factoring
from .factors import Levels, Logarithmic, Real, varies
from .placing import Placed, Placing
from .result import Plan, Quality, Scale

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping, Sequence

    from numpy.typing import NDArray

    from .constraints import Constraint
    from .factors import Factor, Floats


def _new_runs(n: int | None, add: int | None, given: int, has_fixed: bool) -> int:
    if (n is None) == (add is None):
        raise ValueError("give either n, the number of all runs, or add, the number of new ones")
    if add is not None and not has_fixed:
        raise ValueError("add needs the runs to add to (fixed, --fixed)")
    if add is not None:
        return checks.integer("add", add, 0 if given else 1)
    if checks.integer("n", n, 1) < given:
        raise ValueError(f"n is {n}, but it counts the {given} old runs too; add counts new ones")
    return checks.integer("n", n) - given


def _inside(
    factors: Sequence[Factor], constraints: Sequence[Constraint], runs: Floats, notes: list[str]
) -> NDArray[np.bool_]:
    """Which of the old runs are within today's ranges and constraints."""
    is_inside = np.ones(len(runs), bool)

    def leave_out(numbers: NDArray[np.intp], cause: str) -> None:
        if len(numbers):
            is_inside[numbers] = False
            notes.append(
                f"kept old {listed('run', (numbers + 1).tolist())} outside {cause}; the new runs "
                "are spread without regard to that"
            )

    for factor, column in zip(factors, runs.T, strict=True):
        name = checks.shown(factor.name)
        if isinstance(factor, Real):
            is_out = (column < factor.low) | (column > factor.high)
            leave_out(np.flatnonzero(is_out), f"the range of {name}")
        else:
            leave_out(np.flatnonzero(np.isnan(column)), f"the constant value of {name}")
    numbers = np.flatnonzero(is_inside)
    passed = constraining.passed(constraints, factors, runs[numbers])
    for place, constraint in enumerate(constraints):
        leave_out(numbers[passed == place], f"constraint {constraint.label}")
    return is_inside


def _require_feasible(
    factors: Sequence[Factor], constraints: Sequence[Constraint], new: Floats
) -> None:
    first = constraining.passed(constraints, factors, new).min(initial=len(constraints))
    if first < len(constraints):
        raise ValueError(
            f"constraint {constraints[first].label} refused runs that it had passed; it must judge "
            "each run by itself"
        )


def _quality(factors: Sequence[Factor], runs: Floats, placed: Placed) -> Quality:
    varied = [j for j, factor in enumerate(factors) if varies(factor)]
    leveled = {j: factor for j in varied if isinstance(factor := factors[j], Levels)}
    spreads = balance.spreads(list(leveled.values()), runs[:, list(leveled)])
    repeats = len(runs) - 1 - int(balance.groups(runs[:, varied]).max())
    return Quality(*spreads, repeats, placed.energy_ratio)


def _scale(factor: Factor) -> Scale:
    if isinstance(factor, Levels):
        return Scale(factor.name, levels=factor.levels, is_ordered=factor.is_ordered)
    return Scale(factor.name, is_log=isinstance(factor, Logarithmic))


def _columns(factors: Sequence[Factor], before: old.Old) -> tuple[str, ...]:
    """A name of its own for each column. That of a factor is spelled as the factor is."""
    names = dict(zip(before.places, (factor.name for factor in factors), strict=True))
    taken = set(names.values())
    for place, heading in enumerate(before.headings):
        if place not in names:
            name = heading or f"column {place + 1}"
            while name in taken:
                name += f" ({place + 1})"
            names[place] = name
            taken.add(name)
    return tuple(names[place] for place in range(len(names)))


def _rows(factors: Sequence[Factor], before: old.Old, new: Floats) -> list[tuple[Any, ...]]:
    columns: list[list[Any]] = [[None] * len(new)] * len(before.headings)
    for factor, place, column in zip(factors, before.places, new.T, strict=True):
        columns[place] = factor.plain(column)
    return [*map(tuple, before.rows), *zip(*columns, strict=True)]


class Request:
    """The checked arguments of a plan."""

    def __init__(
        self, factors: Any, n: Any, add: Any, fixed: Any, constraints: Any, criterion: str
    ) -> None:
        self.criterion = checks.choice("criterion", criterion, designs.CRITERIA)
        self.factors = factoring.checked(factors)
        self.constraints = constraining.checked(constraints, self.factors)
        self.before = old.read(self.factors, fixed)
        self.count = _new_runs(n, add, len(self.before.rows), fixed is not None)
        designs.admit(len(self.before.rows) + self.count, len(self.factors))

    def fulfil(self, search: Search) -> Plan:
        factors, before = self.factors, self.before
        notes = list(before.notes)
        is_inside = _inside(factors, self.constraints, before.runs, notes)
        inside, outside = before.runs[is_inside], before.runs[~is_inside]
        rng = np.random.default_rng(search.seed)
        placing = Placing(
            factors, self.constraints, self.criterion, inside, outside, self.count, search, rng
        )
        placed = placing.place()
        _require_feasible(factors, self.constraints, placed.new)
        notes += placed.notes
        for note in notes:
            print(f"note: {note}", file=sys.stderr)

        varied = list(filter(varies, factors))
        spread = np.vstack([inside, placed.new])[:, list(map(varies, factors))]
        return Plan(
            columns=_columns(factors, before),
            factors=tuple(factor.name for factor in factors),
            fixed=len(before.rows),
            criterion=placing.criterion,
            discrepancy=placed.discrepancy,
            quality=_quality(factors, np.vstack([before.runs, placed.new]), placed),
            origin=search.origin,
            notes=tuple(notes),
            _rows=_rows(factors, before, placed.new),
            _headings=tuple(before.headings),
            _original=before.original,
            _scales=tuple(map(_scale, varied)),
            _points=factoring.to_unit(varied, spread),
            _is_constrained=bool(self.constraints),
        )


def plan(
    factors: Mapping[str, Any],
    n: int | None = None,
    *,
    add: int | None = None,
    fixed: Any = None,
    constraints: Iterable[str | Callable[[dict[str, NDArray[Any]]], Any]] = (),
    criterion: str = "balanced",
    time_limit: float | None = None,
    iterations: int | None = None,
    rng: checks.Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Plan:
    """Plan the runs of an experiment, in its own factors and units.

    Levels, and pairs of levels, are used equally often where the size allows. Any first few of the
    new runs are well spread.

    Parameters
    ----------
    factors
        By name: a tuple (low, high) or (low, high, "log") for a real range; a list or range for
        levels; anything with `ppf` or `icdf` for a distribution; or one value, held constant.
    n
        The number of all runs, within the limits of `design`.
    add
        Or the number of new ones, beside `fixed`.
    fixed
        Runs that come first, with all their columns: a `Plan`, a DataFrame, a dict of columns, or
        the path of a table or workbook. Columns are matched by name.
    constraints
        Texts such as "a + 2 * b <= 1" or "a + b + c == 1", or functions that take a dict of
        columns and return a boolean for each run.
    criterion
        As for `design`. With levels or constraints, "star" means "balanced".
    time_limit, iterations, rng, workers, progress
        As for `design`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> factors = {"heat": (300, 400), "solver": ["cg", "gmres"], "gravity": 9.81}
    >>> runs = kr.plan(factors, 4, iterations=10, rng=1)
    >>> sorted(runs["heat"].tolist()), sorted(run["solver"] for run in runs)
    ([312.5, 337.5, 362.5, 387.5], ['cg', 'cg', 'gmres', 'gmres'])
    >>> more = kr.plan(factors, add=2, fixed=runs, constraints=["heat > 310"], iterations=10)
    >>> len(more), more.fixed
    (6, 4)
    """
    search = Search(time_limit, iterations, rng, workers, progress)
    request = Request(factors, n, add, fixed, constraints, criterion)
    return keeping_the_best(lambda: request.fulfil(search), search.budget)
