"""Writing points and rows as CSV, .npy or a workbook. Every float reads back the same."""

from __future__ import annotations

import itertools
import os
import re
import sys
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import numpy as np

from .. import _core
from .._base.source import Style
from . import formulas, workbook

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from numpy.typing import NDArray

    from .table import Table, Typed

_KINDS = {".npy": "npy", ".json": "json", ".xlsx": "xlsx"}

# What a workbook can hold as a number with nothing lost: not "007", "1e5" or a long serial number.
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:[.,][0-9]{1,17})?")
_NEEDS_QUOTES = re.compile(r'[,;|#"\n\r\t]|^ | $')


def kind_of(path: str) -> str:
    """What a file's ending asks for: "npy", "json", "xlsx", or else "csv"."""
    return _KINDS.get(os.path.splitext(path)[1].lower(), "csv")


def lines(
    rows: Iterable[Sequence[Any]], delimiter: str = ",", decimal_comma: bool = False
) -> list[str]:
    """New rows as CSV. Text that a spreadsheet would run is guarded, with a note."""
    guards = 0

    def cell(value: object) -> str:
        nonlocal guards
        text = workbook.as_text(value)
        is_number = isinstance(value, int | float)
        if is_number and decimal_comma:
            text = text.replace(".", ",")
        elif not is_number and (guarded := formulas.guarded(text)) != text:
            text = guarded
            guards += 1
        is_plain = delimiter not in text and (is_number or not _NEEDS_QUOTES.search(text))
        # Between spaces, an empty cell would vanish.
        if is_plain and (text or delimiter != " "):
            return text
        return '"' + text.replace('"', '""') + '"'

    written = [delimiter.join(map(cell, row)) for row in rows]
    if guards:
        print(
            f"note: put an apostrophe before {guards} cell{'s' * (guards > 1)} that a spreadsheet "
            "would run as a formula; korobov reads them without it",
            file=sys.stderr,
        )
    return written


def _csv(rows: Iterable[Sequence[Any]]) -> bytes:
    return Style().encode(lines(rows))


def value_of(cell: str | None, number: float | None, is_numeric: bool = False) -> Any:
    """The value of a cell that reads as `number`. Unless it `is_numeric`, that must be plain."""
    if cell is None or number is None or not (is_numeric or _PLAIN_NUMBER.fullmatch(cell)):
        return cell
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def points(
    file: BinaryIO,
    kind: str,
    shape: tuple[int, ...],
    chunks: Iterable[NDArray[np.float64]],
    names: list[str] | None = None,
) -> None:
    """Streams an array of that `shape`, holding one of its `chunks` at a time."""
    headings = [] if names is None else [names]
    if kind == "xlsx":
        workbook.admit(len(headings) + shape[0], shape[1])
        rows = (row for chunk in chunks for row in chunk.tolist())
        workbook.write(file, itertools.chain(headings, rows))
        return
    if kind == "npy":
        header = {"descr": "<f8", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
    else:
        file.write(_csv(headings))
    for chunk in chunks:
        part = np.ascontiguousarray(chunk)
        file.write(part.astype("<f8", copy=False).data if kind == "npy" else _core.format_csv(part))


class WholeRows(NamedTuple):
    """Some runs of a table with all their cells, under its header."""

    typed: Typed
    # The columns of the coordinates, and the line of each run.
    places: list[int]
    lines: list[int]

    @staticmethod
    def of(table: Table, indices: NDArray[np.intp]) -> WholeRows:
        assert table.typed is not None
        assert table.places is not None
        assert table.lines is not None
        return WholeRows(table.typed, table.places, table.lines[indices].tolist())

    def write(self, file: BinaryIO, kind: str, style: Style | None = None) -> None:
        """Text that goes to text is as it was typed, and by default in the `style` of its file."""
        typed = self.typed
        if kind == "xlsx":
            rows = self._from_text() if typed.sheet.stored is None else self._stored()
            workbook.admit(len(rows), max(map(len, rows)))
            workbook.write(file, rows)
        elif typed.sheet.stored is not None:
            file.write(_csv(self._stored()))
        else:
            lines = typed.declarations + typed.headings + typed.grid.cursor.rows_at(self.lines)
            file.write((style or typed.sheet.style).encode(row.text for row in lines))

    def _stored(self) -> list[list[Any]]:
        """The rows of a workbook, all as wide as its sheet."""
        stored = self.typed.sheet.stored or ()
        width = max(map(len, stored))
        rows = (stored[line - 1] for line in [row.line for row in self.typed.headings] + self.lines)
        return [[*row, *[None] * (width - len(row))] for row in rows]

    def _from_text(self) -> list[list[Any]]:
        """The rows of a text as values. The coordinates and plain numbers become numbers."""
        typed, places = self.typed, set(self.places)

        def value(place: int, cell: str, number: float | None) -> Any:
            return value_of(formulas.unguarded(cell) or None, number, place in places)

        rows: list[list[Any]] = [[name or None for name in typed.names]] * any(typed.names)
        for row in typed.headings[1:]:
            rows.append([formulas.unguarded(cell) or None for cell in row.cells])
        for row in typed.grid.cursor.rows_at(self.lines):
            rows.append(list(map(value, itertools.count(), row.cells, typed.grid.numbers(row))))
        return rows
