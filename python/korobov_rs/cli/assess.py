"""`korobov assess`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

import korobov_rs as kr

from . import flags, pictures, shared, values, writing

SUMMARY = "say whether the points in a file are good, and what is to blame"


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", help=flags.FILES)
    flags.reading(parser, "scale from these bounds")
    parser.add_argument(
        "--factors", metavar="FILE", help="the runs are of a plan with these factors, one a line"
    )
    flags.constraints(parser)
    parser.add_argument("--seed", type=values.seed, help="for the sets that it is compared with")
    seconds = flags.default(kr.assess, "time_limit")
    flags.running(parser, f"for all of it (default: {seconds:g})", scheduler=False)
    parser.add_argument("--plot", metavar="FILE", help="draw a heat map of the pairs of columns")


def run(arguments: Namespace) -> None:
    writing.require_outputs(arguments.plot)
    options = shared.options(arguments, "time_limit", "workers", "progress")
    if arguments.factors is None:
        file = shared.file_of_points(arguments, arguments.file)
    else:
        of_points = ("lower", "upper", *shared.OF_POINTS)
        shared.refuse(arguments, of_points, "does not go with --factors")
        file = shared.file_of_runs(arguments, arguments.file)
        options["factors"] = arguments.factors
        options["columns"] = arguments.columns
    report = kr.assess(file, constraints=arguments.constraint, rng=arguments.seed, **options)
    sys.stdout.write(report.to_json() if arguments.json else f"{report}\n")
    pictures.draw(
        arguments.plot, (7.2, 6.2), lambda figure: kr.plot.projections(report, ax=figure.gca())
    )
