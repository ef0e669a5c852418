"""The bounds and lemmas of Dick and Pillichshammer, arXiv:2509.15877. See docs/mathematics.md.

Throughout, M = 2^m, N = 4^m, and `delta` is the probability of success.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import walsh
from ._base import checks

__all__ = [
    "grid_floor",
    "lemma_bound",
    "lemma_constant",
    "local_variance",
    "search_space_bits",
    "shifted_union",
    "smallest_m",
    "theorem_bound",
]

_MAX_M = 500
_MAX_S = 10**15
_MAX_WORK = 1 << 26


def _sizes(m: int, s: int) -> tuple[int, int]:
    return checks.integer("m", m, 1, _MAX_M), checks.integer("s", s, 1, _MAX_S)


def lemma_bound(m: int, s: int, delta: float, B: float) -> float:
    """The general lemma's bound on D* for M shifted sets of M points with constant B.

    Parameters
    ----------
    m, s
        The union has 4^m points in s dimensions.
    delta
        The probability of success.
    B
        The constant, such as that of `lemma_constant`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.theory.lemma_bound(10, 3, 0.5, 3) == kr.theorem_bound(10, 3, 0.5, sharp=True)
    True
    """
    m, s = _sizes(m, s)
    failure = math.log1p(-checks.probability("delta", delta))
    log = math.log(2) + s * math.log(2**m + 1) - failure
    return (log / 3 * (1 + math.sqrt(1 + 18 * checks.nonnegative("B", B) / log)) + s) / 2.0**m


def theorem_bound(m: int, s: int, delta: float, *, sharp: bool = False) -> float:
    """What D* of a union of Theorem 1 or 2 stays below, with probability at least `delta`.

    D* is never above 1, so a bound above 1 says nothing.

    Parameters
    ----------
    m, s
        The union has 4^m points in s dimensions.
    delta
        The probability of success.
    sharp
        Give the bound of the proof before it is simplified, which is about a third as large.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.theorem_bound(5, 2, 0.5) < 1, kr.theorem_bound(6, 2, 0.5) < 1
    (False, True)
    """
    m, s = _sizes(m, s)
    if sharp:
        return lemma_bound(m, s, delta, s)
    failure = math.log1p(-checks.probability("delta", delta))
    constant = (1 + math.sqrt(1 + 18 / math.log(3))) / 3
    return constant * (s * ((2 * m + 1) * math.log(2) + 1) + math.log(2) - failure) / 2.0**m


def _exact_floor(m: int, s: int) -> Fraction:
    return 1 - (1 - Fraction(1, 1 << m)) ** s


def grid_floor(m: int, s: int) -> float:
    """1 - (1 - 2^-m)^s: no set of multiples of 2^-m has a lower star discrepancy.

    Parameters
    ----------
    m, s
        The digits of the grid, and its dimension.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.grid_floor(2, 2)
    0.4375
    """
    m, s = _sizes(m, s)
    if m * s > 1 << 18:
        return -math.expm1(s * math.log1p(-(2.0**-m)))
    # Correctly rounded, so that it equals the value of a set that is on the floor.
    return float(_exact_floor(m, s))


def smallest_m(s: int, epsilon: float, delta: float, *, sharp: bool = False) -> int:
    """The smallest m whose `theorem_bound` is below `epsilon`. The union then has 4^m points.

    Parameters
    ----------
    s, epsilon
        The dimension, and the discrepancy wanted.
    delta, sharp
        As for `theorem_bound`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.theory.smallest_m(15, 0.25, 0.5)
    11
    """
    epsilon = checks.positive("epsilon", epsilon)
    for m in range(1, _MAX_M + 1):
        if theorem_bound(m, s, delta, sharp=sharp) < epsilon:
            return m
    raise ValueError(f"epsilon = {epsilon} needs m above {_MAX_M}")


def search_space_bits(m: int, s: int) -> dict[str, float]:
    """The base-2 logarithms of the sizes in Remark 1.1.

    "theorem1" is M^((1+s)M), "theorem2" is M^(sM), and "grid" is (sN)^(sN/2), the number of ways
    to pick N points from a grid of mesh (sN)^(-1/2).

    Parameters
    ----------
    m, s
        The union has 4^m points in s dimensions.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.theory.search_space_bits(2, 3)["theorem2"]
    24.0
    """
    m, s = _sizes(m, s)
    size = 2.0**m
    return {
        "theorem1": m * (1 + s) * size,
        "theorem2": m * s * size,
        "grid": s * size * size / 2 * (math.log2(s) + 2 * m),
    }


def _digits(name: str, points: ArrayLike, depth: int) -> NDArray[np.uint64]:
    return np.asarray(np.ldexp(checks.unit_floats(name, points, one=False), depth), np.uint64)


def _family(sets: ArrayLike) -> tuple[NDArray[np.uint64], int]:
    """The coordinates of M sets of M points as numerators over 2^53, and m."""
    digits = _digits("sets", sets, checks.MAX_DEPTH)
    size = len(digits) if digits.ndim == 3 and digits.size else 0
    if size < 2 or size & (size - 1) or digits.shape[1] != size:
        raise ValueError(
            f"sets must have shape (2^m, 2^m, s) with m at least 1, got {digits.shape}"
        )
    return digits, size.bit_length() - 1


def shifted_union(
    sets: ArrayLike,
    *,
    shifts: ArrayLike | None = None,
    depth: int | None = None,
    rng: checks.Seed = None,
) -> NDArray[np.float64]:
    """Digitally shift each of M sets of M points in [0, 1)^s, and unite them.

    Parameters
    ----------
    sets
        An array of shape (M, M, s). Coordinates are cut to 53 binary digits.
    shifts, depth
        (M, s) numerators over 2^depth. The depth is m unless given.
    rng
        A seed or a NumPy Generator, which draws the shifts if they are not given.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.theory.shifted_union([[[0], [0.25]]] * 2, shifts=[[0], [1]]).ravel().tolist()
    [0.0, 0.25, 0.5, 0.75]
    """
    digits, m = _family(sets)
    depth, shape = checks.depth(m, depth), (1 << m, digits.shape[2])
    if shifts is None:
        shifts = checks.generator(rng).integers(1 << depth, size=shape)
    moves = checks.numerators("shifts", shifts, depth)
    if moves.shape != shape:
        raise ValueError(f"shifts must have shape {shape}, got {moves.shape}")
    shifted = digits ^ moves[:, None, :] << np.uint64(checks.MAX_DEPTH - depth)
    return shifted.reshape(-1, shape[1]).astype(np.float64) / 2.0**checks.MAX_DEPTH


def lemma_constant(sets: ArrayLike) -> Fraction:
    """The least B of the general lemma for M sets of M points, by M transforms of length M^s.

    It is the maximum over k other than 0 of the sum, over the sets, of the squared mean of wal_k.

    Parameters
    ----------
    sets
        An array of shape (M, M, s).

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.theory.lemma_constant([kr.korobov(3, 4, q) for q in range(8)])
    Fraction(3, 1)
    """
    digits, m = _family(sets)
    s = digits.shape[2]
    if m * s > walsh._MAX_BITS or 1 << m * (s + 1) > _MAX_WORK:
        raise checks.TooLargeError(
            "B is computed for m * s up to 22 and m * (s + 1) up to 26; lower m or s"
        )
    cells = (digits >> np.uint64(checks.MAX_DEPTH - m)).astype(np.int64) @ (1 << m * np.arange(s))
    squares = np.zeros(1 << m * s, np.int64)
    for row in cells:
        squares += walsh._hadamard(np.bincount(row, minlength=len(squares))) ** 2
    return Fraction(int(squares[1:].max()), 1 << 2 * m)


def local_variance(points: ArrayLike, corner: ArrayLike, m: int) -> Fraction:
    """The variance of the local discrepancy of [0, corner) under a uniform digital shift.

    Parameters
    ----------
    points
        One set of shape (n, s), or R sets of shape (R, n, s) that are shifted independently and
        united.
    corner, m
        The corner is s multiples of 2^-m. The shift has any depth from m on.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.theory.local_variance([[0.0]], [0.5], 1)
    Fraction(1, 4)
    """
    m = checks.integer("m", m, 1, 16)
    digits = _digits("points", points, m).astype(np.intp)
    if digits.ndim not in (2, 3) or not digits.size:
        raise ValueError(f"points must have shape (n, s) or (R, n, s), got {digits.shape}")
    sets = digits.reshape(-1, *digits.shape[-2:])
    count, n, s = sets.shape
    if n * n * s > 1 << 22 or count * n * n * s > _MAX_WORK:
        raise checks.TooLargeError(
            "the variance is computed for n * n * s up to 2^22, and R times that up to 2^26"
        )
    ends = np.ldexp(checks.unit_floats("corner", corner, one=True), m)
    if ends.shape != (s,) or (ends % 1).any():
        raise ValueError(f"corner must be {s} multiples of 2^-{m}")

    # Two points whose digits differ by d are both below b for overlaps[d] of the M shifts.
    indicators = (np.arange(1 << m) < end for end in ends)
    overlaps = [
        walsh._hadamard(walsh._hadamard(row.astype(np.int64)) ** 2) >> m for row in indicators
    ]
    together = 0
    for one in sets:
        products = np.ones(n * n, dtype=object)
        for column, overlap in zip(one.T, overlaps, strict=True):
            products *= overlap[(column[:, None] ^ column).ravel()].astype(object)
        together += products.sum()
    volume = Fraction(math.prod(map(int, ends)), 1 << m * s)
    return Fraction(Fraction(together, count * n * n << m * s) - volume**2, count)
