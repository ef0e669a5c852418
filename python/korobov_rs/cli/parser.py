"""The arguments of each command."""

from __future__ import annotations

import argparse
import functools
import inspect
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NoReturn

import korobov_rs as kr

from .._base import checks

_CRITERIA = ("star", "balanced", "centered", "maximin")
_FILES = "text, .xlsx, .npy, .npz, a saved result, or a lattice or net; - is standard input"
_WORST_BOX = "draw the worst box and the local discrepancy"

# The options whose value may be a list of numbers, or a number in any form.
_NUMERIC = (
    "--lower",
    "--upper",
    "--delta",
    "--epsilon",
    "--threshold",
    "--tol",
    "--time-limit",
    "--weights",
    "--order-weights",
    "--decay",
    "--alpha",
)
_NEGATIVE = re.compile(r"-(?:[0-9.]|inf|nan)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _default(function: Callable[..., Any], name: str) -> Any:
    return inspect.signature(function).parameters[name].default


def _joined(words: Sequence[str]) -> list[str]:
    """Ties a value such as -1,-1 to its option, or argparse would take it for another option."""
    tied: list[str] = []
    for word in words:
        option = tied[-1] if tied else ""
        is_number = option in _NUMERIC and _NEGATIVE.match(word)
        if is_number or (option == "--constraint" and not word.startswith("--")):
            tied[-1] += f"={word}"
        else:
            tied.append(word)
    return tied


def _degrees(text: str) -> range:
    if not (match := re.fullmatch(r"([0-9]{1,4})(?::([0-9]{1,4}))?", text)):
        raise argparse.ArgumentTypeError(f"expected a number or a range such as 2:8, got {text!r}")
    return range(int(match[1]), int(match[2] or match[1]) + 1)


def _dimensions(text: str) -> int | list[int]:
    dimensions = [s for part in text.split(",") for s in _degrees(part)]
    return dimensions[0] if text.isdigit() else dimensions


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected numbers with commas between, got {text!r}"
        ) from None


def _ratio(text: str) -> float | Fraction:
    try:
        return Fraction(text) if "/" in text else float(text)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(
            f"expected a number such as 0.25 or 1/3, got {text!r}"
        ) from None


def _ratios(text: str) -> list[float]:
    return [float(_ratio(part)) for part in text.split(",")]


def _columns(text: str) -> list[int | str]:
    columns: list[int | str] = []
    for part in text.split(","):
        if not (match := re.fullmatch(r"([0-9]{1,7})(?:-([0-9]{1,7}))?", part.strip())):
            columns.append(part.strip())
        elif not 0 < int(match[1]) <= int(match[2] or match[1]):
            raise argparse.ArgumentTypeError(f"numbers count up from 1, got {part!r}")
        else:
            columns.extend(range(int(match[1]) - 1, int(match[2] or match[1])))
    return columns


def _rows(text: str) -> list[int]:
    rows = _columns(text)
    if not all(isinstance(row, int) for row in rows):
        raise argparse.ArgumentTypeError(f"expected rows such as 1,4-7, got {text!r}")
    return [int(row) for row in rows]


