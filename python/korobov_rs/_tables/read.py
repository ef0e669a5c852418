"""Reading one table: its cells, then its header and columns, then its values."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from .. import _core
from .._base import checks
from . import columns, dialect, header, sizes
from .cells import Cursor
from .names import Names
from .table import Table, Typed

if TYPE_CHECKING:
    from collections.abc import Sequence

    import numpy as np
    from numpy.typing import NDArray

    from .cells import Grid, Row
    from .hints import Hints
    from .table import Sheet

_DECLARATION = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_SUMMARY = re.compile(r"(?:grand )?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)

# A note lists no more lines or columns than this.
_MOST_LISTED = 8


def _skipped(rows: Sequence[Row], what: str) -> list[str]:
    return [f"skipped line {row.line} as {what}: {checks.shown(row.text.strip())}" for row in rows]


def listed(noun: str, numbers: Sequence[int] | NDArray[np.uint32]) -> str:
    """Such as "lines 3, 7"."""
    more = len(numbers) - _MOST_LISTED
    first = ", ".join(map(str, numbers[:_MOST_LISTED]))
    return f"{noun}{'s' * (len(numbers) > 1)} {first}{f' and {more} more' if more > 0 else ''}"


def _blame_an_odd_first_row(runs: list[Row]) -> None:
    first, *rest = (len(row.cells) for row in runs)
    is_whole = all(cell.isdigit() for cell in runs[0].cells)
    if len(set(rest)) == 1 and rest[0] not in runs[0].widths and (len(rest) > 1 or is_whole):
        raise ValueError(
            f"line {runs[0].line} has {first} value{'s' * (first != 1)}, but the rows below have "
            f"{rest[0]}; if it is a header, say so (--header)"
        ) from None


def _parse(grid: Grid, top: header.Top, choice: columns.Choice, hints: Hints) -> _core.Parsed:
    """Reads all below the titles, as a comment there may be a run."""
    cursor = grid.cursor
    if top.titles:
        last = grid.rows[top.titles - 1]
        cursor = cursor._replace(line=last.line + last.text.count("\n") + 1)
    try:
        return _core.parse_table(cursor, choice, grid.decimal_comma)
    except checks.TooLargeError:
        raise
    except ValueError as error:
        if "expected" in str(error):
            _blame_an_odd_first_row(grid.rows[top.titles :])
        if hints.columns is None and any(top.header.names) and ", column" in str(error):
            raise ValueError(f"{error}; if it is no coordinate, {columns.ADVICE}") from None
        raise


def _notes_on_columns(titles: list[str], kept: list[int], empty: Sequence[int]) -> list[str]:
    others = sorted(set(range(len(titles))) - {*kept, *empty})
    notes = [f"skipped column {place + 1} as an index" for place in others]
    unnamed = [place + 1 for place in empty if not titles[place]]
    if unnamed:
        notes.append(f"skipped {listed('column', unnamed)} as empty")
    return notes + [
        f"skipped column {place + 1}, {checks.shown(titles[place])}, as empty"
        for place in empty
        if titles[place]
    ]


def note_on_comments(lines: Sequence[int] | NDArray[np.uint32]) -> str:
    return (
        f"skipped {listed('line', lines)} as a comment, though it looks like a run; to count it, "
        "take away the # at its start"
    )


def _notes_on_lines(parsed: _core.Parsed, blank_above: int) -> list[str]:
    notes = []
    if len(parsed.short):
        notes.append(
            f"took the cells that are missing in {listed('line', parsed.short)} as the last"
        )
    if len(parsed.commented):
        notes.append(note_on_comments(parsed.commented))
    if others := blank_above + len(parsed.skipped) - len(parsed.commented):
        notes.append(f"skipped {others} blank or comment line{'s' * (others > 1)}")
    return notes


def _notes_on_a_summary(grid: Grid, line: int) -> list[str]:
    """Bounds from the data would let a last row of totals pass."""
    (row,) = grid.cursor.rows_at([line])
    if not _SUMMARY.fullmatch(row.cells[0]):
        return []
    return [
        f"took line {line}, {checks.shown(row.cells[0])}, as a run; if it is none, start it with #"
    ]


def past_a_declaration(cursor: Cursor, hints: Hints) -> tuple[Cursor, Hints, list[Row]]:
    """Heeds a first line such as Excel's "sep=;", and returns it."""
    first = cursor.filled_lines()[:1]
    if not first or not (declared := _DECLARATION.fullmatch(first[0].text)):
        return cursor, hints, []
    hints = replace(hints, delimiter=hints.delimiter or declared[1])
    return cursor._replace(line=first[0].line + 1), hints, first


def read(sheet: Sheet, hints: Hints, first_line: int = 1) -> Table:
    """`first_line` is the number of the text's first line."""
    start = Cursor(sheet.text, first_line, first_line)
    cursor, hints, declarations = past_a_declaration(start, hints)
    notes = _skipped(declarations, "the delimiter's declaration")
    size = sizes.find(cursor, hints)
    if size is not None:
        cursor = cursor._replace(line=size.row.line + 1)
        # No program writes both a size and numbers for names.
        hints = replace(hints, header=bool(hints.header))
        notes += _skipped([size.row], "the dimension and the number of points")
    grid = dialect.detect(cursor, hints)
    if grid.decimal_comma and hints.decimal is None:
        notes.append("read commas as decimal marks")

    top = header.find(grid, hints, notes)
    titles, runs = grid.rows[: top.titles], grid.rows[top.titles :]
    names = top.header.names
    notes += _skipped(titles, "a title or header")
    if hints.columns is None:
        choice = columns.by_cells(grid, runs, names)
    else:
        # Only a header and a real delimiter show which cells a short row lacks.
        may_stop_early = any(names) and grid.cursor.delimiter is not None
        choice = columns.Choice(Names(names).pick(hints.columns), (), may_stop_early)

    parsed = _parse(grid, top, choice, hints)
    places = choice.chosen
    values = parsed.values.reshape(-1, len(places))
    if hints.columns is None:
        if indices := columns.indices(values, places, names, hints):
            values = values[:, [place not in indices for place in places]]
            places = [place for place in places if place not in indices]
        notes += _notes_on_columns(names, places, choice.empty)
    if size is not None:
        size.check(grid.width, len(values), sheet.text, runs[0].line - first_line)

    above = declarations + ([] if size is None else [size.row]) + titles
    blank_above = above[-1].line + 1 - first_line - len(above) if above else 0
    notes += _notes_on_lines(parsed, blank_above)
    if 0 not in places:
        notes += _notes_on_a_summary(grid, int(parsed.lines[-1]))
    typed = Typed(sheet, grid, names, declarations, _headings(top.header, titles), parsed.skipped)
    return Table(values, parsed.lines, places, notes, typed)


def _headings(found: header.Header, titles: list[Row]) -> list[Row]:
    """The header, and the titles below it, which may give units."""
    if found.row is None:
        return []
    return [found.row, *(row for row in titles if row.line > found.row.line)]
