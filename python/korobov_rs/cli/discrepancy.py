"""`korobov discrepancy`."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from typing import Any

import korobov_rs as kr

from . import flags, pictures, shared, values, writing
from .report import Report, show_all

SUMMARY = "evaluate the points in a file"


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", help=flags.FILES)
    parser.add_argument("--sets", action="store_true", help="blank lines separate sets")
    flags.reading(parser, "scale from these bounds")
    parser.add_argument(
        "--weights",
        type=values.ratios,
        help="for the weighted star discrepancy: one a column, such as 1,1/2,0.25, or one for all",
    )
    parser.add_argument("--max-order", type=int, help="weigh only subsets up to this size")
    flags.evaluation(parser)
    parser.add_argument("--plot", metavar="FILE", help=flags.WORST_BOX)


def _evaluate_each(arguments: Namespace, sets: list[Any]) -> list[kr.Discrepancy]:
    if len(sets) == 1 or arguments.scheduler is not None:
        return [shared.evaluate(arguments, points) for points in sets]
    return kr.star_discrepancies(sets, **shared.options(arguments, *shared.EVALUATION))


def _require_matching_flags(arguments: Namespace) -> None:
    if arguments.weights is None:
        if arguments.max_order is not None:
            raise ValueError("--max-order applies to --weights only")
        return
    defaults = dict.fromkeys(("threshold", "checkpoint", "scheduler", "plot"))
    for name, default in (defaults | {"tol": 0, "method": "auto"}).items():
        if getattr(arguments, name) != default:
            raise ValueError(f"--{name} does not go with --weights")


def _report_on_each(
    arguments: Namespace, sets: list[Any], reports: list[Report]
) -> list[kr.Discrepancy]:
    """Fills in the reports, and returns each set's worst box."""
    if arguments.weights is None:
        results = _evaluate_each(arguments, sets)
        for report, result in zip(reports, results, strict=True):
            report.add_result(result, arguments.threshold)
        return results
    options = shared.options(arguments, "max_order", "time_limit", "workers", "progress")
    found = [kr.weighted_star_discrepancy(points, arguments.weights, **options) for points in sets]
    for report, weighted in zip(reports, found, strict=True):
        report.add_weighted(weighted)
    return [weighted.box for weighted in found]


def run(arguments: Namespace) -> None:
    writing.require_outputs(arguments.plot)
    _require_matching_flags(arguments)
    sets = shared.file_of_points(arguments, arguments.file).sets
    is_list = arguments.sets or len(sets) > 1
    if len(sets) > 1 and (arguments.plot, arguments.checkpoint) != (None, None):
        raise ValueError(f"--plot and --checkpoint take one set, and the file holds {len(sets)}")
    # The reader has said it.
    warnings.simplefilter("ignore", kr.TransposedWarning)
    reports = [Report() for _ in sets]
    for number, report in enumerate(reports if is_list else (), 1):
        report.add("set", f"{number} of {len(sets)}")
    results = _report_on_each(arguments, sets, reports)
    if is_list:
        show_all(reports, arguments.json)
    else:
        reports[0].show(arguments.json)
    pictures.draw_result(arguments.plot, sets[0], results[0])
