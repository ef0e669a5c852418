"""The values of a table, with where they came from."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.source import Style

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

    from .cells import Grid, Row


class Sheet(NamedTuple):
    """A table as text, before it is read."""

    text: str
    style: Style = Style()
    # The cells of a workbook, with their types. Each row is a line of the text.
    stored: Sequence[Sequence[Any]] | None = None
    title: str | None = None


class Typed(NamedTuple):
    """All the cells of a table, as they were typed."""

    sheet: Sheet
    grid: Grid
    # The name of each column.
    names: list[str]
    # The lines that belong above the runs: Excel's "sep=;", and the header with any units below it.
    declarations: list[Row]
    headings: list[Row]
    # The lines that are blank or comments, from the headings on.
    skipped: NDArray[np.uint32]


@dataclass
class Table:
    values: NDArray[np.float64]
    # Where each row is in the file, counting from 1, and each column, counting from 0.
    lines: NDArray[np.uint32] | None = None
    places: list[int] | None = None
    notes: list[str] = field(default_factory=list)
    typed: Typed | None = None
    # Whether `values` was transposed, and which of the file's rows are then its columns.
    turned: bool = False
    rows: list[int] | None = None

    @property
    def names(self) -> list[str] | None:
        """Those of the columns of `values`, if the file gives any."""
        if self.typed is None or self.places is None or self.turned:
            return None
        names = [self.typed.names[place] for place in self.places]
        return names if any(names) else None

    def keep(self, places: list[int]) -> None:
        self.values = self.values[:, places]
        if self.turned:
            self.rows = places
        else:
            self.places = places

    def axis(self, j: int) -> str:
        """Where column j of `values` is in the file."""
        if self.turned:
            return self.place(0, j).partition(",")[0]
        name = f" ({checks.shown(self.names[j])})" if self.names else ""
        return f"column {1 + (j if self.places is None else self.places[j])}{name}"

    def place(self, i: int, j: int) -> str:
        """Where `values[i, j]` is in the file."""
        if self.turned:
            i, j = j if self.rows is None else self.rows[j], i
        row = f"row {i + 1}" if self.lines is None else f"line {self.lines[i]}"
        return f"{row}, column {1 + (j if self.places is None else self.places[j])}"
