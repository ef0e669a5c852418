"""Walsh functions in base 2, numbered as in the paper: bit i of k meets digit i + 1 of x."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._base import checks

__all__ = ["in_dual_lattice", "interval_coefficients", "transform", "wal"]

_MAX_BITS = 22


def _reversed(values: NDArray[np.uint64], bits: int) -> NDArray[np.uint64]:
    result = np.zeros_like(values)
    for _ in range(bits):
        result, values = result << np.uint64(1) | values & np.uint64(1), values >> np.uint64(1)
    return result


def _hadamard(values: NDArray[Any]) -> NDArray[Any]:
    """Entry k becomes the sum of values[v], negated where k & v has an odd number of bits."""
    for _ in range(len(values).bit_length() - 1):
        even, odd = values[::2], values[1::2]
        values = np.concatenate([even + odd, even - odd])
    return values


def wal(k: ArrayLike, x: ArrayLike) -> NDArray[np.int64]:
    """wal_k(x), which is +1 or -1. For vectors k and x, take the product over the last axis.

    Parameters
    ----------
    k, x
        Integers below 2^53 and numbers in [0, 1). They broadcast.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.walsh.wal(2, [0, 0.25, 0.5, 0.75]).tolist()
    [1, -1, 1, -1]
    """
    digits = np.ldexp(checks.unit_floats("x", x, one=False), checks.MAX_DEPTH).astype(np.uint64)
    shared = _reversed(checks.numerators("k", k, checks.MAX_DEPTH), checks.MAX_DEPTH) & digits
    for shift in (32, 16, 8, 4, 2, 1):
        shared = shared ^ shared >> np.uint64(shift)
    return np.asarray(1 - 2 * (shared & np.uint64(1)).astype(np.int64))


def transform(values: ArrayLike) -> NDArray[np.float64]:
    """The Walsh coefficients of the step function with the given 2^m values, in m 2^m steps.

    Parameters
    ----------
    values
        Those on 2^m equal intervals of [0, 1), from the left.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.walsh.transform([1, 1, 0, 0]).tolist()
    [0.5, 0.5, 0.0, 0.0]
    """
    steps = checks.floats("values", values)
    m = steps.size.bit_length() - 1
    if steps.ndim != 1 or not 0 <= m <= _MAX_BITS or steps.size != 1 << m:
        raise ValueError(
            f"values must be 2^m numbers with m at most {_MAX_BITS}, got shape {steps.shape}"
        )
    # Reversing the axes of a 2 x 2 x ... array reverses the bits of its index.
    return np.asarray(_hadamard(steps.reshape((2,) * m).T.ravel()) / steps.size)


def interval_coefficients(b: float, m: int) -> NDArray[np.float64]:
    """The c_k(b) with 1[x < b] = sum of c_k wal_k(x) over k < 2^m.

    They are exact: each is a multiple of 2^-m.

    Parameters
    ----------
    b, m
        b is a multiple of 2^-m in [0, 1], and m is at most 22.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.walsh.interval_coefficients(0.75, 2).tolist()
    [0.75, 0.25, 0.25, -0.25]
    """
    size = 1 << checks.integer("m", m, 1, _MAX_BITS)
    end = checks.real("b", b) * size
    if not (0 <= end <= size and end.is_integer()):
        raise ValueError(f"b must be a multiple of 2^-{m} in [0, 1], got {b}")
    return transform(np.arange(size) < end)


def in_dual_lattice(k: ArrayLike, m: int, q: int, *, modulus: int | None = None) -> bool:
    """Whether k_1 + k_2 q + ... + k_s q^(s-1) = 0 modulo the modulus.

    Just then wal_k is 1 on all of the lattice; otherwise it averages to 0.

    Parameters
    ----------
    k
        s integers below 2^m.
    m, q, modulus
        As for `korobov_rs.korobov`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.walsh.in_dual_lattice([2, 1], 2, 2), kr.walsh.in_dual_lattice([1, 1], 2, 2)
    (True, False)
    """
    m = checks.degree(m)
    q, ring = checks.integer("q", q, 0, (1 << m) - 1), _core.Ring(checks.modulus(m, modulus))
    vector = checks.numerators("k", k, m)
    if vector.ndim != 1 or not vector.size:
        raise ValueError(f"k must have shape (s,), got {vector.shape}")
    total = 0
    for component in reversed(vector.tolist()):
        total = ring.multiply(total, q) ^ component
    return total == 0
