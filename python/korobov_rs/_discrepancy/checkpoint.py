"""A search in a file. docs/formats.md describes the format."""

from __future__ import annotations

import functools
import math
import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import atomic, checks, document
from .._base.atomic import Path
from .._unions.union import KorobovUnion, chunks
from .points import Points, shape
from .snapshot import Snapshot

FORMAT = "korobov-checkpoint"
_ENGINES = ("plane", "sweep", "branch", "stream")


def _digest(arrays: Iterable[NDArray[Any]], dtype: str) -> str:
    import hashlib

    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array, dtype).data)
    return digest.hexdigest()


def _digest_of_rows(points: Points, stop: int) -> str:
    return _digest((rows + 0.0 for rows in chunks(points, 0, stop)), "<f8")


def _cell(fields: Any) -> _core.Cell:
    closed, lo, hi, *numbers = fields
    lo, hi = (
        [checks.integer("a rank", rank, 0, (1 << 32) - 1) for rank in ranks] for ranks in (lo, hi)
    )
    inside = numbers.pop() if len(numbers) > 4 else None
    if inside is not None:
        inside = checks.integer("a cell's count", inside, 0, 1 << 53)
    least, most, upper, share = (checks.real("a cell's bound", number) for number in numbers)
    side = None if closed is None else bool(closed)
    return _core.Cell(side, lo, hi, least, most, upper, share, inside)


def _fields(cell: _core.Cell) -> list[Any]:
    fields = [cell.closed, cell.lo, cell.hi, cell.least, cell.most, cell.upper, cell.share]
    return fields if cell.inside is None else [*fields, cell.inside]


class Checkpoint:
    def __init__(self, path: Path, points: Points) -> None:
        self._path, self._points = atomic.checked("checkpoint", path), points
        self._n, self._s = shape(points)

    @functools.cached_property
    def _stored_identity(self) -> dict[str, Any]:
        _core.admit(self._n, self._s)
        return {"n": self._n, "s": self._s, "sha256": _digest_of_rows(self._points, self._n)}

    @functools.cached_property
    def _streamed_identity(self) -> dict[str, Any]:
        """A union is known by its parameters, and an array of its points by the first lattice."""
        points = self._points
        first_lattice = _digest_of_rows(points, math.isqrt(self._n))
        identity = {"n": self._n, "s": self._s, "first_lattice": first_lattice}
        if isinstance(points, KorobovUnion):
            field = np.array([points.modulus, points.depth])
            identity["parameters"] = _digest((field, points.generators, points.shifts), "<u8")
        return identity

    def _identity(self, engine: str) -> dict[str, Any]:
        return self._streamed_identity if engine == "stream" else self._stored_identity

    def _is_ours(self, saved: Any, engine: str) -> bool:
        # The size comes first, as it costs nothing.
        if not isinstance(saved, dict) or (saved.get("n"), saved.get("s")) != (self._n, self._s):
            return False
        return all(saved.get(name) == value for name, value in self._identity(engine).items())

    def load(self) -> Snapshot | None:
        """The saved search, if there is a file. A file that does not fit raises ValueError."""
        if not os.path.exists(self._path):
            return None
        with document.reading(
            self._path, "; it is left as it is, so remove it or choose another checkpoint"
        ):
            saved = document.read(self._path, (FORMAT,), checksum="required")
            document.expect(saved, ("points", "engine", "tolerance", "box", "cells"))
            engine = saved["engine"]
            if engine not in _ENGINES:
                raise ValueError(f"unknown engine {checks.shown(engine)}")
            if not self._is_ours(saved["points"], engine):
                raise ValueError("this checkpoint is for other points")
            closed, count, corner = saved["box"]
            ends = checks.unit_floats("the box", corner, one=True)
            if ends.shape != (self._s,) or count != _core.count_inside(
                self._points, ends.tolist(), bool(closed)
            ):
                raise ValueError(
                    "this checkpoint is damaged: its box does not hold the points it should"
                )
            box = _core.Box(bool(closed), int(count), ends.tolist())
            if engine == "stream" and not isinstance(self._points, KorobovUnion):
                # An array cannot take up the cells of a stream, so only the box is kept.
                return replace(Snapshot.blank(self._s), box=box)
            tolerance = min(checks.nonnegative("tolerance", saved["tolerance"]), 1.0)
            return Snapshot(engine, tolerance, box, [_cell(cell) for cell in saved["cells"]])

    def begin(self, snapshot: Snapshot) -> None:
        """Makes the file if it is new, so that a path that cannot be written fails at once."""
        if not os.path.exists(self._path):
            self._write(snapshot)

    def save(self, snapshot: Snapshot) -> None:
        """A failed write is only a warning: stopping would lose the work since the last save."""
        try:
            self._write(snapshot)
        except OSError as error:
            # Not the system's error, but such as the TimeoutError of a caller's alarm.
            if error.errno is None:
                raise
            warnings.warn(
                f"cannot write the checkpoint {self._path!r} ({error.strerror}); "
                "the previous one is kept",
                RuntimeWarning,
                stacklevel=2,
            )

    def _write(self, snapshot: Snapshot) -> None:
        box = snapshot.box
        fields = {
            "points": self._identity(snapshot.engine),
            "engine": snapshot.engine,
            "tolerance": snapshot.slack(self._n),
            "box": [box.closed, box.count, box.corner],
            "cells": [_fields(cell) for cell in snapshot.cells],
        }
        document.write(self._path, FORMAT, fields, 2 if snapshot.engine == "stream" else 1)
