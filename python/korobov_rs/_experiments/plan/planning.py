"""`plan`: from the user's factors, old runs and constraints to a `Plan`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks, notes, rows
from ..._base.atomic import Path
from ..._base.budget import LONG_GRACE, Budget
from ..._base.display import listed
from ..._base.notes import option
from ..._base.signals import keeping_the_best
from ..._designs import designs
from ..._designs.search import Search
from ..._io.given import runs_of
from ..._io.space.factors import Distribution, Floats, Levels, Real, has_shares
from ..._io.space.given import of_factors
from ..._io.space.runs import Runs
from ..._io.space.space import Space
from ..._io.tables.table import Table
from ..constraints import constraints as constraining
from ..constraints.constraints import Constraint
from . import balance
from .placing import Placed, Placing
from .result import Plan, Quality

# The most factors that get a note of their own on unused levels.
_MOST_NOTES = 3


def _old_runs(space: Space, fixed: Any) -> Runs:
    if fixed is None:
        return runs_of(dict.fromkeys(space.names, ()), space, "fixed")
    if not isinstance(fixed, Plan):
        return runs_of(fixed, space, "fixed")
    columns = dict(zip(fixed.columns, zip(*fixed._rows, strict=True), strict=True))
    old = runs_of(columns, space, "fixed")
    # If some rows are no runs of these factors, the plan's file no longer has the first runs.
    original = fixed._original if len(old.rows) == len(fixed) else None
    return old._replace(table=replace(old.table, headings=fixed._headings, original=original))


def _new_runs(n: int | None, add: int | None, given: int, has_fixed: bool) -> int:
    if (n is None) == (add is None):
        raise ValueError("give either n, the number of all runs, or add, the number of new ones")
    if add is not None and not has_fixed:
        raise ValueError(f"add needs the runs to add to ({option('fixed')})")
    if add is not None:
        return checks.integer("add", add, 0 if given else 1)
    if checks.integer("n", n, 1) < given:
        raise ValueError(f"n is {n}, but it counts the {given} old runs too; add counts new ones")
    return checks.integer("n", n) - given


def _require_feasible(space: Space, constraints: Sequence[Constraint], new: Floats) -> None:
    counts = constraining.passed(constraints, space, new, is_strict=True)
    first = counts.min(initial=len(constraints))
    if first == len(constraints):
        return
    broken = constraints[first]
    advice = "it must judge each run by itself"
    if broken.root is not None:
        advice = "floats cannot work it out, so write it with fewer large terms"
    raise ValueError(f"constraint {broken.label} refused runs that it had passed; {advice}")


def _quality(space: Space, runs: Floats, placed: Placed, budget: Budget) -> Quality:
    leveled = {j: factor for j in space.varied if isinstance(factor := space[j], Levels)}
    even = {j: factor for j, factor in leveled.items() if not has_shares(factor)}
    counting = budget.part(grace=LONG_GRACE)
    spreads = balance.spreads(list(even.values()), runs[:, list(even)], counting)
    repeats = len(runs) - len(np.unique(rows.keys(runs[:, space.varied])))
    return Quality(*spreads, repeats, placed.energy_ratio)


def _unused_levels(factor: Levels, codes: Floats) -> list[Any]:
    """The levels that have no run. Rare ones, and a long range's, are not expected to have one."""
    if isinstance(factor.levels, range) and factor.count > 2 * len(codes):
        return []
    is_unused = np.bincount(codes.astype(np.intp), minlength=factor.count) == 0
    if factor.shares is not None:
        is_unused &= factor.shares * len(codes) >= 1
    return factor.plain(np.flatnonzero(is_unused).astype(np.float64))


def _notes_on_unused_levels(space: Space, runs: Floats) -> list[str]:
    said = []
    for j in space.varied:
        factor = space[j]
        if isinstance(factor, Levels) and (unused := _unused_levels(factor, runs[:, j])):
            levels = listed("level", [checks.shown(level) for level in unused])
            said.append(f"no run has the {levels} of {checks.shown(factor.name)}")
    if len(said) <= _MOST_NOTES + 1:
        return said
    return [*said[:_MOST_NOTES], f"{len(said) - _MOST_NOTES} more factors have levels with no run"]


def _picklable(space: Space) -> Space:
    """The user's distribution may not pickle, so its range stands for it."""
    return Space(Real(x.name, x.low, x.high) if isinstance(x, Distribution) else x for x in space)


