"""Whether writing over a file would lose what somebody has typed into it."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from typing import Any

from . import contents
from .space.matching import spelling
from .tables import workbook
from .tables.hints import Hints


def _other_cells(
    headings: Sequence[str], rows: Sequence[Sequence[Any]], factors: Collection[int]
) -> set[tuple[int, str, str]]:
    """The run, the heading and the text of each filled cell that is not a factor's."""
    others = [j for j in range(len(headings)) if j not in factors]
    cells = ((i, headings[j], spelling(row[j])) for i, row in enumerate(rows) for j in others)
    return {cell for cell in cells if cell[-1]}


def has_more(
    path: str,
    content: bytes,
    factors: Sequence[str],
    headings: Sequence[str],
    rows: Sequence[Sequence[Any]],
) -> bool:
    """Whether a file holds anything but runs of the factors, that its new `content` lacks."""
    if not os.path.isfile(path) or not os.path.getsize(path):
        return False
    hints = Hints(factors, text_columns=factors)
    try:
        table = contents.table_of_factors(contents.Request(path), hints)
    except (ValueError, ImportError):
        return True
    layout, original = table.layout, table.original
    assert layout is not None
    assert original is not None
    if content.startswith(original.data):
        return False
    if layout.is_workbook and workbook.has_more_than_values(original.data):
        return True
    has_titles = layout.header[0].line > 1
    blanks = layout.grid.cursor.rows_at(layout.skipped.tolist())
    has_comments = any("#" in row.text for row in blanks)
    has_remarks = any(row.hash is not None for row in table.rows())
    if has_titles or has_comments or has_remarks or len(layout.unfilled):
        return True
    theirs = _other_cells(table.headings, table.cells(), set(table.chosen))
    return not theirs <= _other_cells(headings, rows, ())
