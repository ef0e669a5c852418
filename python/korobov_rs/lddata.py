"""The text formats of QMCSoftware/LDData, which QMCPy and LatNet Builder use, in base 2."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from . import _core
from ._base import atomic, checks, document, source
from ._unions import ldtext
from ._unions.lattice import parameters

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from ._base.atomic import Path

__all__ = [
    "DigitalNet",
    "generating_matrices",
    "read_net",
    "write_dnet",
    "write_dshift",
    "write_plattice",
]


@dataclass(frozen=True, eq=False)
class DigitalNet:
    """2^k points in s dimensions. `matrices` is (s, k) columns, cut to at most 53 digits."""

    s: int
    k: int
    digits: int
    matrices: NDArray[np.uint64] = field(repr=False)

    def points(self, k: int | None = None) -> NDArray[np.float64]:
        """The points of the net, as floats.

        Parameters
        ----------
        k
            Make only the first 2^k.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.lddata.write_dnet("net.txt", 2, 2, 2)
        >>> kr.lddata.read_net("net.txt").points(1).tolist()
        [[0.0, 0.0], [0.25, 0.75]]
        """
        k = self.k if k is None else checks.integer("k", k, 0, self.k)
        out = checks.allocate(
            (1 << k, self.s), np.float64, "take the first 2^k points with a smaller k"
        )
        depth = min(self.digits, checks.MAX_DEPTH)
        _core.fill_net(self.matrices[:, :k], np.zeros(self.s, np.uint64), depth, 0, out)
        return out


def generating_matrices(
    m: int, s: int, q: int, *, modulus: int | None = None
) -> NDArray[np.uint64]:
    """The (s, m) columns of a Korobov lattice's matrices, the first row being the highest bit.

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


def _write(path: Path, kind: str, header: dict[str, int], rows: list[list[int]]) -> None:
    lines = [f"# {kind}", "2 # base", *(f"{value} # {name}" for name, value in header.items())]
    atomic.write_text(path, "\n".join([*lines, *(" ".join(map(str, row)) for row in rows), ""]))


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
    _write(
        path,
        "plattice",
        {"dimensions": s, "degree": m, "modulus": modulus},
        [[ring.power(q, j)] for j in range(s)],
    )


def write_dnet(
    path: Path, m: int, s: int, q: int, *, modulus: int | None = None, dialect: str = "qmcpy"
) -> None:
    """Write a Korobov lattice as generating matrices.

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
    _write(path, "dnet", {"dimensions": s, **size, "digits": m}, matrices.tolist())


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
    _write(path, "dshift", {"dimensions": len(digits), "digits": depth}, digits[:, None].tolist())


def _parse(text: str, digits: int | None) -> DigitalNet:
    kind, has_base = ldtext.kind_of(text) or (None, False)
    if kind in ("sobol", "soboljk"):
        raise ValueError(
            "the file holds the direction numbers of Sobol' points, not points; write them as a "
            "dnet file (in LatNet Builder, --output-style net), or save the points themselves"
        )
    if kind not in ("dnet", "plattice"):
        raise ValueError(
            f"the file is {'in ' + kind + ' format' if kind else 'of no LDData format'}; only "
            "dnet and plattice are read as nets, and read_points reads a lattice too"
        )
    rows = ldtext.rows_of(text)
    header, body = rows[: 3 + has_base], rows[3 + has_base :]
    if not body:
        raise ValueError(f"the {kind} file ends before its first dimension")
    if has_base and header[0].only() != 2:
        raise ValueError(f"line {header[0].line}: only base 2 is supported")
    (k_line, size), (last_line, last) = ((row.line, row.only()) for row in header[-2:])
    s = checks.dimension(ldtext.dimension(header[-3], body))

    if kind == "dnet":
        k = width = len(body[0].values)
        if digits is not None:
            raise ValueError("digits applies to plattice files only")
        bits = digits = checks.integer(f"line {last_line}: the number of digits", last, 1, 1024)
        checks.integer(f"line {body[0].line}: the number of columns", k, 1, 64)
    else:
        bits = k = checks.integer(
            f"line {last_line}: the modulus's degree", last.bit_length() - 1, 1, checks.MAX_DEGREE
        )
        width = 1
        digits = k if digits is None else checks.integer("digits", digits, 1, checks.MAX_DEPTH)
    if size not in (k, 1 << k):
        raise ValueError(
            f"line {k_line}: expected {k} or 2^{k} to match the rest of the file, found "
            f"{checks.shown(size)}"
        )
    for number, values in body:
        if len(values) != width:
            raise ValueError(f"line {number}: expected {width} values, found {len(values)}")
        if max(values) >> bits:
            raise ValueError(
                f"line {number}: {checks.shown(max(values))} has more than {bits} binary digits"
            )

    if kind == "dnet":
        columns = [
            [value >> max(0, digits - checks.MAX_DEPTH) for value in values] for _, values in body
        ]
    else:
        ring = _core.Ring(last)
        columns = [[ring.expand(value << c, digits) for c in range(k)] for _, [value] in body]
    return DigitalNet(s, k, digits, np.array(columns, np.uint64))


def read_net(path: Path, *, digits: int | None = None) -> DigitalNet:
    """A base-2 `dnet` or `plattice` file, as LDData, its specification or LatNet Builder write it.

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
        return _parse(source.decode(source.read_bytes(path)), digits)
