"""The command that plans an experiment."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

from .._base.signals import keeping_the_best
from .._evaluate.result import as_dict
from .._plan import old, spelling
from .._plan.planning import Request
from .._plan.result import require_savable
from .._search.search import Search
from .._tables.hints import Hints
from . import shared
from .report import Report, draw_plan, require_outputs

if TYPE_CHECKING:
    from argparse import Namespace

    from .._plan.result import Plan


def old_runs(arguments: Namespace, path: str) -> old.File:
    """A file of runs, with what the flags say of its layout."""
    hints = Hints(delimiter=arguments.delimiter, decimal=arguments.decimal)
    return old.File(path, hints, arguments.sheet)


def _fixed(arguments: Namespace) -> old.File | None:
    if arguments.fixed is not None:
        return old_runs(arguments, arguments.fixed)
    shared.refuse_without_fixed(arguments, "sheet", "delimiter", "decimal")
    return None


def _request(arguments: Namespace) -> Request:
    listed = [] if arguments.factors is None else spelling.words_in(arguments.factors)
    if not (words := listed + arguments.words):
        raise ValueError("give the factors, such as heat=300:400, or a file of them with --factors")
    sizes = arguments.n, arguments.add
    factors = spelling.factors_of(words)
    return Request(factors, *sizes, _fixed(arguments), arguments.constraint, arguments.criterion)


def _report(runs: Plan) -> Report:
    report = Report()
    report.lines = runs._summary()
    report.fields = {
        "n": len(runs),
        "seed": runs.origin.seed,
        **{
            name: getattr(runs, name)
            for name in ("columns", "factors", "fixed", "criterion", "notes")
        },
        "discrepancy": None if runs.discrepancy is None else as_dict(runs.discrepancy),
        "quality": runs.quality._asdict(),
        "runs": list(runs),
    }
    return report


def plan(arguments: Namespace) -> None:
    require_outputs(arguments.plot, arguments.output, is_table=True)
    request = _request(arguments)
    if arguments.output is not None:
        require_savable(arguments.output, request.before.original)

    def find(**options: Any) -> Plan:
        search = Search(**options)
        return keeping_the_best(lambda: request.fulfil(search), search.budget)

    runs = shared.search(arguments, find)

    def show() -> None:
        sys.stdout.buffer.write(runs._as_csv().encode())

    shared.save_or_show(arguments, _report(runs), runs.save, show)
    draw_plan(arguments.plot, runs)
