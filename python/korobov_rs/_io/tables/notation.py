"""How a table writes its numbers: the decimal mark, and separators of thousands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from ..._base import checks
from ..._base.notes import option
from .cells import Grid
from .cursor import Choice, Notation, Row
from .header import Header, likely_runs
from .hints import Hints
from .names import Names

# Once this many chosen cells show the mark, the further rows are not asked.
_ENOUGH_VOTES = 64


class _Cell(NamedTuple):
    """A cell whose number depends on the decimal mark. None is no number."""

    row: Row
    column: int
    by_point: float | None
    by_comma: float | None

    @property
    def text(self) -> str:
        return self.row.cells[self.column]


def _marked_cells(grid: Grid, row: Row, has_thousands: bool = True) -> list[_Cell]:
    by_point = grid.cursor.numbers(row, Notation(False, has_thousands))
    by_comma = grid.cursor.numbers(row, Notation(True, has_thousands))
    readings = enumerate(zip(by_point, by_comma, strict=True))
    # NaN differs from itself, but its text does not.
    return [_Cell(row, j, *both) for j, both in readings if repr(both[0]) != repr(both[1])]


def _votes(cells: list[_Cell]) -> Counter[bool]:
    """Votes for and against the decimal comma, from the cells that read in only one way."""
    clear = (cell for cell in cells if None in (cell.by_point, cell.by_comma))
    return Counter(cell.by_point is None for cell in clear)


def _of_ambiguous(cells: list[_Cell], others: list[_Cell], grid: Grid, hints: Hints) -> bool:
    """Whether the comma is the decimal mark, where each chosen cell is like 1,500 or 1.500."""
    by_point = max(abs(cell.by_point or 0) for cell in cells)
    by_comma = max(abs(cell.by_comma or 0) for cell in cells)
    if max(by_point, by_comma) > hints.largest >= min(by_point, by_comma):
        return by_comma < by_point
    votes = _votes(others)
    if len(votes) == 1:
        return next(iter(votes))
    # Semicolons go with decimal commas, and other delimiters with points.
    is_usual = grid.cursor.delimiter == ";"
    if all(("," in cell.text) == is_usual for cell in cells):
        return is_usual
    raise ValueError(
        f"line {cells[0].row.line}: {checks.shown(cells[0].text)} may have a decimal mark or a "
        f"separator of thousands; give the decimal mark ({option('decimal')})"
    )


def _shown_mark(grid: Grid, runs: list[Row], numeric: Collection[int], hints: Hints) -> bool | None:
    """Whether the comma is the decimal mark. None if no number shows that."""
    chosen: list[_Cell] = []
    clear = 0
    for row in runs:
        marked = _marked_cells(grid, row, hints.allows_thousands)
        own = [cell for cell in marked if cell.column in numeric]
        chosen += own
        clear += _votes(own).total()
        if clear >= _ENOUGH_VOTES:
            break
    # Unless it is chosen, the first column may be labels such as 2.1.
    surely_numbers = [cell for cell in chosen if cell.column or hints.columns]
    votes = _votes(surely_numbers) or _votes(chosen)
    if not votes:
        others = [x for row in runs for x in _marked_cells(grid, row) if x.column not in numeric]
        if chosen:
            return _of_ambiguous(chosen, others, grid, hints)
        if grid.cursor.delimiter != ",":
            votes = _votes(others)
    return votes[True] > votes[False] if votes else None


def _has_a_later_point(grid: Grid) -> bool:
    """Whether the text has a full stop below the rows of the grid."""
    lines_seen = max((row.next_line - grid.cursor.first_line for row in grid.rows), default=0)
    return any("." in rest for rest in grid.cursor.text.split("\n", lines_seen)[lines_seen:])


def settle(grid: Grid, header: Header | None, hints: Hints) -> Notation:
    """The notation of the chosen columns. Thousands count only where the mark is known."""
    if hints.decimal is not None:
        return Notation(hints.decimal == ",", hints.allows_thousands)
    names = Names([] if header is None else header.names)
    named = (names.matches(name) for name in hints.names if name not in hints.text_columns)
    numeric = set(hints.indices).union(*named) if hints.columns else range(grid.width)
    runs = likely_runs(grid, header, hints)
    decimal_comma = _shown_mark(grid, runs, numeric, hints)
    if decimal_comma is not None:
        return Notation(decimal_comma, hints.allows_thousands)
    return Notation(grid.cursor.delimiter == ";" and not _has_a_later_point(grid))


def notes_on_thousands(grid: Grid, runs: list[Row], choice: Choice) -> list[str]:
    """Names the first number that has a separator of thousands."""
    plain = Notation(grid.notation.decimal_comma)
    for row in runs if grid.notation.has_thousands else ():
        numbers, without = grid.numbers(row), grid.cursor.numbers(row, plain)
        for column in choice.chosen:
            if column < len(numbers) and without[column] is None and numbers[column] is not None:
                example = f"{checks.shown(row.cells[column])} as {numbers[column]:.15g}"
                return [f"read separators of thousands, so that line {row.line} has {example}"]
    return []
