"""An order of a union's points in which every prefix is well spread.

The first 2^k rows of a lattice span a subspace, and in the natural order that has a tiny first
coordinate. Here the rows come in another basis, which is built one row at a time: each new row is
the candidate that adds the most significant digits that the axes still lack.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._base import checks

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .union import KorobovUnion

_CANDIDATES = 96
_GOLDEN = 0x9E3779B97F4A7C15


def _basis(matrices: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The same (s, m) generating matrices in the new basis."""
    m = matrices.shape[1]
    # The unit rows make sure that the candidates span everything.
    mixed = np.arange(1, _CANDIDATES + 1, dtype=np.uint64) * np.uint64(_GOLDEN) >> np.uint64(64 - m)
    rows = np.concatenate([mixed, 1 << np.arange(m, dtype=np.uint64)])
    digits = np.zeros((len(rows), len(matrices)), np.uint64)
    for bit, column in enumerate(matrices.T):
        digits ^= np.outer(rows >> np.uint64(bit) & np.uint64(1), column)
    # What is new in each candidate, by Gaussian elimination on each axis.
    new, chosen = digits.copy(), []
    for _ in range(m):
        leading = np.ldexp(new > 0, np.frexp(new)[1] - 1, dtype=np.float64).astype(np.uint64)
        chosen.append(int(leading.sum(axis=1).argmax()))
        new ^= new[chosen[-1]] * (new & leading[chosen[-1]] > 0)
    return np.ascontiguousarray(digits[chosen].T)


def points(union: KorobovUnion, start: int, stop: int) -> NDArray[np.float64]:
    out, m = checks.allocate((stop - start, union.s), np.float64, "draw fewer at a time"), union.m
    for turn in range(start >> m, -(-stop >> m)):
        # Theorem 2's first lattices lie on lines, so the lattices are taken in long strides.
        r = (turn + 1) * (_GOLDEN >> (64 - m) | 1) % (1 << m)
        basis = _basis(_core.generating_matrices(union.modulus, int(union.generators[r]), union.s))
        first, past = max(start, turn << m), min(stop, (turn + 1) << m)
        basis, rows = basis << np.uint64(union.depth - m), out[first - start : past - start]
        _core.fill_net(basis, union.shifts[r], union.depth, first - (turn << m), rows)
    return out
