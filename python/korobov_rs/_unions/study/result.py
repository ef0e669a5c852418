"""The outcome of a study, and its tables."""

from __future__ import annotations

import io
import itertools
import json
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..._base import atomic, extras
from ..._base.atomic import Path
from ..._base.display import aligned
from ..._io.tables import workbook, write
from ...theory import grid_floor, theorem_bound
from .kinds import ON_THE_GRID, UNIONS

_QUANTILES = ("min", "q1", "median", "q3", "max")
_UPPER_QUANTILES = tuple(f"{name}_upper" for name in _QUANTILES)
_BOUNDS = ("bound", "sharp")
_OUTCOMES = ("under", "over", "undecided")
_COLUMNS = (
    *("s", "m", "n", "kind", "draws", "exact", *_QUANTILES, "floor"),
    *("delta", *_BOUNDS),
    *(f"{outcome}_{bound}" for outcome in _OUTCOMES for bound in _BOUNDS),
    *_UPPER_QUANTILES,
)


def row_of(
    m: int, s: int, kind: str, lower: list[float], upper: list[float], exact: bool
) -> dict[str, Any]:
    """The summary of the draws of one kind and size, from the ends of their intervals."""
    row = {"m": m, "n": 4**m, "s": s, "kind": kind, "floor": grid_floor(m, s), "draws": len(lower)}
    row |= {"lower": lower, "upper": upper, "exact": exact}
    for names, ends in (_QUANTILES, lower), (_UPPER_QUANTILES, upper):
        row |= dict(zip(names, np.quantile(ends, np.linspace(0, 1, 5)).tolist(), strict=True))
    return row


def coverage_of(row: dict[str, Any], delta: float) -> dict[str, Any]:
    entry = {name: row[name] for name in ("m", "s", "kind")} | {"delta": delta}
    for name in _BOUNDS:
        bound = theorem_bound(row["m"], row["s"], delta, sharp=name == "sharp")
        under = sum(end <= bound for end in row["upper"])
        over = sum(end > bound for end in row["lower"])
        counts = zip(_OUTCOMES, (under, over, row["draws"] - under - over), strict=True)
        entry[name] = bound
        entry |= {f"{outcome}_{name}": count / row["draws"] for outcome, count in counts}
    return entry


