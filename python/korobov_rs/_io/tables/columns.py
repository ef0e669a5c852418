"""Which columns are read: the chosen ones, or else all but empty ones and indices."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..._base.notes import option
from . import header, names
from .cells import Grid
from .cursor import Choice, Row
from .hints import Hints

# Fewer whole numbers are too often a permutation by chance.
_LEAST_SHUFFLED = 4


def advice() -> str:
    return f"pick the columns ({option('columns')})"


def _by_cells(grid: Grid, runs: list[Row], titles: list[str]) -> Choice:
    """The columns that are neither empty nor labels. `titles` has the name of each."""
    filled = {index for row in runs for index, cell in enumerate(row.cells) if cell}
    empty = [index for index in range(grid.width) if index not in filled]
    chosen = [index for index in range(grid.width) if index in filled]
    if len(chosen) > 1:
        first = chosen[0]
        # pandas leaves the name of its index empty.
        is_unnamed = all(titles[index] for index in chosen[1:]) and titles[first] in (
            "",
            "Unnamed: 0",
        )
        is_mixed_id = names.is_index(titles[first]) and not all(
            row.cell(first)[:1].isdigit() or grid.has_numbers(row, [first]) for row in runs
        )
        if is_unnamed or is_mixed_id or header.is_label(grid, runs, first):
            del chosen[0]
    if not chosen:
        raise header.no_runs(runs)
    for index in chosen:
        is_text = grid.common_shape[index : index + 1] == (False,)
        if is_text and runs[0].cell(index) and not grid.has_numbers(runs[0], [index]):
            raise ValueError(
                f"line {runs[0].line}, column {index + 1} is not a column of numbers; {advice()}"
            )
    return Choice(chosen, empty=empty)


def choose(grid: Grid, runs: list[Row], titles: list[str], hints: Hints) -> Choice:
    if hints.columns is None:
        return _by_cells(grid, runs, titles)
    known = names.Names(titles)
    # Only a header and a real delimiter show which cells a short row lacks.
    may_stop_early = any(titles) and grid.cursor.delimiter is not None
    text = known.pick(hints.text_columns)
    return Choice(known.pick(hints.columns), text, may_stop_early=may_stop_early)


def _is_whole(values: NDArray[np.float64]) -> bool:
    # Most columns show at once that they are not.
    return all(np.isfinite(part).all() and (part % 1 == 0).all() for part in (values[:1], values))


def _is_key(column: NDArray[np.float64]) -> bool:
    """Whether a column has whole numbers that differ."""
    return _is_whole(column) and len(np.unique(column)) == len(column)


def _is_permutation(column: NDArray[np.float64]) -> bool:
    """Whether a column has consecutive whole numbers, in any order."""
    return _is_key(column) and np.ptp(column) == len(column) - 1


def _first_is_an_index(values: NDArray[np.float64], title: str, hints: Hints) -> bool | None:
    """Whether the other columns show that the first numbers the runs. None if it is unclear."""
    first, others = values[:, 0], values[:, 1:]
    if not (_is_permutation(first) and first.min() in (0, 1) and first.max() > 1):
        return False
    if hints.bounds == others.shape[1] > 1:
        return True
    permutations = [_is_permutation(column) for column in others.T]
    if all(permutations) and (hints.bounds is not None or others.max() > 1):
        return False
    if hints.bounds is None:
        return True
    counts_up = bool((np.diff(first) == 1).all())
    if not counts_up and len(first) < _LEAST_SHUFFLED:
        return False
    is_another_kind = not _is_whole(others) or abs(others).max() > 2 * len(first)
    return True if is_another_kind and not title and not any(permutations) else None


def run_numbers(
    values: NDArray[np.float64], chosen: list[int], titles: list[str], hints: Hints
) -> list[int]:
    """The columns that only number the runs. `values` has the `chosen` columns."""
    # A bound for each column says that each is a coordinate.
    if len(chosen) in (1, hints.bounds):
        return []
    # A title such as "Sobol set, run 3" may be as wide as the table.
    may_be_named = chosen[:1] if any(title.isdigit() for title in titles) else chosen
    named = [
        index
        for index, column in zip(may_be_named, values.T, strict=False)
        if titles[index] and names.is_index(titles[index]) and _is_key(column)
    ]
    if 0 < len(named) < len(chosen):
        return named
    is_index = _first_is_an_index(values, titles[chosen[0]], hints)
    if is_index is None:
        raise ValueError(
            f"column {chosen[0] + 1} counts the rows, so it may be an index; {advice()}"
        )
    return chosen[:1] if is_index else []
