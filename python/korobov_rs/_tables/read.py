"""Reading one table: its cells, then its header and columns, then its values."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._base import checks
from .._base.display import quoted
from . import columns, dialect, header, labels, notation, sizes, skipping
from .table import Layout, Table

if TYPE_CHECKING:
    from .._base.source import Style
    from .cells import Grid
    from .cursor import Choice, Cursor, Parsed, Row
    from .hints import Hints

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


def _as_points(table: Table, grid: Grid, choice: Choice, hints: Hints) -> Table:
    """Every chosen cell must be a number. Run numbers are left out, unless they were chosen."""
    if not len(table.values):
        raise ValueError("no row has numbers in all the chosen columns")
    may_choose = hints.columns is None and any(table.headings)
    _require_numbers(table, grid, f"; if it is no coordinate, {columns.ADVICE}" * may_choose)
    if hints.columns is not None:
        return table
    if numbering := columns.run_numbers(table.values, choice.chosen, list(table.headings), hints):
        is_kept = [column not in numbering for column in table.chosen]
        kept = [column for column in table.chosen if column not in numbering]
        table = replace(table, values=table.values[:, is_kept], chosen=kept)
    table.notes.extend(skipping.columns(table, choice.empty))
    return table


def read(start: Cursor, style: Style, hints: Hints) -> Table:
    """The table from the cursor on. Unless it is one of factors, it has at least one run."""
    cursor, hints, declarations = _past_a_declaration(start, hints)
    cursor = replace(cursor, labels=labels.find(cursor, hints))
    size = None if hints.has_factors else sizes.find(cursor, hints)
    if size is not None:
        cursor = replace(cursor, line=size.row.next_line)
        # No program writes both a size and numbers for names.
        hints = replace(hints, header=bool(hints.header))
    grid = dialect.detect(cursor, hints)

    notes: list[str] = []
    top = header.find(grid, hints, notes)
    titles, runs = grid.rows[: top.titles], grid.rows[top.titles :]
    headings, names_row, has_row_names = top.header
    choice = columns.choose(grid, runs, headings, hints)
    grid = replace(grid, notation=notation.settle(grid, runs, choice, hints))

    parsed = _parse(grid, top, choice)
    names_line = 0 if names_row is None else names_row.line
    units = [row for row in titles if row.line > names_line]
    header_rows = [] if names_row is None else [names_row, *units]
    layout = Layout(
        grid, style, declarations, header_rows, has_row_names, parsed.skipped, parsed.unfilled
    )
    table = Table(parsed.values, headings, choice.chosen, parsed.lines, notes, layout)
    commented = skipping.commented(parsed.commented[parsed.commented > names_line])

    if hints.has_factors:
        notes += skipping.rows([row for row in titles if row.line < names_line], "a title")
        notes += commented + skipping.rows(units, "the units of the columns")
    else:
        _require_a_whole_end(grid, parsed)
        notes += skipping.rows(declarations, "the delimiter's declaration")
        size_rows = [] if size is None else [size.row]
        notes += skipping.rows(size_rows, "the dimension and the number of points")
        if grid.notation.decimal_comma and hints.decimal is None:
            notes.append("read commas as decimal marks")
        notes += skipping.rows(titles, "a title or header")
        table = _as_points(table, grid, choice, hints)
        above = declarations + size_rows + titles
        blank_above = above[-1].line + 1 - start.first_line - len(above) if above else 0
        notes += commented + skipping.blanks(parsed, blank_above)
    if size is not None:
        lines = replace(start, delimiter="\n").sample()
        size.check(grid.width, len(table.values), [x for x in lines if x.line < runs[0].line])
    notes += notation.notes_on_thousands(grid, runs, choice)
    notes += skipping.unfilled("line", parsed.unfilled) + skipping.summaries(table, runs)
    return table
