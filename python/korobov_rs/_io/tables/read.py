"""Reading one table: its cells, then its header and columns, then its values."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._base import checks
from ..._base.display import quoted
from ..._base.source import Style
from . import columns, dialect, header, labels, notation, sizes, skipping
from .cells import Grid
from .cursor import Choice, Cursor, Parsed, Row
from .hints import Hints
from .table import Layout, Table

_DECLARATION = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


def _past_a_declaration(cursor: Cursor, hints: Hints) -> tuple[Cursor, Hints, list[Row]]:
    """Heeds a first line such as Excel's "sep=;", and returns it."""
    first = cursor.filled_lines()[:1]
    if not first or not (declared := _DECLARATION.fullmatch(first[0].text)):
        return cursor, hints, []
    hints = replace(hints, delimiter=hints.delimiter or declared[1])
    return replace(cursor, line=first[0].next_line), hints, first


def _blame_an_odd_first_row(runs: list[Row]) -> None:
    first, *rest = (len(row.cells) for row in runs)
    is_whole = all(cell.isdigit() for cell in runs[0].cells)
    if len(set(rest)) == 1 and rest[0] not in runs[0].widths and (len(rest) > 1 or is_whole):
        raise ValueError(
            f"line {runs[0].line} has {first} value{'s' * (first != 1)}, but the rows below have "
            f"{rest[0]}; if it is a header, say so (--header)"
        ) from None


def _parse(grid: Grid, top: header.Top, choice: Choice) -> Parsed:
    """Reads all below the titles, as a comment there may be a run."""
    cursor = grid.cursor
    if top.titles:
        cursor = replace(cursor, line=grid.rows[top.titles - 1].next_line)
    try:
        return cursor.parse(choice, grid.notation)
    except checks.TooLargeError:
        raise
    except ValueError:
        if not choice.may_stop_early:
            _blame_an_odd_first_row(grid.rows[top.titles :])
        raise


def _require_numbers(table: Table, grid: Grid, advice: str) -> None:
    is_nan = np.isnan(table.values)
    if not is_nan.any():
        return
    i, j = divmod(int(is_nan.argmax()), len(table.chosen))
    (row,) = table.rows([i])
    cell = row.cell(table.chosen[j])
    if grid.has_numbers(row, [table.chosen[j]]):
        problem = "the value is NaN"
    elif cell:
        mark = "comma" if grid.notation.decimal_comma else "point"
        problem = f"{quoted(cell)} is not a number with a decimal {mark}"
    else:
        problem = "the value is missing"
    raise ValueError(f"{table.where(i, j)}: {problem}{advice}")


def _require_a_whole_end(grid: Grid, parsed: Parsed) -> None:
    """A short row with no line end may have been cut within a number, unless others are short."""
    if len(parsed.short) != 1 or parsed.short[0] != parsed.lines[-1]:
        return
    (row,) = grid.cursor.rows_at(parsed.short.tolist())
    if grid.cursor.text.endswith(row.text):
        raise ValueError(
            f"line {row.line}: expected {grid.width} values like the rows above, found "
            f"{len(row.cells)}"
        )


def _without_run_numbers(table: Table, hints: Hints) -> Table:
    chosen = list(table.chosen)
    numbering = columns.run_numbers(table.values, chosen, list(table.headings), hints)
    if not numbering:
        return table
    is_kept = [column not in numbering for column in chosen]
    kept = [column for column in chosen if column not in numbering]
    return replace(table, values=table.values[:, is_kept], chosen=kept)


class _Reading:
    """The steps that every table takes, and then those for points or for factors."""

    def __init__(self, start: Cursor, hints: Hints) -> None:
        self.start = start
        self.notes: list[str] = []
        cursor, hints, self.declarations = _past_a_declaration(start, hints)
        cursor = replace(cursor, labels=labels.find(cursor, hints))
        self.size = None if hints.has_factors else sizes.find(cursor, hints)
        if self.size is not None:
            cursor = replace(cursor, line=self.size.row.next_line)
            # No program writes both a size and numbers for names.
            hints = replace(hints, header=bool(hints.header))
        self.hints = hints

        grid = dialect.detect(cursor, hints)
        top = header.find(grid, hints, self.notes)
        self.header = top.header
        self.titles, self.runs = grid.rows[: top.titles], grid.rows[top.titles :]
        self.choice = columns.choose(grid, self.runs, top.header.names, hints)
        self.grid = replace(grid, notation=notation.settle(grid, self.runs, self.choice, hints))
        self.parsed = _parse(self.grid, top, self.choice)

        names_line = 0 if top.header.row is None else top.header.row.line
        self.units = [row for row in self.titles if row.line > names_line]
        self.commented = self.parsed.commented[self.parsed.commented > names_line]

    def table(self, style: Style) -> Table:
        names, row, has_row_names = self.header
        parsed = self.parsed
        layout = Layout(
            grid=self.grid,
            style=style,
            declarations=self.declarations,
            header=[] if row is None else [row, *self.units],
            has_row_names=has_row_names,
            skipped=parsed.skipped,
            unfilled=parsed.unfilled,
        )
        table = Table(parsed.values, names, self.choice.chosen, parsed.lines, self.notes, layout)
        if self.hints.has_factors:
            self._note_the_top_of_factors()
        else:
            self._note_the_top_of_points()
            table = self._as_points(table)
        self.notes += notation.notes_on_thousands(self.grid, self.runs, self.choice)
        self.notes += skipping.unfilled("line", parsed.unfilled)
        self.notes += skipping.summaries(table, self.runs)
        return table

    def _note_the_top_of_factors(self) -> None:
        above = [row for row in self.titles if row not in (self.header.row, *self.units)]
        self.notes += skipping.rows(above, "a title")
        self.notes += skipping.commented(self.commented)
        self.notes += skipping.rows(self.units, "the units of the columns")

    def _note_the_top_of_points(self) -> None:
        size_rows = [] if self.size is None else [self.size.row]
        self.notes += skipping.rows(self.declarations, "the delimiter's declaration")
        self.notes += skipping.rows(size_rows, "the dimension and the number of points")
        if self.grid.notation.decimal_comma and self.hints.decimal is None:
            self.notes.append("read commas as decimal marks")
        self.notes += skipping.rows(self.titles, "a title or header")
        self.notes += skipping.commented(self.commented)
        above = self.declarations + size_rows + self.titles
        blank_above = above[-1].line + 1 - self.start.first_line - len(above) if above else 0
        self.notes += skipping.blanks(self.parsed, blank_above)

    def _as_points(self, table: Table) -> Table:
        """Every chosen cell must be a number. Run numbers are left out, unless they were chosen."""
        if not len(table.values):
            raise ValueError("no row has numbers in all the chosen columns")
        _require_a_whole_end(self.grid, self.parsed)
        may_choose = self.hints.columns is None and any(table.headings)
        advice = f"; if it is no coordinate, {columns.ADVICE}" * may_choose
        _require_numbers(table, self.grid, advice)
        if self.hints.columns is None:
            table = _without_run_numbers(table, self.hints)
            self.notes += skipping.columns(table, self.choice.empty)
        if self.size is not None:
            lines = replace(self.start, delimiter="\n").sample()
            above = [line for line in lines if line.line < self.runs[0].line]
            self.size.check(self.grid.width, len(table.values), above)
        return table


def read(start: Cursor, style: Style, hints: Hints) -> Table:
    """The table from the cursor on. Unless it is one of factors, it has at least one run."""
    return _Reading(start, hints).table(style)
