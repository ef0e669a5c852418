"""The commands that draw, evaluate and verify. A function's result, if any, is the exit status."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import korobov_rs as kr

from .. import _core
from .._base import atomic, checks, document, extras
from .._evaluate.points import Points, TransposedWarning
from .._files import reader
from .._study import table_of
from .._tables import workbook, write
from .._unions.union import FORMAT, chunks, from_fields, to_fields
from . import shared
from .report import Report, draw_result, draw_study, require_outputs, show_all

_EVALUATION = ("method", "workers", "time_limit", "tol", "threshold", "progress")


def _draw(arguments: Namespace) -> kr.KorobovUnion:
    draw = kr.theorem1 if arguments.theorem == 1 else kr.theorem2
    return draw(
        arguments.m,
        arguments.s,
        modulus=arguments.modulus,
        depth=arguments.depth,
        rng=shared.seed(arguments),
    )


@contextlib.contextmanager
def _executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    if not address.strip():
        raise ValueError("--scheduler needs an address")
    extras.require("dask", "--scheduler")
    import distributed

    connect: Any = distributed.Client
    with connect(address, timeout=10, set_as_default=False) as client:
        try:
            yield client
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise OSError(f"the cluster lost a task: {error}") from None


def _evaluate(arguments: Namespace, given: Points) -> kr.Discrepancy:
    options = shared.options(arguments, *_EVALUATION, "checkpoint", "checkpoint_interval")
    with _executor(arguments.scheduler) as executor:
        return kr.star_discrepancy(given, executor=executor, **options)


def certify(arguments: Namespace) -> None:
    require_outputs(arguments.plot, arguments.output)
    if arguments.checkpoint is not None and arguments.seed is None:
        raise ValueError("--checkpoint needs --seed, or the next run would draw other points")
    bounds = [
        kr.theorem_bound(checks.degree(arguments.m), arguments.s, arguments.delta, sharp=sharp)
        for sharp in (False, True)
    ]
    _core.admit_union(arguments.m, arguments.s)
    union = _draw(arguments)
    result = _evaluate(arguments, union)
    report = Report()
    report.add_union(union, theorem=arguments.theorem, seed=arguments.seed)
    report.add_result(result, arguments.threshold)
    report.add_bound("theorem's bound", "bound", bounds[0], arguments.delta)
    report.add_bound("sharp bound", "sharp", bounds[1], arguments.delta)
    shared.deliver(arguments, kr.Optimum(union, result), report)


def generate(arguments: Namespace) -> None:
    if arguments.source is None and None not in (arguments.m, arguments.s):
        fresh = arguments.seed is None
        union = _draw(arguments)
    elif arguments.source is not None and all(
        getattr(arguments, name) is None for name in ("m", "s", "depth", "modulus", "seed")
    ):
        fresh = False
        with document.reading(arguments.source):
            union = from_fields(document.read(arguments.source, (FORMAT,)))
    else:
        raise ValueError("give either -m and -s, or --from with no other parameters of the union")
    output, kind = arguments.output, arguments.format or write.kind_of(arguments.output)
    start, stop = checks.rows(arguments.start, arguments.stop, union.n)
    if kind == "json" and (start, stop) != (0, union.n):
        raise ValueError("json saves the whole union; --start and --stop need another format")
    if output != "-" and kind != "json" and not atomic.is_stream(output):
        atomic.require_writable(output)
        # No coordinate is shorter than "0.0,".
        least = (stop - start) * union.s * (8 if kind == "npy" else 4)
        if least > shutil.disk_usage(os.path.dirname(os.path.realpath(output))).free:
            raise ValueError(
                f"the file needs at least {least / 2**30:.1f} GiB, more than the disk has "
                "free; take slices with --start and --stop"
            )

    with (
        contextlib.nullcontext(sys.stdout.buffer)
        if output == "-"
        else atomic.writing(output) as file
    ):
        if kind == "json":
            file.write(document.render(FORMAT, to_fields(union)).encode())
        else:
            write.points(file, kind, (stop - start, union.s), chunks(union, start, stop))
    if fresh:
        print(f"note: the seed is {arguments.seed}", file=sys.stderr)


def _evaluate_each(arguments: Namespace, sets: list[Points]) -> list[kr.Discrepancy]:
    if len(sets) == 1 or arguments.scheduler is not None:
        return [_evaluate(arguments, points) for points in sets]
    return kr.star_discrepancies(sets, **shared.options(arguments, *_EVALUATION))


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
    arguments: Namespace, sets: list[Points], reports: list[Report]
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


def discrepancy(arguments: Namespace) -> None:
    require_outputs(arguments.plot)
    _require_matching_flags(arguments)
    request = shared.request(arguments)
    sets = [
        found.points for found in reader.read(arguments.file, request, at_blanks=arguments.sets)
    ]
    is_list = arguments.sets or len(sets) > 1
    if len(sets) > 1 and (arguments.plot, arguments.checkpoint) != (None, None):
        raise ValueError(f"--plot and --checkpoint take one set, and the file holds {len(sets)}")
    # The reader has said it.
    warnings.simplefilter("ignore", TransposedWarning)
    reports = [Report() for _ in sets]
    for number, report in enumerate(reports if is_list else (), 1):
        report.add("set", f"{number} of {len(sets)}")
    results = _report_on_each(arguments, sets, reports)
    if is_list:
        show_all(reports, arguments.json)
    else:
        reports[0].show(arguments.json)
    draw_result(arguments.plot, sets[0], results[0])


def _save_study(path: str, found: kr.Study) -> None:
    kind = write.kind_of(path)
    if kind == "xlsx":
        with atomic.writing(path) as file:
            workbook.write(file, table_of(found))
    else:
        atomic.write_text(path, found.to_json() if kind == "json" else found.to_csv())


def study(arguments: Namespace) -> None:
    require_outputs(arguments.plot, arguments.output, is_table=True)
    if arguments.json and arguments.csv:
        raise ValueError("give --json or --csv, not both")
    fresh = arguments.seed is None
    with _executor(arguments.scheduler) as executor:
        found = kr.study(
            arguments.m,
            arguments.s,
            deltas=arguments.delta,
            rng=shared.seed(arguments),
            executor=executor,
            **shared.options(arguments, "draws", "time_limit", "workers", "progress"),
        )
    if fresh:
        print(f"note: the seed is {arguments.seed}", file=sys.stderr)
    try:
        if arguments.output is not None:
            _save_study(arguments.output, found)
    finally:
        sys.stdout.write(
            found.to_json() if arguments.json else found.to_csv() if arguments.csv else f"{found}\n"
        )
    draw_study(arguments.plot, found)


def verify(arguments: Namespace) -> int:
    options = shared.options(arguments, "time_limit", "workers", "progress")
    with _executor(arguments.scheduler) as executor:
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
