"""The lines of LDData's and LatNet Builder's files: a heading, and then rows of whole numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from .._base import atomic, checks
from .._base.atomic import Path

_KEYWORD = re.compile(
    r"\s*#[ \t]*(dnet|p?lattice|soboljk|sobol|dshift|shiftmod1|lmscramble|nuscramble)(.*)\n"
)
_LATNET = re.compile(
    r"(?:[^\S\n]*(?:#.*)?\n)*?# (?:Parameters for (?:a )?|Initial (?=direction.* for Sobol))"
    r"(digital net in base 2|polynomial lattice rule in base 2|lattice rule|Sobol|direction)"
)
_LATNET_KINDS = {
    "digital": "dnet",
    "polynomial": "plattice",
    "lattice": "lattice",
    "Sobol": "soboljk",
    "direction": "sobol",
}
JOE_KUO_HEADER = re.compile(r"^[^\S\n]*d[^\S\n]+s[^\S\n]+a[^\S\n]+m_i\b", re.MULTILINE)


class Row(NamedTuple):
    line: int
    values: list[int]

    def only(self) -> int:
        if len(self.values) != 1:
            raise ValueError(f"line {self.line}: expected one value, found {len(self.values)}")
        return self.values[0]


def kind_of(text: str) -> tuple[str, bool] | None:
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
        return _LATNET_KINDS[latnet[1].split()[0]], False
    return ("soboljk", False) if first[:4] == ["d", "s", "a", "m_i"] else None


def rows_of(text: str) -> list[Row]:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if re.match(r"\s*\d+\s*(#|//)\s*Interlacing factor", line):
            raise ValueError(f"line {number}: interlaced nets are not supported")
        words = line.partition("#")[0].split()
        for word in words:
            if not (word.isascii() and word.isdigit() and len(word) < 400):
                raise ValueError(f"line {number}: {checks.shown(word)} is not a whole number")
        if words:
            rows.append(Row(number, [int(word) for word in words]))
    return rows


def dimension(announced: Row, found: int) -> int:
    """The dimension in the header, which must be that of the rows below it."""
    if (s := announced.only()) != found:
        raise ValueError(
            f"line {announced.line} announces {checks.shown(s)} dimensions, but the file has "
            f"{found}"
        )
    return s


def write(
    path: Path,
    kind: str,
    header: dict[str, int],
    rows: list[list[int]],
    comments: Iterable[str] = (),
) -> None:
    lines = [f"# {comment}" for comment in (kind, *comments)]
    lines += ["2 # base", *(f"{value} # {name}" for name, value in header.items())]
    atomic.write_text(path, "\n".join([*lines, *(" ".join(map(str, row)) for row in rows), ""]))
