"""How a table writes its numbers: the decimal mark, and separators of thousands."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ..._base import checks
from .cells import Grid
from .cursor import Choice, Notation, Row
from .hints import Hints

_BOTH = (Notation(False, True), Notation(True, True))


class _Cell(NamedTuple):
    """One whose number depends on the decimal mark. None is no number."""

    row: Row
    column: int
    by_point: float | None
    by_comma: float | None

    @property
    def text(self) -> str:
        return self.row.cells[self.column]


def _marked_cells(grid: Grid, runs: list[Row]) -> list[_Cell]:
    cells = []
    for row in runs:
        by_point, by_comma = (grid.cursor.numbers(row, notation) for notation in _BOTH)
        for column, readings in enumerate(zip(by_point, by_comma, strict=True)):
            # NaN differs from itself, but its text does not.
            if repr(readings[0]) != repr(readings[1]):
                cells.append(_Cell(row, column, *readings))
    return cells


def _votes(cells: list[_Cell]) -> Counter[bool]:
    """For the decimal comma and against it, from the cells that read in only one way."""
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
        "separator of thousands; give the decimal mark (--decimal)"
    )


def _shown_mark(grid: Grid, runs: list[Row], choice: Choice, hints: Hints) -> bool | None:
    """Whether the comma is the decimal mark. None if no number shows that."""
    numeric = set(choice.chosen) - set(choice.text)
    cells = _marked_cells(grid, runs)
    chosen = [cell for cell in cells if cell.column in numeric]
    others = [cell for cell in cells if cell.column not in numeric]
    if votes := _votes(chosen):
        return votes.most_common()[0][0]
    if chosen:
        return _of_ambiguous(chosen, others, grid, hints)
    votes = _votes(others)
    if votes and grid.cursor.delimiter != ",":
        return votes.most_common()[0][0]
    return None


def settle(grid: Grid, runs: list[Row], choice: Choice, hints: Hints) -> Notation:
    """The notation of the chosen columns. Thousands count only where the decimal mark is known."""
    if hints.decimal is not None:
        return Notation(hints.decimal == ",", hints.allows_thousands)
    if not hints.allows_thousands and not hints.has_factors:
        return grid.notation
    decimal_comma = _shown_mark(grid, runs, choice, hints)
    if decimal_comma is not None:
        return Notation(decimal_comma, hints.allows_thousands)
    if hints.has_factors:
        return Notation(grid.cursor.delimiter == ";")
    return Notation(grid.notation.decimal_comma)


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
