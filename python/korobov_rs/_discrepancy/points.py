"""Point sets as functions accept them: a union, or anything NumPy reads as (n, s)."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks, notes
from .._base.notes import option
from .._nets.net import PREFIX_ADVICE, DigitalNet
from .._unions.union import KorobovUnion, Projection

PointsLike: TypeAlias = "KorobovUnion | ArrayLike"
Points: TypeAlias = "KorobovUnion | NDArray[np.float64]"

# Fewer coordinates are converted in no time.
_LARGE = 1 << 20

# The core refuses more coordinates.
_MAX_COORDINATES = 1 << 30

# Advice on an array that is no table, by its number of dimensions.
_HINTS = {
    1: "; use reshape(-1, 1) for n points on a line",
    3: "; star_discrepancies evaluates several sets",
}


def admit_if_a_net(net: object) -> None:
    """Refuses a net that is too large, with advice that suits it."""
    if isinstance(net, DigitalNet) and net.s << net.k > _MAX_COORDINATES:
        raise checks.TooLargeError(
            f"the net has 2^{net.k} points in {net.s} dimensions, and an evaluation takes at most "
            f"2^30 coordinates; {PREFIX_ADVICE}"
        )


def checked(points: PointsLike, *, has_bounds: bool = False, is_evaluated: bool = False) -> Points:
    """Checks type and shape. The core checks the coordinates as it reads them.

    If the set `is_evaluated` whole, a size past the limits is refused before it is converted.
    """
    if isinstance(points, KorobovUnion):
        return points
    if is_evaluated and type(points) is np.ndarray and points.size > _LARGE and points.ndim == 2:
        _core.admit(*points.shape)
    if is_evaluated:
        admit_if_a_net(points)
    if type(points) is not np.ndarray and not has_bounds and checks.is_frame(points):
        # The core would give the index of a value outside the cube, but not its labels.
        array = checks.unit_floats("points", points, one=True)
    else:
        array = checks.floats("points", points)
    if array.size == 0:
        raise ValueError(f"points is empty: its shape is {array.shape}")
    if array.ndim != 2:
        hint = _HINTS.get(array.ndim, "")
        raise ValueError(
            f"points must be a 2-D array of shape (n, s), got shape {array.shape}{hint}"
        )
    return array


class TransposedWarning(UserWarning):
    """A set has far more dimensions than points, so its rows may be its axes."""


def warn_if_transposed(points: Points, in_file: bool = False) -> None:
    """An honest wide set reaches near the top on every axis, or its discrepancy would be near 1."""
    n, s = shape(points)
    # Past the core's limit an evaluation refuses the set, and asks the same.
    if s < 2 * n or (s > _core.MAX_DIMENSION and not in_file) or isinstance(points, KorobovUnion):
        return
    is_hollow = s > max(4 * n, 9) and 0 <= np.clip(points.max(axis=0), 0, 1).prod() < 0.05
    if is_hollow or (in_file and n in (2, 3)):
        way = f"use {option('transpose', True)}" if in_file else "pass points.T"
        notes.warn(
            f"this is {n} point{'s' * (n > 1)} in {s} dimensions, as each row is a point; for {s} "
            f"points in {n}, transposed, {way}",
            TransposedWarning,
        )


def shape(points: Points) -> tuple[int, int]:
    if isinstance(points, KorobovUnion):
        return points.n, points.s
    return points.shape[0], points.shape[1]


def admit(points: Points) -> None:
    """Refuses a size that cannot be evaluated."""
    if isinstance(points, KorobovUnion):
        _core.admit_union(points.m, points.s)
    else:
        _core.admit(*points.shape)


def counted(points: Points, corner: list[float], closed: bool) -> _core.Box:
    return _core.Box(closed, _core.count_inside(points, corner, closed), corner)


def require_in_cube(points: Points) -> None:
    """Refuses a coordinate outside [0, 1], and says where it is."""
    if not isinstance(points, KorobovUnion):
        _core.count_inside(points, [1.0] * points.shape[1], False)


def projected(points: Points, axes: tuple[int, ...]) -> Points:
    """The points on some rising axes. A union stays one."""
    return Projection(points, axes) if isinstance(points, KorobovUnion) else points[:, axes]
