"""Telling the titles and the header of a table from its runs.

A row is judged by its chosen columns. If none are chosen, those that are usually numbers serve.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..._base import checks
from ..._base.notes import option
from .cells import Grid, any_number
from .cursor import Cursor, Row
from .hints import Hints
from .names import Names, is_index
from .quoting import unguarded

DAMAGED_VALUE = re.compile(r"[-+]?[01]?[.,][0-9].*|#?n/?a|null", re.IGNORECASE)
_NO_VALUE = re.compile(r"[-?]*|none|fail(?:ed)?|error|missing|pending|tbd", re.IGNORECASE)


class Header(NamedTuple):
    # One for each column, and empty where it has none.
    names: list[str]
    # The row or the comment that they are in.
    row: Row | None = None
    # Whether it leaves out the name of the first column, as R does.
    has_row_names: bool = False


class Top(NamedTuple):
    """What lies above the runs."""

    header: Header
    # The rows of the grid that are titles, the header among them.
    titles: int


def is_label(grid: Grid, rows: Sequence[Row], column: int) -> bool:
    """Whether a column has text in place of numbers."""
    cells = [row.cell(column) for row in rows]
    has_numbers = any(grid.has_numbers(row, [column]) for row in rows)
    return any(cells) and not has_numbers and not any(map(DAMAGED_VALUE.fullmatch, cells))


def _has_keys(grid: Grid, header: Row) -> bool:
    """Whether the first column below a header has R's row names, or nothing.

    Those are labels, or whole numbers that differ. One alone must be in quotes to tell.
    """
    below = [row for row in grid.rows if row.line > header.line and any(grid.shape(row))]
    keyed = [row for row in below if row.cell(0)]
    are_quoted = all(row.text.startswith('"') for row in keyed)
    are_distinct = len({row.cell(0) for row in keyed}) == len(keyed)
    are_keys = all(row.cell(0).isdigit() or is_label(grid, [row], 0) for row in keyed)
    is_telling = are_quoted or len(keyed) > 1
    return (are_keys and are_distinct and is_telling) or is_label(grid, below, 0)


def _header_in(grid: Grid, row: Row) -> Header | None:
    """The names in a row, if it is clear which column each belongs to."""
    names = [unguarded(cell) for cell in row.cells]
    missing = grid.width - len(names)
    if grid.width in row.widths or (missing > 0 and is_index(names[0])):
        return Header(names + [""] * missing, row)
    # R leaves out the name of its row labels.
    return Header(["", *names], row, True) if missing == 1 and _has_keys(grid, row) else None


def _headers_in_comments(grid: Grid) -> Iterator[Header]:
    """NumPy writes a header as "# x y". The last comment comes first."""
    runs = [row for row in grid.rows if grid.shape(row) == grid.common_shape] or grid.rows
    first_run = runs[0].line if runs else 0
    for comment in reversed([row for row in grid.comments if row.line < first_run]):
        text = comment.text.lstrip().lstrip("#")
        for delimiter in dict.fromkeys((grid.cursor.delimiter, ",", None)):
            for row in Cursor(text, delimiter=delimiter, width=grid.width).sample():
                if len(row.cells) == grid.width:
                    yield Header(row.cells, comment)


def named(grid: Grid, wanted: Sequence[str]) -> Header | None:
    """The first row, or else the comment, that has the most of the wanted names, if any has one."""
    if not wanted:
        return None

    def found(names: Sequence[str]) -> int:
        return Names([unguarded(name) for name in names]).found(wanted)

    unusual = (row for row in grid.rows if grid.shape(row) != grid.common_shape)
    in_rows = (_header_in(grid, row) for row in unusual if found(row.cells))
    best, most = None, 0
    for header in itertools.chain(in_rows, _headers_in_comments(grid)):
        if header is not None and (count := found(header.names)) > most:
            best, most = header, count
        if most == len(wanted):
            break
    return best


class _Judge:
    """Tells whether a row near the top is a run, sound or not, and so no title."""

    def __init__(self, grid: Grid, hints: Hints, columns: list[int]) -> None:
        self.grid, self.hints, self.columns = grid, hints, columns

    def is_sound(self, row: Row) -> bool:
        """Whether it has all its values. A narrow row such as "Seed,42" may be a title."""
        is_more_than_a_title = sum(self.grid.shape(row)) > 1 or len(row.cells) >= self.grid.width
        return is_more_than_a_title and self.grid.has_numbers(row, self.columns)

    def is_heading(self, row: Row) -> bool:
        shape = self.grid.shape(row)
        has_a_value = any(shape[column] for column in self.columns if column < len(shape))
        return len(row.cells) >= self.grid.width - 1 and not has_a_value

    def is_damaged(self, row: Row) -> bool:
        """Whether it looks like a run wherever it stands."""
        shape = self.grid.shape(row)
        if all(shape):
            return True
        suspects = [bool(DAMAGED_VALUE.fullmatch(cell)) for cell in row.cells]
        if len(shape) != self.grid.width:
            return suspects[0] and 2 * sum(suspects) >= len(shape)
        judged = range(len(shape)) if self.hints.columns is None else self.columns
        is_mostly_numbers = shape[0] and 2 * sum(shape) >= len(shape)
        return is_mostly_numbers or any(suspects[column] for column in judged)

    def is_incomplete(self, row: Row, is_headed: bool) -> bool:
        """Whether a row below all headings is a run with gaps, and no title like "Sobol 3"."""
        grid, is_scaled = self.grid, self.hints.bounds is not None
        numbers = dict(enumerate(grid.numbers(row)))
        values = [x for column in self.columns if (x := numbers.get(column)) is not None]
        others = [column for column in self.columns if numbers.get(column) is None]
        if not others:
            return True
        if grid.width not in row.widths or not any(is_scaled or 0 <= x <= 1 for x in values):
            return False
        is_delimited = grid.cursor.delimiter is not None
        # The first column of a title is text, and that of a header may be empty.
        has_a_gap = any(
            _NO_VALUE.fullmatch(row.cell(column)) and (column > 0 or row.cell(0))
            for column in others
        )
        return is_headed or has_a_gap or (is_scaled and is_delimited and others[0] > 0)

    def first_run(self, header: Row | None) -> int:
        """The index of the first run, or the number of rows if there is none."""
        rows = self.grid.rows
        start = 0 if header is None else rows.index(header) + 1
        for row in rows[: max(start - 1, 0)]:
            if self.is_sound(row):
                raise ValueError(
                    f"line {row.line} has numbers in the chosen columns, but lies above the header "
                    f"in line {rows[start - 1].line}; move it, or start it with #"
                )
        sound = next((i for i in range(start, len(rows)) if self.is_sound(rows[i])), len(rows))
        headed = start
        if header is None:
            headed = max((i + 1 for i in range(sound) if self.is_heading(rows[i])), default=0)
        for index in range(start, sound):
            row = rows[index]
            if self.is_damaged(row) or (index >= headed and self.is_incomplete(row, headed > 0)):
                return index
        return sound


def _counts_columns(names: list[str], first: int) -> bool:
    return names == [str(first + i) for i in range(len(names))]


def _is_numbered_header(grid: Grid, index: int, hints: Hints, notes: list[str]) -> bool:
    """Whether a row with numbers is the column names 0, 1, ... that pandas writes."""
    row, *below = grid.rows[index:]
    if not below:
        return False
    shape = grid.shape(row)
    names = list(itertools.compress(row.cells, shape))
    corner, under = row.cells[0], below[0].cells[0]
    heads_an_index = corner != under and (corner == "" or is_index(corner))
    if heads_an_index:
        return _counts_columns(names, 0) or _counts_columns(names, 1)
    if not _counts_columns(names, 0):
        return False

    # Below such names pandas writes 1.0, never 1.
    numbers_below = (cell for run in below for cell in itertools.compress(run.cells, shape))
    has_integers = any(map(str.isdigit, numbers_below))
    words = [cell for cell, is_number in zip(row.cells, shape, strict=True) if not is_number]
    if corner == "":
        words = words[1:]
    if words:
        has_a_gap = any(_NO_VALUE.fullmatch(x) or DAMAGED_VALUE.fullmatch(x) for x in words)
        return shape != grid.common_shape and not has_a_gap and not has_integers
    omits_the_index = len(below[0].cells) == len(row.cells) + 1 > 2 and under.isdigit()
    leaves_the_cube = len(names) > 2 and hints.bounds is None
    if omits_the_index or leaves_the_cube:
        return True
    if not has_integers:
        _doubt(row, grid, notes)
    return False


def _doubt(row: Row, grid: Grid, notes: list[str]) -> None:
    """Refuses a row that may be a point or pandas' header, or only notes it if that is unlikely."""
    if len(row.cells) > 1 and grid.cursor.delimiter is not None:
        raise ValueError(
            f"line {row.line}: {checks.shown(row.text)} may be a point or a header; "
            f"say which ({option('header', True)}, {option('header', False)})"
        )
    notes.append(f"took line {row.line} as a point; if it is a header, {say_so()}")


