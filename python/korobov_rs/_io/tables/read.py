"""Reading one table: its cells, then its header and columns, then its values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._base import checks, source
from ..._base.display import quoted
from . import columns, dialect, header, labels, notation, sizes, skipping, workbook
from .cells import Grid
from .cursor import Choice, Cursor, Parsed, Row
from .hints import Hints
from .table import Layout, Table

_DECLARATION = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


class Opened(NamedTuple):
    """The table of a text or a workbook."""

    cursor: Cursor
    style: source.Style
    notes: Sequence[str] = ()


def opened(data: bytes, sheet: int | str | None) -> Opened:
    if source.is_workbook(data):
        cursor, notes = workbook.read(data, sheet)
        return Opened(cursor, source.Style(), notes)
    if sheet is not None:
        raise ValueError("sheet applies to workbooks only")
    text, style = source.decode_with_style(data)
    return Opened(Cursor(text), style)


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
            f"{rest[0]}; if it is a header, {header.say_so()}"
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


def _require_a_whole_end(table: Table, grid: Grid, parsed: Parsed) -> None:
    """A short row with no line end may have been cut within a number, unless others are short."""
    if len(parsed.short) != 1 or parsed.short[0] != table.lines[-1]:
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
    """The steps that every table takes. The caller says which rows lie above the runs."""

    def __init__(self, file: Opened, hints: Hints) -> None:
        self.style = file.style
        self.notes = list(file.notes)
        cursor, self.hints, self.declarations = _past_a_declaration(file.cursor, hints)
        self.cursor = replace(cursor, labels=labels.find(cursor, self.hints))

    def find_header(self) -> header.Header | None:
        """Cuts the rows into cells, finds the chosen names, and settles the decimal mark."""
        grid = dialect.detect(self.cursor, self.hints)
        named = header.named(grid, self.hints.names)
        settled = notation.settle(grid, named, self.hints)
        self.grid = replace(grid, notation=settled, alternative=None)
        return named

    def convert(self, top: header.Top, any_may_stop_early: bool = False) -> Table:
        """Settles the columns, and reads their numbers."""
        names, row, has_row_names = top.header
        self.titles, self.runs = self.grid.rows[: top.titles], self.grid.rows[top.titles :]
        self.choice = columns.choose(self.grid, self.runs, names, self.hints)
        if any_may_stop_early:
            self.choice = self.choice._replace(may_stop_early=True)
        self.parsed = parsed = _parse(self.grid, top, self.choice)

        names_line = 0 if row is None else row.line
        self.units = [title for title in self.titles if title.line > names_line]
        self.commented = skipping.commented(parsed.commented[parsed.commented > names_line])
        layout = Layout(
            grid=self.grid,
            style=self.style,
            declarations=self.declarations,
            header=[] if row is None else [row, *self.units],
            has_row_names=has_row_names,
            skipped=parsed.skipped,
            unfilled=parsed.unfilled,
        )
        return Table(parsed.values, names, self.choice.chosen, parsed.lines, self.notes, layout)

    def runs_of(self, table: Table) -> Table:
        """The table without the rows that are no runs."""
        self.notes += notation.notes_on_thousands(self.grid, self.runs, self.choice)
        return table.without(self.parsed.unfilled)


def of_factors(file: Opened, hints: Hints) -> Table:
    """The runs of the factors that the hints name. There may be none."""
    reading = _Reading(file, hints)
    named = reading.find_header()
    top = header.above_factors(reading.grid, named, reading.hints)
    table = reading.convert(top, any_may_stop_early=True)
    above = [row for row in reading.titles if row not in (top.header.row, *reading.units)]
    table.notes.extend(skipping.rows(above, "a title") + reading.commented)
    table.notes.extend(skipping.rows(reading.units, "the units of the columns"))
    table = reading.runs_of(table)
    table.notes.extend(skipping.summaries(table, reading.runs))
    return table


def _notes_on_points(reading: _Reading, size_rows: list[Row]) -> list[str]:
    notes = skipping.rows(reading.declarations, "the delimiter's declaration")
    notes += skipping.rows(size_rows, "the dimension and the number of points")
    has_commas = any("," in row.cell(j) for row in reading.runs for j in reading.choice.chosen)
    if has_commas and reading.grid.notation.decimal_comma and reading.hints.decimal is None:
        notes.append("read commas as decimal marks")
    notes += skipping.rows(reading.titles, "a title or header") + reading.commented
    above = reading.declarations + size_rows + reading.titles
    blank_above = above[-1].line + 1 - reading.cursor.first_line - len(above) if above else 0
    return notes + skipping.blanks(reading.parsed, blank_above)


def of_points(file: Opened, hints: Hints) -> Table:
    """One point or more, each with a number in every column. Run numbers are left out."""
    reading = _Reading(file, hints)
    if size := sizes.find(reading.cursor, reading.hints):
        reading.cursor = replace(reading.cursor, line=size.row.next_line)
        # No program writes both a size and numbers for names.
        reading.hints = replace(reading.hints, header=bool(hints.header))
    named = reading.find_header()
    table = reading.convert(header.above_points(reading.grid, named, reading.hints, reading.notes))
    table.notes.extend(_notes_on_points(reading, [size.row] if size else []))
    table = reading.runs_of(table)

    table.require_a_row()
    _require_a_whole_end(table, reading.grid, reading.parsed)
    may_choose = hints.columns is None and any(table.headings)
    advice = f"; if it is no coordinate, {columns.advice()}" * may_choose
    _require_numbers(table, reading.grid, advice)
    if hints.columns is None:
        table = _without_run_numbers(table, hints)
        table.notes.extend(skipping.columns(table, reading.choice.empty))
    if size:
        lines = replace(file.cursor, delimiter="\n").sample()
        above = [line for line in lines if line.line < reading.runs[0].line]
        size.check(reading.grid.width, len(table.values), above)
    table.notes.extend(skipping.summaries(table, reading.runs))
    return table
