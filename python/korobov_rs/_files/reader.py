"""Reading point sets from a file of any known kind."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import checks, document, source, table
from .._base.dialect import Hints
from .._evaluate.points import warn_if_transposed
from .._search.result import from_fields
from . import blocks, brackets, npy, parameters, saved, units

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import ArrayLike, NDArray

    from .._base.atomic import Path
    from .._evaluate.points import Points

_NO_K = "k applies to lattice, dnet and plattice files only"
_SHORTENED = re.compile(r"^[^#\n]*(?<![^\s\[,])(\.\.\.|…|⋮|⋱)", re.MULTILINE)


class Found(NamedTuple):
    # In the unit cube. A saved union stays a union if nothing is done to it.
    points: Points
    # The same rows in the units of the bounds, if the file has them.
    values: NDArray[np.float64] | None = None


class Request(NamedTuple):
    """See `read_points`."""

    hints: Hints
    bounds: tuple[ArrayLike, ArrayLike] | None = None
    k: int | None = None
    transpose: bool = False
    quiet: bool = False


@dataclass
class _Reading:
    request: Request
    limits: NDArray[np.float64] | None
    at_blanks: bool
    notes: dict[str, None] = field(default_factory=dict)
    # Whether the file itself says which way round its points are.
    is_oriented: bool = False

    def finish(self, tables: list[table.Table]) -> list[Found]:
        columns, found = self.request.hints.columns, []
        for one in tables:
            if self.request.transpose:
                one.values, one.turned = one.values.T, True
            if columns is not None and (one.columns is None or one.turned):
                one.keep(table.pick_unnamed(columns, one.values.shape[1]))
            found.append(Found(units.in_unit_cube(one, self.limits), one.values))
        self.notes = {note: None for one in tables for note in one.notes}
        return found

    def design(self, fields: dict[str, Any]) -> Found:
        """A saved design has its points in the unit cube already, whatever its bounds."""
        (points, scaled), columns = from_fields(fields), self.request.hints.columns
        places = table.pick_unnamed(columns, points.shape[1])
        points = points[:, places]
        if self.limits is not None:
            limits = units.by_column(self.limits, points.shape[1])
            if scaled and (limits == [scaled.lower[places], scaled.upper[places]]).all():
                return Found(points, scaled.points[:, places])
        return Found(points)

    def table(self, text: str) -> list[Found]:
        hints, limits = self.request.hints, self.limits
        if limits is not None:
            is_one_a_column = limits.shape[1] > 1 and not self.request.transpose
            hints = replace(hints, bounds=limits.shape[1] * is_one_a_column)
        if self.request.transpose:
            hints = replace(hints, columns=None)
        try:
            return self.finish(blocks.split(text, table.read(text, hints), self.at_blanks))
        except ValueError:
            if not (pieces := blocks.pieces(text, self.at_blanks)):
                raise
        return self.finish([table.read(piece, hints, first) for first, piece in pieces])

    def text(self, text: str) -> list[Found]:
        request, is_json = self.request, document.is_json(text)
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
                return [self.design(fields)]
            union = saved.points_of(fields)
            if request.hints.columns is None and self.limits is None:
                return [Found(union)]
            return self.finish([table.Table(np.asarray(union))])
        try:
            arrays = brackets.read(text)
            return self.table(text) if arrays is None else self.finish(arrays)
        except ValueError:
            if not (dots := _SHORTENED.search(text)):
                raise
        raise ValueError(
            f"line {text.count(chr(10), 0, dots.end()) + 1}: the printout is shortened with "
            f"{dots[1]!r}; save the whole array, as with numpy.savetxt"
        )


def _checked(hints: Hints) -> Hints:
    if hints.decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", got {checks.shown(hints.decimal)}')
    if hints.delimiter is not None and (
        not isinstance(hints.delimiter, str) or len(hints.delimiter) != 1
    ):
        raise ValueError(f"delimiter must be one character, got {checks.shown(hints.delimiter)}")
    if hints.columns is None:
        return hints
    return replace(hints, columns=checks.items("columns", hints.columns, "names or numbers"))


def read(
    path: Path, request: Request, *, at_blanks: bool = False, one: bool = False
) -> list[Found]:
    """The sets in a file. Blank lines separate sets only `at_blanks`; `one` refuses several."""
    limits = None if request.bounds is None else units.limits_of(request.bounds)
    reading = _Reading(request._replace(hints=_checked(request.hints)), limits, at_blanks)
    with document.reading(path):
        data = source.read_bytes(path)
        if not data.startswith(source.NPY):
            text = source.decode(data)
            del data
            found = reading.text(text)
        elif request.k is None:
            found = reading.finish([table.Table(array) for array in npy.parse(data)])
        else:
            raise ValueError(_NO_K)
        if one and len(found) > 1:
            raise ValueError(
                f"the file holds {len(found)} sets, and one is needed here; read_sets reads them "
                "all, and `korobov discrepancy` evaluates each"
            )
    for note in () if request.quiet else reading.notes:
        print(f"note: {note}", file=sys.stderr)
    if not reading.is_oriented:
        warn_if_transposed(found[0].points, in_file=True)
    return found


def read_points(
    path: Path,
    *,
    columns: Sequence[int | str] | None = None,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    k: int | None = None,
    transpose: bool = False,
    quiet: bool = False,
) -> NDArray[np.float64]:
    """The points in a file, as an (n, s) array.

    The layout of text is worked out. A file that is ambiguous, ragged or outside [0, 1] raises
    ValueError with the line and cause. So does one with several sets, which `read_sets` reads.

    Parameters
    ----------
    path
        A table, a bracketed array, .npy or .npz, a saved result, or a lattice, dnet or plattice
        file. It may be gzipped, and "-" is standard input.
    columns
        Names from the header, or places counted from 0 over all columns of the file.
    bounds
        (lower, upper), each a number or one a column. The points are scaled from them to [0, 1].
    delimiter, decimal, header
        Settle what cannot be worked out. A delimiter of " " is any white space.
    k
        Take the first 2^k points of a lattice, dnet or plattice file.
    transpose
        The file has a point in each column. `columns` and `bounds` then refer to its rows.
    quiet
        Do not report what is skipped on standard error.

    Examples
    --------
    >>> from pathlib import Path
    >>> import korobov_rs as kr
    >>> _ = Path("runs.csv").write_text("time,dose\\n10,0.5\\n30,1.5\\n")
    >>> kr.read_points("runs.csv", bounds=([0, 0], [40, 2]), quiet=True).tolist()
    [[0.25, 0.25], [0.75, 0.75]]
    """
    request = Request(Hints(columns, delimiter, decimal, header), bounds, k, transpose, quiet)
    return np.asarray(read(path, request, one=True)[0].points, order="C")


def read_sets(
    path: Path,
    *,
    columns: Sequence[int | str] | None = None,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    k: int | None = None,
    transpose: bool = False,
    quiet: bool = False,
) -> list[NDArray[np.float64]]:
    """The point sets in a file, each as an (n, s) array.

    In text, a line with only "#" separates two sets; if there is none, a blank line does. An array
    of three dimensions has a set at each first index. Any other file is a list of one set.

    Parameters
    ----------
    path, columns, bounds, delimiter, decimal, header, k, transpose, quiet
        As for `read_points`.

    Examples
    --------
    >>> from pathlib import Path
    >>> import korobov_rs as kr
    >>> _ = Path("sets.dat").write_text("0.25\\n0.75\\n#\\n0.5\\n")
    >>> [points.tolist() for points in kr.read_sets("sets.dat", quiet=True)]
    [[[0.25], [0.75]], [[0.5]]]
    """
    request = Request(Hints(columns, delimiter, decimal, header), bounds, k, transpose, quiet)
    return [np.asarray(found.points, order="C") for found in read(path, request, at_blanks=True)]
