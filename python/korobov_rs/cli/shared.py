"""Steps that several commands take."""

from __future__ import annotations

import secrets
from typing import TYPE_CHECKING, Any

from .._files import reader
from .._tables.hints import Hints
from ..theory import grid_floor
from .report import Report, draw_result

if TYPE_CHECKING:
    from argparse import Namespace

    from .._search.unions import Optimum
    from .._tables.units import Bounds


def options(arguments: Namespace, *names: str) -> dict[str, Any]:
    """The flags that go to a function under their own names."""
    return {name: getattr(arguments, name) for name in names}


def seed(arguments: Namespace) -> int:
    if arguments.seed is None:
        arguments.seed = secrets.randbits(32)
    return int(arguments.seed)


def bounds(arguments: Namespace) -> Bounds | None:
    if arguments.lower is None and arguments.upper is None:
        return "data" if arguments.bounds_from_data else None
    if arguments.bounds_from_data:
        raise ValueError("give --bounds-from-data, or --lower and --upper, but not both")
    return arguments.lower or 0.0, arguments.upper or 1.0


def request(arguments: Namespace) -> reader.Request:
    hints = Hints(arguments.columns, arguments.delimiter, arguments.decimal, arguments.header)
    transpose = bool(arguments.transpose)
    return reader.Request(hints, bounds(arguments), arguments.k, transpose, sheet=arguments.sheet)


def read(arguments: Namespace, path: str) -> reader.Found:
    return reader.read(path, request(arguments), one=True)[0]


def deliver(arguments: Namespace, found: Optimum, report: Report) -> None:
    union = found.union
    floor = grid_floor(union.depth, union.s)
    reached = (
        " (reached: optimal on its grid)"
        if found.optimal
        else ""
        if union.depth == union.m
        else f" (of depth {union.depth})"
    )
    report.add("grid floor", f"{floor:.6g}{reached}", floor=floor, optimal=found.optimal)
    # The result is saved even if nobody reads the report, and reported even if it cannot be saved.
    try:
        if arguments.output is not None:
            found.save(arguments.output)
    finally:
        report.show(arguments.json)
    draw_result(arguments.plot, union, found.discrepancy)
