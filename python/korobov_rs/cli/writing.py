"""Saving a result and showing it."""

from __future__ import annotations

import contextlib
import functools
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import korobov_rs as kr

from .._base import atomic, checks, extras
from . import pictures, shared
from .report import Report


def require_outputs(
    picture: str | None, output: str | None = None, *, is_table: bool = False
) -> None:
    """Checks the files to be written before the work is done."""
    if picture is not None:
        pictures.require_drawable(picture)
    if output is None:
        return
    if atomic.kind_of(output) == "xlsx":
        if not is_table:
            raise ValueError("this result is saved as JSON; `korobov generate` writes its points")
        extras.require("xlsx", "writing a workbook")
    atomic.require_writable(output)


def save_and_show(
    output: str | None, save: Callable[[str], None], show: Callable[[bool], None]
) -> None:
    """A result is saved even if nobody reads it, and shown even if it cannot be saved.

    `show` is told whether it was saved.
    """
    try:
        if output is not None:
            save(output)
    except BaseException:
        # A closed pipe must not hide this error.
        with contextlib.suppress(OSError):
            show(False)
        raise
    show(output is not None)


def deliver_rows(arguments: Namespace, report: Report, write: Callable[[str], None]) -> None:
    """Rows that go to no file follow the report, which then is their comments."""

    def show(is_saved: bool) -> None:
        if is_saved or arguments.json:
            report.show(arguments.json)
        else:
            report.show(False, "# ")
            write("-")

    save_and_show(arguments.output, write, show)


def deliver_union(arguments: Namespace, found: kr.Optimum, report: Report) -> None:
    report.add_floor(found)
    save_and_show(arguments.output, found.save, lambda _: report.show(arguments.json))
    pictures.draw_result(arguments.plot, found.union, found.discrepancy)


def _weights(arguments: Namespace) -> Any:
    if arguments.decay is None:
        return arguments.weights
    decay = checks.nonnegative("--decay", arguments.decay)
    return [axis**-decay for axis in range(1, checks.dimension(arguments.s) + 1)]


def construct(arguments: Namespace, search: Callable[..., kr.DigitalNet], *names: str) -> None:
    require_outputs(None, arguments.output)
    if atomic.kind_of(arguments.output or "") in ("npy", "xlsx"):
        raise ValueError("a rule is saved as text or JSON; `korobov generate` writes its points")
    wanted = shared.options(arguments, "m", "s", *names)
    find = functools.partial(search, weights=_weights(arguments), **wanted)
    found = shared.search(arguments, find)
    report = Report()
    if found.vector is None:
        report.add_net(found, arguments.seed)
    else:
        report.add_lattice(found)
    save_and_show(arguments.output, found.save, lambda _: report.show(arguments.json))


def source(arguments: Namespace, path: str) -> kr.File:
    """A file of points, unless it is a workbook that the output would replace."""
    if atomic.is_same(path, arguments.output or "") and atomic.kind_of(path) == "xlsx":
        raise ValueError(
            f"writing to {arguments.output!r} would drop its other sheets, cells and formats; "
            "choose another name"
        )
    return shared.file_of_points(arguments, path)


def size(file: kr.File) -> tuple[int, int]:
    points = file.points
    return (points.n, points.s) if isinstance(points, kr.KorobovUnion) else points.shape


def deliver_design(
    arguments: Namespace,
    found: kr.Design,
    report: Report,
    write: Callable[[str], None] | None = None,
) -> None:
    """By default it writes the points."""

    def write_points(path: str) -> None:
        if path == "-":
            kr.write_points(path, found.scaled, names=found.names)
        else:
            found.save(path)

    report.add_result(found.discrepancy, getattr(arguments, "epsilon", None))
    report.add_score(found.criterion, found.score)
    report.fields["points"] = found.scaled.tolist()
    if found.names is not None:
        report.fields["columns"] = found.names
    deliver_rows(arguments, report, write or write_points)
    pictures.draw_result(arguments.plot, found.points, found.discrepancy)
