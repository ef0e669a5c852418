"""Checking a saved result against a fresh computation."""

from __future__ import annotations

import time
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from .._base import checks, document
from .._evaluate.driver import evaluate
from .._evaluate.options import Options
from .._evaluate.points import Points, admit, counted, shape
from .._evaluate.result import Discrepancy, as_dict, box_of, bracketed, is_at_most, settled, worse
from .saved import FORMATS, points_of

if TYPE_CHECKING:
    from .._base.atomic import Path

_ADVICE = "; `korobov discrepancy` evaluates plain points, and -o FILE.json saves a result"


class Verdict(NamedTuple):
    points: Points
    found: Discrepancy
    mismatches: list[str]
    # Whether the saved upper end was proved again. It was not if time ran out.
    proved: bool


def _recount(points: Points, claim: Any) -> tuple[Discrepancy, list[str]]:
    """What the saved box really holds, and how the claim differs from it."""
    if not isinstance(claim, dict):
        raise ValueError(
            "the file holds no discrepancy to verify; save one as JSON with -o in certify, "
            "optimize, design or select"
        )
    document.expect(
        claim, ("value", "lower", "upper", "exact", "closed", "count", "n", "corner", "fraction")
    )
    n, s = shape(points)
    corner = checks.unit_floats("corner", claim["corner"], one=True)
    if corner.shape != (s,):
        raise ValueError(f"the corner must have {s} coordinates")
    admit(points)
    counts = counted(points, corner.tolist(), bool(claim["closed"]))
    if claim["exact"]:
        box = settled(counts, n)
    else:
        box = bracketed(counts, n, checks.real("upper", claim["upper"]))
        # Release 80bca14 saved the nearest float as the lower end. The fraction is what it claims.
        if claim["value"] == claim["lower"] == float(box.fraction):
            claim = claim | {"value": box.value, "lower": box.lower}
    differences = [
        f"{name} is saved as {checks.shown(claim[name])}, but the box gives {checks.shown(true)}"
        for name, true in as_dict(box).items()
        if claim[name] != true
    ]
    return box, differences


def recheck(path: Path, options: Options) -> Verdict:
    began = time.monotonic()
    with document.reading(path):
        saved = document.read(path, FORMATS, "ignored", _ADVICE)
        points = points_of(saved)
        box, mismatches = _recount(points, saved.get("discrepancy"))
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
