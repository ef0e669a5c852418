"""The commands that search. Ctrl-C and SIGTERM end each with the best so far."""

from __future__ import annotations

import functools
import os
import sys
import warnings
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import korobov_rs as kr

from .._base import atomic
from .._base.source import Style
from .._evaluate.points import TransposedWarning, shape
from .._search import result
from .._search.designs import admit, search_design
from .._search.result import Design, Scaled
from .._search.search import Search
from .._tables import units, write
from .._tables.write import WholeRows
from . import shared
from .report import Report, draw_result, require_outputs

if TYPE_CHECKING:
    from argparse import Namespace

    from numpy.typing import NDArray

    from .._files.reader import Found

_READING = (
    "columns",
    "sheet",
    "bounds_from_data",
    "delimiter",
    "decimal",
    "header",
    "k",
    "transpose",
)


def optimize(arguments: Namespace) -> None:
    require_outputs(arguments.plot, arguments.output)
    family = shared.options(arguments, "m", "s", "depth", "theorem", "modulus")
    found = shared.search(arguments, functools.partial(kr.optimize, **family))
    report = Report()
    report.add_union(found.union, theorem=arguments.theorem, seed=arguments.seed)
    report.add_result(found.discrepancy)
    report.fields |= {
        "generators": found.union.generators.tolist(),
        "shifts": found.union.shifts.tolist(),
    }
    shared.deliver(arguments, found, report)


class _Output(NamedTuple):
    """A design, and how to write it."""

    found: Design
    scaled: Scaled | None
    names: list[str] | None
    # What to write in place of the points, for --rows.
    rows: WholeRows | None = None

    @property
    def points(self) -> NDArray[np.float64]:
        return self.found.points if self.scaled is None else self.scaled.points

    def save(self, path: str) -> None:
        if self.rows is None:
            result.write(path, self.found, self.scaled, self.names)
            return
        with atomic.writing(path) as file:
            self.rows.write(file, write.kind_of(path))

    def show(self) -> None:
        """Prints it as CSV, in UTF-8."""
        if self.rows is None:
            write.points(sys.stdout.buffer, "csv", self.points.shape, [self.points], self.names)
        else:
            self.rows.write(sys.stdout.buffer, "csv", Style())


def _deliver(arguments: Namespace, output: _Output, report: Report) -> None:
    report.add_result(output.found.discrepancy, getattr(arguments, "epsilon", None))
    report.add_score(output.found.criterion, output.found.score)
    report.fields["points"] = output.points.tolist()
    if output.names is not None:
        report.fields["columns"] = output.names
    shared.save_or_show(arguments, report, output.save, output.show)
    draw_result(arguments.plot, output.found.points, output.found.discrepancy)


def _read(arguments: Namespace, path: str) -> Found:
    """The points in a file, unless it is a workbook that the output would replace."""
    found = shared.read(arguments, path)
    typed = None if found.table is None else found.table.typed
    is_workbook = typed is not None and typed.sheet.stored is not None and path != "-"
    output = arguments.output
    if is_workbook and output and os.path.exists(output) and os.path.samefile(path, output):
        raise ValueError(
            f"writing to {output!r} would drop its other sheets, cells and formats; choose another "
            "name"
        )
    return found


def _fixed(arguments: Namespace) -> Found | None:
    if arguments.s is not None:
        # A few fixed points are usual, and a wrong dimension is an error later.
        warnings.simplefilter("ignore", TransposedWarning)
    if arguments.fixed is not None:
        return _read(arguments, arguments.fixed)
    shared.refuse_without_fixed(arguments, *_READING)
    if arguments.s is None:
        raise ValueError("give the dimension with -s, or points to extend with --fixed")
    return None


def _scaled(found: Design, limits: NDArray[np.float64] | None) -> Scaled | None:
    if limits is None:
        return None
    return Scaled(limits[0], limits[1], units.scaled(found.points, limits))


def design(arguments: Namespace) -> None:
    require_outputs(arguments.plot, arguments.output, is_table=True)
    if arguments.epsilon is not None and (arguments.fixed is not None or arguments.s is None):
        raise ValueError("--epsilon needs the dimension, given with -s, and takes no --fixed")
    if arguments.epsilon is not None and arguments.criterion != "star":
        raise ValueError("--epsilon is a star discrepancy, so it takes no other --criterion")
    fixed = _fixed(arguments)
    given, width = (0, arguments.s) if fixed is None else shape(fixed.points)
    n, s = admit(
        1 if arguments.n is None else arguments.n, width if arguments.s is None else arguments.s
    )
    limits = units.limits_for(shared.bounds(arguments), s) if fixed is None else fixed.limits
    points = None if fixed is None else fixed.points
    if arguments.epsilon is None:
        found = shared.search(
            arguments,
            lambda **options: search_design(n, s, points, arguments.criterion, Search(**options)),
        )
    else:
        found = shared.search(arguments, functools.partial(kr.fewest_points, s, arguments.epsilon))

    scaled = _scaled(found, limits)
    table = None if fixed is None else fixed.table
    if scaled is not None and table is not None:
        scaled.points[:given] = table.values
    report = Report()
    kept = f"{given} fixed, " * bool(given)
    report.add("design", f"{kept}seed {arguments.seed}", fixed=given, seed=arguments.seed)
    _deliver(arguments, _Output(found, scaled, None if table is None else table.names), report)


def select(arguments: Namespace) -> None:
    require_outputs(arguments.plot, arguments.output, is_table=True)
    if arguments.rows and write.kind_of(arguments.output or "") in ("json", "npy"):
        raise ValueError("--rows writes CSV or .xlsx")
    given = _read(arguments, arguments.file)
    table = given.table
    if arguments.rows and (table is None or table.typed is None or table.turned):
        raise ValueError("--rows needs a table or a workbook with a point in each row")
    count = shape(given.points)[0]
    if max(arguments.keep, default=0) >= count:
        raise ValueError(
            f"--keep has row {max(arguments.keep) + 1}, but the file has {count} points"
        )
    wanted = shared.options(arguments, "criterion", "keep")
    found = shared.search(
        arguments, functools.partial(kr.select, given.points, arguments.n, **wanted)
    )
    assert found.indices is not None

    scaled = _scaled(found, given.limits)
    if scaled is not None and table is not None:
        scaled.points[:] = table.values[found.indices]
    report = Report()
    report.add("subset", f"of {count} candidates, seed {arguments.seed}", seed=arguments.seed)
    chosen = " ".join(map(str, found.indices + 1))
    report.add("rows, from 1", chosen, candidates=count, indices=found.indices.tolist())
    names = None if table is None else table.names
    rows = WholeRows.of(table, found.indices) if arguments.rows and table is not None else None
    _deliver(arguments, _Output(found, scaled, names, rows), report)
