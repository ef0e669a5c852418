"""The named columns in the unit cube that are assessed, from points or from runs of factors."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ..._base import notes
from ..._discrepancy.points import Points, shape
from ..._io.given import point_set, runs_of
from ..._io.reader import File
from ..._io.space.bounds import Bounds
from ..._io.space.factors import Floats, Real
from ..._io.space.given import of_factors
from ..._io.space.space import Space
from ..._io.tables.hints import Hints
from ..._io.tables.names import Names
from ..._io.tables.table import Table
from ..constraints import constraints as constraining
from ..plan.result import Plan

_CONSTRAINED = "Under constraints, the runs are not meant to fill the cube."


class Columns(NamedTuple):
    points: Points
    names: tuple[str, ...]
    # Whether the points are meant to fill the cube.
    fills_the_cube: bool = True
    findings: tuple[str, ...] = ()


def of_points(
    given: Any,
    columns: Sequence[int | str] | None,
    bounds: Bounds | None,
    constraints: Any,
    quiet: bool,
) -> Columns:
    """A column without a name is called by its number in the source."""
    if isinstance(given, str | os.PathLike):
        given, columns, bounds = File(given, columns=columns, bounds=bounds), None, None
    if isinstance(given, File) and quiet:
        given = replace(given, quiet=True)
    found = point_set(given, columns, bounds, _core.admit)
    table = found.table or Table.of(np.empty((0, shape(found.points)[1])))
    notes.say(table.notes, quiet or isinstance(given, File))
    names = tuple(table.headings[column] or f"x{column + 1}" for column in table.chosen)
    if not constraints:
        return Columns(found.points, names)
    limits = np.array([[0.0], [1.0]]).repeat(len(names), 1)
    if found.space is not None:
        limits = found.space.limits
    space = Space(map(Real, names, *limits.tolist()))
    rules = constraining.checked(constraints, space)
    points = np.asarray(found.points)
    values = space.from_unit(points) if found.table is None else found.table.values
    _, breaches = constraining.inside(rules, space, values)
    findings = (f"It has {runs} outside {cause}." for runs, cause in breaches)
    return Columns(points, names, False, (*findings, _CONSTRAINED))


def _of_a_space(
    space: Space, points: Floats, is_constrained: bool, columns: Sequence[int | str] | None
) -> Columns:
    """The chosen factors as columns. By default they are the real ones, if there are any."""
    if not len(points):
        raise ValueError("there is no run within the ranges of the factors")
    reals = [j for j, factor in enumerate(space) if isinstance(factor, Real)]
    chosen = reals or list(range(len(space)))
    if (columns := Hints(columns).checked().columns) is not None:
        chosen = Names(space.names).pick(columns)
    has_levels = not set(chosen) <= set(reals)
    fills_the_cube = not is_constrained and not has_levels

    findings = []
    if is_constrained:
        findings.append(_CONSTRAINED)
    elif has_levels:
        findings.append("With levels, the runs are not meant to fill the cube.")
    if columns is None and len(chosen) < len(space):
        findings.append("The factors with levels are left out; see the plan's report.")
    names = tuple(space.part(chosen).names)
    return Columns(points[:, chosen], names, fills_the_cube, tuple(findings))


def of_runs(
    given: Any, factors: Any, constraints: Any, columns: Sequence[int | str] | None, quiet: bool
) -> Columns:
    """The columns of a plan, or of a table of runs of some `factors`."""
    if isinstance(given, Plan):
        if factors is not None or constraints:
            raise ValueError("a plan has its own factors and constraints")
        return _of_a_space(given._space, given._points, given._is_constrained, columns)
    space = of_factors(factors)
    rules = constraining.checked(constraints, space)
    runs = runs_of(given, space, "points")
    is_inside, breaches = constraining.inside(rules, space, runs.values)
    left_out = [f"left out {which}, outside {cause}" for which, cause in breaches]
    notes.say(runs.table.notes + left_out, quiet)
    varied = space.part(space.varied)
    points = varied.to_unit(runs.values[is_inside][:, space.varied])
    return _of_a_space(varied, points, bool(rules), columns)
