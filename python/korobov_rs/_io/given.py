"""Whatever the user gives as points or as runs: an array, a DataFrame, a design or a file."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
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
from .tables import frames
from .tables.hints import Hints
from .tables.table import Table


def _require_numbers(table: Table) -> None:
    """Refuses a DataFrame with no point, or with a cell that is neither a number nor missing."""
    table.require_a_row()
    for i, j in np.argwhere(np.isnan(table.values))[:1].tolist():
        if (cell := table.cells([i])[0][table.chosen[j]]) is not None:
            raise TypeError(f"{table.where(i, j)}: {checks.shown(cell)} is not a real number")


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
    _core.require_memory(8.0 * n * s, "a copy of the points", "use fewer points")
    if checks.is_frame(given) and n and s:
        table = frames.table(given, columns)
        _require_numbers(table)
    else:
        table = Table.of(np.asarray(checked(given))).choosing(columns)
        if bounds is None:
            require_in_cube(table.values)
    return in_unit_cube(table, bounds)


def runs_of(given: Any, space: Space, name: str) -> runs.Runs:
    """The runs in a file, a DataFrame or a dict of columns. `name` is that of the argument."""
    if isinstance(given, str | os.PathLike):
        given = File(given)
    if isinstance(given, File):
        return contents.runs_of(given, space)
    if isinstance(given, Mapping):
        frame: Any = {
            key: checks.items(f"column {checks.shown(key)} of {name}", cells, "values", runs.MOST)
            for key, cells in given.items()
        }
    elif checks.is_frame(given):
        runs.admit(given.shape[0])
        frame = frames.with_its_index(given)
    else:
        raise TypeError(
            f"{name} must be a Plan, a DataFrame, a dict of columns or a path, "
            f"got {checks.shown(given)}"
        )
    return runs.read(space, frames.table(frame, space.names))