def say_so() -> str:
    return f"say so ({option('header', True)})"


def no_runs(rows: Sequence[Row]) -> ValueError:
    where = [f": line {row.line} is {checks.shown(row.text)}" for row in rows[:1]]
    return ValueError(f"the file has no rows of numbers{''.join(where)}")


def _usually_numbers(grid: Grid) -> list[int]:
    return [column for column, is_number in enumerate(grid.common_shape[: grid.width]) if is_number]


def _judged_columns(grid: Grid, hints: Hints, header: Header | None) -> list[int]:
    if hints.columns is not None and header is not None:
        return Names(header.names).pick(hints.columns)
    if hints.columns is not None and not hints.names:
        return Names([""] * grid.width).pick(hints.columns)
    return _usually_numbers(grid)


def likely_runs(grid: Grid, header: Header | None, hints: Hints) -> list[Row]:
    """The rows below a header of chosen names, or else those from the first sound one on."""
    if header is not None and header.row is not None:
        return [row for row in grid.rows if row.line > header.row.line]
    judge = _Judge(grid, hints, hints.indices or _usually_numbers(grid))
    return list(itertools.dropwhile(lambda row: not judge.is_sound(row), grid.rows))


def _is_as_wide(grid: Grid, title: Row) -> bool:
    """Whether a title has a cell for each column, or for all but one."""
    is_padded = len(title.cells) > 1 and grid.width in title.widths
    return grid.width - len(title.cells) in (0, 1) or is_padded


