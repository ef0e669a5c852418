"""What a file holds, told from its content: point sets of any known kind, or the runs of a plan."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks, document, notes, source
from .._base.atomic import Path
from .._designs import result as design
from .._discrepancy.points import warn_if_transposed
from .._nets import net as nets
from . import brackets, npy, parameters, saved
from .space import runs
from .space.bounds import Bounds, PointSet, in_unit_cube, is_from_data, limits_of, of_bounds
from .space.space import Space
from .tables import blocks, read
from .tables.hints import Hints
from .tables.names import pick_unnamed
from .tables.original import Original
from .tables.read import Opened, opened
from .tables.table import Table

_NO_K = "k applies to lattice, dnet and plattice files only"
_DOTS = ("...", "…", "⋮", "⋱")
_SHORTENED = re.compile(rf"^[^#\n]*(?<![^\s\[,])({'|'.join(map(re.escape, _DOTS))})", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Request:
    """See `read_points`."""

    path: Path
    _: KW_ONLY
    columns: Sequence[int | str] | None = None
    bounds: Bounds | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    k: int | None = None
    transpose: bool = False
    quiet: bool = False
    sheet: int | str | None = None
    split_at_blanks: bool = False


def _hints(request: Request) -> Hints:
    """Checks the request, but for its path."""
    if request.sheet is not None and not isinstance(request.sheet, str):
        checks.integer("sheet", request.sheet, 0)
    hints = Hints(request.columns, request.delimiter, request.decimal, request.header).checked()
    if request.bounds is None:
        return hints
    if is_from_data(request.bounds):
        return replace(hints, bounds=0, largest=np.inf)
    limits = limits_of(request.bounds, None if request.transpose else hints.columns)
    has_own_bounds = limits.shape[1] > 1 and not request.transpose
    return replace(hints, bounds=limits.shape[1] * has_own_bounds, largest=abs(limits).max())


def of_a_design(
    points: NDArray[np.float64],
    scaled: design.Scaled | None,
    columns: Sequence[int | str] | None,
    bounds: Bounds | None,
) -> PointSet:
    """A design in units keeps its real values under any bounds."""
    chosen = pick_unnamed(columns, points.shape[1])
    if bounds is None or (scaled is None and not is_from_data(bounds)):
        return PointSet(points[:, chosen], of_bounds(bounds, len(chosen)))
    table = Table.of(points if scaled is None else scaled.points)
    found = in_unit_cube(table.choosing(columns), bounds)
    if scaled is None or found.space is None:
        return found
    is_as_saved = np.array_equal(found.space.limits, [scaled.lower[chosen], scaled.upper[chosen]])
    # Scaling back would round.
    return found._replace(points=points[:, chosen]) if is_as_saved else found


class _Reading:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.hints = _hints(request)
        # Whether the file itself says which way round its points are.
        self.is_oriented = False

    def finish(self, tables: list[Table], is_chosen: bool = False) -> list[PointSet]:
        """`is_chosen` if the tables have only the columns that were asked for."""
        if self.request.transpose:
            tables = [table.transposed() for table in tables]
        if not is_chosen:
            tables = [table.choosing(self.hints.columns) for table in tables]
        return [in_unit_cube(table, self.request.bounds) for table in tables]

    def table(self, file: Opened) -> list[PointSet]:
        at_blanks, is_chosen = self.request.split_at_blanks, not self.request.transpose
        hints = self.hints if is_chosen else replace(self.hints, columns=None)
        try:
            whole = read.of_points(file, hints)
            return self.finish(blocks.split(whole, at_blanks), is_chosen)
        except MemoryError:
            raise
        except ValueError:
            if not (parts := blocks.parts(file.cursor, at_blanks)):
                raise
        tables = [read.of_points(file._replace(cursor=part), hints) for part in parts]
        return self.finish(tables, is_chosen)

    def result(self, fields: dict[str, Any]) -> list[PointSet]:
        columns, bounds = self.hints.columns, self.request.bounds
        if fields["format"] == nets.FORMAT:
            table = parameters.of_a_net(nets.from_fields(fields), self.request.k, columns)
            return self.finish([table], is_chosen=True)
        if self.request.k is not None:
            raise ValueError(_NO_K)
        if fields["format"] == design.FORMAT:
            return [of_a_design(*design.from_fields(fields), columns, bounds)]
        union = saved.points_of(fields)
        if columns is None and bounds is None:
            return [PointSet(union)]
        return self.finish([Table.of(np.asarray(union))])

    def text(self, file: Opened) -> list[PointSet]:
        request, text = self.request, file.cursor.text
        is_json = document.is_json(text)
        net = parameters.read(text, request.k, self.hints.columns)
        self.is_oriented = net is not None or is_json
        if self.is_oriented and request.transpose:
            raise ValueError("transpose applies to tables and arrays only")
        if net is not None:
            return self.finish([net], is_chosen=True)
        if is_json:
            return self.result(document.parse(text, saved.FORMATS, also=(nets.FORMAT,)))
        if request.k is not None:
            raise ValueError(_NO_K)
        try:
            arrays = brackets.read(text)
            return self.table(file) if arrays is None else self.finish(arrays)
        except ValueError:
            # Dots in a table's other columns are a note.
            is_a_note = self.hints.columns is not None and not brackets.is_array(text)
            has_dots = any(mark in text for mark in _DOTS)
            if is_a_note or not has_dots or not (dots := _SHORTENED.search(text)):
                raise
        line = text.count("\n", 0, dots.end()) + 1
        raise ValueError(
            f"line {line}: the printout is shortened with {dots[1]!r}; save the whole array, as "
            "with numpy.savetxt"
        )

    def file(self) -> list[PointSet]:
        request = self.request
        data = source.read_bytes(request.path)
        is_array = data.startswith(source.NPY) and request.sheet is None
        is_text = not is_array and not source.is_workbook(data)
        if request.k is not None and not is_text:
            raise ValueError(_NO_K)
        if is_array:
            return self.finish([Table.of(array) for array in npy.parse(data)])
        file = opened(data, request.sheet)
        del data
        return self.text(file) if is_text else self.table(file)


def point_sets(request: Request) -> list[PointSet]:
    reading = _Reading(request)
    with document.reading(request.path):
        found = reading.file()
    of_tables = [note for one in found if one.table is not None for note in one.table.notes]
    notes.say(of_tables, request.quiet)
    if not reading.is_oriented:
        warn_if_transposed(found[0].points, in_file=True)
    return found


def table_of_factors(request: Request, hints: Hints) -> Table:
    """A table of runs, which keeps its file so that more can be added."""
    data = source.read_bytes(request.path)
    file = opened(data, request.sheet)
    table = read.of_factors(file, hints)
    runs.admit(len(table.values))
    layout, lines = table.layout, table.lines
    assert layout is not None
    original = Original(
        path=None if request.path == "-" else os.path.realpath(request.path),
        data=data,
        runs=len(lines),
        delimiter=layout.grid.cursor.delimiter,
        decimal_comma=layout.grid.notation.decimal_comma,
        sheet=getattr(file.cursor, "title", None),
        last_row=int(lines[-1]) if len(lines) else layout.header[-1].line,
        has_row_names=layout.has_row_names,
    )
    return replace(table, original=original)


def runs_of(request: Request, space: Space) -> runs.Runs:
    for name in ("columns", "bounds", "header", "k"):
        if getattr(request, name) is not None:
            raise ValueError(f"{name} does not apply to the runs of factors")
    if request.transpose:
        raise ValueError("transpose does not apply to the runs of factors")
    hints = runs.hints_for(space, _hints(request))
    with document.reading(request.path):
        return runs.read(space, table_of_factors(request, hints))
