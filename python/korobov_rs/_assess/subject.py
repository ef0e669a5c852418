"""What is assessed: named columns in the unit cube, from an array, a table, a file or a plan."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import checks
from .._evaluate.points import checked, shape, within_bounds
from .._files import reader
from .._plan.result import Plan
from .._tables.hints import Hints
from .._tables.names import Names, pick_unnamed
from .._unions.union import KorobovUnion

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._evaluate.points import Points
    from .._tables.units import Bounds


class Subject(NamedTuple):
    points: Points
    columns: tuple[str, ...]
    # Whether the points are meant to.
    fills_the_cube: bool = True
    notes: tuple[str, ...] = ()


def _unnamed(place: int) -> str:
    return f"x{place + 1}"


def of_a_file(found: reader.Found) -> Subject:
    """A column without a name is called by its place in the file."""
    s = shape(found.points)[1]
    table = found.table
    places = None if table is None else table.rows if table.turned else table.places
    names = None if table is None else table.names
    columns = zip(names or [""] * s, places or range(s), strict=True)
    return Subject(found.points, tuple(name or _unnamed(place) for name, place in columns))


def of_a_plan(plan: Plan, columns: Sequence[int | str] | None = None) -> Subject:
    """By default its real factors, if it has any."""
    scales = plan._scales
    if not scales or not len(plan._points):
        raise ValueError("the plan has no factor that varies, or no run within its ranges")
    reals = [j for j, scale in enumerate(scales) if scale.levels is None]
    places = reals or list(range(len(scales)))
    if columns is not None:
        places = Names([scale.name for scale in scales]).pick(columns)
    has_levels = not set(places) <= set(reals)
    fills_the_cube = not plan._is_constrained and not has_levels

    notes = []
    if not fills_the_cube:
        cause = "Under constraints" if plan._is_constrained else "With levels"
        notes.append(f"{cause}, the runs are not meant to fill the cube; see the plan's report.")
    if columns is None and len(places) < len(scales):
        notes.append("The factors with levels are left out; see the plan's report.")
    names = tuple(scales[j].name for j in places)
    return Subject(checked(plan._points[:, places]), names, fills_the_cube, tuple(notes))


def _of_a_frame(frame: Any, columns: Sequence[int | str] | None, bounds: Bounds | None) -> Subject:
    labels = list(frame.columns)
    if columns is not None:
        places = Names(list(map(str, labels))).pick(columns)
        labels = [labels[j] for j in places]
        frame = frame[labels]
    points = within_bounds(frame, bounds)
    if points.shape[1] != len(labels):
        raise ValueError("a chosen column shares its name with another")
    return Subject(points, tuple(map(str, labels)))


def of_anything(given: Any, columns: Sequence[int | str] | None, bounds: Bounds | None) -> Subject:
    hints = Hints(columns).checked()
    if isinstance(given, str | os.PathLike):
        (found,) = reader.read(given, reader.Request(hints, bounds), one=True)
        return of_a_file(found)
    if isinstance(given, Plan):
        if bounds is not None:
            raise ValueError("a plan has its own bounds")
        return of_a_plan(given, hints.columns)
    if checks.is_frame(given):
        return _of_a_frame(given, hints.columns, bounds)

    points = checked(given)
    places = pick_unnamed(hints.columns, shape(points)[1])
    if columns is not None:
        points = np.asarray(points)[:, places]
    if bounds is not None or not isinstance(points, KorobovUnion):
        points = within_bounds(points, bounds)
    return Subject(points, tuple(map(_unnamed, places)))
