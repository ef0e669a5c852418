"""Plain bounds as a space of ranges, and a table of points scaled by them to the unit cube."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _core
from ..._base import checks
from ..._base.display import MOST_LISTED
from ..._base.notes import option
from ..._discrepancy.points import Points
from ..tables.header import say_so
from ..tables.table import Table
from .factors import Real
from .space import Space

Bounds: TypeAlias = tuple[ArrayLike, ArrayLike] | Literal["data"]


class PointSet(NamedTuple):
    # In the unit cube. A union stays a union if nothing is done to it.
    points: Points
    # The space of the bounds, if any were given.
    space: Space | None = None
    # The same rows as the user has them.
    table: Table | None = None


def is_from_data(bounds: Bounds | None) -> bool:
    return isinstance(bounds, str) and bounds == "data"


def _require_ranges(limits: NDArray[np.float64], labels: Sequence[str], problem: str) -> None:
    """`labels` names the columns, if there is one for each."""
    lower, upper = limits
    with np.errstate(over="ignore", invalid="ignore"):
        is_range = np.isfinite(upper - lower) & (lower < upper)
    if is_range.all():
        return
    j = int(is_range.argmin())
    column = f"column {j + 1} of the points" if len(lower) > 1 else "every column"
    if len(labels) == len(lower):
        column = labels[j]
    raise ValueError(f"{column} runs from {lower[j]:.15g} to {upper[j]:.15g}; {problem}")


def limits_of(bounds: Any, columns: Sequence[int | str] | None = None) -> NDArray[np.float64]:
    """The lower and upper bounds as two rows. An error names one of the chosen `columns`."""
    try:
        lower, upper = bounds
        ends = (np.atleast_1d(checks.floats("bounds", end)) for end in (lower, upper))
        limits = np.stack(np.broadcast_arrays(*ends))
    except (TypeError, ValueError):
        limits = np.empty(0)
    if limits.ndim != 2:
        raise ValueError(
            'bounds must be "data" or (lower, upper), each a number or one number a column'
        )
    labels = [
        f"column {checks.shown(column) if isinstance(column, str) else column + 1}"
        for column in columns or ()
    ]
    _require_ranges(limits, labels, "bounds must be finite, each lower bound below its upper bound")
    return limits


def of_bounds(bounds: Bounds | None, s: int) -> Space | None:
    """A range for each of s axes."""
    if bounds is None:
        return None
    if is_from_data(bounds):
        raise ValueError('bounds="data" needs points to take them from')
    limits = limits_of(bounds)
    if limits.shape[1] not in (1, s):
        raise ValueError(
            f"there are bounds for {limits.shape[1]} columns, and {s} columns of points"
        )
    ranges = np.broadcast_to(limits, (2, s)).T.tolist()
    return Space(Real(f"x{j + 1}", low, high) for j, (low, high) in enumerate(ranges))


def _from_data(table: Table) -> Bounds:
    """The least and the largest value of each column, with a note."""
    values = table.values
    is_finite = np.isfinite(values)
    if not is_finite.all():
        i, j = divmod(int(is_finite.argmin()), values.shape[1])
        value = str(values[i, j]).replace("nan", "NaN")
        raise ValueError(f"{table.where(i, j)}: the value is {value}")
    limits = np.stack([values.min(axis=0), values.max(axis=0)])
    labels = [table.column(j) for j in range(values.shape[1])]
    advice = f"give its bounds ({option('bounds')}) or leave it out ({option('columns')})"
    _require_ranges(limits, labels, advice)
    more = ",..." * (limits.shape[1] > MOST_LISTED)
    lower, upper = (",".join(map(repr, ends[:MOST_LISTED].tolist())) + more for ends in limits)
    table.notes.append(f"the bounds are {lower} to {upper}")
    return limits[0], limits[1]


def _is_a_generating_vector(values: NDArray[np.float64]) -> bool:
    """Whether it is large whole numbers that begin with 1, perhaps beside their places."""
    places, components = np.arange(1, len(values) + 1), values[:, -1]
    is_shaped = values.shape[1] == 1 or (values.shape[1] == 2 and (values[:, 0] == places).all())
    is_whole = (components >= 1).all() and (components == components.round()).all()
    return bool(is_shaped and is_whole and components[0] == 1 and components.max() > len(values))


def _require_inside(table: Table, space: Space | None) -> None:
    values = table.values
    lower, upper = (np.zeros(1), np.ones(1)) if space is None else space.limits
    inside = (values >= lower) & (values <= upper)
    if inside.all():
        return
    i, j = divmod(int(inside.argmin()), values.shape[1])
    if np.isnan(values[i, j]):
        raise ValueError(f"{table.where(i, j)}: the value is NaN")
    if space is None and _is_a_generating_vector(values):
        raise ValueError(
            f"{table.where(i, j)}: {float(values[i, j])!r} is outside [0, 1]. If the file is the "
            "generating vector of a lattice, keep one component a line, and put three lines above "
            'them: "# lattice", the dimension, and the number of points'
        )
    advice = ""
    if table.layout is not None and len(values) > 1 and inside[1:].all():
        advice = f"; if this first row is a header, {say_so()}"
    if space is None:
        advice += f"; {'or else ' * bool(advice)}pick the columns ({option('columns')}) or scale "
        advice += f"them ({option('bounds')}, or {option('bounds', 'data')})"
        interval = "[0, 1]"
    else:
        name = f", the bounds of {checks.shown(table.names[j])}" if table.names else ""
        interval = f"[{lower[j]:.15g}, {upper[j]:.15g}]{name}"
    raise ValueError(f"{table.where(i, j)}: {float(values[i, j])!r} is outside {interval}{advice}")


def in_unit_cube(table: Table, bounds: Bounds | None) -> PointSet:
    values = table.values
    _core.require_memory(11.0 * values.size, "the points in the unit cube", "use fewer points")
    space = of_bounds(_from_data(table) if is_from_data(bounds) else bounds, values.shape[1])
    _require_inside(table, space)
    points = np.ascontiguousarray(values) if space is None else space.to_unit(values)
    return PointSet(points, space, table)
