"""The text formats of QMCSoftware/LDData, which QMCPy and LatNet Builder use, in base 2."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._base import checks, document, source
from ._base.atomic import Path
from ._nets import ldtext, text
from ._nets.net import ORDER_COMMENTS, DigitalNet
from ._unions.lattice import parameters

__all__ = [
    "DigitalNet",
    "generating_matrices",
    "read_net",
    "write_dnet",
    "write_dshift",
    "write_plattice",
]


def generating_matrices(
    m: int, s: int, q: int, *, modulus: int | None = None
) -> NDArray[np.uint64]:
    """The (s, m) columns of a Korobov lattice's matrices, the first row being the highest bit.

    Only all 2^m points are good: in this order the first ones lie near 0 on the first axis. So do
    not give these to a rule that stops early, such as QMCPy's. Use `DigitalNet.prefix`.

    Parameters
    ----------
    m, s, q, modulus
        As for `korobov_rs.korobov`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.lddata.generating_matrices(2, 2, 2).tolist()
    [[1, 3], [3, 2]]
    """
    m, s, q, modulus = parameters(m, s, q, modulus)
    return np.ascontiguousarray(_core.generating_matrices(modulus, q, s))


def write_plattice(path: Path, m: int, s: int, q: int, *, modulus: int | None = None) -> None:
    """Write a Korobov lattice as its modulus and generating vector 1, q, q^2, ...

    Parameters
    ----------
    path
        The file, which is written atomically.
    m, s, q, modulus
        As for `korobov_rs.korobov`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.lddata.write_plattice("lattice.txt", 3, 2, 5)
    >>> kr.lddata.read_net("lattice.txt")
    DigitalNet(s=2, k=3, digits=3)
    """
    m, s, q, modulus = parameters(m, s, q, modulus)
    ring = _core.Ring(modulus)
    ldtext.write(
        path,
        "plattice",
        {"dimensions": s, "degree": m, "modulus": modulus},
        [[ring.power(q, j)] for j in range(s)],
    )


def write_dnet(
    path: Path, m: int, s: int, q: int, *, modulus: int | None = None, dialect: str = "qmcpy"
) -> None:
    """Write a Korobov lattice as generating matrices.

    Only all 2^m points are good in this order, as the file's header says. For a rule that stops
    early, such as QMCPy's, load the file as `net` and save `net.prefix(m)`.

    Parameters
    ----------
    path
        The file, which is written atomically.
    m, s, q, modulus
        As for `korobov_rs.korobov`.
    dialect
        The third header value is 2^m for "qmcpy", as in LDData's own files, and m for "spec".

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.lddata.write_dnet("net.txt", 3, 2, 5)
    >>> kr.lddata.read_net("net.txt")
    DigitalNet(s=2, k=3, digits=3)
    """
    if dialect not in ("qmcpy", "spec"):
        raise ValueError(f'dialect must be "qmcpy" or "spec", got {checks.shown(dialect)}')
    matrices = generating_matrices(m, s, q, modulus=modulus)
    s, m = matrices.shape
    size = {"points": 1 << m} if dialect == "qmcpy" else {"columns": m}
    header = {"dimensions": s, **size, "digits": m}
    ldtext.write(path, "dnet", header, matrices.tolist(), ORDER_COMMENTS)


def write_dshift(path: Path, shift: ArrayLike, depth: int) -> None:
    """Write one digital shift, given as numerators over 2^depth.

    Parameters
    ----------
    path
        The file, which is written atomically.
    shift, depth
        An integer below 2^depth for each axis.

    Examples
    --------
    >>> from pathlib import Path
    >>> import korobov_rs as kr
    >>> kr.lddata.write_dshift("shift.txt", [5, 2], 3)
    >>> Path("shift.txt").read_text().split()[-2:]
    ['5', '2']
    """
    depth = checks.integer("depth", depth, 1, checks.MAX_DEPTH)
    digits = checks.numerators("shift", shift, depth)
    if digits.ndim != 1 or not digits.size:
        raise ValueError(f"shift must have shape (s,), got {digits.shape}")
    ldtext.write(
        path, "dshift", {"dimensions": len(digits), "digits": depth}, digits[:, None].tolist()
    )


def read_net(path: Path, *, digits: int | None = None) -> DigitalNet:
    """A base-2 `dnet` or `plattice` file, or Sobol' direction numbers (`sobol` or `soboljk`).

    It may be as LDData, its specification, LatNet Builder or Joe and Kuo write it. `DigitalEngine`
    scrambles a net of under 52 digits by default, so give an interlaced one ``scramble="shift"``.

    Parameters
    ----------
    path
        The file, or "-" for standard input.
    digits
        Where to cut a plattice's endless series: by default, as in the paper, after the degree of
        the modulus.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.lddata.write_dnet("net.txt", 2, 2, 2)
    >>> kr.lddata.read_net("net.txt").points().tolist() == kr.korobov(2, 2, 2).tolist()
    True
    """
    with document.reading(path):
        return text.parse(source.decode(source.read_bytes(path)), digits)
