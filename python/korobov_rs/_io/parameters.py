"""Files that hold the parameters of a point set, and not its points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base import checks
from .._base.notes import option
from .._nets import ldtext
from .._nets import text as net_text
from .._nets.net import DigitalNet
from .tables.names import pick_unnamed
from .tables.table import Table

Columns = Sequence[int | str] | None

# Without k, a net or lattice is read whole only up to this many points.
_WHOLE = 1 << 20


def _needs_k(cause: str) -> ValueError:
    return ValueError(f"{cause}; choose the first 2^k of them ({option('k')})")


def of_a_net(net: DigitalNet, k: int | None, columns: Columns) -> Table:
    if k is None and 1 << net.k > _WHOLE:
        raise _needs_k(f"the net has 2^{net.k} points")
    indices = pick_unnamed(columns, net.s)
    points = replace(net, s=len(indices), matrices=net.matrices[indices]).points(k)
    notes = [f"kept the first 53 of {net.digits} digits"] * (net.digits > checks.MAX_DEPTH)
    return replace(Table.of(points), headings=[""] * net.s, chosen=indices, notes=notes)


def _lattice(text: str, k: int | None, columns: Columns) -> Table:
    """A rank-1 lattice: s, n, and the generating vector."""
    rows = ldtext.rows_of(text)
    if len(rows) < 3:
        raise ValueError("the lattice file ends before its first dimension")
    _, n, *vector = (row.only() for row in rows)
    s = ldtext.dimension(rows[0], len(vector))
    checks.integer(f"line {rows[1].line}: the number of points", n, 1, 1 << 53)
    if k is not None:
        # An extensible lattice starts with the lattices whose sizes divide its own.
        most = (n & -n).bit_length() - 1
        n = 1 << checks.integer(f"k, for a lattice of {n} points,", k, 0, min(most, 32))
    elif n > _WHOLE and (n % 2 == 0 or n >> 32):
        raise _needs_k(f"the lattice has {n} points")
    indices = pick_unnamed(columns, s)
    advice = f"take fewer points ({option('k')}) or dimensions ({option('columns')})"
    points = checks.allocate((n, len(indices)), np.float64, advice)
    steps = np.array([vector[j] % n for j in indices], np.uint64)
    for first in range(0, n, step := 1 + (1 << 18) // len(indices)):
        multiples = np.arange(first, min(n, first + step), dtype=np.uint64)
        points[first : first + step] = np.outer(multiples, steps) % np.uint64(n) / n
    return replace(Table.of(points), headings=[""] * s, chosen=indices)


def read(text: str, k: int | None, columns: Columns) -> Table | None:
    """The points, unless the text is of no such format."""
    if (kind := ldtext.kind_of(text)) is None:
        return None
    if kind[0] == "lattice":
        return _lattice(text, k, columns)
    return of_a_net(net_text.parse(text, None), k, columns)
