"""The groups of flags that several commands take."""

from __future__ import annotations

import argparse
import inspect
from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any

import korobov_rs as kr

from .._base import checks
from . import values

CRITERIA = ("star", "balanced", "centered", "maximin")
FILES = "text, .xlsx, .npy, .npz, a saved result, or a lattice or net; - is standard input"
WORST_BOX = "draw the worst box and the local discrepancy"


def family(parser: ArgumentParser, theorem: int, depth: int | None, required: bool = True) -> None:
    add = parser.add_argument
    add("-m", type=int, required=required, help="the union has 2^m lattices of 2^m points")
    add("-s", type=int, required=required, help="the dimension")
    add(
        "--theorem",
        type=int,
        choices=(1, 2),
        default=theorem,
        help=f"2 has the generators 0 to 2^m - 1 (default: {theorem})",
    )
    add(
        "--depth",
        type=int,
        default=depth,
        help=f"digits in a shift, m to {checks.MAX_DEPTH} (default: {depth or 'm'})",
    )
    modulus(parser)
    seed(parser)


def running(parser: ArgumentParser, limit: str, scheduler: bool = True) -> None:
    add = parser.add_argument
    add("--time-limit", type=float, metavar="SECONDS", help=limit)
    add("--workers", type=int, help="threads (default: all cores)")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: in a terminal")
    if scheduler:
        add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--json", action="store_true", help="report as JSON")


def evaluation(parser: ArgumentParser) -> None:
    running(parser, "then report a proved interval")
    add = parser.add_argument
    add("--tol", type=float, default=0.0, help="stop once the interval is this narrow")
    add(
        "--threshold",
        type=values.ratio,
        help="only decide whether the discrepancy is at most this, such as 0.25 or 1/3",
    )
    add("--method", choices=("auto", "sweep", "branch"), default="auto")
    add("--checkpoint", metavar="FILE", help="save the search here, and resume from it")
    add(
        "--checkpoint-interval",
        type=float,
        metavar="SECONDS",
        default=default(kr.star_discrepancy, "checkpoint_interval"),
        help="default: %(default)g",
    )


def layout(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--sheet", help="a workbook's sheet, by name or from 1 (default: the first with a number)")
    add(
        "--delimiter",
        type=lambda text: {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text),
        help="a character, tab or space",
    )
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")


def reading(parser: ArgumentParser, scaling: str) -> None:
    add = parser.add_argument
    add("--columns", type=values.columns, help="names, or numbers counted from 1, such as 2-4,7")
    add("--lower", type=values.numbers, help=f"{scaling}: one, or one a column, such as -1,0")
    add("--upper", type=values.numbers, help="defaults: 0 and 1")
    add(
        "--bounds-from-data",
        action="store_true",
        default=None,
        help="take the range of each column as its bounds",
    )
    layout(parser)
    add(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether a first row of numbers is a header",
    )
    add("-k", type=int, help="take the first 2^k points of a lattice, dnet or plattice")
    add(
        "--transpose", action="store_true", default=None, help="the file has a point in each column"
    )


def searching(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--iterations", type=int, help="a budget that makes the result depend on the seed alone"
    )
    running(
        parser, "for search and proof (default: 10, unless --iterations is given)", scheduler=False
    )


def designing(
    parser: ArgumentParser,
    kinds: str = "a .json result for verify, .npy, .xlsx",
    picture: str = WORST_BOX,
) -> None:
    add = parser.add_argument
    seed(parser)
    searching(parser)
    add("--plot", metavar="FILE", help=picture)
    add(
        "-o",
        "--output",
        metavar="FILE",
        type=lambda name: None if name == "-" else name,
        help=f"{kinds}, or else CSV (default: standard output)",
    )


def constraints(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--constraint",
        action="append",
        default=[],
        metavar="TEXT",
        help='such as "a + b + c == 1"; it may be repeated',
    )


def rule(parser: ArgumentParser, default_weights: str) -> None:
    parser.add_argument("-m", type=int, required=True, help="the rule has 2^m points")
    parser.add_argument("-s", type=int, required=True, help="the dimension")
    weights = parser.add_mutually_exclusive_group().add_argument
    weights(
        "--weights", type=values.ratios, help=f"one an axis, or one for all ({default_weights})"
    )
    weights("--decay", type=float, help="or give axis j the weight j to the minus this")


def default(function: Callable[..., Any], name: str) -> Any:
    return inspect.signature(function).parameters[name].default


def seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=values.seed, help="default: a new one, which is reported")


def modulus(parser: ArgumentParser) -> None:
    meaning = "irreducible, of degree m (default: the smallest)"
    parser.add_argument("--modulus", type=int, help=meaning)


def union_outputs(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--plot", metavar="FILE", help=WORST_BOX)
    add("-o", "--output", metavar="FILE", help="save the union and its discrepancy as JSON")