@dataclass(frozen=True, repr=False)
class Study:
    """The outcome of `study`. Printing it gives a table.

    `s` is the dimension, or a list if several were asked for. A study that was `interrupted` lacks
    some draws.

    `rows` has a dict for each size and kind of set: m, n, s, kind, floor, the number of `draws`,
    their `lower` and `upper` ends, and whether all are `exact`. The quantiles of the lower ends are
    min, q1, median, q3 and max, and those of the upper ends are min_upper to max_upper.

    `coverage` has a dict for each of those and each delta, with the `bound` and the `sharp` bound.
    `under_bound` and `over_bound` are the shares of draws that are proved to lie under and over the
    first, and `undecided_bound` is the rest. The names for the second end in "_sharp".
    """

    s: int | list[int]
    draws: int
    rows: list[dict[str, Any]]
    coverage: list[dict[str, Any]]
    interrupted: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles up to release 684ecfb lack some figures, which follow from the draws."""
        if "interrupted" not in state:
            deltas = dict.fromkeys(entry["delta"] for entry in state["coverage"])
            rows = [
                row_of(old["m"], state["s"], old["kind"], old["lower"], old["upper"], old["exact"])
                for old in state["rows"]
            ]
            state |= {
                "rows": rows,
                "coverage": [coverage_of(row, delta) for row in rows for delta in deltas],
            }
        vars(self).update(state)

    def to_json(self) -> str:
        """The attributes as one JSON object.

        Examples
        --------
        >>> import json
        >>> import korobov_rs as kr
        >>> json.loads(kr.study(2, 2, draws=3, rng=1).to_json())["rows"][0]["n"]
        16
        """
        return json.dumps(asdict(self)) + "\n"

    def to_csv(self) -> str:
        """A line for each size, kind and delta.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.study(2, 2, draws=3, rng=1).to_csv().splitlines()[1]
        '2,2,16,theorem1,3,True,...'
        """
        import csv

        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(_table_of(self))
        return text.getvalue()

    def to_pandas(self) -> Any:
        """A row for each m, s and kind, with the columns of `to_csv` at the first delta.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.study(2, [2, 3], kinds=["deep"], rng=1).to_pandas().s.tolist()
        [2, 3]
        """
        header, *rows = _table_of(self)
        deltas = len(self.coverage) // len(self.rows)
        return extras.pandas().DataFrame(rows[::deltas], columns=header)

    def save(self, path: Path) -> None:
        """Write the study, in the form that the ending of the name asks for.

        Parameters
        ----------
        path
            ".json" gets `to_json`, ".xlsx" a workbook, and any other `to_csv`.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.study(2, 2, draws=3, rng=1).save("study.csv")
        """
        name = atomic.checked("path", path)
        kind = atomic.kind_of(name)
        if kind == "xlsx":
            content = workbook.for_the_name(write.rendered(_table_of(self), kind, []), name)
        else:
            content = (self.to_json() if kind == "json" else self.to_csv()).encode()
        with atomic.writing(path) as file:
            file.write(content)

    def __repr__(self) -> str:
        dimensions = ", ".join(map(str, np.atleast_1d(self.s)))
        title = f"Star discrepancy in {dimensions} dimensions, {self.draws} draws of each set"
        parts = [
            title + "; interrupted, so some are missing" * self.interrupted,
            _distributions(self.rows),
        ]
        if of_unions := [entry for entry in self.coverage if entry["kind"] in UNIONS]:
            legend = (
                "Shares of draws that are under / over / undecided; * marks a bound above 1, "
                "which says nothing"
            )
            parts += [legend, _shares(of_unions)]
        return "\n\n".join(parts)


def _distributions(rows: list[dict[str, Any]]) -> str:
    """A line for each exact row, and for any other a line for each end."""
    lines = [["m", "n", "s", "set", "draws", *_QUANTILES, "floor", ""]]
    for row in rows:
        heading = [str(row[name]) for name in ("m", "n", "s", "kind", "draws")]
        floor = f"{row['floor']:.4g}" if row["kind"] in ON_THE_GRID else ""
        lower, upper = (
            [f"{row[name]:.4g}" for name in names] for names in (_QUANTILES, _UPPER_QUANTILES)
        )
        lines.append([*heading, *lower, floor, "" if row["exact"] else "not exact: lower ends"])
        if not row["exact"]:
            lines.append([*[""] * len(heading), *upper, "", "upper ends"])
    return aligned(lines)


def _shares(coverage: list[dict[str, Any]]) -> str:
    """A line for each size, delta and bound, with a column for each kind."""
    kinds = list(dict.fromkeys(entry["kind"] for entry in coverage))
    groups: dict[tuple[int, int, float], dict[str, dict[str, Any]]] = {}
    for entry in coverage:
        groups.setdefault((entry["m"], entry["s"], entry["delta"]), {})[entry["kind"]] = entry
    lines = [["m", "s", "delta", "", "value ", *kinds]]
    for ((m, s, delta), entries), name in itertools.product(groups.items(), _BOUNDS):
        bound = next(iter(entries.values()))[name]
        shares = {
            kind: "/".join(f"{entry[f'{outcome}_{name}']:.2f}" for outcome in _OUTCOMES)
            for kind, entry in entries.items()
        }
        heading = [str(m), str(s), f"{delta:g}", name, f"{bound:.4g}{'*' if bound > 1 else ' '}"]
        lines.append([*heading, *(shares.get(kind, "") for kind in kinds)])
    return aligned(lines)


def _table_of(found: Study) -> list[list[Any]]:
    """A header, and a row for each size, kind and delta."""
    rows = {(row["m"], row["s"], row["kind"]): row for row in found.rows}
    table: list[list[Any]] = [list(_COLUMNS)]
    for entry in found.coverage:
        fields = rows[entry["m"], entry["s"], entry["kind"]] | entry
        table.append([fields[name] for name in _COLUMNS])
    return table
