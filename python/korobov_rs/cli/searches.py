"""The commands that search. Ctrl-C and SIGTERM end each with the best so far."""

from __future__ import annotations

import functools
import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import korobov_rs as kr

from .._base import atomic, checks, notes
from . import pictures, shared
from .report import Report


def optimize(arguments: Namespace) -> None:
    shared.require_outputs(arguments.plot, arguments.output)
    family = shared.options(arguments, "m", "s", "depth", "theorem", "modulus")
    found = shared.search(arguments, functools.partial(kr.optimize, **family))
    report = Report()
    report.add_union(found.union, theorem=arguments.theorem, seed=arguments.seed)
    report.add_result(found.discrepancy)
    report.fields |= {
        "generators": found.union.generators.tolist(),
        "shifts": found.union.shifts.tolist(),
    }
    shared.deliver_union(arguments, found, report)


def _weights(arguments: Namespace) -> Any:
    if arguments.decay is None:
        return arguments.weights
    decay = checks.nonnegative("--decay", arguments.decay)
    return [axis**-decay for axis in range(1, checks.dimension(arguments.s) + 1)]


def _construct(arguments: Namespace, construct: Callable[..., kr.DigitalNet], *names: str) -> None:
    shared.require_outputs(None, arguments.output)
    if atomic.kind_of(arguments.output or "") in ("npy", "xlsx"):
        raise ValueError("a rule is saved as text or JSON; `korobov generate` writes its points")
    wanted = shared.options(arguments, "m", "s", *names)
    find = functools.partial(construct, weights=_weights(arguments), **wanted)
    found = shared.search(arguments, find)
    report = Report()
    if found.vector is None:
        report.add_net(found, arguments.seed)
    else:
        report.add_lattice(found)
    shared.save_and_show(arguments.output, found.save, lambda _: report.show(arguments.json))


def lattice(arguments: Namespace) -> None:
    _construct(arguments, kr.polynomial_lattice, "order_weights", "alpha", "method", "modulus")


def net(arguments: Namespace) -> None:
    _construct(arguments, kr.digital_net, "extensible")


def _is_written_over(arguments: Namespace, path: str | None) -> bool:
    return path is not None and atomic.is_same(path, arguments.output or "")


def _file(arguments: Namespace, path: str) -> kr.File:
    """A file of points, unless it is a workbook that the output would replace."""
    if _is_written_over(arguments, path) and atomic.kind_of(path) == "xlsx":
        raise ValueError(
            f"writing to {arguments.output!r} would drop its other sheets, cells and formats; "
            "choose another name"
        )
    return shared.file_of_points(arguments, path)


def _write_points(found: kr.Design, keeps_a_copy: bool, path: str) -> None:
    if path == "-":
        kr.write_points(path, found.scaled, names=found.names)
        return
    if keeps_a_copy:
        notes.say([atomic.keep_a_copy(path)])
    found.save(path)


def _deliver(
    arguments: Namespace, found: kr.Design, report: Report, write: Callable[[str], None]
) -> None:
    report.add_result(found.discrepancy, getattr(arguments, "epsilon", None))
    report.add_score(found.criterion, found.score)
    report.fields["points"] = found.scaled.tolist()
    if found.names is not None:
        report.fields["columns"] = found.names
    shared.deliver_rows(arguments, report, write)
    pictures.draw_result(arguments.plot, found.points, found.discrepancy)


def _size(file: kr.File) -> tuple[int, int]:
    points = file.points
    return (points.n, points.s) if isinstance(points, kr.KorobovUnion) else points.shape


def _design_search(arguments: Namespace) -> tuple[Callable[..., kr.Design], int]:
    """The search that the flags ask for, and the number of its fixed points."""
    n, s, criterion = arguments.n, arguments.s, arguments.criterion
    if arguments.epsilon is not None and (arguments.fixed is not None or s is None):
        raise ValueError("--epsilon needs the dimension, given with -s, and takes no --fixed")
    if arguments.epsilon is not None and criterion != "star":
        raise ValueError("--epsilon is a star discrepancy, so it takes no other --criterion")
    if arguments.fixed is not None:
        if s is not None:
            # A few fixed points are usual, and a wrong dimension is an error later.
            warnings.simplefilter("ignore", kr.TransposedWarning)
        fixed = _file(arguments, arguments.fixed)
        count, width = _size(fixed)
        s = width if s is None else s
        return functools.partial(kr.design, n, s, criterion=criterion, fixed=fixed), count

    of_files = ("columns", *shared.LAYOUT, *shared.OF_POINTS)
    shared.refuse(arguments, of_files, "applies to --fixed only")
    if s is None:
        raise ValueError("give the dimension with -s, or points to extend with --fixed")
    bounds = shared.bounds(arguments)
    if arguments.epsilon is not None:
        return functools.partial(kr.fewest_points, s, arguments.epsilon, bounds=bounds), 0
    return functools.partial(kr.design, n, s, criterion=criterion, bounds=bounds), 0


def design(arguments: Namespace) -> None:
    shared.require_outputs(arguments.plot, arguments.output, is_table=True)
    find, fixed = _design_search(arguments)
    found = shared.search(arguments, find)
    report = Report()
    kept = f"{fixed} fixed, " * bool(fixed)
    report.add("design", f"{kept}seed {arguments.seed}", fixed=fixed, seed=arguments.seed)
    drops_columns = arguments.columns is not None and _is_written_over(arguments, arguments.fixed)
    _deliver(arguments, found, report, functools.partial(_write_points, found, drops_columns))


def select(arguments: Namespace) -> None:
    shared.require_outputs(arguments.plot, arguments.output, is_table=True)
    if arguments.rows and atomic.kind_of(arguments.output or "") in ("json", "npy"):
        raise ValueError("--rows writes CSV or .xlsx")
    file = _file(arguments, arguments.file)
    if arguments.rows and not file.has_rows:
        raise ValueError("--rows needs a table or a workbook with a point in each row")
    count, _ = _size(file)
    if (last := max(arguments.keep, default=0)) >= count:
        raise ValueError(f"--keep has row {last + 1}, but the file has {count} points")
    wanted = shared.options(arguments, "n", "criterion", "keep")
    found = shared.search(arguments, functools.partial(kr.select, file, **wanted))
    assert found.indices is not None

    report = Report()
    report.add("subset", f"of {count} candidates, seed {arguments.seed}", seed=arguments.seed)
    chosen = " ".join(map(str, found.indices + 1))
    report.add("rows, from 1", chosen, candidates=count, indices=found.indices.tolist())
    if arguments.rows:
        write = functools.partial(file.write_rows, indices=found.indices)
    else:
        write = functools.partial(_write_points, found, _is_written_over(arguments, arguments.file))
    _deliver(arguments, found, report, write)
