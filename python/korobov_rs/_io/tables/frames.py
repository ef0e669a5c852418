"""DataFrames of pandas, polars and pyarrow, and dicts of columns, as tables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base import checks
from . import skipping
from .cursor import Notation
from .names import Names
from .table import Table


def _plain(cell: Any) -> Any:
    """A cell as a value of Python. One that is missing is None."""
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[us]")
    if isinstance(cell, np.generic):
        cell = cell.item()
    if hasattr(cell, "as_py"):
        cell = cell.as_py()
    is_missing = type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant")
    return None if is_missing or (isinstance(cell, float) and math.isnan(cell)) else cell


def columns_of(frame: Any, most_rows: int) -> list[tuple[Any, Any]]:
    """Those of a DataFrame. An index of pandas is one, unless it only numbers the rows."""
    if frame.shape[0] > most_rows:
        raise checks.TooLargeError(f"the table has more than {most_rows} rows")
    index = getattr(frame, "index", None)
    if index is None:
        return [(name, frame[name]) for name in checks.column_labels(frame)]
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    return list(frame.items())


def of_cells(
    source: str, columns: list[tuple[Any, Any]], wanted: Sequence[str], most_rows: int
) -> Table:
    """All cells of some named columns, of which those that are `wanted` are chosen.

    `source` names the argument that they came in.
    """
    headings = [str(name) for name, _ in columns]
    cells = [
        checks.items(f"column {checks.shown(name)} of {source}", column, "values", most_rows)
        for name, column in columns
    ]
    lengths = sorted(set(map(len, cells)))
    if len(lengths) > 1:
        raise ValueError(f"the columns have {lengths[0]} to {lengths[-1]} values, not one number")
    chosen = Names(headings).pick(wanted)
    rows = [list(map(_plain, row)) for row in zip(*cells, strict=True)]
    is_run = np.array([any(row[j] not in (None, "") for j in chosen) for row in rows], bool)
    runs = [row for row, is_one in zip(rows, is_run, strict=True) if is_one]
    # NumPy makes NaN of None.
    numbers = np.array([Notation().number(row[j]) for row in runs for j in chosen], np.float64)
    notes = skipping.unfilled("row", np.flatnonzero(~is_run) + 1)
    lines = np.flatnonzero(is_run) + 1
    return Table(numbers.reshape(-1, len(chosen)), headings, chosen, lines, notes, stored=runs)


def narrowed(frame: Any, columns: Sequence[int | str]) -> Any:
    """A DataFrame of the chosen columns alone."""
    labels = checks.column_labels(frame)
    chosen = [labels[j] for j in Names(list(map(str, labels))).pick(columns)]
    part = frame.select(chosen) if hasattr(type(frame), "column_names") else frame[chosen]
    if part.shape[1] != len(chosen):
        raise ValueError("a chosen column shares its name with another")
    return part
