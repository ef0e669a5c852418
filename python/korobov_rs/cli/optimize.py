"""`korobov optimize`."""

from __future__ import annotations

import functools
from argparse import ArgumentParser, Namespace

import korobov_rs as kr

from . import flags, shared, writing
from .report import Report

SUMMARY = "search for the best union; Ctrl-C ends with the best so far"


def add_flags(parser: ArgumentParser) -> None:
    flags.family(parser, 1, 32)
    flags.searching(parser)
    flags.union_outputs(parser)


def run(arguments: Namespace) -> None:
    writing.require_outputs(arguments.plot, arguments.output)
    family = shared.options(arguments, "m", "s", "depth", "theorem", "modulus")
    found = shared.search(arguments, functools.partial(kr.optimize, **family))
    report = Report()
    report.add_union(found.union, theorem=arguments.theorem, seed=arguments.seed)
    report.add_result(found.discrepancy)
    report.fields |= {
        "generators": found.union.generators.tolist(),
        "shifts": found.union.shifts.tolist(),
    }
    writing.deliver_union(arguments, found, report)
