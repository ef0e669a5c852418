"""Checking a saved result against a fresh computation."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import _core
from .._base import document
from .._evaluate.driver import evaluate
from .._evaluate.result import Discrepancy, box_of, bracketed, is_at_most, worse
from .._search.result import search_of
from .saved import DESIGN, FORMATS, points_of, recount

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .._base.atomic import Path
    from .._evaluate.options import Options
    from .._evaluate.points import Points

_ADVICE = "; `korobov discrepancy` evaluates plain points, and -o FILE.json saves a result"


class Verdict(NamedTuple):
    points: Points
    found: Discrepancy
    mismatches: list[str]
    # Whether the saved upper end was proved again. It was not if time ran out.
    proved: bool


def _rescore(points: NDArray[np.float64], saved: dict[str, Any], options: Options) -> list[str]:
    """How the saved score differs from that of the points. That of "data" needs the candidates."""
    criterion, claim, _ = search_of(saved)
    if claim is None or criterion == "data":
        return []
    if criterion == "star":
        score = saved["discrepancy"]["value"]
    else:
        rows = np.ascontiguousarray(points)
        score = _core.score(rows, criterion, 0, options.workers, options.seconds)
    # The score is a sum of floats.
    if score is None or math.isclose(score, claim, rel_tol=1e-9, abs_tol=1e-14):
        return []
    return [f"score is saved as {claim!r}, but the points give {score!r}"]


def recheck(path: Path, options: Options) -> Verdict:
    began = time.monotonic()
    with document.reading(path):
        saved = document.read(path, FORMATS, "ignored", _ADVICE)
        points = points_of(saved)
        box, mismatches = recount(points, saved.get("discrepancy"))
        if saved["format"] == DESIGN:
            mismatches += _rescore(np.asarray(points), saved, options)
    if not document.is_intact(saved):
        mismatches.append(document.EDITED)
    if mismatches:
        return Verdict(points, bracketed(box_of(box), box.n, 1.0), mismatches, False)

    left = max(0.0, options.seconds - (time.monotonic() - began))
    # An interval needs no more than a proof of its upper end.
    claim = box.fraction if box.exact else Fraction(box.upper)
    found = evaluate(points, replace(options, seconds=left, threshold=None if box.exact else claim))
    holds = is_at_most(found, claim)
    if holds is False:
        mismatches.append(f"a box has discrepancy {found.lower!r}, above the saved {box.upper!r}")
    elif not found.exact:
        found = bracketed(worse(box_of(box), box_of(found), box.n), box.n, found.upper)
    return Verdict(points, found, mismatches, bool(holds))
