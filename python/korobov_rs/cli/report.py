"""Results as text or JSON on standard output, and as pictures."""

from __future__ import annotations

import json
import os
from typing import TYPE_CHECKING, Any

from .. import plot
from .._base import atomic, extras
from .._evaluate import weighted
from .._evaluate.options import exactly
from .._evaluate.result import Discrepancy, as_dict, fraction_text, interval_text, is_at_most
from .._plan import pairs
from .._tables.display import labelled

if TYPE_CHECKING:
    from fractions import Fraction

    from matplotlib.figure import Figure

    from .._assess.result import Assessment
    from .._evaluate.points import Points
    from .._evaluate.weighted import WeightedDiscrepancy
    from .._plan.result import Plan
    from .._study import Study
    from .._unions.union import KorobovUnion

_PICTURES = ("png", "svg", "pdf", "jpg", "jpeg")
_LONGEST_FRACTION = 60
_SCORES = {
    "balanced": "the squared discrepancy of its kernel",
    "centered": "the squared centred L2 discrepancy",
    "maximin": "the least distance in the unit cube",
    "data": "the energy distance to all rows",
}


class Report:
    """Gathers each fact in both forms."""

    def __init__(self) -> None:
        self.fields: dict[str, Any] = {}
        self.lines: list[tuple[str, str]] = []

    def add(self, label: str, text: str, **fields: Any) -> None:
        self.lines.append((label, text))
        self.fields |= fields

    def add_union(self, union: KorobovUnion, **origin: int) -> None:
        fields = {name: getattr(union, name) for name in ("m", "s", "depth", "modulus")} | origin
        self.add("union", ", ".join(f"{name} {value}" for name, value in fields.items()), **fields)

    def _add_box(self, result: Discrepancy) -> None:
        kind = "closed" if result.closed else "open"
        self.add(
            "worst box" if result.exact else "worst box found",
            f"{kind}, holding {result.count} point{'s' * (result.count != 1)}",
        )
        self.add("  its corner", " ".join(map(repr, result.corner.tolist())))

    def add_result(self, result: Discrepancy, threshold: float | Fraction | None = None) -> None:
        corner = result.corner.tolist()
        self.add(
            "points",
            f"{result.n} in {len(corner)} dimension{'s' * (len(corner) > 1)}",
            s=len(corner),
            **as_dict(result),
        )
        if not result.exact:
            self.add(
                "star discrepancy",
                f"in {interval_text(result.lower, result.upper, 8)} (proved, not exact)",
            )
        elif len(fraction := fraction_text(result.fraction)) <= _LONGEST_FRACTION:
            self.add("star discrepancy", f"{result.value!r} = {fraction} (exact)")
        else:
            self.add("star discrepancy", f"{result.value!r} (exact; --json has the fraction)")
        self._add_box(result)
        if threshold is not None:
            holds = is_at_most(result, bar := exactly("threshold", threshold))
            word = {True: "yes", False: "no", None: "undecided"}[holds]
            self.add(f"at most {threshold}", word, threshold=float(bar), at_most=holds)

    def add_weighted(self, result: WeightedDiscrepancy) -> None:
        self.fields |= weighted.to_fields(result)
        interval = f"in {interval_text(result.lower, result.upper, 8)} (proved, not exact)"
        self.add("weighted D*", f"{result.value!r} (exact)" if result.exact else interval)
        axes = " ".join(str(axis + 1) for axis in result.axes)
        self.add("axes, from 1", f"{axes}, of weight {float(result.weight):.6g}")
        self._add_box(result.box)

    def add_score(self, criterion: str, score: float | None) -> None:
        self.fields |= {"criterion": criterion, "score": score}
        if criterion != "star":
            value = "not worked out" if score is None else repr(score)
            self.add(criterion, f"{value} ({_SCORES[criterion]})")

    def add_bound(self, label: str, name: str, bound: float, delta: float) -> None:
        empty = "; above 1, so it says nothing" * (bound > 1)
        self.add(
            label,
            f"{bound:.6g} (with probability {delta:g}{empty})",
            **{name: bound, "delta": delta},
        )

    def show(self, as_json: bool, margin: str = "") -> None:
        print(json.dumps(self.fields, default=str) if as_json else labelled(self.lines, margin))


def show_all(reports: list[Report], as_json: bool) -> None:
    if as_json:
        print(json.dumps([report.fields for report in reports]))
        return
    for index, report in enumerate(reports):
        print(end="\n" * (index > 0))
        report.show(False)


def _ending(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def require_outputs(
    picture: str | None, output: str | None = None, *, is_table: bool = False
) -> None:
    """Checks the files to be written before the work is done."""
    if picture is not None:
        if _ending(picture) not in _PICTURES:
            raise ValueError(
                f"--plot needs a file ending in {', '.join(_PICTURES)}, got {picture!r}"
            )
        extras.require("plot", "--plot")
    if output is not None and _ending(output) == "xlsx":
        if not is_table:
            raise ValueError("this result is saved as JSON; `korobov generate` writes its points")
        extras.require("xlsx", "writing a workbook")
    for path in (picture, output):
        if path is not None:
            atomic.require_writable(path)


def _figure(width: float, height: float) -> Figure:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=130, layout="constrained")


def _save(figure: Figure, path: str) -> None:
    with atomic.writing(path) as file:
        figure.savefig(file, format=_ending(path))


def draw_result(path: str | None, points: Points, result: Discrepancy) -> None:
    if path is not None:
        figure = _figure(10.5, 5.4)
        plot.worst_box(points, result, ax=figure.add_subplot(1, 2, 1))
        plot.local_map(points, result, ax=figure.add_subplot(1, 2, 2))
        _save(figure, path)


def draw_plan(path: str | None, runs: Plan) -> None:
    if path is not None:
        figure = _figure(6, 6)
        pairs.draw(figure, runs)
        _save(figure, path)


def draw_assessment(path: str | None, report: Assessment) -> None:
    if path is not None:
        figure = _figure(7.2, 6.2)
        plot.projections(report, ax=figure.add_subplot())
        _save(figure, path)


def draw_study(path: str | None, found: Study) -> None:
    if path is not None:
        figure = _figure(8, 4.6)
        plot.study(found, ax=figure.add_subplot())
        _save(figure, path)
