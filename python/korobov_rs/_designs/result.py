"""A design or a subset with its certificate, and the files that hold one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from dataclasses import fields as fields_of
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base import atomic, checks, document, notes
from .._base.atomic import Path
from .._base.origin import Origin, origin_of
from .._discrepancy.order import Ordered
from .._discrepancy.result import Discrepancy
from .._io.space.space import Space
from .._io.tables import write

FORMAT = "korobov-design"
VERSION = 2
_OPTIONAL = ("discrepancy", "indices", "scaled", "criterion", "score", "origin")
CRITERIA = ("star", "balanced", "centered", "maximin", "data")


class Scaled(NamedTuple):
    """A design's points in the user's units, with a bound for each column."""

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    points: NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False)
class Design(Ordered):
    """The points that a search found, with their discrepancy or a proved interval.

    `points` has shape (n, s), and is read-only so that `discrepancy` stays true of it. `indices` is
    the rising indices of a subset among its candidates, and None for a design.

    `score` is the value of its `criterion`, or None if there was no time to work that out. For
    "star" it is `discrepancy.value`. `origin` has the search's seed, budget and package version.

    `scaled` has the points in the units of their `bounds`, and `names` the columns of their `File`.

    It indexes, slices and iterates as its points do, and is ordered by its discrepancy.
    """

    points: NDArray[np.float64]
    discrepancy: Discrepancy
    indices: NDArray[np.intp] | None = None
    criterion: str = "star"
    score: float | None = None
    origin: Origin | None = None
    names: tuple[str, ...] | None = None
    _scaled: Scaled | None = None
    # What `save` does by default.
    _saves_scaled: bool = False
    # The file that its points came from, if that has more in it than `save` writes.
    _source: str | None = None

    def __post_init__(self) -> None:
        if self.criterion == "star":
            object.__setattr__(self, "score", self.discrepancy.value)
        for name in ("points", "indices"):
            if getattr(self, name) is not None:
                array = np.array(getattr(self, name), order="C")
                array.flags.writeable = False
                object.__setattr__(self, name, array)
        for array in self._scaled or ():
            array.flags.writeable = False

    @property
    def bounds(self) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
        """The lower and the upper bound of each column, if any were given."""
        return None if self._scaled is None else (self._scaled.lower, self._scaled.upper)

    @property
    def scaled(self) -> NDArray[np.float64]:
        """The points in the units of the bounds. Fixed and chosen ones are as they were given."""
        return self.points if self._scaled is None else self._scaled.points

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of the points, (n, s)."""
        n, s = self.points.shape
        return n, s

    def save(self, path: Path, *, scaled: bool | None = None, quiet: bool = False) -> None:
        """Write the design, in the form that the ending of the name asks for.

        If that is the `File` that the points came from, and it has further rows, columns or sheets,
        a copy is kept: "runs.old.csv" for "runs.csv".

        Parameters
        ----------
        path
            ".json" gets a result for `korobov verify`, ".npy" or ".xlsx" the points, and any other
            CSV.
        scaled
            Whether those points are the `scaled` ones, under their `names`. By default they are if
            `design` was given bounds, or if they come from a `File`. JSON holds both.
        quiet
            Print no notes on standard error.

        Examples
        --------
        >>> from pathlib import Path
        >>> import korobov_rs as kr
        >>> kr.design(2, 1).save("design.csv")
        >>> Path("design.csv").read_text().split()
        ['0.25', '0.75']
        """
        name = atomic.checked("path", path)
        kind = atomic.kind_of(name)
        if self._source is not None and atomic.is_same(self._source, name):
            notes.say([atomic.keep_a_copy(name)], quiet)
        if kind == "json":
            document.write(path, FORMAT, to_fields(self), VERSION)
            return
        in_units = self._saves_scaled if scaled is None else scaled
        points = self.scaled if in_units else self.points
        heading = [self.names] if in_units and self.names else []
        said: list[str] = []
        with atomic.writing(path) as file:
            write.points(file, name, kind, points.shape, [points], heading, said)
        notes.say(said, quiet)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.points, dtype) if copy else np.asarray(self.points, dtype)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, key: Any) -> Any:
        return self.points[key]

    def __iter__(self) -> Iterator[NDArray[np.float64]]:
        return iter(self.points)

    def _ends(self) -> tuple[Fraction, Fraction]:
        return self.discrepancy._ends()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Design):
            return NotImplemented
        ours, theirs = (to_fields(replace(one, origin=None, _scaled=None)) for one in (self, other))
        return ours == theirs

    def __hash__(self) -> int:
        return hash(self.discrepancy)

    def __reduce__(self) -> tuple[Any, ...]:
        return Design, tuple(getattr(self, field.name) for field in fields_of(self))

    def __repr__(self) -> str:
        n, s = self.points.shape
        own = f"criterion={self.criterion!r}, score={self.score!r}, " * (self.criterion != "star")
        return f"Design(n={n}, s={s}, {own}discrepancy={self.discrepancy})"


