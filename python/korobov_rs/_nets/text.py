"""A net from the text of a `dnet`, `plattice`, `sobol` or `soboljk` file."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from .._base import checks
from . import ldtext, sobol
from . import weights as weighing
from .net import WEIGHTS_COMMENT, DigitalNet, of_a_vector

# LatNet Builder writes a scrambled net as three blocks, of which this one is the net.
_SCRAMBLED = re.compile(r"^#[^\n]*scrambled gen", re.MULTILINE)
_WEIGHTS = re.compile(f"^# {WEIGHTS_COMMENT}(.*)", re.MULTILINE)


def parse(text: str, digits: int | None) -> DigitalNet:
    kind, has_base = ldtext.kind_of(text) or (None, False)
    if kind not in ("dnet", "plattice", "sobol", "soboljk"):
        raise ValueError(
            f"the file is {'in ' + kind + ' format' if kind else 'of no LDData format'}; only "
            "dnet, plattice, sobol and soboljk are nets, and read_points reads a lattice too"
        )
    if digits is not None and kind != "plattice":
        raise ValueError("digits applies to plattice files only")
    if kind in ("sobol", "soboljk"):
        return sobol.parse(text, has_polynomials=kind == "soboljk")
    return _with_weights(_net_or_lattice(text, kind, has_base, digits), text)


def _with_weights(net: DigitalNet, text: str) -> DigitalNet:
    """The weights of its search, which decide the order in which an engine draws the points."""
    if (comment := _WEIGHTS.search(text)) is None:
        return net
    try:
        given = [float(word) for word in comment[1].split()]
    except ValueError:
        raise ValueError(f'the comment "{WEIGHTS_COMMENT}" must go on with numbers') from None
    # Axes may have been cut from the end of the file.
    return replace(net, _weights=weighing.checked(net.k, net.s, given[: net.s], None, 2))


def _net_or_lattice(text: str, kind: str, has_base: bool, digits: int | None) -> DigitalNet:
    rows = ldtext.rows_of(text)
    header, body = rows[: 3 + has_base], rows[3 + has_base :]
    if scrambled := _SCRAMBLED.search(text):
        heading = 1 + text.count("\n", 0, scrambled.start())
        body = [row for row in body if row.line > heading]
    if not body:
        raise ValueError(f"the {kind} file ends before its first dimension")
    if has_base and header[0].only() != 2:
        raise ValueError(f"line {header[0].line}: only base 2 is supported")
    (k_line, size), (last_line, last) = ((row.line, row.only()) for row in header[-2:])
    s = checks.dimension(ldtext.dimension(header[-3], len(body)))

    if kind == "dnet":
        k = width = len(body[0].values)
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

    if kind == "plattice":
        return of_a_vector(last, [value for _, [value] in body], digits)
    dropped = max(0, digits - checks.MAX_DEPTH)
    columns = [[value >> dropped for value in values] for _, values in body]
    return DigitalNet(s, k, digits, np.array(columns, np.uint64))
