"""`korobov verify`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import korobov_rs as kr

from . import flags, shared
from .report import Report

SUMMARY = "rebuild a saved result and compute its discrepancy again"


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="JSON written with -o by certify, optimize, design or select")
    flags.running(parser, "then give up, with exit status 3")


def run(arguments: Namespace) -> int:
    options = shared.options(arguments, "time_limit", "workers", "progress")
    with shared.executor(arguments.scheduler) as executor:
        verdict = kr.verify(arguments.file, executor=executor, **options)
    report = Report()
    if isinstance(verdict.points, kr.KorobovUnion):
        report.add_union(verdict.points)
    report.add_result(verdict.discrepancy)
    for mismatch in verdict.mismatches:
        report.add("mismatch", mismatch)
    if verdict.verified:
        status, word = 0, "yes"
    elif verdict.mismatches:
        status, word = 1, "no"
    else:
        status, word = 3, "undecided: time ran out"
    report.add("verified", word, verified=verdict.verified, mismatches=verdict.mismatches)
    report.show(arguments.json)
    return status
