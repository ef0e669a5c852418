"""`korobov plan`."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

import korobov_rs as kr

from .._base import atomic
from . import flags, pictures, shared, writing
from .report import Report

SUMMARY = "plan an experiment in its own factors, levels and constraints"


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "words",
        nargs="*",
        metavar="FACTOR",
        help="such as heat=300:400, rate=1e-5:0.1:log, layers=1..8, solver=cg,gmres, g=9.81, "
        "levels in steps as in x=0:1:0.1 or x=1..7:2, x=uniform:0:1, x=normal:MEAN:SD, "
        "x=lognormal:MU:SIGMA or x=triangular:LOW:MODE:HIGH",
    )
    add("--factors", metavar="FILE", help="a file with a factor on each line")
    size = parser.add_mutually_exclusive_group(required=True).add_argument
    size("-n", type=int, help="the number of runs, with the fixed ones")
    size("--add", type=int, help="or the number of new ones")
    add("--fixed", metavar="FILE", help="a table or workbook of runs, which are kept as typed")
    flags.constraints(parser)
    add("--criterion", choices=flags.CRITERIA, default="balanced", help="default: balanced")
    flags.layout(parser)
    flags.designing(parser, ".xlsx", "draw each pair of factors")


def _report(runs: kr.Plan) -> Report:
    report = Report()
    report.lines = runs.summary
    attributes = ("columns", "factors", "fixed", "criterion", "notes")
    report.fields = {
        "n": len(runs),
        "seed": runs.origin.seed,
        **{name: getattr(runs, name) for name in attributes},
        "discrepancy": None if runs.discrepancy is None else runs.discrepancy.to_dict(),
        "quality": runs.quality._asdict(),
        "runs": list(runs),
    }
    return report


@contextlib.contextmanager
def _printing_to_standard_error() -> Iterator[None]:
    """SciPy's solver may print a line of its own, which must not get among the runs."""
    kept = os.dup(1)
    try:
        with contextlib.suppress(OSError):
            os.dup2(2, 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def run(arguments: Namespace) -> None:
    writing.require_outputs(arguments.plot, arguments.output, is_table=True)
    if atomic.kind_of(arguments.output or "") not in ("csv", "xlsx"):
        raise ValueError(f"a plan is saved as CSV or .xlsx, not as {arguments.output!r}")
    listed = [] if arguments.factors is None else [Path(arguments.factors)]
    if not (factors := listed + arguments.words):
        raise ValueError("give the factors, such as heat=300:400, or a file of them with --factors")
    if arguments.fixed is None:
        shared.refuse(arguments, shared.LAYOUT, "applies to --fixed only")
    find = functools.partial(
        kr.plan,
        factors,
        fixed=None if arguments.fixed is None else shared.file_of_runs(arguments, arguments.fixed),
        constraints=arguments.constraint,
        **shared.options(arguments, "n", "add", "criterion"),
    )
    with _printing_to_standard_error():
        runs = shared.search(arguments, find)

    def write(path: str) -> None:
        if path == "-":
            sys.stdout.flush()
            sys.stdout.buffer.write(runs.to_csv().encode())
        else:
            runs.save(path)

    writing.deliver_rows(arguments, _report(runs), write)
    pictures.draw(arguments.plot, (6, 6), lambda figure: kr.plot.plan(runs, figure=figure))
