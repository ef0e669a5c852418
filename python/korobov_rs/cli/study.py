"""`korobov study`."""

from __future__ import annotations

import functools
from argparse import ArgumentParser, Namespace

import korobov_rs as kr

from .._base import notes
from . import flags, pictures, shared, values, writing

SUMMARY = "compare random unions with the bounds, uniform points and Sobol' points"


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-m",
        type=values.degrees,
        required=True,
        help="a number, or a range such as 2:8 with both ends included",
    )
    add(
        "-s",
        type=values.dimensions,
        required=True,
        help="the dimension, or several, such as 2:5,10,100",
    )
    add(
        "--kinds",
        type=lambda text: text.split(","),
        default=flags.default(kr.study, "kinds"),
        help="some of theorem1, theorem2, deep, uniform, sobol, halton, lattice, sequence and "
        "unshifted, with commas between (default: the first five)",
    )
    add(
        "--draws",
        type=int,
        default=flags.default(kr.study, "draws"),
        help="sets of each kind (default: %(default)s)",
    )
    add(
        "--delta",
        type=values.numbers,
        default=flags.default(kr.study, "deltas"),
        help="probabilities of success (default: 0.5,0.9,0.99)",
    )
    flags.seed(parser)
    flags.running(parser, "for each evaluation")
    add("--csv", action="store_true", help="report as CSV")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="also save the report: as .json or .xlsx, or else CSV",
    )
    add("--plot", metavar="FILE", help="draw the distributions and bounds")


def run(arguments: Namespace) -> int:
    writing.require_outputs(arguments.plot, arguments.output, is_table=True)
    if arguments.json and arguments.csv:
        raise ValueError("give --json or --csv, not both")
    fresh = arguments.seed is None
    with shared.executor(arguments.scheduler) as executor:
        find = functools.partial(
            kr.study,
            deltas=arguments.delta,
            rng=shared.seed(arguments),
            executor=executor,
            **shared.options(
                arguments, "m", "s", "kinds", "draws", "time_limit", "workers", "progress"
            ),
        )
        found = shared.until_interrupted(find, "these are the draws so far")
    if fresh:
        notes.say([f"the seed is {arguments.seed}"])
    text = found.to_json() if arguments.json else found.to_csv() if arguments.csv else f"{found}\n"
    writing.save_and_show(arguments.output, found.save, lambda _: print(text, end=""))
    pictures.draw(arguments.plot, (8, 4.6), lambda figure: kr.plot.study(found, ax=figure.gca()))
    return 130 if found.interrupted else 0