def _seed(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 0, got {text!r}")
    return int(text)


def _family(
    parser: argparse.ArgumentParser, theorem: int, depth: int | None, required: bool = True
) -> None:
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
    add("--modulus", type=int, help="irreducible, of degree m (default: the smallest)")
    add("--seed", type=_seed, help="default: a new one, which is reported")


def _running(parser: argparse.ArgumentParser, limit: str, scheduler: bool = True) -> None:
    add = parser.add_argument
    add("--time-limit", type=float, metavar="SECONDS", help=limit)
    add("--workers", type=int, help="threads (default: all cores)")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: in a terminal")
    if scheduler:
        add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--json", action="store_true", help="report as JSON")


def _evaluation(parser: argparse.ArgumentParser) -> None:
    _running(parser, "then report a proved interval")
    add = parser.add_argument
    add("--tol", type=float, default=0.0, help="stop once the interval is this narrow")
    add(
        "--threshold",
        type=_ratio,
        help="only decide whether the discrepancy is at most this, such as 0.25 or 1/3",
    )
    add("--method", choices=("auto", "sweep", "branch"), default="auto")
    add("--checkpoint", metavar="FILE", help="save the search here, and resume from it")
    add(
        "--checkpoint-interval",
        type=float,
        metavar="SECONDS",
        default=_default(kr.star_discrepancy, "checkpoint_interval"),
        help="default: %(default)g",
    )


def _layout(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--sheet", help="a workbook's sheet, by name or from 1 (default: the first with a number)")
    add(
        "--delimiter",
        type=lambda text: {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text),
        help="a character, tab or space",
    )
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")


def _reading(parser: argparse.ArgumentParser, scaling: str) -> None:
    add = parser.add_argument
    add("--columns", type=_columns, help="names, or numbers counted from 1, such as 2-4,7")
    add("--lower", type=_numbers, help=f"{scaling}: one, or one a column, such as -1,0")
    add("--upper", type=_numbers, help="defaults: 0 and 1")
    add(
        "--bounds-from-data",
        action="store_true",
        default=None,
        help="take the range of each column as its bounds",
    )
    _layout(parser)
    add(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether a first row of numbers is a header",
    )
    add("-k", type=int, help="take the first 2^k points of a lattice, dnet or plattice")
    add(
        "--transpose", action="store_true", default=None, help="the file has a point in each column"
    )


def _searching(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--iterations", type=int, help="a budget that makes the result depend on the seed alone"
    )
    _running(
        parser, "for search and proof (default: 10, unless --iterations is given)", scheduler=False
    )


def _designing(
    parser: argparse.ArgumentParser,
    kinds: str = "a .json result for verify, .npy, .xlsx",
    picture: str = _WORST_BOX,
) -> None:
    add = parser.add_argument
    add("--seed", type=_seed, help="default: a new one, which is reported")
    _searching(parser)
    add("--plot", metavar="FILE", help=picture)
    add(
        "-o",
        "--output",
        metavar="FILE",
        type=lambda name: None if name == "-" else name,
        help=f"{kinds}, or else CSV (default: standard output)",
    )


def _outputs(parser: argparse.ArgumentParser, save: bool) -> None:
    parser.add_argument("--plot", metavar="FILE", help=_WORST_BOX)
    if save:
        parser.add_argument(
            "-o", "--output", metavar="FILE", help="save the union and its discrepancy as JSON"
        )


def _constraints(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--constraint",
        action="append",
        default=[],
        metavar="TEXT",
        help='such as "a + b + c == 1"; it may be repeated',
    )


def _planning(parser: argparse.ArgumentParser) -> None:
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
    _constraints(parser)
    add("--criterion", choices=_CRITERIA, default="balanced", help="default: balanced")
    _layout(parser)
    _designing(parser, ".xlsx", "draw each pair of factors")


def _rule(parser: argparse.ArgumentParser, default_weights: str) -> None:
    parser.add_argument("-m", type=int, required=True, help="the rule has 2^m points")
    parser.add_argument("-s", type=int, required=True, help="the dimension")
    weights = parser.add_mutually_exclusive_group().add_argument
    weights("--weights", type=_ratios, help=f"one an axis, or one for all ({default_weights})")
    weights("--decay", type=float, help="or give axis j the weight j to the minus this")


def _net(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _rule(parser, "default: a mixture of equal and falling ones")
    add("--extensible", action="store_true", help="make the first 2^k points good for every k")
    add("--seed", type=_seed, help="default: a new one, which is reported")
    _searching(parser)
    add("-o", "--output", metavar="FILE", help="save it as .json, or else as LDData's dnet")


def _lattice(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _rule(parser, "default: 1/s")
    add("--method", choices=("cbc", "korobov", "star"), default="cbc", help="default: cbc")
    add("--order-weights", type=_ratios, help="further factors for subsets of 1, 2, ... axes")
    add("--alpha", type=float, default=2.0, help="the smoothness, above 1 (default: 2)")
    add("--modulus", type=int, help="irreducible, of degree m (default: the smallest)")
    add("--seed", type=_seed, help="for what is left at random if the time runs out")
    add("--iterations", type=int, help="a budget of 256 generators each")
    _running(parser, "default: none for cbc, else 10 unless --iterations is given", scheduler=False)
    add("-o", "--output", metavar="FILE", help="save it as .json, or else as LDData's plattice")


@functools.cache
def build() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="korobov",
        description="Exact star discrepancy, designs that keep it low, and Korobov lattices.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"korobov-rs {kr.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    certify = command("certify", "draw a union, decide the theorem's bound for it, and evaluate it")
    _family(certify, 2, None)
    certify.add_argument(
        "--delta", type=float, default=0.5, help="the bound's probability of success (default: 0.5)"
    )
    _evaluation(certify)
    _outputs(certify, save=True)

    generate = command("generate", "write the points of a union or a net")
    _family(generate, 2, None, required=False)
    add = generate.add_argument
    add(
        "--from",
        dest="source",
        metavar="FILE",
        help="a saved union, or a net, which --seed scrambles; instead of -m and -s",
    )
    add("--start", type=int, default=0, help="the first point, counting from 0")
    add("--stop", type=int, help="the point to stop before")
    add("-o", "--output", metavar="FILE", default="-", help="default: standard output")
    add(
        "--format",
        choices=("csv", "npy", "xlsx", "json"),
        help="json saves the parameters (default: by the file's ending, else csv)",
    )

    discrepancy = command("discrepancy", "evaluate the points in a file")
    discrepancy.add_argument("file", help=_FILES)
    discrepancy.add_argument("--sets", action="store_true", help="blank lines separate sets")
    _reading(discrepancy, "scale from these bounds")
    discrepancy.add_argument(
        "--weights",
        type=_ratios,
        help="for the weighted star discrepancy: one a column, such as 1,1/2,0.25, or one for all",
    )
    discrepancy.add_argument("--max-order", type=int, help="weigh only subsets of so many columns")
    _evaluation(discrepancy)
    _outputs(discrepancy, save=False)

    assess = command("assess", "say whether the points in a file are good, and what is to blame")
    assess.add_argument("file", help=_FILES)
    _reading(assess, "scale from these bounds")
    assess.add_argument(
        "--factors", metavar="FILE", help="the runs are of a plan with these factors, one a line"
    )
    _constraints(assess)
    assess.add_argument("--seed", type=_seed, help="for the sets that it is compared with")
    seconds = _default(kr.assess, "time_limit")
    _running(assess, f"for all of it (default: {seconds:g})", scheduler=False)
    assess.add_argument("--plot", metavar="FILE", help="draw a heat map of the pairs of columns")

    design = command("design", "search for the best n points; Ctrl-C ends with the best so far")
    add = design.add_argument
    size = design.add_mutually_exclusive_group(required=True).add_argument
    size("-n", type=int, help="the number of points, with the fixed ones")
    size("--epsilon", type=_ratio, help="or the fewest points proved to reach this discrepancy")
    add("-s", type=int, help="the dimension (default: that of the fixed points)")
    add(
        "--criterion",
        choices=_CRITERIA,
        default="star",
        help="balanced suits most experiments (default: star, the lowest star discrepancy)",
    )
    add("--fixed", metavar="FILE", help=f"points to keep as the first rows: {_FILES}")
    _reading(design, "the bounds of the output and of --fixed")
    _designing(design)

    _planning(command("plan", "plan an experiment in its own factors, levels and constraints"))

    select = command("select", "search for the best n of the points in a file")
    select.add_argument("file", help=_FILES)
    select.add_argument("-n", type=int, required=True, help="how many to choose")
    select.add_argument(
        "--criterion",
        choices=("star", "maximin", "data"),
        default="star",
        help="data stands for the points' own distribution (default: star)",
    )
    select.add_argument(
        "--keep", type=_rows, default=[], help="points that must be chosen, counted from 1"
    )
    select.add_argument(
        "--rows", action="store_true", help="write the chosen rows of a table whole, as typed"
    )
    _reading(select, "the bounds of the points, which are written as they were read")
    _designing(select)

    optimize = command("optimize", "search for the best union; Ctrl-C ends with the best so far")
    _family(optimize, 1, 32)
    _searching(optimize)
    _outputs(optimize, save=True)

    _lattice(command("lattice", "construct a polynomial lattice rule"))
    _net(command("net", "construct a digital net for integration"))

    study = command(
        "study", "compare random unions with the bounds, uniform points and Sobol' points"
    )
    add = study.add_argument
    add(
        "-m",
        type=_degrees,
        required=True,
        help="a number, or a range such as 2:8 with both ends included",
    )
    add("-s", type=_dimensions, required=True, help="the dimension, or several, such as 2:5,10,100")
    add(
        "--kinds",
        type=lambda text: text.split(","),
        default=_default(kr.study, "kinds"),
        help="some of theorem1, theorem2, deep, uniform, sobol, halton, lattice, sequence and "
        "unshifted, with commas between (default: the first five)",
    )
    add(
        "--draws",
        type=int,
        default=_default(kr.study, "draws"),
        help="sets of each kind (default: %(default)s)",
    )
    add(
        "--delta",
        type=_numbers,
        default=_default(kr.study, "deltas"),
        help="probabilities of success (default: 0.5,0.9,0.99)",
    )
    add("--seed", type=_seed, help="default: a new one, which is reported")
    _running(study, "for each evaluation")
    add("--csv", action="store_true", help="report as CSV")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="also save the report: as .json or .xlsx, or else CSV",
    )
    add("--plot", metavar="FILE", help="draw the distributions and bounds")

    verify = command("verify", "rebuild a saved result and compute its discrepancy again")
    verify.add_argument("file", help="JSON written with -o by certify, optimize, design or select")
    _running(verify, "then give up, with exit status 3")
    return parser


def parse(words: Sequence[str]) -> argparse.Namespace:
    arguments, others = build().parse_known_args(_joined(words))
    # argparse takes only one run of factors, and options may stand between them.
    if arguments.command == "plan" and not any(word.startswith("-") for word in others):
        arguments.words = [*arguments.words, *others]
    elif others:
        build().error(f"unrecognized arguments: {' '.join(others)}")
    return arguments
