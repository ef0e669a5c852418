"""Writing points and rows as CSV, .npy or a workbook. Every float reads back the same."""

from __future__ import annotations

import codecs
import itertools
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base import source
from . import quoting, workbook
from .table import Table, typed

# The kind of CSV that goes to standard output, which is always plain UTF-8.
PRINTED = "printed"


def rendered(rows: Sequence[Sequence[Any]], kind: str, notes: list[str]) -> bytes:
    """A new workbook or CSV file. Excel takes CSV for UTF-8 only if it has a byte order mark."""
    if kind == "xlsx":
        workbook.admit(len(rows), max(map(len, rows)))
        return workbook.rendered(rows)
    content = source.Style().encode(quoting.lines(rows, notes))
    return content if content.isascii() or kind == PRINTED else codecs.BOM_UTF8 + content


def points(
    file: BinaryIO,
    name: str,
    kind: str,
    shape: tuple[int, ...],
    chunks: Iterable[NDArray[np.float64]],
    heading: Sequence[Sequence[str]],
    notes: list[str],
) -> None:
    """Streams an array of that `shape` under any `heading`, one of its `chunks` at a time."""
    if kind == "xlsx":
        workbook.admit(len(heading) + shape[0], shape[1])
        rows = (row for chunk in chunks for row in chunk.tolist())
        file.write(workbook.for_the_name(workbook.rendered(itertools.chain(heading, rows)), name))
        return
    if kind == "npy":
        header = {"descr": "<f8", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
    else:
        file.write(rendered(heading, kind, notes))
    for chunk in chunks:
        part = np.ascontiguousarray(chunk)
        file.write(part.astype("<f8", copy=False).data if kind == "npy" else _core.format_csv(part))


def whole_rows(table: Table, indices: NDArray[np.intp], kind: str, notes: list[str]) -> bytes:
    """Some runs of a file with all their cells, under its header. Text to text is as typed."""
    layout = table.layout
    assert layout is not None
    if kind != "xlsx" and not layout.is_workbook:
        copied = layout.declarations + layout.header + table.rows(indices)
        style = source.Style() if kind == PRINTED else layout.style
        return style.encode(row.text for row in copied)

    runs = table.cells(indices)
    header = [layout.grid.cursor.cells(row) for row in layout.header]
    if not layout.is_workbook:
        header[:1] = [[name or None for name in table.headings]] * any(table.headings)
        for run, row in zip(runs, table.rows(indices), strict=True):
            numbers = layout.grid.numbers(row)
            for column in table.chosen:
                run[column] = typed(run[column], numbers[column])
    padded = [[*row, *[None] * (len(table.headings) - len(row))] for row in header]
    return rendered(padded + runs, kind, notes)
