"""DataFrames of pandas, polars and pyarrow, and dicts of columns, as tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from .cursor import Notation
from .names import Names
from .table import Table, plain


def with_its_index(frame: Any) -> Any:
    """An index of pandas becomes a column, unless it only numbers the rows."""
    index = getattr(frame, "index", None)
    if index is None or (index.dtype.kind in "iu" and list(index.names) == [None]):
        return frame
    return frame.reset_index(allow_duplicates=True)


def _converted(column: Any) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The number in each cell, or else NaN, and whether the cell is filled."""
    if not isinstance(column, list) and (array := np.asarray(column)).dtype.kind in "biuf":
        return array.astype(np.float64, copy=False), ~np.isnan(array)
    cells = list(map(plain, column))
    # NumPy makes NaN of None.
    numbers = np.array([Notation().number(cell) for cell in cells], np.float64)
    return numbers, np.array([cell not in (None, "") for cell in cells], bool)


def table(frame: Any, columns: Sequence[int | str] | None) -> Table:
    """The table of a DataFrame or a dict of lists. With no `columns`, every row is a run."""
    if isinstance(frame, Mapping) or hasattr(type(frame), "items"):
        named = list(frame.items())
    else:
        named = [(name, frame[name]) for name in checks.column_labels(frame)]
    headings = [str(name) for name, _ in named]
    stored = [column for _, column in named]
    lengths = sorted(set(map(len, stored)))
    if len(lengths) > 1:
        raise ValueError(f"the columns have {lengths[0]} to {lengths[-1]} values, not one number")

    chosen = Names(headings).pick(columns)
    numbers, are_filled = zip(*(_converted(stored[j]) for j in chosen), strict=True)
    values = np.column_stack(numbers)
    labels = getattr(frame, "index", range(len(values)))
    lines = range(1, len(values) + 1)
    whole = Table(values, headings, chosen, lines, stored=stored, row_labels=labels)
    unfilled = 1 + np.flatnonzero(~np.any(are_filled, axis=0))
    return whole if columns is None else whole.without(unfilled)
