"""Tables that hold several sets, between bare "#" lines or blank ones."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..._base.notes import option
from .cursor import BLANK, HASH, Cursor
from .table import Table


def split(whole: Table, at_blanks: bool) -> list[Table]:
    """The sets in a table that was read as one. They share its layout."""
    lines, layout = whole.lines, whole.layout
    assert layout is not None
    if lines[-1] - lines[0] < len(lines):
        return [whole]
    for separator in (HASH, BLANK):
        breaks = [line for line, _ in layout.grid.cursor.breaks(separator)]
        # A separator that was not skipped lies within a quoted cell.
        cuts = np.searchsorted(lines, np.intersect1d(breaks, layout.skipped))
        ends = np.unique([0, *cuts, len(lines)])
        if len(ends) > 2 and (separator is HASH or at_blanks):
            return [
                replace(whole, values=whole.values[a:b], lines=lines[a:b])
                for a, b in pairwise(ends)
            ]
    if len(ends) > 2 and ends[1] > 1 and (np.diff(ends) == ends[1]).all():
        whole.notes.append(
            f"blank lines cut the file into {len(ends) - 1} blocks of {ends[1]} points, which were "
            f"read as one set; for one set each, use {option('read_sets')}"
        )
    return [whole]


def parts(cursor: Cursor, at_blanks: bool) -> list[Cursor]:
    """A cursor for each set, if there are several. The sets may differ in layout."""
    for separator in (HASH, BLANK)[: 1 + at_blanks]:
        starts = [(1, 0), *cursor.breaks(separator)]
        stops = [*(offset for _, offset in starts[1:]), None]
        found = [cursor.part(*start, stop) for start, stop in zip(starts, stops, strict=True)]
        filled = [part for part in found if part.filled_lines()]
        if len(filled) > 1:
            return filled
    return []
