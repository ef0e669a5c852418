"""One Korobov polynomial lattice."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks


def parameters(m: int, s: int, q: int, modulus: int | None) -> tuple[int, int, int, int]:
    m = checks.degree(m)
    return (
        m,
        checks.dimension(s),
        checks.integer("q", q, 0, (1 << m) - 1),
        checks.modulus(m, modulus),
    )


def korobov(
    m: int,
    s: int,
    q: int,
    *,
    modulus: int | None = None,
    shift: ArrayLike | None = None,
    depth: int | None = None,
    start: int = 0,
    stop: int | None = None,
) -> NDArray[np.float64]:
    """The Korobov polynomial lattice with generator q: 2^m points in s dimensions.

    Row n has coordinate j equal to the first m Laurent digits of n * q^j / modulus.

    Parameters
    ----------
    m, s, q
        The lattice has 2^m points in s dimensions, and a generator q below 2^m.
    modulus
        An irreducible polynomial of degree m; by default the smallest.
    shift, depth
        s numerators over 2^depth, which are XORed into every row. The depth is m unless given.
    start, stop
        The rows to make; by default all.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.korobov(2, 2, 2).tolist()
    [[0.0, 0.0], [0.25, 0.75], [0.75, 0.5], [0.5, 0.25]]
    """
    m, s, q, modulus = parameters(m, s, q, modulus)
    depth = checks.depth(m, depth)
    digits = np.zeros(s, np.uint64) if shift is None else checks.numerators("shift", shift, depth)
    if digits.shape != (s,):
        raise ValueError(f"shift must have shape ({s},), got {digits.shape}")
    start, stop = checks.rows(start, stop, 1 << m)
    out = checks.allocate((stop - start, s), np.float64, "take slices with start= and stop=")
    matrices = _core.generating_matrices(modulus, q, s) << np.uint64(depth - m)
    _core.fill_net(matrices, digits, depth, start, out)
    return out
