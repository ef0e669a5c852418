"""Results as text or JSON on standard output."""

from __future__ import annotations

import json
from fractions import Fraction
from typing import Any

import korobov_rs as kr

from .._base.display import interval_text, labelled

_LONGEST_FRACTION = 60
_SCORES = {
    "balanced": "the squared discrepancy of its kernel",
    "centered": "the squared centred L2 discrepancy",
    "maximin": "the least distance in the unit cube",
    "data": "the energy distance to all rows",
}


def _is_at_most(result: kr.Discrepancy, threshold: float | Fraction) -> bool | None:
    """None if it is an interval that does not tell."""
    try:
        return result <= threshold
    except ValueError:
        return None


class Report:
    """Gathers each fact in both forms."""

    def __init__(self) -> None:
        self.fields: dict[str, Any] = {}
        self.lines: list[tuple[str, str]] = []

    def add(self, label: str, text: str, **fields: Any) -> None:
        self.lines.append((label, text))
        self.fields |= fields

    def add_union(self, union: kr.KorobovUnion, **origin: int) -> None:
        fields = {name: getattr(union, name) for name in ("m", "s", "depth", "modulus")} | origin
        self.add("union", ", ".join(f"{name} {value}" for name, value in fields.items()), **fields)

    def add_lattice(self, rule: kr.DigitalNet) -> None:
        attributes = ("s", "k", "modulus", "method", "vector", "generator", "score", "optimal")
        self.fields |= {"m": rule.k} | {name: getattr(rule, name) for name in attributes}
        self.add("lattice", f"m {rule.k}, s {rule.s}, modulus {rule.modulus}, {rule.method}")
        if rule.generator is not None:
            proof = "proved to be the best" if rule.optimal else "the best found"
            self.add("generator", f"{rule.generator} ({proof})")
        self.add("vector", " ".join(map(str, rule.vector or ())))
        score = "not worked out" if rule.score is None else repr(rule.score)
        self.add("star discrepancy" if rule.method == "star" else "merit", score)

    def add_net(self, net: kr.DigitalNet, seed: int) -> None:
        self.fields |= {
            name: getattr(net, name) for name in ("s", "k", "digits", "method", "score")
        }
        self.add("net", f"m {net.k}, s {net.s}, seed {seed}", m=net.k, seed=seed)
        score = "not worked out" if net.score is None else f"{net.score:.4g}"
        self.add("mean variance", score, matrices=net.matrices.tolist())

    def _add_box(self, result: kr.Discrepancy) -> None:
        kind = "closed" if result.closed else "open"
        self.add(
            "worst box" if result.exact else "worst box found",
            f"{kind}, holding {result.count} point{'s' * (result.count != 1)}",
        )
        self.add("  its corner", " ".join(map(repr, result.corner.tolist())))

    def add_result(self, result: kr.Discrepancy, threshold: float | Fraction | None = None) -> None:
        corner = result.corner.tolist()
        self.add(
            "points",
            f"{result.n} in {len(corner)} dimension{'s' * (len(corner) > 1)}",
            s=len(corner),
            **result.to_dict(),
        )
        if not result.exact:
            self.add(
                "star discrepancy",
                f"in {interval_text(result.lower, result.upper, 8)} (proved, not exact)",
            )
        elif len(fraction := self.fields["fraction"]) <= _LONGEST_FRACTION:
            self.add("star discrepancy", f"{result.value!r} = {fraction} (exact)")
        else:
            self.add("star discrepancy", f"{result.value!r} (exact; --json has the fraction)")
        self._add_box(result)
        if threshold is not None:
            holds = _is_at_most(result, threshold)
            word = {True: "yes", False: "no", None: "undecided"}[holds]
            self.add(
                f"at most {threshold}", word, threshold=float(min(threshold, 1)), at_most=holds
            )

    def add_weighted(self, result: kr.WeightedDiscrepancy) -> None:
        self.fields |= result.to_dict()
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

    def add_bound(
        self, label: str, name: str, bound: float, delta: float, result: kr.Discrepancy
    ) -> None:
        empty = "; above 1, so it says nothing" * (bound > 1)
        self.add(
            label,
            f"{bound:.6g} (with probability {delta:g}{empty})",
            **{name: bound, "delta": delta},
        )
        verdict = {True: "proved", False: "refuted", None: "undecided"}[_is_at_most(result, bound)]
        self.add("  for this set", verdict, **{f"{name}_verdict": verdict})

    def add_floor(self, found: kr.Optimum) -> None:
        union = found.union
        floor = kr.grid_floor(union.depth, union.s)
        if found.optimal:
            remark = " (reached: optimal on its grid)"
        else:
            remark = "" if union.depth == union.m else f" (of depth {union.depth})"
        self.add("grid floor", f"{floor:.6g}{remark}", floor=floor, optimal=found.optimal)

    def show(self, as_json: bool, margin: str = "") -> None:
        print(json.dumps(self.fields, default=str) if as_json else labelled(self.lines, margin))


def show_all(reports: list[Report], as_json: bool) -> None:
    if as_json:
        print(json.dumps([report.fields for report in reports]))
        return
    for index, report in enumerate(reports):
        print(end="\n" * (index > 0))
        report.show(False)
