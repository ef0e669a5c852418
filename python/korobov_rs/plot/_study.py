"""A study's medians and ranges along m or s, beside the bounds and the floor."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._base import checks
from .._unions.study.kinds import KINDS, LABELS
from .._unions.study.result import Study
from ._canvas import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "os^vDPX*h"


def _draw_kind(ax: Axes, rows: list[dict[str, Any]], along: str) -> None:
    kind = rows[0]["kind"]
    index = KINDS.index(kind)
    style: dict[str, Any] = {"color": f"C{index}", "marker": _MARKERS[index], "markersize": 5}
    names = (along, "min", "median", "max", "median_upper")
    x, least, median, most, upper = ([row[name] for row in rows] for name in names)
    intervals = [at for at, row in enumerate(rows) if not row["exact"]]
    ax.plot(x, median, label=LABELS[kind], **style)
    ax.fill_between(x, least, most, color=style["color"], alpha=0.2, linewidth=0)
    if intervals:
        ax.plot(x, median, linestyle="", markevery=intervals, markerfacecolor="white", **style)
        ax.plot(x, upper, "_:", markevery=intervals, color=style["color"], linewidth=0.8)


def _draw(ax: Axes, found: Study, fixed: str, value: int) -> None:
    """The rows in which m or s is `fixed` at a value, along the other."""
    along = "s" if fixed == "m" else "m"
    rows = [row for row in found.rows if row[fixed] == value]
    if not rows:
        raise ValueError(f"the study has no sets with {fixed} = {value}")
    for kind in dict.fromkeys(row["kind"] for row in rows):
        _draw_kind(ax, [row for row in rows if row["kind"] == kind], along)
    if not all(row["exact"] for row in rows):
        ax.plot([], [], "o", color="0.4", markerfacecolor="white", label="not exact: lower end")
        ax.plot([], [], "_:", color="0.4", linewidth=0.8, label="not exact: upper end")

    delta = found.coverage[0]["delta"]
    entries = (
        entry for entry in found.coverage if (entry[fixed], entry["delta"]) == (value, delta)
    )
    bounds = {entry[along]: entry for entry in entries}.values()
    floors = {row[along]: row["floor"] for row in rows}
    x, marker = list(floors), "_" if len(floors) == 1 else ""
    ax.plot(
        x, [one["bound"] for one in bounds], "k-", marker=marker, label=f"bound, delta = {delta:g}"
    )
    ax.plot(x, [one["sharp"] for one in bounds], "k--", marker=marker, label="sharp bound")
    ax.plot(x, list(floors.values()), "k-.", linewidth=0.8, marker=marker, label="grid floor")

    ax.set(yscale="log", ylabel="star discrepancy", xlabel="m (4^m points)")
    if along == "s":
        ax.set(xscale="log", xlabel="dimension s")
        ax.tick_params("x", which="minor", bottom=False, labelbottom=False)
    ticks = x[:: -(-len(x) // 16)]
    ax.set_xticks(ticks, list(map(str, ticks)))
    if (top := ax.get_ylim()[1]) > 1:
        ax.axhspan(1, top, color="0.92", zorder=0, label="above 1: says nothing")
        ax.set_ylim(top=top)
    ax.set_title(f"{fixed} = {value}: median and range of {found.draws} draws", fontsize="medium")
    ax.legend(fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def study(
    found: Study, *, against: str | None = None, at: int | None = None, ax: Axes | None = None
) -> Axes:
    """Each kind's median and range, with the floor and the bounds at the first delta.

    Where the draws are not all exact, a hollow marker is the median of their lower ends, and a
    dotted line shows that of their upper ends.

    Parameters
    ----------
    found
        What `korobov_rs.study` returned.
    against
        "m" or "s". By default it is "s" if the study has several dimensions.
    at
        The value of the other one; by default its largest.
    ax
        Where to draw; by default in a new figure.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.plot.study(kr.study([2, 3], 2, draws=3, rng=1)).figure.savefig("study.png")
    """
    if not isinstance(found, Study):
        raise TypeError(f"found must be a Study, got {checks.shown(found)}")
    if against is None:
        against = "s" if len({row["s"] for row in found.rows}) > 1 else "m"
    fixed = "m" if checks.choice("against", against, ("m", "s")) == "s" else "s"
    value = max(row[fixed] for row in found.rows) if at is None else checks.integer("at", at, 1)
    ax = canvas(ax)
    _draw(ax, found, fixed, value)
    return ax
