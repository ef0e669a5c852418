"""Working out the delimiter of a text table."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..._base import checks
from ..._base.notes import option
from . import cells, header
from .cells import Grid
from .cursor import Cursor, Notation
from .hints import Hints
from .names import Names


class _Fit(NamedTuple):
    """How well some rows read under one delimiter. More is better, and the first counts most."""

    # The rows that are numbers after at most a label, those with no label, and all the numbers.
    rows: int
    clean: int
    numbers: int


class _Trial(NamedTuple):
    grid: Grid
    # The chosen columns, and the rows with a number in each. There are none if none is chosen.
    columns: list[int]
    runs: int
    fit: _Fit

    def merit(self) -> tuple[bool, bool, _Fit]:
        """Beside chosen columns there may be anything, so a header tells more than the fit does."""
        if not self.runs:
            return False, False, self.fit
        grid = self.grid
        is_all_numbers = self.fit.clean == sum(any(grid.shape(row)) for row in grid.rows)
        has_header = any(
            len(row.cells) == grid.width > 1 and not any(grid.shape(row)) for row in grid.rows[:50]
        )
        return is_all_numbers, has_header and not is_all_numbers, self.fit


def _fit(grid: Grid) -> _Fit:
    rows = clean = numbers = 0
    for row in grid.rows:
        start = next(index for index, cell in enumerate(row.cells) if cell)
        shape = grid.shape(row)[start:]
        rows += any(shape) and all(shape[1:])
        clean += all(shape)
        numbers += sum(shape)
    return _Fit(rows, clean, numbers)


def _trial(grid: Grid, columns: list[int]) -> _Trial:
    some = grid if len(grid.rows) <= 100 else replace(grid, rows=grid.rows[:50] + grid.rows[-50:])
    runs = sum(some.has_numbers(row, columns) for row in some.rows) if columns else 0
    return _Trial(grid, columns, runs, _fit(some))


def _delimiters(cursor: Cursor, hints: Hints) -> list[str | None]:
    """The delimiters to try. The first wins a tie."""
    if given := cursor.delimiter or hints.delimiter:
        return [None if given == " " else given]
    lines = cursor.filled_lines()
    marks = [mark for mark in ";,\t|" if any(mark in line.text for line in lines)]
    # With commas as both, the decimal ones are in quotes.
    return sorted([*marks, None], key=lambda mark: mark == "," == hints.decimal)


def _has_real_tabs(grid: Grid) -> bool:
    """Whether each tab ends a cell, and is no mere white space: a header or a gap shows that."""
    start = next((i for i, row in enumerate(grid.rows) if grid.width in row.widths), 0)
    rows = grid.rows[start:]
    filled = [{index for index, cell in enumerate(row.cells) if cell} for row in rows]
    used = set[int]().union(*filled)
    is_regular = all(grid.width in row.widths for row in rows) and len(used) == grid.width > 1
    return is_regular and (not any(grid.shape(rows[0])) or any(row != used for row in filled))


def _one_number_or_two(one: Grid, two: Grid, hints: Hints) -> Grid:
    """Settles rows such as "0,5", which read well both with a decimal comma and in two cells."""
    if hints.decimal == ",":
        return one
    numeric = [row for row in one.rows if all(one.shape(row))]
    lines = {row.line for row in numeric}
    titles = [row for row in two.rows if row.line not in lines]
    if titles and len(titles[-1].cells) == 2:
        return two

    def is_in_the_cube(grid: Grid) -> bool:
        rows = (row for row in grid.rows if row.line in lines)
        return all(0 <= (x or 0) <= 1 for row in rows for x in grid.numbers(row))

    inside = [grid for grid in (one, two) if is_in_the_cube(grid)]
    if hints.bounds is not None or len(inside) == 2:
        raise ValueError(
            f"line {numeric[0].line}: {checks.shown(numeric[0].text)} may be one number or two; "
            f"give the decimal mark or the delimiter ({option('decimal')}, {option('delimiter')})"
        )
    return inside[0] if inside else two


def _named_columns(grid: Grid, hints: Hints) -> list[int]:
    """A column for each of the chosen names that a header has."""
    named = header.named(grid, hints.names)
    return [] if named is None else Names(named.names).first_matches(hints.names)


def _best_by_numbers(named: list[tuple[Grid, list[int]]], hints: Hints) -> Grid:
    """A delimiter under which the chosen columns are mostly not numbers is ruled out."""
    trials = {grid.cursor.delimiter: _trial(grid, hints.indices + own) for grid, own in named}
    spaced, tabbed = trials.get(None), trials.get("\t")
    if tabbed is not None and tabbed.runs and _has_real_tabs(tabbed.grid):
        trials.pop(None, None)
    most_runs = max(trial.runs for trial in trials.values())
    fit_enough = (trial for trial in trials.values() if 2 * trial.runs >= most_runs)
    best = max(fit_enough, key=_Trial.merit)

    is_cut_at_commas = best.grid.cursor.delimiter == "," and best.grid.width > 1
    if is_cut_at_commas and spaced is not None and hints.decimal != ".":
        with_commas = replace(spaced.grid, notation=Notation(True), alternative=None)
        rival = _trial(with_commas, spaced.columns)
        if rival.fit.clean >= best.fit.clean > 0 and 2 * rival.runs >= best.runs:
            return _one_number_or_two(rival.grid, best.grid, hints)
    return best.grid


def detect(cursor: Cursor, hints: Hints) -> Grid:
    """The rows from the cursor on, under the delimiter that shows the most of the chosen names."""
    delimiters = _delimiters(cursor, hints)
    grids = [cells.split(replace(cursor, delimiter=one), hints) for one in delimiters]
    found = [(grid, _named_columns(grid, hints)) for grid in grids]
    most = max(len(columns) for _, columns in found)
    named = [(grid, columns) for grid, columns in found if len(columns) == most]
    # Where the chosen columns may hold text, it proves nothing that a cut gives more numbers.
    return named[0][0] if hints.text_columns else _best_by_numbers(named, hints)
