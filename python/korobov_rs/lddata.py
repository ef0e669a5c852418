"""The text formats of QMCSoftware/LDData, which QMCPy and LatNet Builder use, in base 2."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from . import _core
from ._base import atomic, checks, document, source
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

_KEYWORD = re.compile(
    r"\s*#[ \t]*(dnet|p?lattice|soboljk|sobol|dshift|shiftmod1|lmscramble|nuscramble)(.*)\n"
)
_LATNET = re.compile(
    r"(?:[^\S\n]*(?:#.*)?\n)*?# (?:Parameters for (?:a )?|Initial direction numbers.* for )"
    r"(digital net in base 2|polynomial lattice rule in base 2|lattice rule|Sobol)"
)
_LATNET_KINDS = {"d": "dnet", "p": "plattice", "l": "lattice", "S": "sobol"}
_JOE_KUO = re.compile(r"\s*d\s+s\s+a\s+m_i\s")


@dataclass(frozen=True, eq=False)
class DigitalNet:
    """2^k points in s dimensions. `matrices` is (s, k) columns, cut to at most 53 digits."""

    s: int
    k: int
    digits: int
    matrices: NDArray[np.uint64] = field(repr=False)

    def points(self, k: int | None = None) -> NDArray[np.float64]:
        """The first 2^k points, or all of them."""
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
    m, s, q
        The lattice has 2^m points in s dimensions, and a generator q below 2^m.
    modulus
        An irreducible polynomial of degree m; by default the smallest.

    Examples
    --------
    >>> generating_matrices(2, 2, 2).tolist()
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
    m, s, q
        The lattice has 2^m points in s dimensions, and a generator q below 2^m.
    modulus
        An irreducible polynomial of degree m; by default the smallest.

    Examples
    --------
    >>> write_plattice("lattice.txt", 3, 2, 5)
    >>> read_net("lattice.txt")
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

    The third header value is 2^m in the "qmcpy" dialect, as in LDData's own files, and m in "spec".

    Parameters
    ----------
    path
        The file, which is written atomically.
    m, s, q
        The lattice has 2^m points in s dimensions, and a generator q below 2^m.
    modulus
        An irreducible polynomial of degree m; by default the smallest.

    Examples
    --------
    >>> write_dnet("net.txt", 3, 2, 5)
    >>> read_net("net.txt")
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
    >>> write_dshift("shift.txt", [5, 2], 3)
    >>> Path("shift.txt").read_text().split()[-2:]
    ['5', '2']
    """
    depth = checks.integer("depth", depth, 1, checks.MAX_DEPTH)
    digits = checks.numerators("shift", shift, depth)
    if digits.ndim != 1 or not digits.size:
        raise ValueError(f"shift must have shape (s,), got {digits.shape}")
    _write(path, "dshift", {"dimensions": len(digits), "digits": depth}, digits[:, None].tolist())


def _kind(text: str) -> tuple[str, bool] | None:
    """The format that the text announces, and whether it has a line for the base."""
    head = text[: 1 << 14].replace("\xa0", " ")
    first = next(filter(None, (line.partition("#")[0].split() for line in head.split("\n"))), [""])
    # A table of points may start with the same words.
    is_count = len(first) == 1 and first[0].isdigit() and first[0] != "0"
    if keyword := _KEYWORD.match(head):
        is_bare = keyword[1] in ("dnet", "plattice") and not keyword[2].strip()
        if is_bare or is_count or (keyword[1] == "soboljk" and first[0].isdigit()):
            return keyword[1], True
    if (latnet := _LATNET.match(head)) and (first[0].isdigit() or "base 2" in latnet[1]):
        return _LATNET_KINDS[latnet[1][0]], False
    return ("soboljk", False) if _JOE_KUO.match(head) else None


def _rows(text: str) -> list[tuple[int, list[int]]]:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if re.match(r"\s*\d+\s*(#|//)\s*Interlacing factor", line):
            raise ValueError(f"line {number}: interlaced nets are not supported")
        words = line.partition("#")[0].split()
        for word in words:
            if not (word.isascii() and word.isdigit() and len(word) < 400):
                raise ValueError(f"line {number}: {checks.shown(word)} is not a whole number")
        if words:
            rows.append((number, [int(word) for word in words]))
    return rows


def _parse(text: str, digits: int | None) -> DigitalNet:
    kind, has_base = _kind(text) or (None, False)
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
    rows = _rows(text)
    header, body = rows[: 3 + has_base], rows[3 + has_base :]
    if not body:
        raise ValueError(f"the {kind} file ends before its first dimension")
    for number, values in header:
        if len(values) != 1:
            raise ValueError(f"line {number}: expected one header value, found {len(values)}")
    if has_base and header[0][1] != [2]:
        raise ValueError(f"line {header[0][0]}: only base 2 is supported")
    (s_line, [s]), (k_line, [size]), (last_line, [last]) = header[-3:]
    if s != len(body):
        raise ValueError(
            f"line {s_line} announces {checks.shown(s)} dimensions, but the file has {len(body)}"
        )
    checks.dimension(s)

    if kind == "dnet":
        k, width = len(body[0][1]), len(body[0][1])
        if digits is not None:
            raise ValueError("digits applies to plattice files only")
        bits = digits = checks.integer(f"line {last_line}: the number of digits", last, 1, 1024)
        checks.integer(f"line {body[0][0]}: the number of columns", k, 1, 64)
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

    A plattice's series never end. They are cut after `digits`: by default, as in the paper, the
    degree of the modulus.

    Parameters
    ----------
    path
        The file, or "-" for standard input.

    Examples
    --------
    >>> write_dnet("net.txt", 2, 2, 2)
    >>> read_net("net.txt").points().tolist() == kr.korobov(2, 2, 2).tolist()
    True
    """
    with document.reading(path):
        return _parse(source.decode(source.read_bytes(path)), digits)
