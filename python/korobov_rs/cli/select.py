"""`korobov select`."""

from __future__ import annotations

import functools
from argparse import ArgumentParser, Namespace

import korobov_rs as kr

from .._base import atomic
from . import flags, shared, values, writing
from .report import Report

SUMMARY = "search for the best n of the points in a file"


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", help=flags.FILES)
    parser.add_argument("-n", type=int, required=True, help="how many to choose")
    parser.add_argument(
        "--criterion",
        choices=("star", "maximin", "data"),
        default="star",
        help="data stands for the points' own distribution (default: star)",
    )
    parser.add_argument(
        "--keep", type=values.rows, default=[], help="points that must be chosen, counted from 1"
    )
    parser.add_argument(
        "--rows", action="store_true", help="write the chosen rows of a table whole, as typed"
    )
    flags.reading(parser, "the bounds of the points, which are written as they were read")
    flags.designing(parser)


def run(arguments: Namespace) -> None:
    writing.require_outputs(arguments.plot, arguments.output, is_table=True)
    if arguments.rows and atomic.kind_of(arguments.output or "") in ("json", "npy"):
        raise ValueError("--rows writes CSV or .xlsx")
    file = writing.source(arguments, arguments.file)
    if arguments.rows and not file.has_rows:
        raise ValueError("--rows needs a table or a workbook with a point in each row")
    count, _ = writing.size(file)
    if (last := max(arguments.keep, default=0)) >= count:
        raise ValueError(f"--keep has row {last + 1}, but the file has {count} points")
    wanted = shared.options(arguments, "n", "criterion", "keep")
    found = shared.search(arguments, functools.partial(kr.select, file, **wanted))
    assert found.indices is not None

    report = Report()
    report.add("subset", f"of {count} candidates, seed {arguments.seed}", seed=arguments.seed)
    chosen = " ".join(map(str, found.indices + 1))
    report.add("rows, from 1", chosen, candidates=count, indices=found.indices.tolist())
    write_rows = functools.partial(file.write_rows, indices=found.indices)
    writing.deliver_design(arguments, found, report, write_rows if arguments.rows else None)