def in_space(
    found: Design, space: Space | None, given: NDArray[np.float64] | None = None
) -> Design:
    """The design with its units. The first rows are those `given`, as scaling back would round."""
    if space is None:
        return found
    points = space.from_unit(found.points)
    if given is not None:
        points[: len(given)] = given
    lower, upper = space.limits
    return replace(found, _scaled=Scaled(lower, upper, points))


def to_fields(found: Design) -> dict[str, Any]:
    n, s = found.points.shape
    fields: dict[str, Any] = {"n": n, "s": s, "discrepancy": found.discrepancy.to_dict()}
    fields |= {"criterion": found.criterion, "score": found.score}
    if found.origin is not None:
        fields["origin"] = found.origin._asdict()
    if found.indices is not None:
        fields["indices"] = found.indices.tolist()
    fields["points"] = found.points.tolist()
    if found._scaled is not None:
        fields["scaled"] = {name: x.tolist() for name, x in found._scaled._asdict().items()}
    return fields


def from_fields(saved: dict[str, Any]) -> tuple[NDArray[np.float64], Scaled | None]:
    """The points of a saved design. Its claim is left to `verify`."""
    document.expect(saved, ("n", "s", "points"), optional=_OPTIONAL)
    points = checks.unit_floats("points", saved["points"], one=True)
    n, s = checks.integer("n", saved["n"], 1), checks.integer("s", saved["s"], 1)
    if points.shape != (n, s):
        raise ValueError(f"the points have shape {points.shape}, which is not the saved n and s")
    if "indices" in saved:
        indices = checks.numerators("indices", saved["indices"], 53)
        if indices.shape != (n,) or not (indices[:-1] < indices[1:]).all():
            raise ValueError(f"indices must be {n} rising integers")
    if "scaled" not in saved:
        return points, None
    if not isinstance(saved["scaled"], dict):
        raise ValueError('the field "scaled" must hold lower, upper and points')
    document.expect(saved["scaled"], Scaled._fields)
    scaled = Scaled(
        *(checks.floats(f"scaled {name}", saved["scaled"][name]) for name in Scaled._fields)
    )
    if [array.shape for array in scaled] != [(s,), (s,), (n, s)]:
        raise ValueError("the scaled points or their bounds have the wrong shape")
    with np.errstate(all="ignore"):
        error = abs(scaled.lower + points * (scaled.upper - scaled.lower) - scaled.points)
        if not (error / (abs(scaled.lower) + abs(scaled.upper)) <= 1e-15).all():
            raise ValueError("the scaled points are not the points scaled to their bounds")
    return points, scaled


def search_of(saved: dict[str, Any]) -> tuple[str, float | None, Origin | None]:
    """The criterion, score and origin of a saved design. Version 1 knows only "star"."""
    criterion = checks.choice("criterion", saved.get("criterion", "star"), CRITERIA)
    score = None if saved.get("score") is None else checks.nonnegative("score", saved["score"])
    return criterion, score, origin_of(saved)
