"""The report of `assess`, as text and as JSON."""

from __future__ import annotations

import itertools
import json
import math
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import display
from ..._discrepancy.result import Discrepancy, brief
from .baseline import Baseline
from .dependence import correlated_rows

_PAIRS_IN_TEXT = 3
_PAIRS_IN_JSON = 100
_KINDS = {"random": "random", "sobol": "Sobol'"}
_MARKS = {
    "~": "~ is an estimate, from a few sets or a sample of the rows.",
    ">": "> is a low estimate, as the time ran out.",
    "in": "An interval is proved.",
}
_WIDTH = 100


def _number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "-"
    return f"{value:.0f}" if 1000 <= value < 1e12 else f"{value:.{digits}g}"


def _estimate(baseline: Baseline, name: str) -> str:
    value = getattr(baseline, name)
    if value is None:
        return "-"
    mark = ">" if name in baseline.at_least else "~"
    return mark + _number(value, 3)


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """The outcome of `assess`. Printing it gives one screen.

    A figure is None if it does not apply, or there was no time for it. `centered` is the squared
    centred L2 discrepancy, as SciPy has it. `empty_strata` counts over all axes, each cut in n.
    `correlation` is the largest in size, between the axes `correlated`. `pairs` is as `projections`
    gives it, for the pairs that the time allowed.

    `usual` has estimates of the same for "random" and scrambled "sobol" sets. `findings` says
    in words what stands out.
    """

    n: int
    s: int
    columns: tuple[str, ...]
    discrepancy: Discrepancy | None
    centered: float | None
    least_distance: float | None
    repeated_rows: int | None
    empty_strata: int | None
    correlation: float | None
    correlated: tuple[int, int] | None
    pairs: dict[tuple[int, ...], Discrepancy]
    usual: dict[str, Baseline]
    findings: tuple[str, ...]
    # Some or all of the points, for a picture.
    _dots: NDArray[np.float64]

    def to_json(self) -> str:
        """The attributes as one JSON object, with the 100 worst pairs.

        Examples
        --------
        >>> import json
        >>> import korobov_rs as kr
        >>> json.loads(kr.assess([[0.25], [0.75]]).to_json())["least_distance"]
        0.5
        """
        fields: dict[str, Any] = dict(vars(self))
        del fields["_dots"]
        fields["discrepancy"] = None if self.discrepancy is None else self.discrepancy.to_dict()
        fields["pairs"] = [
            {"axes": axes, "columns": [self.columns[j] for j in axes], **result.to_dict()}
            for axes, result in itertools.islice(self.pairs.items(), _PAIRS_IN_JSON)
        ]
        fields["usual"] = {kind: one._asdict() for kind, one in self.usual.items()}
        return json.dumps(fields) + "\n"

    def _pair(self, axes: tuple[int, ...]) -> str:
        return ", ".join(display.cell(self.columns[j]) for j in axes)

    def _row(self, label: str, name: str, own: str | None = None) -> list[str]:
        estimates = [_estimate(baseline, name) for baseline in self.usual.values()]
        return [label, own or _number(getattr(self, name)), *estimates]

    def _table(self) -> list[list[str]]:
        discrepancy = None if self.discrepancy is None else brief(self.discrepancy)
        rows = [
            ["", "this set", *(_KINDS[kind] for kind in self.usual)],
            self._row("star discrepancy", "discrepancy", discrepancy),
            self._row("centred L2 discrepancy, squared", "centered"),
            self._row("least distance", "least_distance"),
            self._row("repeated rows", "repeated_rows"),
            self._row(f"empty strata, of {self.n * self.s}", "empty_strata"),
        ]
        if self.correlated is not None:
            is_sampled = self.n > correlated_rows(self.s)
            own = "~" * is_sampled + _number(self.correlation, 3)
            label = f"largest correlation ({self._pair(self.correlated)})"
            rows.append(self._row(label, "correlation", own))
        listed = list(itertools.islice(self.pairs.items(), _PAIRS_IN_TEXT))
        for axes, result in listed[:1]:
            label = f"worst pair by D* ({self._pair(axes)})"
            rows.append(self._row(label, "worst_pair", brief(result)))
        for axes, result in listed[1:]:
            rows.append([f"  then ({self._pair(axes)})", brief(result), *[""] * len(self.usual)])
        return rows

    def _legend(self, table: list[list[str]]) -> str:
        cells = [cell for row in table for cell in row[1:]]
        legend = [text for mark, text in _MARKS.items() if any(x.startswith(mark) for x in cells)]
        if "-" in cells:
            legend.append("- does not apply, or needs more time.")
        all_pairs = math.comb(self.s, 2)
        if self.empty_strata is not None and len(self.pairs) < all_pairs:
            legend.append(f"It evaluated {len(self.pairs)} of the {all_pairs} pairs.")
        return " ".join(legend)

    def __repr__(self) -> str:
        title = f"{self.n} point{'s' * (self.n > 1)} in {self.s} dimension{'s' * (self.s > 1)}"
        table = self._table()
        findings = "\n".join(textwrap.fill(finding, _WIDTH) for finding in self.findings)
        legend = textwrap.fill(self._legend(table), _WIDTH)
        parts = [title, display.aligned(table, to_the_left=1), findings, legend]
        return "\n\n".join(part for part in parts if part)
