"""The runs that a plan starts from, with all their other columns."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import _core
from .._base import atomic, checks, document, source
from .._search.designs import MAX_POINTS
from .._tables import records, workbook, write
from .._tables.hints import Hints
from .._tables.names import Names
from .._tables.original import Original
from .._tables.table import Sheet
from .factors import Levels, Real, mistake
from .result import Plan

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .factors import Factor, Floats


class File(NamedTuple):
    """A path, with what the command line says of its layout."""

    path: atomic.Path
    hints: Hints = Hints()
    sheet: str | None = None


class Old(NamedTuple):
    # The name of each column as it was typed, and the place of each factor's.
    headings: list[str]
    places: list[int]
    rows: list[list[Any]]
    # A column for each factor. A value that differs from a constant is NaN.
    runs: Floats
    original: Original | None
    notes: list[str]


def _plain(value: Any) -> Any:
    """A cell of a DataFrame as a value of Python. One that is missing is None."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]")
    if isinstance(value, np.generic):
        value = value.item()
    is_missing = type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")
    return None if is_missing or (isinstance(value, float) and math.isnan(value)) else value


def _number(value: Any, decimal_comma: bool) -> float | None:
    if isinstance(value, str):
        return _core.parse_numbers([value.strip()], decimal_comma)[0]
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return None


def _coordinate(factor: Factor, value: Any, number: float | None, where: str) -> float:
    if isinstance(factor, Real):
        if number is not None and math.isfinite(number):
            return number
        problem = "which is not a number"
    elif (code := factor.code_of(value, number)) is not None:
        return code
    elif factor.is_constant:
        return math.nan
    else:
        problem = f"which is not among its levels {checks.shown(factor.levels)}"
    found = "no value" if value is None else f"{checks.shown(value)}, {problem}"
    raise mistake(factor.name, f"{where} has {found}")


def _runs(
    factors: Sequence[Factor],
    places: list[int],
    rows: list[list[Any]],
    labels: list[str],
    decimal_comma: bool = False,
) -> Floats:
    """Reads the factors' cells, and puts the numbers and levels that they stand for in `rows`."""
    runs = np.empty((len(rows), len(factors)))
    for j, (factor, place) in enumerate(zip(factors, places, strict=True)):
        if place in places[:j]:
            other = checks.shown(factors[places.index(place)].name)
            raise mistake(factor.name, f"its column in the old runs is also that of {other}")
        for i, (row, label) in enumerate(zip(rows, labels, strict=True)):
            number = _number(row[place], decimal_comma)
            runs[i, j] = coordinate = _coordinate(factor, row[place], number, label)
            if isinstance(factor, Levels) and not math.isnan(coordinate):
                row[place] = factor.levels[int(coordinate)]
            elif isinstance(row[place], str) and number is not None:
                row[place] = number
    return runs


def _from_columns(factors: Sequence[Factor], columns: list[tuple[Any, Any]]) -> Old:
    headings = [str(name) for name, _ in columns]
    values = [
        checks.items(f"column {checks.shown(name)} of fixed", one, "values")
        for name, one in columns
    ]
    lengths = sorted({len(column) for column in values})
    if len(lengths) > 1:
        raise ValueError(f"the columns have {lengths[0]} to {lengths[-1]} values, not one number")
    if max(lengths, default=0) > MAX_POINTS:
        raise checks.TooLargeError(f"the table has more than {MAX_POINTS} rows")
    places = Names(headings).pick([factor.name for factor in factors])
    rows = [list(map(_plain, row)) for row in zip(*values, strict=True)]
    labels = [f"old run {number}" for number in range(1, len(rows) + 1)]
    return Old(headings, places, rows, _runs(factors, places, rows, labels), None, [])


def _columns_of(frame: Any) -> list[tuple[Any, Any]]:
    """Those of a DataFrame. An index of pandas is one, unless it only numbers the rows."""
    index = getattr(frame, "index", None)
    if index is None:
        return [(name, frame[name]) for name in frame.columns]
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    return list(frame.items())


def _is_a_row_of_units(factors: Sequence[Factor], table: records.Records) -> bool:
    """Whether the first row has, where the numbers belong, only such words as "K" and "bar"."""
    cells = [
        table.rows[0][place]
        for factor, place in zip(factors, table.places, strict=True)
        if isinstance(factor, Real) or factor.is_numeric
    ]
    has_a_number = any(
        _number(cell, comma) is not None for cell in cells for comma in (False, True)
    )
    return len(cells) > 1 and any(cells) and not has_a_number


def _from_file(factors: Sequence[Factor], file: File) -> Old:
    data = source.read_bytes(file.path)
    notes: list[str] = []
    if source.is_workbook(data):
        sheet, notes = workbook.read(data, file.sheet)
    elif file.sheet is not None:
        raise ValueError("sheet applies to workbooks only")
    else:
        sheet = Sheet(*source.decode_with_style(data))
    hints = replace(file.hints, columns=[factor.name for factor in factors]).checked()
    table = records.read_records(sheet, hints, MAX_POINTS)
    notes += table.notes
    if table.rows and _is_a_row_of_units(factors, table):
        notes.append(f"skipped line {table.lines.pop(0)} as the units of the columns")
        del table.rows[0]

    numeric = [
        place
        for factor, place in zip(factors, table.places, strict=True)
        if isinstance(factor, Real) or factor.is_ordered
    ]
    comma = hints.decimal == "," if hints.decimal else records.has_decimal_comma(table, numeric)
    labels = [f"line {line}" for line in table.lines]
    runs = _runs(factors, table.places, table.rows, labels, comma)
    if sheet.stored is None:
        others = set(range(len(table.names))) - set(table.places)
        for row in table.rows:
            for place in others:
                row[place] = write.value_of(row[place], _number(row[place], comma))

    name = atomic.checked("fixed", file.path)
    path = None if name == "-" else os.path.realpath(name)
    layout = table.delimiter, comma, sheet.title, len(sheet.stored or ())
    original = Original(path, data, len(table.rows), *layout)
    return Old(table.names, table.places, table.rows, runs, original, notes)


def read(factors: Sequence[Factor], fixed: Any) -> Old:
    if fixed is None:
        return _from_columns(factors, [(factor.name, ()) for factor in factors])
    if isinstance(fixed, str | os.PathLike | File):
        file = fixed if isinstance(fixed, File) else File(fixed)
        with document.reading(file.path):
            return _from_file(factors, file)
    if isinstance(fixed, Plan):
        values = zip(*fixed._rows, strict=True)
        old = _from_columns(factors, list(zip(fixed.columns, values, strict=True)))
        return old._replace(headings=list(fixed._headings), original=fixed._original)
    if isinstance(fixed, Mapping):
        return _from_columns(factors, list(fixed.items()))
    if checks.is_frame(fixed):
        return _from_columns(factors, _columns_of(fixed))
    raise TypeError(
        f"fixed must be a Plan, a DataFrame, a dict of columns or a path, got {checks.shown(fixed)}"
    )
