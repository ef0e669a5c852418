"""The command that says whether a set is good."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from .._assess import subject
from .._assess.assessing import assess_subject
from .._plan import spelling
from .._plan.planning import plan
from . import shared
from .planning import old_runs
from .report import draw_assessment, require_outputs

if TYPE_CHECKING:
    from argparse import Namespace

# The plan's own report is not shown, so it gets next to no time.
_PLAN_SECONDS = 0.01


def _runs_of_a_plan(arguments: Namespace) -> subject.Subject:
    for name in ("lower", "upper", "bounds_from_data", "header", "k", "transpose"):
        if getattr(arguments, name) is not None:
            raise ValueError(f"{shared.flag(name)} does not go with --factors")
    factors = spelling.factors_of(spelling.words_in(arguments.factors))
    file = old_runs(arguments, arguments.file)
    runs = plan(factors, add=0, fixed=file, time_limit=_PLAN_SECONDS, progress=False)
    return subject.of_a_plan(runs, arguments.columns)


def assess(arguments: Namespace) -> None:
    require_outputs(arguments.plot)
    if arguments.factors is None:
        given = subject.of_a_file(shared.read(arguments, arguments.file))
    else:
        given = _runs_of_a_plan(arguments)
    options = shared.options(arguments, "time_limit", "workers", "progress")
    report = assess_subject(given, rng=arguments.seed, **options)
    sys.stdout.write(report.to_json() if arguments.json else f"{report}\n")
    draw_assessment(arguments.plot, report)
