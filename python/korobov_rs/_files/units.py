"""Between the unit cube and the user's bounds."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base import checks

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from .._base.table import Table


def limits_of(bounds: tuple[ArrayLike, ArrayLike]) -> NDArray[np.float64]:
    """The lower and upper bounds as two rows."""
    try:
        lower, upper = bounds
        limits = np.stack(
            np.broadcast_arrays(
                *(np.atleast_1d(checks.floats("bounds", end)) for end in (lower, upper))
            )
        )
    except (TypeError, ValueError):
        raise ValueError(
            "bounds must be (lower, upper), each a number or one number a column"
        ) from None
    with np.errstate(over="ignore", invalid="ignore"):
        if (
            limits.ndim != 2
            or not (np.isfinite(limits[1] - limits[0]) & (limits[0] < limits[1])).all()
        ):
            raise ValueError("bounds must be finite, with each lower bound below its upper bound")
    return limits


def by_column(limits: NDArray[np.float64], s: int) -> NDArray[np.float64]:
    if limits.shape[1] not in (1, s):
        raise ValueError(
            f"there are bounds for {limits.shape[1]} columns, and {s} columns of points"
        )
    return np.broadcast_to(limits, (2, s))


def limits_for(bounds: tuple[ArrayLike, ArrayLike] | None, s: int) -> NDArray[np.float64] | None:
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
            advice += "(--lower, --upper)"
        raise ValueError(
            f"{found.place(i, j)}: {float(values[i, j])!r} is outside [{lower[j]:.15g}, "
            f"{upper[j]:.15g}]{advice}"
        )
    return np.ascontiguousarray(values if limits is None else (values - lower) / (upper - lower))
