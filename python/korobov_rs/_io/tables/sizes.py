"""A first line that gives the size of the table, as the programs of this field write it."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

from . import dialect, header
from .cursor import Cursor, Row
from .hints import Hints

# The dimension and the number of points in either order, and then perhaps a word or a discrepancy.
_SIZE_LINE = re.compile(
    r"\s*([1-9][0-9]{0,11})(?:[ \t]+|\s*[,;]\s*)([0-9]{1,12})"
    r"(?:(\s+reals)|[\s,;]+[-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:e[-+]?[0-9]+)?)?[\s,;]*(#.*)?",
    re.IGNORECASE,
)


class Size(NamedTuple):
    row: Row
    s: int
    n: int

    def check(self, found_s: int, found_n: int, above: list[Row]) -> None:
        """`above` has the titles and comments over the runs."""
        s, n = self.s, self.n
        # Subset selection announces all its candidates, and gives the number chosen as "k=".
        titles = "\n".join(row.text for row in above)
        chosen = [int(k) for k in re.findall(r"\bk=([0-9]{1,12})\b", titles)]
        if (found_s, found_n) in [(s, n), (n, s), *((s, k) for k in chosen)]:
            return
        if n == found_s != s:
            s, n = n, s
        raise ValueError(
            f"line {self.row.line} announces {n} points in {s} dimensions, but the file has "
            f"{found_n} in {found_s}; if that line is a header, {header.say_so()}"
        )


def find(cursor: Cursor, hints: Hints) -> Size | None:
    """The first line, if it gives the size of the table and is no row of it."""
    lines = cursor.filled_lines()
    if len(lines) < 2 or hints.header is False:
        return None
    if not (match := _SIZE_LINE.fullmatch(lines[0].text)):
        return None
    size = Size(lines[0], int(match[1]), int(match[2]))
    if match[3]:
        return size
    is_binary = max(size.s, size.n) == 1
    if is_binary and "," in match[0]:
        return None
    rest = dialect.detect(replace(cursor, line=size.row.line + 1), hints)
    if not rest.rows or (hints.header and all(rest.shape(rest.rows[0]))):
        return None
    # A line as wide as the rows could be a row too, but only one that is to be scaled.
    (as_a_row,) = rest.cursor.rows_at([size.row.line])
    could_be_a_row = hints.bounds is not None or is_binary or rest.width not in (size.s, size.n)
    is_as_wide = len(as_a_row.cells) == rest.width or (
        hints.columns is not None and rest.width in as_a_row.widths
    )
    return None if is_as_wide and could_be_a_row else size
