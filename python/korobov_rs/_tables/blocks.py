"""Text tables that hold several sets, between bare "#" lines or blank ones."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from .cells import Cursor

if TYPE_CHECKING:
    from collections.abc import Iterator

    from .table import Table

_HASH = re.compile(r"^[^\S\n]*#[^\S\n]*$", re.MULTILINE)
_BLANK = re.compile(r"^[ \t,;]*$", re.MULTILINE)


def _marks(text: str, separator: re.Pattern[str]) -> Iterator[tuple[int, int]]:
    """The number and the offset of each line that separates."""
    number, offset = 1, 0
    for match in separator.finditer(text):
        number, offset = number + text.count("\n", offset, match.start()), match.start()
        yield number, offset


def split(whole: Table, at_blanks: bool) -> list[Table]:
    """The sets in a table that was read as one. They share its layout."""
    lines, typed = whole.lines, whole.typed
    assert lines is not None
    assert typed is not None
    if lines[-1] - lines[0] < len(lines):
        return [whole]
    for separator in (_HASH, _BLANK):
        marks = [number for number, _ in _marks(typed.sheet.text, separator)]
        # Any other lies within a quoted cell.
        cuts = np.searchsorted(lines, np.intersect1d(marks, typed.skipped))
        ends = np.unique([0, *cuts, len(lines)])
        if len(ends) > 2 and (separator is _HASH or at_blanks):
            return [
                replace(whole, values=whole.values[a:b], lines=lines[a:b])
                for a, b in pairwise(ends)
            ]
    if len(ends) > 2 and ends[1] > 1 and (np.diff(ends) == ends[1]).all():
        whole.notes.append(
            f"blank lines cut the file into {len(ends) - 1} blocks of {ends[1]} points, which were "
            "read as one set; for one set each, use --sets or read_sets"
        )
    return [whole]


def pieces(text: str, at_blanks: bool) -> list[tuple[int, str]]:
    """The first line and the text of each set, for sets that differ in layout."""
    for separator in (_HASH, _BLANK)[: 1 + at_blanks]:
        marks = [(1, 0), *_marks(text, separator), (0, len(text))]
        found = [(number, text[start:stop]) for (number, start), (_, stop) in pairwise(marks)]
        if len(found := [piece for piece in found if Cursor(piece[1]).filled_lines()]) > 1:
            return found
    return []
