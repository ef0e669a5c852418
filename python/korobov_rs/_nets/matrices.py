"""Generating matrices, as an (s, k) array of columns whose first row is the highest bit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .weights import Weights

Matrices = NDArray[np.uint64]

_ONE = np.uint64(1)

# Past 2^this points, finding the best halves of a net would take many seconds.
MAX_FOLDED = 22

_CANDIDATES = 96
GOLDEN = 0x9E3779B97F4A7C15


def of_a_vector(modulus: int, vector: Sequence[int], digits: int) -> Matrices:
    """The matrices of a polynomial lattice, with a row for each of its `digits`."""
    ring, m = _core.Ring(modulus), modulus.bit_length() - 1
    columns = [[ring.expand(component << c, digits) for c in range(m)] for component in vector]
    return np.array(columns, np.uint64)


def rows(matrices: Matrices, depth: int) -> list[list[int]]:
    """The `depth` rows of each matrix, with the first column as the lowest bit."""
    shifts = np.arange(depth - 1, -1, -1, dtype=np.uint64)
    found = np.zeros((len(matrices), depth), np.uint64)
    for index, column in enumerate(matrices.T):
        found |= (column[:, None] >> shifts & _ONE) << np.uint64(index)
    return list(found.tolist())


def in_basis(matrices: Matrices, basis: Sequence[int] | NDArray[np.uint64]) -> Matrices:
    """The matrices whose column c is the sum of these ones' columns at the bits of `basis[c]`."""
    indices = np.array(basis, np.uint64)
    found = np.zeros((len(matrices), len(indices)), np.uint64)
    for bit, column in enumerate(matrices.T):
        found ^= np.outer(column, indices >> np.uint64(bit) & _ONE)
    return found


def with_good_prefixes(matrices: Matrices, depth: int, weights: Weights) -> Matrices:
    """The same points, in an order in which each prefix is the best half of the next."""
    return in_basis(matrices, _core.prefix_basis(matrices.shape[1], rows(matrices, depth), weights))


def stratified(matrices: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The matrices in a basis whose each vector adds the most digits that the axes still lack."""
    m = matrices.shape[1]
    # The unit rows make sure that the candidates span everything.
    mixed = np.arange(1, _CANDIDATES + 1, dtype=np.uint64) * np.uint64(GOLDEN) >> np.uint64(64 - m)
    rows = np.concatenate([mixed, 1 << np.arange(m, dtype=np.uint64)])
    digits = in_basis(matrices, rows).T
    # What is new in each candidate, by Gaussian elimination on each axis.
    new, chosen = digits.copy(), []
    for _ in range(m):
        leading = np.ldexp(new > 0, np.frexp(new)[1] - 1, dtype=np.float64).astype(np.uint64)
        chosen.append(int(leading.sum(axis=1).argmax()))
        new ^= new[chosen[-1]] * (new & leading[chosen[-1]] > 0)
    return np.ascontiguousarray(digits[chosen].T)


def is_progressive(matrices: Matrices, depth: int) -> bool:
    """Whether each prefix of 2^k points has one in each of 2^k strata of every axis."""
    columns = matrices.copy()
    for index in range(min(columns.shape[1], depth)):
        digit = _ONE << np.uint64(depth - 1 - index)
        pivots = columns[:, [index]]
        if not (pivots & digit).all():
            return False
        columns ^= pivots * (columns & digit > 0)
    return True


def scrambled(matrices: Matrices, depth: int, words: NDArray[np.uint64]) -> Matrices:
    """Each matrix times a random lower triangular matrix (Matousek, 1998).

    These are made of random 64-bit `words`, a row of them for each axis and one for each digit.
    """
    found = np.zeros_like(matrices)
    for row in range(depth):
        diagonal = _ONE << np.uint64(depth - 1 - row)
        column = diagonal + words[:, [row]] % diagonal
        found ^= column * (matrices & diagonal > 0)
    return found
