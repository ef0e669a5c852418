"""A search in a file. docs/formats.md describes the format."""

from __future__ import annotations

import os
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base import atomic, checks, document
from .._unions.union import chunks
from .points import Points, shape
from .snapshot import Snapshot

if TYPE_CHECKING:
    from .._base.atomic import Path

FORMAT = "korobov-checkpoint"


def _identity(points: Points) -> dict[str, Any]:
    import hashlib

    digest = hashlib.sha256()
    for rows in chunks(points):
        digest.update(np.ascontiguousarray(rows + 0.0, "<f8").data)
    n, s = shape(points)
    return {"n": n, "s": s, "sha256": digest.hexdigest()}


def _cell(fields: Any) -> _core.Cell:
    closed, lo, hi, *numbers = fields
    lo, hi = (
        [checks.integer("a rank", rank, 0, (1 << 32) - 1) for rank in ranks] for ranks in (lo, hi)
    )
    least, most, upper, share = (checks.real("a cell's bound", number) for number in numbers)
    return _core.Cell(None if closed is None else bool(closed), lo, hi, least, most, upper, share)


class Checkpoint:
    def __init__(self, path: Path, points: Points) -> None:
        self._path, self._points = atomic.checked("checkpoint", path), points
        self._identity = _identity(points)

    def load(self) -> Snapshot | None:
        """The saved search, if there is a file. A file that does not fit raises ValueError."""
        if not os.path.exists(self._path):
            return None
        with document.reading(
            self._path, "; it is left as it is, so remove it or choose another checkpoint"
        ):
            saved = document.read(self._path, (FORMAT,), checksum="required")
            document.expect(saved, ("points", "engine", "tolerance", "box", "cells"))
            if saved["points"] != self._identity:
                raise ValueError("this checkpoint is for other points")
            if saved["engine"] not in ("plane", "sweep", "branch"):
                raise ValueError(f"unknown engine {checks.shown(saved['engine'])}")
            closed, count, corner = saved["box"]
            ends = checks.unit_floats("the box", corner, one=True)
            if ends.shape != (self._identity["s"],) or count != _core.count_inside(
                self._points, ends.tolist(), bool(closed)
            ):
                raise ValueError(
                    "this checkpoint is damaged: its box does not hold the points it should"
                )
            return Snapshot(
                saved["engine"],
                min(checks.nonnegative("tolerance", saved["tolerance"]), 1.0),
                _core.Box(bool(closed), int(count), ends.tolist()),
                [_cell(cell) for cell in saved["cells"]],
            )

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
            "points": self._identity,
            "engine": snapshot.engine,
            "tolerance": snapshot.slack(self._identity["n"]),
            "box": [box.closed, box.count, box.corner],
            "cells": [
                [cell.closed, cell.lo, cell.hi, cell.least, cell.most, cell.upper, cell.share]
                for cell in snapshot.cells
            ],
        }
        document.write(self._path, FORMAT, fields)
