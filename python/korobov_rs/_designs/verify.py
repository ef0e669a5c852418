"""Checking a saved result against a fresh computation."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from .. import _core
from .._base import document
from .._base.atomic import Path
from .._base.budget import Budget
from .._base.notes import option
from .._discrepancy import unstored
from .._discrepancy.driver import evaluate
from .._discrepancy.options import AnyExecutor, Options, seconds_for, threads_for
from .._discrepancy.points import Points
from .._discrepancy.result import Discrepancy, box_of, bracketed, is_at_most, worse
from .._io.saved import DESIGN, FORMATS, points_of, recount
from .._unions.union import KorobovUnion
from .result import search_of


@dataclass(frozen=True, eq=False)
class Verdict:
    """The outcome of `verify`. It is true if the result is `verified`.

    `mismatches` says in sentences what is false in the file. If a result is not verified and has
    none, the time ran out. `discrepancy` is what the check itself has proved of the `points`.
    """

    verified: bool
    mismatches: list[str]
    discrepancy: Discrepancy
    points: Points = field(repr=False)

    def __bool__(self) -> bool:
        return self.verified


def _rescore(
    points: Points, saved: dict[str, Any], workers: int, budget: Budget
) -> list[str] | None:
    """How the saved score differs from that of the points, or None if the time ran out."""
    criterion, claim, _ = search_of(saved)
    # The score of "data" needs the candidates.
    if claim is None or criterion == "data":
        return []
    if criterion == "star":
        score = saved["discrepancy"]["value"]
    else:
        rows = np.ascontiguousarray(points)
        score = _core.score(rows, criterion, 0, workers, budget.remaining(), lambda: True)
    if score is None:
        return None
    # The score is a sum of floats.
    if math.isclose(score, claim, rel_tol=1e-9, abs_tol=1e-14):
        return []
    return [f"score is saved as {claim!r}, but the points give {score!r}"]


def _bounded(
    points: Points, saved: Discrepancy, workers: int, budget: Budget
) -> Discrepancy | None:
    """The saved interval of a union, if its upper end needs no engine."""
    if saved.exact or not isinstance(points, KorobovUnion):
        return None
    upper = unstored.upper_end(points, Fraction(saved.upper), workers, budget)
    return saved if upper <= saved.upper else None


def verify(
    path: Path,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    executor: AnyExecutor | None = None,
) -> Verdict:
    """Check a saved result: rebuild its points, count its box, and prove that no box is worse.

    Every comparison of discrepancies is in exact arithmetic.

    Parameters
    ----------
    path
        A JSON file that holds a discrepancy, as `Design.save` and `Optimum.save` write it.
    time_limit
        Seconds after which to give up. The result is then not verified, and has no mismatches.
    workers, progress, executor
        As for `star_discrepancy`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.design(5, 2, iterations=5, rng=1).save("design.json")
    >>> verdict = kr.verify("design.json")
    >>> verdict.verified, verdict.mismatches
    (True, [])
    """
    budget = Budget(seconds_for(time_limit))
    threads = threads_for(workers, executor)
    advice = f"; {option('star_discrepancy')} evaluates points, and {option('save')} saves a result"
    with document.reading(path):
        saved = document.read(path, FORMATS, "ignored", advice)
        points = points_of(saved)
        box, mismatches = recount(points, saved.get("discrepancy"))
        of_the_score = _rescore(points, saved, threads, budget) if saved["format"] == DESIGN else []
    mismatches += of_the_score or []
    if not document.is_intact(saved):
        mismatches.append(document.EDITED)
    if mismatches or of_the_score is None:
        return Verdict(False, mismatches, bracketed(box_of(box), box.n, 1.0), points)

    # An interval needs no more than a proof of its upper end.
    claim = box.fraction if box.exact else Fraction(box.upper)
    threshold = None if box.exact else claim
    options = Options(workers=threads, progress=progress, executor=executor, threshold=threshold)
    found = _bounded(points, box, threads, budget) or evaluate(points, options, budget.part())
    holds = is_at_most(found, claim)
    if holds is False:
        mismatches.append(f"a box has discrepancy {found.lower!r}, above the saved {box.upper!r}")
    elif not found.exact:
        found = bracketed(worse(box_of(box), box_of(found), box.n), box.n, found.upper)
    return Verdict(bool(holds), mismatches, found, points)
