"""Writing points to a file of any kind."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Sequence
from typing import BinaryIO

from .._base import atomic, checks, document, notes
from .._base.atomic import Path
from .._base.notes import option
from .._discrepancy.points import PointsLike, checked, shape
from .._unions import union
from .tables import write

_FORMATS = ("csv", "npy", "xlsx", "json")


def kind_for(name: str, given: str | None = None) -> str:
    kind = atomic.kind_of(name) if given is None else checks.choice("format", given, _FORMATS)
    return write.PRINTED if (name, kind) == ("-", "csv") else kind


def output(name: str) -> contextlib.AbstractContextManager[BinaryIO]:
    """A file that is written atomically, or standard output for "-"."""
    if name != "-":
        return atomic.writing(name)
    sys.stdout.flush()
    return contextlib.nullcontext(sys.stdout.buffer)


def _require_room(name: str, kind: str, coordinates: int) -> None:
    import shutil

    if name == "-" or atomic.is_stream(name):
        return
    atomic.require_writable(name)
    # No coordinate is shorter than "0.0,".
    least = coordinates * (8 if kind == "npy" else 4)
    if least > shutil.disk_usage(os.path.dirname(os.path.realpath(name))).free:
        raise ValueError(
            f"the file needs at least {least / 2**30:.1f} GiB, more than the disk has free; take "
            f"slices with {option('start')} and {option('stop')}"
        )


def write_points(
    path: Path,
    points: PointsLike,
    *,
    format: str | None = None,
    names: Sequence[str] | None = None,
    start: int = 0,
    stop: int | None = None,
    quiet: bool = False,
) -> None:
    """Write points, a few at a time, so that every float reads back the same.

    Parameters
    ----------
    path
        The file, or "-" for standard output. A name that ends in ".gz" is compressed.
    points
        A union, or anything NumPy reads as n points, in any units.
    format
        "csv", "npy", "xlsx", or "json" for the parameters of a union. By default, the name's ending
        tells, and any other is CSV.
    names
        A header for CSV or a workbook.
    start, stop
        Write only the points from `start` up to `stop`, counted from 0.
    quiet
        Print no notes on standard error.

    Examples
    --------
    >>> from pathlib import Path
    >>> import korobov_rs as kr
    >>> kr.write_points("points.csv", [[0.25, 300], [0.75, 400]], names=["dose", "heat"])
    >>> Path("points.csv").read_text().split()
    ['dose,heat', '0.25,300.0', '0.75,400.0']
    """
    name = atomic.checked("path", path)
    kind = kind_for(name, format)
    given = checked(points, has_bounds=True)
    n, s = shape(given)
    start, stop = checks.rows(start, stop, n)
    heading = [] if names is None else [checks.items("names", names, "texts")]
    if any(len(row) != s or not all(isinstance(x, str) for x in row) for row in heading):
        raise ValueError(f"names must be {s} texts, one for each column, got {checks.shown(names)}")
    if kind == "json":
        if not isinstance(given, union.KorobovUnion) or (start, stop) != (0, n):
            raise ValueError(
                f"json saves the whole union; other points, {option('start')} and {option('stop')} "
                "need another format"
            )
        content = document.render(union.FORMAT, union.to_fields(given)).encode()
        with output(name) as file:
            file.write(content)
        return
    _require_room(name, kind, (stop - start) * s)
    said: list[str] = []
    with output(name) as file:
        chunks = union.chunks(given, start, stop)
        write.points(file, name, kind, (stop - start, s), chunks, heading, said)
    notes.say(said, quiet)
