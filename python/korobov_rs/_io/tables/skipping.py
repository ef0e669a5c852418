"""Notes on what was skipped in a table, and on runs that perhaps should have been."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from ..._base import checks
from ..._base.display import listed
from .cursor import Parsed, Row
from .table import Table

_SUMMARY = re.compile(
    r"(?:(?:grand )?totals?|sum|mean|average|avg|median|sd|std|stdev|min|max)[.:]?", re.IGNORECASE
)

# Past the first rows, only this many at the end are searched for a summary.
_LAST_ROWS = 8


def rows(skipped: Sequence[Row], what: str) -> list[str]:
    return [f"skipped line {r.line} as {what}: {checks.shown(r.text.strip())}" for r in skipped]


def columns(table: Table, empty: Sequence[int]) -> list[str]:
    """Notes on the columns that were left out, though the user chose none."""
    headings = table.headings
    others = sorted(set(range(len(headings))) - {*table.chosen, *empty})
    notes = [f"skipped column {column + 1} as an index" for column in others]
    if unnamed := [column + 1 for column in empty if not headings[column]]:
        notes.append(f"skipped {listed('column', unnamed)} as empty")
    return notes + [
        f"skipped column {column + 1}, {checks.shown(headings[column])}, as empty"
        for column in empty
        if headings[column]
    ]


def commented(lines: NDArray[Any]) -> list[str]:
    if not len(lines):
        return []
    return [
        f"skipped {listed('line', lines)} as a comment, though it looks like a run; to count it, "
        "take away the # at its start"
    ]


def blanks(parsed: Parsed, above: int) -> list[str]:
    """Notes on short rows and blank lines. `above` counts the blank lines among the titles."""
    notes = []
    if len(parsed.short):
        short = listed("line", parsed.short)
        notes.append(f"took the cells that are missing in {short} as the last")
    if count := above + len(parsed.skipped) - len(parsed.commented):
        notes.append(f"skipped {count} blank or comment line{'s' * (count > 1)}")
    return notes


def summaries(table: Table, first_runs: list[Row]) -> list[str]:
    """A row of means or totals may well lie within the bounds."""
    chosen = set(table.chosen)
    if len(chosen) == len(table.headings):
        return []
    runs = [row for row in first_runs if row.line in table.lines[: len(first_runs)]]
    found = {}
    for row in runs + table.rows(slice(-_LAST_ROWS, None)):
        column, label = next((column, cell) for column, cell in enumerate(row.cells) if cell)
        if column not in chosen and _SUMMARY.fullmatch(label):
            found[row.line] = label
    return [
        f"took line {line}, {checks.shown(label)}, as a run; if it is none, start it with #"
        for line, label in list(found.items())[-_LAST_ROWS:]
    ]
