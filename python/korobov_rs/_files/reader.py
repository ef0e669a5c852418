"""Reading a point set from a file of any known kind."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import lddata
from .._base import checks, document, source, table
from .._base.dialect import Hints
from .._search.result import from_fields
from . import npy, saved

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import ArrayLike, NDArray

    from .._base.atomic import Path
    from .._evaluate.points import Points

# Without k, a net is read whole only up to this many points.
_WHOLE_NET = 20


class Found(NamedTuple):
    # In the unit cube. A saved union stays a union if nothing is done to it.
    points: Points
    # The same rows in the units of the bounds, if the file has them.
    values: NDArray[np.float64] | None = None


def _limits(bounds: tuple[ArrayLike, ArrayLike]) -> NDArray[np.float64]:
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


def _by_column(limits: NDArray[np.float64], s: int) -> NDArray[np.float64]:
    if limits.shape[1] not in (1, s):
        raise ValueError(
            f"there are bounds for {limits.shape[1]} columns, and {s} columns of points"
        )
    return np.broadcast_to(limits, (2, s))


def limits_for(bounds: tuple[ArrayLike, ArrayLike] | None, s: int) -> NDArray[np.float64] | None:
    """The checked lower and upper bounds of s columns, as two rows."""
    return None if bounds is None else _by_column(_limits(bounds), s)


def scaled(points: NDArray[np.float64], limits: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points of the unit cube in the units of the limits."""
    lower, upper = limits
    return np.asarray(np.clip(lower + points * (upper - lower), lower, upper))


def _in_unit_cube(found: table.Table, limits: NDArray[np.float64] | None) -> NDArray[np.float64]:
    values, s = found.values, found.values.shape[1]
    lower, upper = _by_column(np.array([[0.0], [1.0]]) if limits is None else limits, s)
    inside = (values >= lower) & (values <= upper)
    if not inside.all():
        i, j = divmod(int(inside.argmin()), s)
        row = f"row {i + 1}" if found.lines is None else f"line {found.lines[i]}"
        place = f"{row}, column {j + 1 if found.columns is None else found.columns[j]}"
        if np.isnan(values[i, j]):
            raise ValueError(f"{place}: the value is NaN")
        advice = "; pick the columns (--columns) or scale them (--lower, --upper)" * (
            limits is None
        )
        raise ValueError(
            f"{place}: {float(values[i, j])!r} is outside [{lower[j]:.15g}, "
            f"{upper[j]:.15g}]{advice}"
        )
    return np.ascontiguousarray(values if limits is None else (values - lower) / (upper - lower))


def _net_points(text: str, k: int | None) -> table.Table:
    net = lddata._parse(text, None)
    if k is None and net.k > _WHOLE_NET:
        raise ValueError(f"the net has 2^{net.k} points; choose the first 2^k of them (-k)")
    dropped = net.digits > checks.MAX_DEPTH
    return table.Table(net.points(k), notes=[f"kept the first 53 of {net.digits} digits"] * dropped)


def _design_points(
    fields: dict[str, Any], columns: Sequence[int | str] | None, limits: NDArray[np.float64] | None
) -> Found:
    """A saved design has its points in the unit cube already, whatever its bounds."""
    points, units = from_fields(fields)
    places = slice(None) if columns is None else table.pick(columns, [""] * points.shape[1])
    points = points[:, places]
    if limits is not None:
        limits = _by_column(limits, points.shape[1])
        if units is not None and (limits == [units.lower[places], units.upper[places]]).all():
            return Found(points, units.points[:, places])
    return Found(points)


def read(
    path: Path,
    hints: Hints,
    bounds: tuple[ArrayLike, ArrayLike] | None,
    k: int | None,
    quiet: bool,
) -> Found:
    limits = None if bounds is None else _limits(bounds)
    if hints.decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", got {checks.shown(hints.decimal)}')
    if hints.delimiter is not None and (
        not isinstance(hints.delimiter, str) or len(hints.delimiter) != 1
    ):
        raise ValueError(f"delimiter must be one character, got {checks.shown(hints.delimiter)}")
    if isinstance(hints.columns, str):
        raise TypeError("columns must be a list of names or numbers, not one string")
    columns = None if hints.columns is None else list(hints.columns)

    with document.reading(path):
        data = source.read_bytes(path)
        text = "" if data.startswith(npy.MAGIC) else source.decode(data)
        if lddata._kind(text) is not None:
            found = _net_points(text, k)
        elif k is not None:
            raise ValueError("k applies to dnet and plattice files only")
        elif data.startswith(npy.MAGIC):
            found = table.Table(npy.parse(data))
        elif text[:1000].lstrip().startswith("{"):
            fields = document.parse(text, saved.FORMATS)
            if fields["format"] == saved.DESIGN:
                return _design_points(fields, columns, limits)
            union = saved.points_of(fields)
            if columns is None and limits is None:
                return Found(union)
            found = table.Table(np.asarray(union))
        else:
            del data
            count = None if limits is None else limits.shape[1] * (limits.shape[1] > 1)
            found = table.read(
                text, Hints(columns, hints.delimiter, hints.decimal, hints.header, count)
            )
        if columns is not None and found.columns is None:
            places = table.pick(columns, [""] * found.values.shape[1])
            found.values, found.columns = found.values[:, places], [j + 1 for j in places]
        points = _in_unit_cube(found, limits)
    if not quiet:
        for note in found.notes:
            print(f"note: {note}", file=sys.stderr)
    return Found(points, found.values)


def read_points(
    path: Path,
    *,
    columns: Sequence[int | str] | None = None,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    k: int | None = None,
    quiet: bool = False,
) -> NDArray[np.float64]:
    """The points in a text, .npy, saved-result, dnet or plattice file; "-" is standard input.

    The layout of text is worked out. What is skipped is reported on standard error unless `quiet`.
    A file that is ambiguous, ragged or outside [0, 1] raises ValueError with the line and cause.

    Parameters
    ----------
    columns
        Names from the header, or places counted from 0 over all columns of the file.
    bounds
        (lower, upper), each a number or one a column. The points are scaled from them to [0, 1].
    delimiter, decimal, header
        Settle what cannot be worked out. A delimiter of " " is any white space.
    k
        Take the first 2^k points of a dnet or plattice file.
    """
    return np.asarray(
        read(path, Hints(columns, delimiter, decimal, header), bounds, k, quiet).points, order="C"
    )
