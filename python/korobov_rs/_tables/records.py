"""Reading every cell of a table whose header has some known names. Its cells may be text."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import _core
from .._base import checks
from . import cells, dialect, formulas, header, read
from .names import Names

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from .cells import Cursor, Grid, Row
    from .hints import Hints
    from .table import Sheet


class Records(NamedTuple):
    # The name of each column, and the places of the wanted ones.
    names: list[str]
    places: list[int]
    # For each row: its line, and a cell for each column. A cell is text, unless a workbook has it.
    lines: list[int]
    rows: list[list[Any]]
    delimiter: str | None
    notes: list[str]


def _header(cursor: Cursor, hints: Hints) -> tuple[Grid, header.Header]:
    """Under the delimiter that shows the most of the wanted names."""
    grids = [
        cells.split(cursor._replace(delimiter=delimiter), hints)
        for delimiter in dialect.delimiters(cursor.filled_lines(), hints)
    ]
    found = [(grid, names) for grid in grids if (names := header.named(grid, hints.names))]
    if not found:
        first = [f"; its first line is {checks.shown(row.text)}" for row in grids[0].rows[:1]]
        raise ValueError(
            f"no column is named {checks.shown(hints.names[0])}: the file needs a header with the "
            f"factors' names{''.join(first)}"
        )
    return max(found, key=lambda pair: Names(pair[1].names).found(hints.names))


def _rows_from(cursor: Cursor) -> Iterator[Row]:
    """The rows and the comments. A sample may leave out comments, but no row before its last."""
    while sample := cursor.sample():
        yield from sample
        cursor = cursor._replace(line=sample[-1].line + sample[-1].text.count("\n") + 1)


def _looks_like_a_run(comment: Row, grid: Grid) -> bool:
    uncommented = grid.cursor._replace(text=comment.text.lstrip().lstrip("#"), line=0)
    return any(grid.width in row.widths and any(grid.shape(row)) for row in uncommented.sample())


def _cells(row: Row, sheet: Sheet, width: int) -> list[Any]:
    if len(row.cells) > width:
        raise ValueError(f"line {row.line} has {len(row.cells)} cells, but the header has {width}")
    values: Sequence[Any]
    if sheet.stored is None:
        values = [formulas.unguarded(cell) or None for cell in row.cells]
    else:
        values = sheet.stored[row.line - 1][:width]
    return [*values, *[None] * (width - len(values))]


def read_records(sheet: Sheet, hints: Hints, most_rows: int) -> Records:
    """All rows below the header that has the names of `hints.columns`."""
    if sheet.stored is not None:
        hints = replace(hints, delimiter=",")
    cursor, hints, _ = read.past_a_declaration(cells.Cursor(sheet.text), hints)
    grid, found = _header(cursor, hints)
    assert found.row is not None
    places = Names(found.names).pick(hints.names)
    records = Records(found.names, places, [], [], grid.cursor.delimiter, [])
    for row in _rows_from(grid.cursor):
        if row.line < found.row.line and row.cells:
            records.notes.append(f"skipped line {row.line} as a title: {checks.shown(row.text)}")
        elif row.line > found.row.line and row.cells:
            records.lines.append(row.line)
            records.rows.append(_cells(row, sheet, grid.width))
        elif row.line > found.row.line and _looks_like_a_run(row, grid):
            records.notes.append(read.note_on_comments([row.line]))
        if len(records.rows) > most_rows:
            raise checks.TooLargeError(f"the table has more than {most_rows} rows")
        if len(records.rows) % 1024 == 1:
            _core.require_memory(1e5 * grid.width, "the table", "leave out some columns")
    return records


def has_decimal_comma(records: Records, places: Sequence[int]) -> bool:
    """By the first number with a mark in those columns, or else in any, or by the delimiter."""
    for judged in (places, range(len(records.names))):
        for row in records.rows:
            texts = [cell for place in judged if isinstance(cell := row[place], str)]
            by_point, by_comma = (_core.parse_numbers(texts, comma) for comma in (False, True))
            for point, comma in zip(by_point, by_comma, strict=True):
                if (point is None) != (comma is None):
                    return point is None and (judged is places or records.delimiter != ",")
    return records.delimiter == ";"
