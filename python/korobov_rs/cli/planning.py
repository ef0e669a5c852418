"""The commands that plan an experiment, and say whether a set is good."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from argparse import Namespace
from collections.abc import Iterator

import korobov_rs as kr

from .._base import atomic
from . import pictures, shared, spelling
from .report import Report


def _file_of_runs(arguments: Namespace, path: str) -> kr.File:
    return kr.File(path, **shared.options(arguments, *shared.LAYOUT))


def _report(runs: kr.Plan) -> Report:
    report = Report()
    report.lines = runs.summary
    attributes = ("columns", "factors", "fixed", "criterion", "notes")
    report.fields = {
        "n": len(runs),
        "seed": runs.origin.seed,
        **{name: getattr(runs, name) for name in attributes},
        "discrepancy": None if runs.discrepancy is None else runs.discrepancy.to_dict(),
        "quality": runs.quality._asdict(),
        "runs": list(runs),
    }
    return report


@contextlib.contextmanager
def _printing_to_standard_error() -> Iterator[None]:
    """SciPy's solver may print a line of its own, which must not get among the runs."""
    kept = os.dup(1)
    try:
        with contextlib.suppress(OSError):
            os.dup2(2, 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def plan(arguments: Namespace) -> None:
    shared.require_outputs(arguments.plot, arguments.output, is_table=True)
    if atomic.kind_of(arguments.output or "") not in ("csv", "xlsx"):
        raise ValueError(f"a plan is saved as CSV or .xlsx, not as {arguments.output!r}")
    listed = [] if arguments.factors is None else spelling.words_in(arguments.factors)
    if not (words := listed + arguments.words):
        raise ValueError("give the factors, such as heat=300:400, or a file of them with --factors")
    if arguments.fixed is None:
        shared.refuse(arguments, shared.LAYOUT, "applies to --fixed only")
    find = functools.partial(
        kr.plan,
        spelling.factors_of(words),
        fixed=None if arguments.fixed is None else _file_of_runs(arguments, arguments.fixed),
        constraints=arguments.constraint,
        **shared.options(arguments, "n", "add", "criterion"),
    )
    with _printing_to_standard_error():
        runs = shared.search(arguments, find)

    def write(path: str) -> None:
        if path == "-":
            sys.stdout.flush()
            sys.stdout.buffer.write(runs.to_csv().encode())
        else:
            runs.save(path)

    shared.deliver_rows(arguments, _report(runs), write)
    pictures.draw_plan(arguments.plot, runs)


def assess(arguments: Namespace) -> None:
    shared.require_outputs(arguments.plot)
    options = shared.options(arguments, "time_limit", "workers", "progress")
    if arguments.factors is None:
        file = shared.file_of_points(arguments, arguments.file)
    else:
        of_points = ("lower", "upper", *shared.OF_POINTS)
        shared.refuse(arguments, of_points, "does not go with --factors")
        file = _file_of_runs(arguments, arguments.file)
        options["factors"] = spelling.factors_of(spelling.words_in(arguments.factors))
        options["columns"] = arguments.columns
    report = kr.assess(file, constraints=arguments.constraint, rng=arguments.seed, **options)
    sys.stdout.write(report.to_json() if arguments.json else f"{report}\n")
    pictures.draw_assessment(arguments.plot, report)
