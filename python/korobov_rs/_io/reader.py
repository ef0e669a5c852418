"""Reading point sets from a file of any known kind."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._base import atomic, checks, document, notes
from .._base.atomic import Path
from .._base.notes import option
from .._discrepancy.points import Points
from . import contents, writer
from .space.bounds import Bounds, PointSet
from .tables import workbook, write


@dataclass(frozen=True, eq=False)
class File(contents.Request):
    """A path, with the options of `read_points`. The file is read once, when it is first needed.

    `design`, `select`, `assess` and `plan` take one, and then know its names, units and cells.
    With `split_at_blanks`, blank lines separate sets, as for `read_sets`.

    Examples
    --------
    >>> from pathlib import Path
    >>> import korobov_rs as kr
    >>> _ = Path("runs.csv").write_text("time;dose\\n10;0,5\\n30;1,5\\n")
    >>> runs = kr.File("runs.csv", bounds=([0, 0], [40, 2]), quiet=True)
    >>> more = kr.design(5, 2, fixed=runs, iterations=1)
    >>> more.names, more.scaled[:2].tolist()
    (('time', 'dose'), [[10.0, 0.5], [30.0, 1.5]])
    """

    @functools.cached_property
    def _point_sets(self) -> list[PointSet]:
        return contents.point_sets(self)

    def _point_set(self) -> PointSet:
        found = self._point_sets
        with document.reading(self.path):
            if len(found) > 1:
                raise ValueError(
                    f"the file holds {len(found)} sets, and one is needed here; "
                    f"{option('read_sets')} takes them all"
                )
        return found[0]

    @property
    def sets(self) -> list[Points]:
        """Each set in the unit cube, as an array. A saved union stays a union."""
        return [found.points for found in self._point_sets]

    @property
    def points(self) -> Points:
        """The only one of the `sets`."""
        return self._point_set().points

    @property
    def has_rows(self) -> bool:
        """Whether it is a table or a workbook with a point in each row."""
        table = self._point_set().table
        return table is not None and table.layout is not None

    def write_rows(self, path: Path, indices: Iterable[int]) -> None:
        """Write some runs of a table with all their cells, under its header.

        From text to text, they are as they were typed. If `path` is this file itself, a copy of
        the whole is kept beside it.

        Parameters
        ----------
        path
            A workbook if it ends in ".xlsx", and otherwise CSV. "-" is standard output.
        indices
            The runs, counted from 0, as `select` gives them. They keep the order of the file.

        Examples
        --------
        >>> from pathlib import Path
        >>> import korobov_rs as kr
        >>> _ = Path("runs.csv").write_text("id,dose\\nA,0.10\\nB,0.50\\nC,0.90\\n")
        >>> runs = kr.File("runs.csv", quiet=True)
        >>> runs.write_rows("chosen.csv", kr.select(runs, 1, iterations=1).indices)
        >>> Path("chosen.csv").read_text().split()
        ['id,dose', 'B,0.50']
        """
        name = atomic.checked("path", path)
        kind = writer.kind_for(name)
        table = self._point_set().table
        if table is None or not self.has_rows:
            raise ValueError("whole rows need a table or a workbook with a point in each row")
        if kind in ("json", "npy"):
            raise ValueError(f"whole rows are written as CSV or .xlsx, not as {name!r}")
        chosen = checks.indices("indices", indices, len(table.values))
        said: list[str] = []
        content = workbook.for_the_name(write.whole_rows(table, chosen, kind, said), name)
        if atomic.is_same(atomic.checked("path", self.path), name):
            said.append(atomic.keep_a_copy(name))
        with writer.output(name) as file:
            file.write(content)
        notes.say(said, self.quiet)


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
        Names from the header, in any case or spacing, or indices counted from 0 over all columns
        of the file. The other columns may hold anything.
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
        The name of a workbook's sheet, or its index from 0. By default, the first with a number.

    Examples
    --------
    >>> from pathlib import Path
    >>> import korobov_rs as kr
    >>> _ = Path("runs.csv").write_text("time,dose\\n10,0.5\\n30,1.5\\n")
    >>> kr.read_points("runs.csv", bounds=([0, 0], [40, 2]), quiet=True).tolist()
    [[0.25, 0.25], [0.75, 0.75]]
    """
    file = File(
        path,
        columns=columns,
        bounds=bounds,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        k=k,
        transpose=transpose,
        quiet=quiet,
        sheet=sheet,
    )
    return np.asarray(file.points, order="C")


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
    file = File(
        path,
        columns=columns,
        bounds=bounds,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        k=k,
        transpose=transpose,
        quiet=quiet,
        sheet=sheet,
        split_at_blanks=True,
    )
    return [np.asarray(points, order="C") for points in file.sets]
