"""The first rows of a table and its width, for a given delimiter."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ... import _core
from .cursor import Cursor, Notation, Row
from .hints import Hints
from .names import Names


@dataclass(frozen=True)
class Grid:
    """The first rows of a table."""

    cursor: Cursor
    width: int
    rows: list[Row]
    comments: list[Row]
    notation: Notation
    # Until the decimal mark is settled, a cell may be a number in this notation instead.
    alternative: Notation | None = None

    def numbers(self, row: Row) -> list[float | None]:
        numbers = self.cursor.numbers(row, self.notation)
        if self.alternative is None or None not in numbers:
            return numbers
        others = self.cursor.numbers(row, self.alternative)
        return [other if one is None else one for one, other in zip(numbers, others, strict=True)]

    def shape(self, row: Row) -> tuple[bool, ...]:
        """Which cells of a row are numbers."""
        return tuple(number is not None for number in self.numbers(row))

    def has_numbers(self, row: Row, columns: Sequence[int]) -> bool:
        """Whether the row has a number in each of the columns."""
        numbers = self.numbers(row)
        return all(0 <= column < len(numbers) and numbers[column] is not None for column in columns)

    @functools.cached_property
    def common_shape(self) -> tuple[bool, ...]:
        """The commonest shape with a number, and of those the latest. Empty if there is none."""
        shapes = Counter(self.shape(row) for row in reversed(_past_the_titles(self.rows)))
        return next((shape for shape, _ in shapes.most_common() if any(shape)), ())


def any_number(cells: list[str]) -> bool:
    """Whether any cell is a number, under either decimal mark and with any remark."""
    bare = [cell.partition("#")[0].rstrip() for cell in cells[:1000]]
    readings = (_core.parse_numbers(bare, Notation(comma, True)) for comma in (False, True))
    return any(number is not None for numbers in readings for number in numbers)


def _past_the_titles(rows: list[Row]) -> list[Row]:
    """The rows from the header on, if it is wider than all above it. Titles may outnumber runs."""
    start = widest = 0
    for index, row in enumerate(rows[:-1]):
        if len(row.cells) > widest:
            widest = len(row.cells)
            if not any_number(row.cells) and any_number(rows[-1].cells):
                start = index
    return rows[start:]


class _Vote(NamedTuple):
    """The widths that one row speaks for."""

    whole: range
    # The widths if its "#" starts a remark, which is likely in "0.5 # note" but not in "mesh #2".
    cut: range = range(0)
    is_remark: bool = False

    def allows(self, width: int) -> bool:
        return width in self.whole or width in self.cut

    def favours(self, width: int) -> bool:
        return width in (self.cut if self.is_remark else self.whole)


def _vote(row: Row, delimiter: str | None) -> _Vote:
    if row.hash is None:
        return _Vote(row.widths)
    before, _, after = row.cell(row.hash).partition("#")
    kept = [*row.cells[: row.hash], before.strip()]
    filled = max((column + 1 for column, cell in enumerate(kept) if cell), default=1)
    is_remark = not before or after[:1].isspace() or any_number([before])
    written = filled if delimiter is None else len(kept)
    return _Vote(row.widths, range(filled, written + 1), is_remark)


def _width(rows: list[Row], delimiter: str | None, hints: Hints) -> int:
    """The number of columns that the most rows agree on."""
    rows = _past_the_titles(rows)
    votes = Counter(_vote(row, delimiter) for row in rows)
    least = {span.start for vote in votes for span in (vote.whole, vote.cut) if span}
    if len(least) <= 1:
        return max(least, default=1)
    runs = [row for row in rows if any_number(row.cells)]
    possible = {_vote(row, delimiter) for row in runs}
    last = _vote((runs or rows)[-1], delimiter)
    chosen = hints.indices + Names(rows[0].cells).first_matches(hints.names)

    def merit(width: int) -> tuple[int, ...]:
        is_possible = any(vote.allows(width) for vote in possible)
        return (
            is_possible,
            is_possible and width > max(chosen, default=0),
            sum(count for vote, count in votes.items() if vote.allows(width)),
            last.allows(width),
            sum(count for vote, count in votes.items() if vote.favours(width)),
            -width,
        )

    agreed = max(least, key=merit)
    return agreed if delimiter is None else max(agreed, _width_of_a_header(rows[0], runs, hints))


def _width_of_a_header(first: Row, runs: list[Row], hints: Hints) -> int:
    """Most runs may stop early for want of results. 0 if `first` is not surely their header."""
    width = len(first.cells)
    if first.hash is not None or any_number(first.cells):
        return 0
    is_named = bool(hints.names) and Names(first.cells).found(hints.names) == len(hints.names)
    is_filled = any(row.hash is None and len(row.cells) == width for row in runs)
    return width if is_named or is_filled else 0


def split(cursor: Cursor, hints: Hints) -> Grid:
    """The first rows from the cursor on."""
    sample = cursor.sample()
    width = _width([row for row in sample if row.cells], cursor.delimiter, hints)
    cursor = replace(cursor, width=width)
    if any(row.hash is not None for row in sample):
        sample = cursor.sample()
    rows = [row for row in sample if row.cells]
    comments = [row for row in sample if not row.cells]
    with_point = Notation(False, hints.allows_thousands)
    # Unless a delimiter rules it out, "1.500,25" is two cells.
    with_comma = Notation(True, hints.allows_thousands and cursor.delimiter is not None)
    notations = {".": (with_point,), ",": (with_comma,), None: (with_point, with_comma)}
    return Grid(cursor, width, rows, comments, *notations[hints.decimal])
