"""A table: its named columns, the numbers in the chosen ones, and its cells as they were saved."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.display import listed
from ..._base.source import Style
from .cells import Grid
from .cursor import Notation, Row, SheetCursor
from .names import Names
from .original import Original

# What a workbook can hold as a number with nothing lost: not "007", "1e5" or a long serial number.
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:[.,][0-9]{1,17})?")


class Layout(NamedTuple):
    """How a table stands in its file."""

    grid: Grid
    style: Style
    # The lines that belong above the runs: Excel's "sep=;", and the header with any units below it.
    declarations: list[Row]
    header: list[Row]
    has_row_names: bool
    # The lines below those that are blank or comments, and the others that are no runs.
    skipped: NDArray[np.uint32]
    unfilled: NDArray[np.uint32]

    @property
    def is_workbook(self) -> bool:
        return isinstance(self.grid.cursor, SheetCursor)


def plain(cell: Any) -> Any:
    """A cell as a value of Python. One that is missing is None."""
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[us]")
    if isinstance(cell, np.generic):
        cell = cell.item()
    if hasattr(cell, "as_py"):
        cell = cell.as_py()
    is_missing = type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant")
    return None if is_missing or (isinstance(cell, float) and math.isnan(cell)) else cell


def typed(cell: Any, number: float | None) -> Any:
    """The number of a cell if it has one, as an integer if it is whole."""
    if number is None:
        return cell
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


@dataclass(frozen=True)
class Table:
    # The number in each chosen cell. It is NaN where a factor's cell has none.
    values: NDArray[np.float64]
    # The name of every column, which may be empty, and the index of each chosen one.
    headings: Sequence[str]
    chosen: Sequence[int]
    # Where each row is in its source, counting from 1.
    lines: NDArray[Any] | range
    notes: list[str] = field(default_factory=list)
    # A file has a layout, and is kept whole if runs may be added.
    layout: Layout | None = None
    original: Original | None = None
    # A DataFrame has its columns stored, and may have labels for its rows.
    stored: Sequence[Iterable[Any]] = ()
    row_labels: Any = None
    # The table that this one is the transpose of.
    turned: Table | None = None

    @staticmethod
    def of(values: NDArray[np.float64], turned: Table | None = None) -> Table:
        """An array, whose columns have no names."""
        n, s = values.shape
        return Table(values, [""] * s, range(s), range(1, n + 1), turned=turned)

    @property
    def names(self) -> list[str] | None:
        """The names of the chosen columns, if any has one."""
        names = [self.headings[column] for column in self.chosen]
        return names if any(names) else None

    @property
    def _noun(self) -> str:
        return "row" if self.layout is None else "line"

    def without(self, unfilled: NDArray[Any]) -> Table:
        """Drops the rows on some lines, in which no chosen column is filled, with a note."""
        if not len(unfilled):
            return self
        skipped = listed(self._noun, unfilled)
        self.notes.append(f"skipped {skipped}, in which no chosen column is filled")
        is_run = ~np.isin(self.lines, unfilled)
        return replace(self, values=self.values[is_run], lines=np.asarray(self.lines)[is_run])

    def require_a_row(self) -> None:
        if not len(self.values):
            raise ValueError("no row has numbers in all the chosen columns")

    def transposed(self) -> Table:
        return replace(Table.of(self.values.T, self), notes=self.notes)

    def choosing(self, columns: Sequence[int | str] | None) -> Table:
        """Some columns of a table in which all are chosen so far."""
        if columns is None:
            return self
        chosen = Names(self.headings).pick(columns)
        return replace(self, values=self.values[:, chosen], chosen=chosen)

    def row(self, i: int) -> str:
        """Where row i of `values` is in the source."""
        if self.turned is not None:
            return f"column {self.turned.chosen[i] + 1}"
        return f"{self._noun} {self.lines[i]}"

    def column(self, j: int) -> str:
        """Where column j of `values` is in the source."""
        if self.turned is not None:
            return self.turned.row(self.chosen[j])
        name = f" ({checks.shown(self.names[j])})" if self.names else ""
        return f"column {self.chosen[j] + 1}{name}"

    def where(self, i: int, j: int) -> str:
        if self.turned is not None:
            return self.turned.where(self.chosen[j], i)
        if self.row_labels is not None:
            label = checks.shown(plain(self.row_labels[self.lines[i] - 1]))
            return f"the cell in row {label}, column {checks.shown(self.headings[self.chosen[j]])}"
        return f"{self.row(i)}, column {self.chosen[j] + 1}"

    def rows(self, indices: Any = slice(None)) -> list[Row]:
        """Some rows of a file, in rising order, as they were typed."""
        assert self.layout is not None
        return self.layout.grid.cursor.rows_at(np.asarray(self.lines)[indices].tolist())

    def cells(self, indices: Any = slice(None)) -> list[list[Any]]:
        """Some rows, with a cell for each column, and None for an empty one.

        Text in a column that is not chosen becomes a number, if that loses nothing.
        """
        if self.layout is None:
            stored = list(zip(*self.stored, strict=True))
            return [list(map(plain, stored[line - 1])) for line in np.asarray(self.lines)[indices]]
        grid, width = self.layout.grid, len(self.headings)
        notation = Notation(grid.notation.decimal_comma)
        others = set() if self.layout.is_workbook else set(range(width)) - set(self.chosen)
        rows = []
        for row in self.rows(indices):
            cells = [*grid.cursor.cells(row), *[None] * width][:width]
            for column in others:
                if _PLAIN_NUMBER.fullmatch(row.cell(column)):
                    cells[column] = typed(cells[column], notation.number(cells[column]))
            rows.append(cells)
        return rows
