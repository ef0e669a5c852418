"""The rows of a table as runs of some factors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..tables.hints import Hints
from ..tables.table import Table
from .factors import Factor, Floats, Levels, Real, mistake
from .matching import Matcher
from .space import Space

MOST = 1 << 16

# An old run may lie outside today's ranges, but hardly by more than this factor.
_SLACK = 10.0

# A value such as 0.5 is exact more often than it is rounded, so its rounding is taken to be at most
# this share of its range.
_COARSEST = 0.005


class Runs(NamedTuple):
    table: Table
    # Its cells, with the numbers and levels that those of the factors stand for.
    rows: list[list[Any]]
    # A column for each factor. A value that differs from a constant is NaN.
    values: Floats


def admit(rows: int) -> None:
    if rows > MOST:
        raise checks.TooLargeError(f"the table has more than {MOST} rows")


def _largest(factor: Factor) -> float:
    if isinstance(factor, Real):
        return max(abs(factor.low), abs(factor.high))
    ends = (factor.levels[0], factor.levels[-1]) if factor.is_ordered else factor.levels
    return max((abs(level) for level in ends if not isinstance(level, str)), default=0.0)


def hints_for(space: Space, hints: Hints) -> Hints:
    """What the factors tell of a file of their runs."""
    leveled = [factor for factor in space if isinstance(factor, Levels)]
    with_text = [factor for factor in leveled if not factor.is_numeric]
    levels = (str(level).strip() for factor in with_text for level in factor.levels)
    return replace(
        hints,
        columns=space.names,
        bounds=0,
        largest=_SLACK * max(map(_largest, space)),
        text_columns=[factor.name for factor in with_text],
        labels=[level for level in levels if level.startswith("#")],
    )


def _unreadable(factor: Factor, where: str, cell: Any, problem: str) -> ValueError:
    found = "no value" if cell is None else f"{checks.shown(cell)}, {problem}"
    return mistake(factor.name, f"{where} has {found}")


def _read_reals(factor: Real, j: int, runs: Runs) -> None:
    column = runs.table.chosen[j]
    for i, (row, number) in enumerate(zip(runs.rows, runs.values[:, j].tolist(), strict=True)):
        if not math.isfinite(number):
            raise _unreadable(factor, runs.table.row(i), row[column], "which is not a number")
        if isinstance(row[column], str):
            row[column] = number


def _read_levels(factor: Levels, j: int, runs: Runs) -> None:
    table, matcher = runs.table, Matcher(factor)
    column = table.chosen[j]
    notes = []
    for i, (row, number) in enumerate(zip(runs.rows, runs.values[:, j].tolist(), strict=True)):
        cell = row[column]
        code = matcher.exact(cell, number)
        if code is None and (code := matcher.loose(cell, number)) is not None:
            level = f"the level {checks.shown(factor.levels[code])} of {checks.shown(factor.name)}"
            notes.append(f"took {checks.shown(cell)} in {table.row(i)} as {level}")
        if code is not None:
            runs.values[i, j] = code
            row[column] = factor.levels[code]
        elif factor.is_constant:
            runs.values[i, j] = math.nan
            row[column] = number if isinstance(cell, str) and math.isfinite(number) else cell
        else:
            problem = f"which is not among its levels {checks.shown(factor.levels)}"
            raise _unreadable(factor, table.row(i), cell, problem)
    if notes:
        table.notes.append(notes[0] + f", and {len(notes) - 1} more alike" * (len(notes) > 1))


def read(space: Space, table: Table) -> Runs:
    """The chosen columns of the table are the factors, in their order."""
    runs = Runs(table, table.cells(), table.values.copy())
    for j, (factor, column) in enumerate(zip(space, table.chosen, strict=True)):
        if column in table.chosen[:j]:
            other = checks.shown(space[table.chosen.index(column)].name)
            raise mistake(factor.name, f"its column in the old runs is also that of {other}")
        for i, row in enumerate(runs.rows):
            if isinstance(row[column], bool):
                runs.values[i, j] = row[column]
        if isinstance(factor, Real):
            _read_reals(factor, j, runs)
        else:
            _read_levels(factor, j, runs)
    return runs


def outside_the_ranges(space: Space, values: Floats) -> Iterator[tuple[NDArray[np.intp], str]]:
    """For each factor that some runs lie outside of: those runs, and its range in words."""
    for factor, column, low, high in zip(space, values.T, *space.limits, strict=True):
        is_inside = (low <= column) & (column <= high)
        what = "range" if isinstance(factor, Real) else "constant value"
        if not is_inside.all():
            yield np.flatnonzero(~is_inside), f"the {what} of {checks.shown(factor.name)}"


def roundings_of(space: Space, values: Floats) -> Floats:
    """Half a unit in the last digit of each real value, but no more than a share of its range."""
    halves = np.zeros(values.shape)
    for j, factor in enumerate(space):
        if not isinstance(factor, Real) or not len(values):
            continue
        # Past this, a float has no digits after the point.
        column = values[:, j].clip(-(2.0**53), 2.0**53)
        # Further digits are within the tolerance of an equality.
        for digits in range(9, -1, -1):
            halves[np.round(column, digits) == column, j] = 0.5 * 10.0**-digits
        least, most = factor.from_unit(np.array([0.0, 1.0]))
        halves[:, j] = np.minimum(halves[:, j], _COARSEST * (most - least))
    return halves