def _starts_with_a_header(grid: Grid, titles: int, hints: Hints, notes: list[str]) -> bool:
    """Whether the first row that looks like a run is the header after all."""
    above = grid.rows[:titles]
    if hints.header is not None:
        return hints.header and not (above and _is_as_wide(grid, above[-1]))
    has_names = any(len(row.cells) == grid.width and not any(grid.shape(row)) for row in above)
    # Over a plain table, the row of words may be a title that happens to be as wide.
    is_plain = hints.columns is None and all(grid.shape(grid.rows[titles]))
    return (is_plain or not has_names) and _is_numbered_header(grid, titles, hints, notes)


def _widest_title(grid: Grid, titles: int) -> Header:
    candidates = [row for row in grid.rows[:titles] if _is_as_wide(grid, row)]
    widest = max(candidates, key=lambda row: len(row.cells), default=None)
    header = None if widest is None else _header_in(grid, widest)
    return header or Header([""] * grid.width)


def _is_a_row_of_units(row: Row, names: Names, hints: Hints) -> bool:
    """Whether it has, where the numbers belong, only such words as "K" and "bar"."""
    numeric = [name for name in hints.names if name not in hints.text_columns]
    cells = [row.cell(column) for column in names.pick(numeric)]
    return len(cells) > 1 and any(cells) and not any_number(cells)


def above_factors(grid: Grid, header: Header | None, hints: Hints) -> Top:
    """Every row below the factors' names is a run, but for a first one of units."""
    if header is None or header.row is None:
        first = [f"; its first line is {checks.shown(row.text)}" for row in grid.rows[:1]]
        raise ValueError(
            f"no column is named {checks.shown(hints.names[0])}: the file needs a header with the "
            f"factors' names{''.join(first)}"
        )
    titles = sum(row.line <= header.row.line for row in grid.rows)
    first_run = grid.rows[titles : titles + 1]
    has_units = any(_is_a_row_of_units(row, Names(header.names), hints) for row in first_run)
    return Top(header, titles + has_units)


def above_points(grid: Grid, header: Header | None, hints: Hints, notes: list[str]) -> Top:
    """Titles end where the numbers begin. With no `header` of chosen names, one of them serves."""
    if not _usually_numbers(grid):
        raise no_runs(grid.rows)
    row = header.row if header is not None and header.row in grid.rows else None
    titles = _Judge(grid, hints, _judged_columns(grid, hints, header)).first_run(row)
    if row is None and titles < len(grid.rows):
        titles += _starts_with_a_header(grid, titles, hints, notes)
    if titles < len(grid.rows):
        return Top(header or _widest_title(grid, titles), titles)
    if hints.columns is None:
        raise no_runs(grid.rows)
    raise ValueError("no row has numbers in all the chosen columns")
