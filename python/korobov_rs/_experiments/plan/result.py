"""A plan: a table of runs, with a report on it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, overload

from numpy.typing import NDArray

from ..._base import atomic, checks, display, extras, notes, source
from ..._base.atomic import Path
from ..._base.origin import Origin
from ..._discrepancy.result import Discrepancy, brief
from ..._io.keeping import has_more
from ..._io.space.factors import Floats, Levels, Logarithmic, Real, as_array
from ..._io.space.space import Space
from ..._io.tables import workbook, write
from ..._io.tables.names import Names
from ..._io.tables.original import Original


class Quality(NamedTuple):
    """How good a plan is. None is what does not apply, or what there was no time for."""

    # The most by which counts differ: of one factor's levels, and of two factors' pairs of levels.
    level_spread: int | None
    pair_spread: int | None
    # The runs that equal an earlier one.
    repeats: int
    # Under constraints: an estimate of the energy distance to the region, over that of random runs.
    energy_ratio: float | None


class Scale:
    """What pickles of release 684ecfb have for a factor. It opens as one, without its bounds."""

    def __new__(cls, name: str, is_log: bool, levels: Any, is_ordered: bool) -> Any:
        if levels is not None:
            return Levels(name, levels, is_ordered)
        return (Logarithmic if is_log else Real)(name, math.nan, math.nan)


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
    _space: Space
    _points: Floats
    _is_constrained: bool

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_scales" in state:
            state["_space"] = Space(state.pop("_scales"))
        vars(self).update(state)

    def __len__(self) -> int:
        return len(self._rows)

    def _run(self, row: Sequence[Any]) -> dict[str, Any]:
        return dict(zip(self.columns, row, strict=True))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(self._run, self._rows)

    def _column(self, index: int) -> NDArray[Any]:
        return as_array([row[index] for row in self._rows])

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
            return self._run(self._rows[checks.integer("a run's index", key)])
        try:
            (index,) = Names(self.columns).pick([key])
        except ValueError as error:
            raise KeyError(str(error)) from None
        return self._column(index)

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
        for index, name in enumerate(self.columns):
            values = [row[index] for row in self._rows]
            # Ids stay integers beside empty cells.
            has_gaps = set(map(type, values)) == {int, type(None)}
            columns[name] = pandas.array(values) if has_gaps else as_array(values)
        return pandas.DataFrame(columns).infer_objects()

    def save(self, path: Path, *, quiet: bool = False) -> None:
        """Write the runs as CSV, or as a workbook if the name ends in ".xlsx".

        If the old runs came from a file of that kind, this is that file with the new runs added.
        It is written over only if it has not changed since it was read. Any other file that has
        more than runs in it, such as results, is kept as a copy: "runs.old.csv" for "runs.csv".

        Parameters
        ----------
        path
            Where to. A name that ends in ".gz" is compressed.
        quiet
            Print no notes on standard error.

        Examples
        --------
        >>> from pathlib import Path
        >>> import korobov_rs as kr
        >>> kr.plan({"dose": (0, 10)}, 1, iterations=1).save("runs.csv")
        >>> Path("runs.csv").read_text().split()
        ['dose', '5.0']
        """
        name = atomic.checked("path", path)
        kind = atomic.kind_of(name)
        if kind not in ("csv", "xlsx"):
            raise ValueError(f"a plan is saved as CSV or .xlsx, not as {name!r}")
        said: list[str] = []
        original = self._original
        if original is not None and original.is_at(name):
            content = workbook.for_the_name(self._content(original.kind, said), name)
            self._original = original.written_over(name, content)
        else:
            content = workbook.for_the_name(self._content(kind, said), name)
            if has_more(name, content, self.factors, self._headings, self._rows):
                said.append(atomic.keep_a_copy(name))
            with atomic.writing(name) as file:
                file.write(content)
        notes.say(said, quiet)

    def _content(self, kind: str, said: list[str]) -> bytes:
        original = self._original
        if original is not None and original.kind == kind:
            return original.extended(self._rows[original.runs :], said)
        header = [heading or None for heading in self._headings]
        return write.rendered([header, *self._rows], kind, said)

    def to_csv(self, *, quiet: bool = False) -> str:
        """The text that `save` writes as CSV.

        Parameters
        ----------
        quiet
            Print no notes on standard error.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.plan({"dose": (0, 10)}, 1, iterations=1).to_csv()
        'dose\\n5.0\\n'
        """
        said: list[str] = []
        text = source.decode(self._content("csv", said))
        notes.say(said, quiet)
        return text

    @property
    def summary(self) -> list[tuple[str, str]]:
        """The report that is printed under the runs, as labels and texts."""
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
        return f"{display.as_text(self.columns, self._rows)}\n\n{display.labelled(self.summary)}"

    def _repr_html_(self) -> str:
        return display.as_html(self.columns, self._rows, display.labelled(self.summary))
