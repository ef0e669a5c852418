"""`korobov design`."""

from __future__ import annotations

import functools
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

import korobov_rs as kr

from . import flags, shared, values, writing
from .report import Report

SUMMARY = "search for the best n points; Ctrl-C ends with the best so far"


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    size = parser.add_mutually_exclusive_group(required=True).add_argument
    size("-n", type=int, help="the number of points, with the fixed ones")
    size(
        "--epsilon", type=values.ratio, help="or the fewest points proved to reach this discrepancy"
    )
    add("-s", type=int, help="the dimension (default: that of the fixed points)")
    add(
        "--criterion",
        choices=flags.CRITERIA,
        default="star",
        help="balanced suits most experiments (default: star, the lowest star discrepancy)",
    )
    add("--fixed", metavar="FILE", help=f"points to keep as the first rows: {flags.FILES}")
    flags.reading(parser, "the bounds of the output and of --fixed")
    flags.designing(parser)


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
        fixed = writing.source(arguments, arguments.fixed)
        count, width = writing.size(fixed)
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


def run(arguments: Namespace) -> None:
    writing.require_outputs(arguments.plot, arguments.output, is_table=True)
    find, fixed = _design_search(arguments)
    found = shared.search(arguments, find)
    report = Report()
    kept = f"{fixed} fixed, " * bool(fixed)
    report.add("design", f"{kept}seed {arguments.seed}", fixed=fixed, seed=arguments.seed)
    writing.deliver_design(arguments, found, report)
