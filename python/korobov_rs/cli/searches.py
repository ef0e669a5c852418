"""The commands that search. Ctrl-C and SIGTERM end each with the best so far."""

from __future__ import annotations

import sys
import warnings
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from .. import _core
from .._base.signals import holding_back
from .._evaluate.points import TransposedWarning, shape
from .._files import units
from .._search.designs import admit, search_design, search_subset
from .._search.fewest import search_fewest
from .._search.options import SearchOptions
from .._search.result import Design, Scaled, write
from .._search.unions import Family, search
from . import shared
from .report import Report, draw_result, require_outputs

if TYPE_CHECKING:
    from argparse import Namespace
    from collections.abc import Callable, Sequence

T = TypeVar("T")


def _run(arguments: Namespace, search: Callable[[SearchOptions], T]) -> T:
    def run(signals: Sequence[int]) -> T:
        given = shared.options(arguments, "time_limit", "iterations", "workers", "progress")
        found = search(SearchOptions.checked(rng=shared.seed(arguments), signals=signals, **given))
        if signals:
            print("note: interrupted; this is the best set so far", file=sys.stderr)
        return found

    return holding_back(run, deliver=False)


def optimize(arguments: Namespace) -> None:
    require_outputs(arguments.plot, arguments.output)
    family = Family.checked(**shared.options(arguments, *Family._fields))
    found = _run(arguments, lambda options: search(family, options))
    report = Report()
    report.add_union(found.union, theorem=arguments.theorem, seed=arguments.seed)
    report.add_result(found.discrepancy)
    report.fields |= {
        "generators": found.union.generators.tolist(),
        "shifts": found.union.shifts.tolist(),
    }
    shared.deliver(arguments, found, report)


def _deliver(arguments: Namespace, found: Design, scaled: Scaled | None, report: Report) -> None:
    """Points that go to no file follow the report, which then is their comments."""
    points = found.points if scaled is None else scaled.points
    report.add_result(found.discrepancy, getattr(arguments, "epsilon", None))
    report.fields["points"] = points.tolist()
    saved = False
    try:
        if arguments.output is not None:
            write(arguments.output, found, scaled)
            saved = True
    finally:
        if saved or arguments.json:
            report.show(arguments.json)
        else:
            report.show(False, "# ")
            print(_core.format_csv(np.ascontiguousarray(points)).decode(), end="")
    draw_result(arguments.plot, found.points, found.discrepancy)


def design(arguments: Namespace) -> None:
    require_outputs(arguments.plot, arguments.output)
    if arguments.epsilon is not None and (arguments.fixed is not None or arguments.s is None):
        raise ValueError("--epsilon needs the dimension, given with -s, and takes no --fixed")
    if arguments.s is not None:
        # A few fixed points are usual, and a wrong dimension is an error below.
        warnings.simplefilter("ignore", TransposedWarning)
    fixed = None if arguments.fixed is None else shared.read(arguments, arguments.fixed)
    if fixed is None:
        for name in ("columns", "delimiter", "decimal", "header", "k", "transpose"):
            if getattr(arguments, name) is not None:
                raise ValueError(f"{'-' if name == 'k' else '--'}{name} applies to --fixed only")
        if arguments.s is None:
            raise ValueError("give the dimension with -s, or points to extend with --fixed")
    given, width = (0, arguments.s) if fixed is None else shape(fixed.points)
    n, s = admit(
        1 if arguments.n is None else arguments.n, width if arguments.s is None else arguments.s
    )
    limits = units.limits_for(shared.bounds(arguments), s)
    points = None if fixed is None else fixed.points
    if arguments.epsilon is None:
        found = _run(arguments, lambda options: search_design(n, s, points, options))
    else:
        found = _run(arguments, lambda options: search_fewest(s, arguments.epsilon, options))

    scaled = None
    if limits is not None:
        scaled = Scaled(limits[0], limits[1], units.scaled(found.points, limits))
        if fixed is not None and fixed.values is not None:
            scaled.points[:given] = fixed.values
    report = Report()
    kept = f"{given} fixed, " * bool(given)
    report.add("design", f"{kept}seed {arguments.seed}", fixed=given, seed=arguments.seed)
    _deliver(arguments, found, scaled, report)


def select(arguments: Namespace) -> None:
    require_outputs(arguments.plot, arguments.output)
    given = shared.read(arguments, arguments.file)
    found = _run(arguments, lambda options: search_subset(given.points, arguments.n, options))
    assert found.indices is not None
    (count, s), scaled = shape(given.points), None
    if (limits := units.limits_for(shared.bounds(arguments), s)) is not None:
        values = given.values
        rows = units.scaled(found.points, limits) if values is None else values[found.indices]
        scaled = Scaled(limits[0], limits[1], rows)
    report = Report()
    report.add("subset", f"of {count} candidates, seed {arguments.seed}", seed=arguments.seed)
    chosen = " ".join(map(str, found.indices + 1))
    report.add("rows, from 1", chosen, candidates=count, indices=found.indices.tolist())
    _deliver(arguments, found, scaled, report)
