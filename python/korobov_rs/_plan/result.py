"""A plan: a table of runs, with a report on it."""

from __future__ import annotations

import io
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple, overload

from .._base import atomic, checks, extras, source
from .._evaluate.result import brief
from .._tables import display, workbook, write
from .._tables.names import Names
from .factors import as_array

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from numpy.typing import NDArray

    from .._base.atomic import Path
    from .._evaluate.result import Discrepancy
    from .._search.result import Origin
    from .._tables.original import Original
    from .factors import Floats, Level


class Quality(NamedTuple):
    """How good a plan is. None is what does not apply, or what there was no time for."""

    # The most by which counts differ: of one factor's levels, and of two factors' pairs of levels.
    level_spread: int | None
    pair_spread: int | None
    # The runs that equal an earlier one.
    repeats: int
    # Under constraints: an estimate of the energy distance to the region, over that of random runs.
    energy_ratio: float | None


class Scale(NamedTuple):
    """How a factor that varies is shown."""

    name: str
    is_log: bool = False
    levels: Sequence[Level] | None = None
    is_ordered: bool = True


def require_savable(path: str, original: Original | None) -> None:
    """Refuses what `Plan.save` would, so that no search is lost at its end."""
    if write.kind_of(path) not in ("csv", "xlsx"):
        raise ValueError(f"a plan is saved as CSV or .xlsx, not as {path!r}")
    if original is not None:
        original.require_nothing_lost(path)


@dataclass(eq=False, repr=False)
class Plan:
    """The runs of an experiment.

    It iterates as a dict of plain values for each run. `plan[name]` is a column as an array, and
    `plan[i]` a run. The first `fixed` runs are the old ones. `columns` has the `factors`, and any
    other columns of the old runs, which are None in the new ones.

    `discrepancy` is that of the real factors in the unit cube, and None under constraints.
    `quality` has the other figures, `origin` the seed and budget, and `notes` what was said.
    """

    columns: tuple[str, ...]
    factors: tuple[str, ...]
    fixed: int
    criterion: str
    discrepancy: Discrepancy | None
    quality: Quality
    origin: Origin
    notes: tuple[str, ...]
    _rows: list[tuple[Any, ...]]
    # The columns as the old runs name them, and the file that has the first runs.
    _headings: tuple[str, ...]
    _original: Original | None
    # The factors that vary, and in the unit cube the runs that are within their ranges.
    _scales: tuple[Scale, ...]
    _points: Floats
    _is_constrained: bool

    def __len__(self) -> int:
        return len(self._rows)

    def _run(self, row: Sequence[Any]) -> dict[str, Any]:
        return dict(zip(self.columns, row, strict=True))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(self._run, self._rows)

    def _column(self, place: int) -> NDArray[Any]:
        return as_array([row[place] for row in self._rows])

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> list[dict[str, Any]]: ...
    def __getitem__(self, key: str | int | slice) -> Any:
        if isinstance(key, slice):
            return list(map(self._run, self._rows[key]))
        if not isinstance(key, str):
            return self._run(self._rows[checks.integer("a run's place", key)])
        try:
            (place,) = Names(self.columns).pick([key])
        except ValueError as error:
            raise KeyError(str(error)) from None
        return self._column(place)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plan):
            return NotImplemented
        return (self.columns, self._rows) == (other.columns, other._rows)

    def __hash__(self) -> int:
        return hash((self.columns, len(self)))

    def to_pandas(self) -> Any:
        """The runs as a DataFrame. This needs pandas.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.plan({"layers": range(1, 4)}, 6, iterations=1).to_pandas()["layers"].sum().item()
        12
        """
        pandas = extras.pandas()
        columns = {}
        for place, name in enumerate(self.columns):
            values = [row[place] for row in self._rows]
            # Ids stay integers beside empty cells.
            has_gaps = set(map(type, values)) == {int, type(None)}
            columns[name] = pandas.array(values) if has_gaps else as_array(values)
        return pandas.DataFrame(columns).infer_objects()

    def save(self, path: Path) -> None:
        """Write the runs as CSV, or as a workbook if the name ends in ".xlsx".

        If the old runs came from a file of that kind, this is that file with the new runs added.
        It is written over only if nothing in it would be lost.

        Parameters
        ----------
        path
            Where to.

        Examples
        --------
        >>> from pathlib import Path
        >>> import korobov_rs as kr
        >>> kr.plan({"dose": (0, 10)}, 1, iterations=1).save("runs.csv")
        >>> Path("runs.csv").read_text().split()
        ['dose', '5.0']
        """
        name = atomic.checked("path", path)
        original = self._original
        require_savable(name, original)
        content = io.BytesIO()
        self._write(content, write.kind_of(name))
        is_written_over = original is not None and original.is_at(name)
        with atomic.writing(name) as file:
            file.write(content.getvalue())
        if original is not None and is_written_over:
            self._original = original.after(content.getvalue(), len(self))

    def _write(self, file: BinaryIO, kind: str) -> None:
        original = self._original
        if original is not None and original.kind == kind:
            if not (dropped := original.would_drop()):
                original.write(file, self._rows[original.runs :])
                return
            print(f"note: the copy has the runs' values, but not {dropped}", file=sys.stderr)
        rows = [[heading or None for heading in self._headings], *self._rows]
        if kind == "xlsx":
            workbook.admit(len(rows), len(self.columns))
            workbook.write(file, rows)
        else:
            file.write(source.Style().encode(write.lines(rows)))

    def _as_csv(self) -> str:
        content = io.BytesIO()
        self._write(content, "csv")
        return source.decode(content.getvalue())

    def _summary(self) -> list[tuple[str, str]]:
        """The report, as labels and texts."""
        quality = self.quality
        old = f"{self.fixed} old, " * bool(self.fixed)
        seed = "" if self.origin.seed is None else f", seed {self.origin.seed}"
        lines = [("plan", f"{len(self)} runs, {old}{self.criterion}{seed}")]
        if self.discrepancy is not None:
            reals = len(self.discrepancy.corner)
            factors = f"{reals} real factor{'s' * (reals > 1)} in {self.discrepancy.n} runs"
            lines.append(("star discrepancy", f"{brief(self.discrepancy)}, of {factors}"))
        if quality.energy_ratio is not None:
            ratio = f"about {quality.energy_ratio:.2f} of that of random feasible runs"
            lines.append(("energy distance", ratio))
        for label, spread in (
            ("levels", quality.level_spread),
            ("pairs of levels", quality.pair_spread),
        ):
            if spread is not None:
                lines.append(
                    (label, f"counts differ by {spread} at most" if spread else "equal counts")
                )
        lines.append(("repeated runs", str(quality.repeats or "none")))
        return lines

    def __repr__(self) -> str:
        return f"{display.as_text(self.columns, self._rows)}\n\n{display.labelled(self._summary())}"

    def _repr_html_(self) -> str:
        return display.as_html(self.columns, self._rows, display.labelled(self._summary()))
