"""Reading point sets from a file of any known kind."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import checks, document, source
from .._evaluate.points import warn_if_transposed
from .._search.result import from_fields
from .._tables import blocks, units, workbook
from .._tables.hints import Hints
from .._tables.names import pick_unnamed
from .._tables.read import read as read_table
from .._tables.table import Sheet, Table
from . import brackets, npy, parameters, saved

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

    from .._base.atomic import Path
    from .._evaluate.points import Points
    from .._tables.units import Bounds

_NO_K = "k applies to lattice, dnet and plattice files only"
_SHORTENED = re.compile(r"^[^#\n]*(?<![^\s\[,])(\.\.\.|…|⋮|⋱)", re.MULTILINE)


class Found(NamedTuple):
    # In the unit cube. A saved union stays a union if nothing is done to it.
    points: Points
    # The lower and upper bound of each column, if any were asked for.
    limits: NDArray[np.float64] | None = None
    # The same rows in the units of the bounds, if the file has them.
    table: Table | None = None


class Request(NamedTuple):
    """See `read_points`."""

    hints: Hints
    bounds: Bounds | None = None
    k: int | None = None
    transpose: bool = False
    quiet: bool = False
    sheet: int | str | None = None


@dataclass
class _Reading:
    request: Request
    # None also if they are to come from the data.
    limits: NDArray[np.float64] | None
    at_blanks: bool
    notes: list[str] = field(default_factory=list)
    # Whether the file itself says which way round its points are.
    is_oriented: bool = False

    def scaled(self, table: Table) -> Found:
        limits = self.limits
        if units.is_from_data(self.request.bounds):
            limits = units.limits_from_data(table)
            lower, upper = (",".join(map(repr, ends[:8].tolist())) for ends in limits)
            more = ",..." * (limits.shape[1] > 8)
            table.notes = [*table.notes, f"the bounds are {lower}{more} to {upper}{more}"]
        elif limits is not None:
            limits = units.by_column(limits, table.values.shape[1])
        return Found(units.in_unit_cube(table, limits), limits, table)

    def finish(self, tables: list[Table]) -> list[Found]:
        columns = self.request.hints.columns
        for table in tables:
            if self.request.transpose:
                table.values = table.values.T
                table.turned = True
            if columns is not None and (table.places is None or table.turned):
                table.keep(pick_unnamed(columns, table.values.shape[1]))
        found = [self.scaled(table) for table in tables]
        self.notes += [note for table in tables for note in table.notes]
        return found

    def design(self, fields: dict[str, Any]) -> list[Found]:
        """A design that was saved in units keeps its real values under any bounds."""
        points, scaled = from_fields(fields)
        places = pick_unnamed(self.request.hints.columns, points.shape[1])
        if scaled is None and not units.is_from_data(self.request.bounds):
            limits = units.limits_for(self.request.bounds, len(places))
            return [Found(points[:, places], limits)]
        if scaled is None:
            return self.finish([Table(points)])
        if self.request.bounds is None:
            return [Found(points[:, places])]
        (found,) = self.finish([Table(scaled.points)])
        if np.array_equal(found.limits, [scaled.lower[places], scaled.upper[places]]):  # type: ignore[arg-type]
            # Scaling back would round.
            return [found._replace(points=points[:, places])]
        return [found]

    def table(self, sheet: Sheet) -> list[Found]:
        request, hints = self.request, self.request.hints
        if request.bounds is not None:
            count = 0 if self.limits is None or request.transpose else self.limits.shape[1]
            hints = replace(hints, bounds=count if count > 1 else 0)
        if request.transpose:
            hints = replace(hints, columns=None)
        if sheet.stored is not None:
            hints = replace(hints, delimiter=",")
        try:
            return self.finish(blocks.split(read_table(sheet, hints), self.at_blanks))
        except MemoryError:
            raise
        except ValueError:
            if not (pieces := blocks.pieces(sheet.text, self.at_blanks)):
                raise
        tables = [read_table(sheet._replace(text=text), hints, first) for first, text in pieces]
        return self.finish(tables)

    def text(self, sheet: Sheet) -> list[Found]:
        request, text = self.request, sheet.text
        is_json = document.is_json(text)
        net = parameters.read(text, request.k, request.hints.columns)
        self.is_oriented = net is not None or is_json
        if self.is_oriented and request.transpose:
            raise ValueError("transpose applies to tables and arrays only")
        if net is not None:
            return self.finish([net])
        if request.k is not None:
            raise ValueError(_NO_K)
        if is_json:
            fields = document.parse(text, saved.FORMATS)
            if fields["format"] == saved.DESIGN:
                return self.design(fields)
            union = saved.points_of(fields)
            if request.hints.columns is None and request.bounds is None:
                return [Found(union)]
            return self.finish([Table(np.asarray(union))])
        try:
            arrays = brackets.read(text)
            return self.table(sheet) if arrays is None else self.finish(arrays)
        except ValueError as error:
            # Dots in a table's other columns are a note.
            is_chosen = request.hints.columns is not None and "..." not in str(error)
            if is_chosen or not (dots := _SHORTENED.search(text)):
                raise
        raise ValueError(
            f"line {text.count(chr(10), 0, dots.end()) + 1}: the printout is shortened with "
            f"{dots[1]!r}; save the whole array, as with numpy.savetxt"
        )

    def file(self, path: Path) -> list[Found]:
        request = self.request
        data = source.read_bytes(path)
        is_workbook = source.is_workbook(data)
        if request.sheet is not None and not is_workbook:
            raise ValueError("sheet applies to workbooks only")
        if not is_workbook and not data.startswith(source.NPY):
            sheet = Sheet(*source.decode_with_style(data))
            del data
            return self.text(sheet)
        if request.k is not None:
            raise ValueError(_NO_K)
        if not is_workbook:
            return self.finish([Table(array) for array in npy.parse(data)])
        sheet, self.notes = workbook.read(data, request.sheet)
        return self.table(sheet)


def read(
    path: Path, request: Request, *, at_blanks: bool = False, one: bool = False
) -> list[Found]:
    """The sets in a file. Blank lines separate sets only `at_blanks`; `one` refuses several."""
    request = request._replace(hints=request.hints.checked())
    if request.sheet is not None and not isinstance(request.sheet, str):
        checks.integer("sheet", request.sheet, 0)
    limits = None
    if request.bounds is not None and not units.is_from_data(request.bounds):
        limits = units.limits_of(
            request.bounds, None if request.transpose else request.hints.columns
        )
    reading = _Reading(request, limits, at_blanks)
    with document.reading(path):
        found = reading.file(path)
        if one and len(found) > 1:
            raise ValueError(
                f"the file holds {len(found)} sets, and one is needed here; read_sets reads them "
                "all, and `korobov discrepancy` evaluates each"
            )
    for note in () if request.quiet else dict.fromkeys(reading.notes):
        print(f"note: {note}", file=sys.stderr)
    if not reading.is_oriented:
        warn_if_transposed(found[0].points, in_file=True)
    return found


def read_points(
    path: Path,
    *,
    columns: Sequence[int | str] | None = None,
    bounds: Bounds | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    k: int | None = None,
    transpose: bool = False,
    quiet: bool = False,
    sheet: int | str | None = None,
) -> NDArray[np.float64]:
    """The points in a file, as an (n, s) array.

    The layout of text is worked out. A file that is ambiguous, ragged or outside [0, 1] raises
    ValueError with the line and cause. So does one with several sets, which `read_sets` reads.

    Parameters
    ----------
    path
        A table, a workbook, a bracketed array, .npy or .npz, a saved result, or a lattice, dnet or
        plattice file. It may be gzipped, and "-" is standard input.
    columns
        Names from the header, in any case or spacing, or places counted from 0 over all columns of
        the file. The other columns may hold anything.
    bounds
        (lower, upper), each a number or one a column, or "data" for the range of each column. The
        points are scaled from them to [0, 1].
    delimiter, decimal, header
        Settle what cannot be worked out. A delimiter of " " is any white space.
    k
        Take the first 2^k points of a lattice, dnet or plattice file.
    transpose
        The file has a point in each column. `columns` and `bounds` then refer to its rows.
    quiet
        Do not report what is skipped on standard error.
    sheet
        The name of a workbook's sheet, or its place from 0. By default, the first with a number.

    Examples
    --------
    >>> from pathlib import Path
    >>> import korobov_rs as kr
    >>> _ = Path("runs.csv").write_text("time,dose\\n10,0.5\\n30,1.5\\n")
    >>> kr.read_points("runs.csv", bounds=([0, 0], [40, 2]), quiet=True).tolist()
    [[0.25, 0.25], [0.75, 0.75]]
    """
    hints = Hints(columns, delimiter, decimal, header)
    request = Request(hints, bounds, k, transpose, quiet, sheet)
    return np.asarray(read(path, request, one=True)[0].points, order="C")


def read_sets(
    path: Path,
    *,
    columns: Sequence[int | str] | None = None,
    bounds: Bounds | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    k: int | None = None,
    transpose: bool = False,
    quiet: bool = False,
    sheet: int | str | None = None,
) -> list[NDArray[np.float64]]:
    """The point sets in a file, each as an (n, s) array.

    In text, a line with only "#" separates two sets; if there is none, a blank line does. An array
    of three dimensions has a set at each first index. Any other file is a list of one set.

    Parameters
    ----------
    path, columns, bounds, delimiter, decimal, header, k, transpose, quiet, sheet
        As for `read_points`.

    Examples
    --------
    >>> from pathlib import Path
    >>> import korobov_rs as kr
    >>> _ = Path("sets.dat").write_text("0.25\\n0.75\\n#\\n0.5\\n")
    >>> [points.tolist() for points in kr.read_sets("sets.dat", quiet=True)]
    [[[0.25], [0.75]], [[0.5]]]
    """
    hints = Hints(columns, delimiter, decimal, header)
    request = Request(hints, bounds, k, transpose, quiet, sheet)
    return [np.asarray(found.points, order="C") for found in read(path, request, at_blanks=True)]
