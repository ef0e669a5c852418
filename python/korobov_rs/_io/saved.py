"""Loading a saved union, design or net."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._base import checks, document, source
from .._base.atomic import Path
from .._base.notes import option
from .._designs import result as design
from .._discrepancy.points import Points, admit, counted, shape
from .._discrepancy.result import Discrepancy, bracketed, settled
from .._nets import ldtext, net
from .._nets import text as net_text
from .._unions import union

DESIGN = design.FORMAT
# The formats that may hold a discrepancy.
FORMATS = (union.FORMAT, DESIGN)


def points_of(fields: dict[str, Any]) -> Points:
    return (
        design.from_fields(fields)[0] if fields["format"] == DESIGN else union.from_fields(fields)
    )


def recount(points: Points, claim: Any) -> tuple[Discrepancy, list[str]]:
    """What the saved box really holds, and how the claim differs from it."""
    if not isinstance(claim, dict):
        raise ValueError(
            f"the file holds no discrepancy to verify; {option('save')} writes one as JSON"
        )
    document.expect(
        claim, ("value", "lower", "upper", "exact", "closed", "count", "n", "corner", "fraction")
    )
    n, s = shape(points)
    corner = checks.unit_floats("corner", claim["corner"], one=True)
    if corner.shape != (s,):
        raise ValueError(f"the corner must have {s} coordinates")
    if not isinstance(points, union.KorobovUnion) or claim["exact"]:
        admit(points)
    counts = counted(points, corner.tolist(), bool(claim["closed"]))
    if not claim["exact"]:
        box = bracketed(counts, n, checks.real("upper", claim["upper"]))
        # Release 80bca14 saved the nearest float as the lower end. The fraction is what it claims.
        if claim["value"] == claim["lower"] == float(box.fraction):
            claim = claim | {"value": box.value, "lower": box.lower}
    elif claim["lower"] != claim["upper"]:
        # It was rounded outwards beside a threshold.
        box = bracketed(counts, n, 0.0, exact=True)
    else:
        box = settled(counts, n)
    differences = [
        f"{name} is saved as {checks.shown(claim[name])}, but the box gives {checks.shown(true)}"
        for name, true in box.to_dict().items()
        if claim[name] != true
    ]
    return box, differences


def _design(fields: dict[str, Any]) -> design.Design:
    points, scaled = design.from_fields(fields)
    if "discrepancy" in fields:
        discrepancy, differences = recount(points, fields["discrepancy"])
        if differences:
            raise ValueError(f"the saved discrepancy is not that of the points: {differences[0]}")
    else:
        discrepancy = bracketed(_core.worst_cube(points, 1), len(points), 1.0)
    indices = np.array(fields["indices"], np.intp) if "indices" in fields else None
    return design.Design(points, discrepancy, indices, *design.search_of(fields), _scaled=scaled)


def load(path: Path) -> union.KorobovUnion | design.Design | net.DigitalNet:
    """The union, design or net in a file written by `save`, or by the command line with `-o`.

    A net may also be in any file that `lddata.read_net` reads.

    A design has its points in the unit cube, and `scaled` in any units. Its saved box is counted
    again, but only `verify` proves again that no box is worse.

    Parameters
    ----------
    path
        The file, or "-" for standard input.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.theorem2(3, 2, rng=1).save("union.json")
    >>> kr.load("union.json") == kr.theorem2(3, 2, rng=1)
    True
    >>> kr.design(2, 1).save("design.json")
    >>> kr.load("design.json")[:, 0].tolist()
    [0.25, 0.75]
    """
    with document.reading(path):
        text = source.decode(source.read_bytes(path))
        if ldtext.kind_of(text) is not None:
            return net_text.parse(text, None)
        advice = "; it is no net either, and read_points reads points"
        fields = document.parse(text, FORMATS, advice=advice, also=(net.FORMAT,))
        if fields["format"] == net.FORMAT:
            return net.from_fields(fields)
        return _design(fields) if fields["format"] == DESIGN else union.from_fields(fields)
