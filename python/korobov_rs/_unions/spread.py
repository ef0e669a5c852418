"""An order of a union's points in which every prefix is well spread.

The lattices come in the order of their merit, so a bad one comes only when it is one among many.
The first 2^k rows of a lattice span a subspace, and in the natural order that has a tiny first
coordinate. So the rows come in another basis.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._nets import matrices as matrix
from .._nets import weights
from .union import KorobovUnion

# Only pairs among these first axes count in ranking the lattices.
_RANKED_AXES = 256


def ranked_lattices(union: KorobovUnion) -> NDArray[np.intp] | None:
    """The indices of the lattices, first those with the best pairs. None if there are too many."""
    if union.m > matrix.MAX_FOLDED:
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
    stride = matrix.GOLDEN >> (64 - m) | 1
    index = (turn + 1) * stride % (1 << m) if ranked is None else ranked[turn]
    matrices = _core.generating_matrices(union.modulus, int(union.generators[index]), union.s)
    if ranked is None:
        ordered = matrix.stratified(matrices)
    else:
        ordered = matrix.with_good_prefixes(matrices, m, weights.default(union.s))
    return ordered << np.uint64(union.depth - m), union.shifts[index]
