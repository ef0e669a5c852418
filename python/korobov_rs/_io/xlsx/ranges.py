"""Cells and ranges in A1 notation. Rows and columns count from 1."""

from __future__ import annotations

import re
from typing import NamedTuple

# Excel's limits.
MAX_ROWS = 1 << 20
MAX_COLUMNS = 1 << 14

_REFERENCE = re.compile(r"\$?(?P<letters>[A-Z]{1,3})?\$?(?P<row>[1-9][0-9]{0,6})?")


class Range(NamedTuple):
    """A rectangle of cells, with its edges."""

    top: int
    left: int
    bottom: int
    right: int

    def overlaps(self, other: Range) -> bool:
        shares_rows = self.top <= other.bottom and other.top <= self.bottom
        shares_columns = self.left <= other.right and other.left <= self.right
        return shares_rows and shares_columns

    def ref(self, anchor: str = "") -> str:
        """In A1 notation, which an `anchor` of "$" makes absolute."""
        first = f"{anchor}{letters_of(self.left)}{anchor}{self.top}"
        last = f"{anchor}{letters_of(self.right)}{anchor}{self.bottom}"
        return f"{first}:{last}"


def letters_of(column: int) -> str:
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def row_and_column(reference: str) -> tuple[int, int]:
    """What a reference leaves out is 0: "B7" has both, "7" only a row, and "B" only a column."""
    match = _REFERENCE.fullmatch(reference.upper())
    if match is None:
        raise ValueError(f"the workbook is damaged: {reference!r:.40} is not a reference")
    column = 0
    for letter in match["letters"] or "":
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match["row"] or 0), column


def parse_range(ref: str) -> Range:
    first, _, last = ref.partition(":")
    top, left = row_and_column(first)
    bottom, right = row_and_column(last or first)
    return Range(top or 1, left or 1, bottom or MAX_ROWS, right or MAX_COLUMNS)
