"""Working out the delimiter and decimal mark of a text table."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..._base import checks
from . import cells, header
from .cells import Grid
from .cursor import Cursor, Notation, SheetCursor
from .hints import Hints
from .names import Names


class _Fit(NamedTuple):
    """How well some rows read in one dialect. More is better, and the first counts most."""

    # The rows that are numbers after at most a label, those with no label, and all the numbers.
    rows: int
    clean: int
    numbers: int


class _Trial(NamedTuple):
    grid: Grid
    # The rows with a number in each chosen column; 0 if none is chosen.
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


def _runs(grid: Grid, hints: Hints) -> int:
    indices = hints.indices
    if hints.names and (named := header.named(grid, hints.names)):
        names = Names(named.names)
        indices += [index for name in hints.names for index in names.matches(name)[:1]]
    return sum(grid.has_numbers(row, indices) for row in grid.rows) if indices else 0


def _trial(grid: Grid, decimal_comma: bool, hints: Hints) -> _Trial:
    # Unless a delimiter rules it out, "1.500,25" is two cells.
    has_thousands = hints.allows_thousands and not (decimal_comma and grid.cursor.delimiter is None)
    grid = replace(grid, notation=Notation(decimal_comma, has_thousands))
    some = grid if len(grid.rows) <= 100 else replace(grid, rows=grid.rows[:50] + grid.rows[-50:])
    return _Trial(grid, _runs(some, hints), _fit(some))


def _delimiters(cursor: Cursor, hints: Hints) -> list[str | None]:
    """Those to try. The first wins a tie."""
    if isinstance(cursor, SheetCursor):
        return [","]
    if hints.delimiter is not None:
        return [None if hints.delimiter == " " else hints.delimiter]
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
            "give the decimal mark or the delimiter (--decimal, --delimiter)"
        )
    return inside[0] if inside else two


def _names_found(grid: Grid, hints: Hints) -> int:
    named = header.named(grid, hints.names)
    return 0 if named is None else Names(named.names).found(hints.names)


def detect(cursor: Cursor, hints: Hints) -> Grid:
    """The rows from the cursor on, in the dialect that reads them best.

    The chosen columns come first: they settle the decimal mark, and rule out a delimiter under
    which they are mostly not numbers. Factors need not be numbers, so there the header decides.
    """
    grids = [
        cells.split(replace(cursor, delimiter=delimiter), hints)
        for delimiter in _delimiters(cursor, hints)
    ]
    if hints.has_factors:
        return max(grids, key=lambda grid: _names_found(grid, hints))
    commas = (False, True) if hints.decimal is None else (hints.decimal == ",",)
    trials = {
        grid.cursor.delimiter: [_trial(grid, comma, hints) for comma in commas] for grid in grids
    }
    finalists = {
        delimiter: max(both, key=lambda trial: (trial.runs, trial.fit))
        for delimiter, both in trials.items()
    }
    tabbed = finalists.get("\t")
    if tabbed is not None and tabbed.runs and _has_real_tabs(tabbed.grid):
        finalists.pop(None, None)
    most_runs = max(trial.runs for trial in finalists.values())
    fit_enough = (trial for trial in finalists.values() if 2 * trial.runs >= most_runs)
    best = max(fit_enough, key=_Trial.merit)

    if best.grid.cursor.delimiter == "," and None in trials and commas[-1]:
        spaced = trials[None][-1]
        if spaced.fit.clean >= best.fit.clean > 0 and 2 * spaced.runs >= best.runs:
            return _one_number_or_two(spaced.grid, best.grid, hints)
    return best.grid
