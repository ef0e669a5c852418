"""Whatever the user gives as points or as runs: an array, a DataFrame, a design or a file."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._base import checks
from .._designs.result import Design
from .._discrepancy.points import admit_if_a_net, checked, require_in_cube, shape
from .._unions.union import KorobovUnion
from . import contents
from .reader import File
from .space import runs
from .space.bounds import Bounds, PointSet, in_unit_cube
from .space.space import Space
from .tables import frames, skipping
from .tables.hints import Hints
from .tables.table import Table

MAX_RUNS = 1 << 16


def _without_unfilled_rows(table: Table) -> Table:
    is_run = ~np.isnan(table.values).all(axis=1)
    if is_run.all() or not is_run.any():
        return table
    notes = skipping.unfilled("row", np.flatnonzero(~is_run) + 1)
    lines = np.flatnonzero(is_run) + 1
    return replace(table, values=table.values[is_run], lines=lines, notes=notes)


def _of_a_frame(frame: Any, columns: Sequence[int | str] | None, bounds: Bounds | None) -> PointSet:
    part = frame if columns is None else frames.narrowed(frame, columns)
    names = list(map(str, checks.column_labels(part)))
    table = Table(np.asarray(checked(part, has_bounds=True)), names, range(len(names)))
    if columns is not None:
        table = _without_unfilled_rows(table)
    if bounds is None and table.lines is None:
        # Its error has the labels of the row and the column.
        checked(part)
    return in_unit_cube(table, bounds)


def point_set(
    given: Any,
    columns: Sequence[int | str] | None,
    bounds: Bounds | None,
    admit: Callable[[int, int], object],
) -> PointSet:
    """`admit(n, s)` may refuse a size. Nothing is copied before it has been asked."""
    columns = Hints(columns).checked().columns
    if isinstance(given, File):
        if columns is not None or bounds is not None:
            raise ValueError("a File has its own columns and bounds")
        return given._point_set()
    if isinstance(given, Design) and given._scaled is not None:
        return contents.of_a_design(given.points, given._scaled, columns, bounds)
    if isinstance(given, KorobovUnion) and columns is None and bounds is None:
        return PointSet(given)

    if not isinstance(given, KorobovUnion) and len(getattr(given, "shape", ())) != 2:
        given = checked(given)
    admit_if_a_net(given)
    n, s = shape(given)
    if n and s:
        admit(n, s if columns is None else len(columns))
    if checks.is_frame(given):
        return _of_a_frame(given, columns, bounds)
    _core.require_memory(8.0 * n * s, "a copy of the points", "use fewer points")
    table = Table.of(np.asarray(checked(given))).choosing(columns)
    if bounds is None:
        require_in_cube(table.values)
    return in_unit_cube(table, bounds)


def runs_of(given: Any, space: Space, name: str) -> runs.Runs:
    """The runs in a file, a DataFrame or a dict of columns."""
    if isinstance(given, str | os.PathLike):
        given = File(given)
    if isinstance(given, File):
        return contents.runs_of(given, space, MAX_RUNS)
    if isinstance(given, Mapping):
        columns = list(given.items())
    elif checks.is_frame(given):
        columns = frames.columns_of(given, MAX_RUNS)
    else:
        raise TypeError(
            f"{name} must be a Plan, a DataFrame, a dict of columns or a path, "
            f"got {checks.shown(given)}"
        )
    return runs.read(space, frames.of_cells(name, columns, space.names, MAX_RUNS))
