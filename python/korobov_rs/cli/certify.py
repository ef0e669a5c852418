"""`korobov certify`."""

from __future__ import annotations

import math
from argparse import ArgumentParser, Namespace

import korobov_rs as kr

from .._base import checks, notes
from .._base.budget import Budget
from . import flags, shared, writing
from .report import Report

SUMMARY = "draw a union, decide the theorem's bound for it, and evaluate it"

# The most of its time limit that `certify` spends on the verdict.
_VERDICT_SHARE = 0.8

# With no limit, it goes straight to the exact value up to this dimension.
_SOON_EXACT = 4


def add_flags(parser: ArgumentParser) -> None:
    flags.family(parser, 2, None)
    parser.add_argument(
        "--delta", type=float, default=0.5, help="the bound's probability of success (default: 0.5)"
    )
    flags.evaluation(parser)
    flags.union_outputs(parser)


def _intersection(first: kr.Discrepancy, second: kr.Discrepancy) -> kr.Discrepancy:
    """All that two results prove of one set."""
    if first.exact or second.exact:
        return second if second.exact else first
    worst = max(first, second, key=lambda result: result.fraction)
    box = worst.closed, worst.count, worst.corner.tolist()
    return kr.Discrepancy(box, worst.n, worst.lower, min(first.upper, second.upper), False)


def _verdict_first(arguments: Namespace, union: kr.KorobovUnion, bound: float) -> kr.Discrepancy:
    """Decides the theorem's bound, and narrows the interval in the time that is left."""
    limit = arguments.time_limit
    if bound >= 1 or (limit is None and union.s <= _SOON_EXACT):
        return shared.evaluate(arguments, union)
    budget = Budget(math.inf if limit is None else checks.nonnegative("time_limit", limit))
    options = shared.options(arguments, "method", "workers", "progress")
    seconds = _VERDICT_SHARE * budget.seconds
    verdict = kr.star_discrepancy(union, threshold=bound, time_limit=seconds, **options)
    if limit is None and not verdict.exact:
        word = "proved" if verdict <= bound else "refuted"
        notes.say([f"the theorem's bound is {word} for this set; the exact value may take long"])
    narrowed = shared.evaluate(arguments, union, time_limit=max(budget.remaining(), 0.0))
    return _intersection(verdict, narrowed)


def run(arguments: Namespace) -> None:
    writing.require_outputs(arguments.plot, arguments.output)
    if arguments.checkpoint is not None and arguments.seed is None:
        raise ValueError("--checkpoint needs --seed, or the next run would draw other points")
    bounds = [
        kr.theorem_bound(checks.degree(arguments.m), arguments.s, arguments.delta, sharp=sharp)
        for sharp in (False, True)
    ]
    if arguments.time_limit is None:
        checks.union_size(arguments.m, arguments.s)
    union = shared.draw(arguments)
    result = _verdict_first(arguments, union, bounds[0])
    report = Report()
    report.add_union(union, theorem=arguments.theorem, seed=arguments.seed)
    report.add_result(result, arguments.threshold)
    report.add_bound("theorem's bound", "bound", bounds[0], arguments.delta, result)
    report.add_bound("sharp bound", "sharp", bounds[1], arguments.delta, result)
    writing.deliver_union(arguments, kr.Optimum(union, result), report)
