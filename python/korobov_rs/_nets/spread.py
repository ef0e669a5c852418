"""An order of a union's points in which every prefix is well spread.

The lattices come in the order of their merit, so a bad one comes only when it is one among many.
The first 2^k rows of a lattice span a subspace, and in the natural order that has a tiny first
coordinate. So the rows come in another basis.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from . import matrices as matrix
from . import weights

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .._unions.union import KorobovUnion

# Past 2^this points, finding the best halves of a net would take many seconds.
MAX_FOLDED = 22

# Lattices are ranked by the pairs of so many first axes.
_RANKED_AXES = 256

_CANDIDATES = 96
_GOLDEN = 0x9E3779B97F4A7C15


def stratified(matrices: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The matrices in a basis whose each vector adds the most digits that the axes still lack."""
    m = matrices.shape[1]
    # The unit rows make sure that the candidates span everything.
    mixed = np.arange(1, _CANDIDATES + 1, dtype=np.uint64) * np.uint64(_GOLDEN) >> np.uint64(64 - m)
    rows = np.concatenate([mixed, 1 << np.arange(m, dtype=np.uint64)])
    digits = matrix.in_basis(matrices, rows).T
    # What is new in each candidate, by Gaussian elimination on each axis.
    new, chosen = digits.copy(), []
    for _ in range(m):
        leading = np.ldexp(new > 0, np.frexp(new)[1] - 1, dtype=np.float64).astype(np.uint64)
        chosen.append(int(leading.sum(axis=1).argmax()))
        new ^= new[chosen[-1]] * (new & leading[chosen[-1]] > 0)
    return np.ascontiguousarray(digits[chosen].T)


def ranked_lattices(union: KorobovUnion) -> NDArray[np.intp] | None:
    """Their indices, first those with the best pairs of axes. None if there are too many."""
    if union.m > MAX_FOLDED:
        return None
    axes = min(union.s, _RANKED_AXES)
    best_first = _core.ranked_generators(union.modulus, weights.default(axes))
    # The generator 0 stays last.
    ranks = np.full(1 << union.m, len(best_first))
    ranks[best_first] = np.arange(len(best_first))
    return np.argsort(ranks[union.generators], kind="stable")


def lattice(
    union: KorobovUnion, ranked: NDArray[np.intp] | None, turn: int
) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """The matrices and the shift of the lattice that comes at a turn, both of the union's depth."""
    m = union.m
    # Theorem 2's first lattices lie on lines, so with no ranks they are taken in long strides.
    index = (turn + 1) * (_GOLDEN >> (64 - m) | 1) % (1 << m) if ranked is None else ranked[turn]
    matrices = _core.generating_matrices(union.modulus, int(union.generators[index]), union.s)
    if ranked is None:
        ordered = stratified(matrices)
    else:
        ordered = matrix.with_good_prefixes(matrices, m, weights.default(union.s))
    return ordered << np.uint64(union.depth - m), union.shifts[index]