def _columns(space: Space, table: Table) -> tuple[str, ...]:
    """A name of its own for each column. That of a factor is spelled as the factor is."""
    names = dict(zip(table.chosen, space.names, strict=True))
    taken = set(names.values())
    for column, heading in enumerate(table.headings):
        if column not in names:
            name = heading or f"column {column + 1}"
            while name in taken:
                name += f" ({column + 1})"
            names[column] = name
            taken.add(name)
    return tuple(names[column] for column in range(len(names)))


def _rows(space: Space, old: Runs, new: Floats) -> list[tuple[Any, ...]]:
    table = old.table
    columns: list[Sequence[Any]] = [[None] * len(new)] * len(table.headings)
    if table.original is not None and table.original.has_row_names:
        numbers = (row[0] for row in old.rows if isinstance(row[0], int))
        first = max(len(old.rows), max(numbers, default=0)) + 1
        columns[0] = range(first, first + len(new))
    for factor, column, values in zip(space, table.chosen, new.T, strict=True):
        columns[column] = factor.plain(values)
    return [*map(tuple, old.rows), *zip(*columns, strict=True)]


def _planned(
    space: Space,
    constraints: Sequence[Constraint],
    criterion: str,
    old: Runs,
    count: int,
    search: Search,
) -> Plan:
    is_inside, breaches = constraining.inside(constraints, space, old.values)
    said = old.table.notes + [
        f"kept old {runs} outside {cause}; the new runs are spread without regard to that"
        for runs, cause in breaches
    ]
    inside, others = old.values[is_inside], old.values[~is_inside]
    rng = np.random.default_rng(search.seed)
    placing = Placing(space, constraints, criterion, inside, others, count, search, rng)
    placed = placing.place()
    _require_feasible(space, constraints, placed.new)

    values = np.vstack([old.values, placed.new])
    varied = space.part(space.varied)
    spread = np.vstack([inside, placed.new])[:, space.varied]
    return Plan(
        columns=_columns(space, old.table),
        factors=tuple(space.names),
        fixed=len(old.rows),
        criterion=placing.criterion,
        discrepancy=placed.discrepancy,
        quality=_quality(space, values, placed, search.budget),
        origin=search.origin,
        notes=(*said, *placed.notes, *_notes_on_unused_levels(space, values)),
        _rows=_rows(space, old, placed.new),
        _headings=tuple(old.table.headings),
        _original=old.table.original,
        _space=_picklable(varied),
        _points=varied.to_unit(spread),
        _is_constrained=bool(constraints),
    )


def plan(
    factors: Mapping[str, Any] | Path | list[Path],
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
    quiet: bool = False,
) -> Plan:
    """Plan the runs of an experiment, in its own factors and units.

    Levels, and pairs of levels, are used equally often where the size allows. Any first few of the
    new runs are well spread.

    Parameters
    ----------
    factors
        By name: a tuple (low, high) or (low, high, "log") for a real range; a list or range for
        levels; anything with `ppf` or `icdf` for a distribution; or one value, held constant.
        Or the path of a file with lines such as "heat=300:400", as on the command line; or a list
        of such lines, in which a `pathlib.Path` stands for those of its file.
    n
        The number of all runs, within the limits of `design`.
    add
        Or the number of new ones, beside `fixed`.
    fixed
        Runs that come first, with all their columns: a `Plan`, a DataFrame, a dict of columns, or
        the path or `File` of a table or workbook. Columns are matched by name.
    constraints
        Texts such as "a + 2 * b <= 1" or "a + b + c == 1", or functions that take a dict of
        columns and return a boolean for each run.
    criterion
        As for `design`. With levels or constraints, "star" means "balanced".
    time_limit, iterations, rng, workers, progress
        As for `design`.
    quiet
        Print no notes on standard error. The result has them anyway.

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
    checks.choice("criterion", criterion, designs.CRITERIA)
    space = of_factors(factors)
    rules = constraining.checked(constraints, space)
    old = _old_runs(space, fixed)
    count = _new_runs(n, add, len(old.rows), fixed is not None)
    designs.admit(len(old.rows) + count, len(space))

    def find() -> Plan:
        found = _planned(space, rules, criterion, old, count, search)
        notes.say(found.notes, quiet)
        return found

    return keeping_the_best(find, search.budget)
