"""Point sets as functions accept them: a union, or anything NumPy reads as (n, s)."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .. import _core
from .._base import checks
from .._unions.union import KorobovUnion

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

PointsLike: TypeAlias = "KorobovUnion | ArrayLike"
Points: TypeAlias = "KorobovUnion | NDArray[np.float64]"


def checked(points: PointsLike) -> Points:
    """Checks type and shape. The core checks the coordinates as it reads them."""
    if isinstance(points, KorobovUnion):
        return points
    array = checks.floats("points", points)
    if array.size == 0:
        raise ValueError(f"points is empty: its shape is {array.shape}")
    if array.ndim != 2:
        hint = "; use reshape(-1, 1) for n points on a line" if array.ndim == 1 else ""
        raise ValueError(
            f"points must be a 2-D array of shape (n, s), got shape {array.shape}{hint}"
        )
    return array


def shape(points: Points) -> tuple[int, int]:
    if isinstance(points, KorobovUnion):
        return points.n, points.s
    return points.shape[0], points.shape[1]


def counted(points: Points, corner: list[float], closed: bool) -> _core.Box:
    return _core.Box(closed, _core.count_inside(points, corner, closed), corner)
