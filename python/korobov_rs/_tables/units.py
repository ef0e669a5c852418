"""Between the unit cube and the user's bounds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from .._base import checks

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import ArrayLike, NDArray

    from .table import Table

    Bounds: TypeAlias = tuple[ArrayLike, ArrayLike] | Literal["data"]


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


def limits_from_data(found: Table) -> NDArray[np.float64]:
    """The least and the largest value of each column."""
    values = found.values
    is_finite = np.isfinite(values)
    if not is_finite.all():
        i, j = divmod(int(is_finite.argmin()), values.shape[1])
        raise ValueError(
            f"{found.place(i, j)}: the value is {str(values[i, j]).replace('nan', 'NaN')}"
        )
    limits = np.stack([values.min(axis=0), values.max(axis=0)])
    labels = [found.axis(j) for j in range(values.shape[1])]
    _require_ranges(
        limits, labels, "give its bounds (--lower, --upper) or leave it out (--columns)"
    )
    return limits


def by_column(limits: NDArray[np.float64], s: int) -> NDArray[np.float64]:
    if limits.shape[1] not in (1, s):
        raise ValueError(
            f"there are bounds for {limits.shape[1]} columns, and {s} columns of points"
        )
    return np.broadcast_to(limits, (2, s))


def limits_for(bounds: Bounds | None, s: int) -> NDArray[np.float64] | None:
    """The checked lower and upper bounds of s columns, as two rows."""
    return None if bounds is None else by_column(limits_of(bounds), s)


def scaled(points: NDArray[np.float64], limits: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points of the unit cube in the units of the limits."""
    lower, upper = limits
    return np.asarray(np.clip(lower + points * (upper - lower), lower, upper))


def in_unit_cube(found: Table, limits: NDArray[np.float64] | None) -> NDArray[np.float64]:
    values, s = found.values, found.values.shape[1]
    lower, upper = by_column(np.array([[0.0], [1.0]]) if limits is None else limits, s)
    inside = (values >= lower) & (values <= upper)
    if not inside.all():
        i, j = divmod(int(inside.argmin()), s)
        if np.isnan(values[i, j]):
            raise ValueError(f"{found.place(i, j)}: the value is NaN")
        advice = ""
        if found.lines is not None and len(values) > 1 and inside[1:].all() and not found.turned:
            advice = "; if this first row is a header, say so (--header)"
        if limits is None:
            advice += f"; {'or else ' * bool(advice)}pick the columns (--columns) or scale them "
            advice += "(--lower, --upper, --bounds-from-data)"
        name = (
            f", the bounds of {checks.shown(found.names[j])}"
            if found.names and limits is not None
            else ""
        )
        raise ValueError(
            f"{found.place(i, j)}: {float(values[i, j])!r} is outside [{lower[j]:.15g}, "
            f"{upper[j]:.15g}]{name}{advice}"
        )
    return np.ascontiguousarray(values if limits is None else (values - lower) / (upper - lower))
