"""Pictures, drawn with matplotlib (the plot extra). Each returns its Axes or its Figure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._assess.result import Assessment
from ._base import checks, extras
from ._base.display import cell, interval_text
from ._discrepancy import star_discrepancy
from ._evaluate.points import Points, PointsLike, checked, shape
from ._evaluate.result import Discrepancy
from ._plan import pairs
from ._plan.result import Plan
from ._study import Study, picture
from ._unions.union import KorobovUnion, chunks

if TYPE_CHECKING:
    from collections.abc import Iterator

    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

__all__ = ["local_map", "plan", "projections", "study", "worst_box"]

_MOST_DOTS = 20_000
_MOST_NAMES = 25
# A union with more coordinates than the first is shown by a sample of about the second.
_WHOLE_UNION, _SAMPLE = 1 << 25, 1 << 23
_EXCESS, _LACK = "#b2182b", "#2166ac"


def _canvas(ax: Axes | None) -> Axes:
    extras.require("plot", "plotting")
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be a matplotlib Axes, got {checks.shown(ax)}")
    return ax


def _projection(s: int, axes: tuple[int, int] | None, result: Discrepancy | None) -> list[int]:
    """The chosen axes; by default the two on which the worst box is shortest."""
    if not isinstance(result, Discrepancy | None):
        raise TypeError(f"result must be a Discrepancy, got {checks.shown(result)}")
    if result is not None and len(result.corner) != s:
        raise ValueError(f"the result has {len(result.corner)} dimensions, and the points {s}")
    if axes is None:
        order = np.arange(s) if result is None else np.argsort(result.corner, kind="stable")
        return sorted(order[:2].tolist())
    pair = [
        checks.integer("each of axes", axis, 0, s - 1)
        for axis in checks.items("axes", axes, "two axes")
    ]
    if len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError(f"axes must be two different axes, got {pair}")
    return pair


def _rows(points: Points) -> tuple[int, Iterator[NDArray[np.float64]]]:
    """How many points a picture uses, and those points. A huge union gives some whole lattices."""
    n, s = shape(points)
    if isinstance(points, KorobovUnion) and n * s > _WHOLE_UNION:
        size = 1 << points.m
        lattices = np.random.default_rng(0).choice(size, max(1, _SAMPLE // (size * s)), False)
        starts = [size * int(lattice) for lattice in lattices]
        sample = (rows for start in starts for rows in chunks(points, start, start + size))
        return size * len(starts), sample
    if n * s > 1 << 30:
        raise checks.TooLargeError("a plot takes at most 2^30 coordinates; take slices")
    return n, (checks.unit_floats("points", rows, one=True) for rows in chunks(points))


def _frame(ax: Axes, pair: list[int], title: str) -> None:
    ax.set(xlim=(0, 1), xlabel=f"coordinate {pair[0] + 1}")
    ax.set_title(title, fontsize="medium")
    if len(pair) == 2:
        ax.set(ylim=(0, 1), ylabel=f"coordinate {pair[1] + 1}", aspect="equal")


def worst_box(
    points: PointsLike,
    result: Discrepancy | None = None,
    *,
    axes: tuple[int, int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The points projected on two axes, with their worst box.

    Points inside the box on every axis are coloured. Large sets are thinned to 20,000 dots.

    Parameters
    ----------
    points
        A union, or an array of shape (n, s).
    result
        Their `Discrepancy`, which is computed if not given.
    axes
        The two to show, counted from 0; by default those on which the box is shortest.
    ax
        Where to draw; by default in a new figure.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.plot.worst_box(kr.theorem2(3, 2, rng=1)).figure.savefig("box.png")
    """
    given = checked(points)
    (n, s), ax = shape(given), _canvas(ax)
    result = star_discrepancy(given) if result is None else result
    pair, corner = _projection(s, axes, result), result.corner
    rng = np.random.default_rng(0)
    used, blocks = _rows(given)
    dots = np.concatenate([rows[rng.random(len(rows)) < _MOST_DOTS / used] for rows in blocks])
    inside = ((dots <= corner) if result.closed else (dots < corner)).all(axis=1)
    expected = n * float(np.prod(corner))
    colour = _EXCESS if result.count > expected else _LACK

    x, y = dots[:, pair[0]], dots[:, pair[1]] if s > 1 else np.full(len(dots), 0.5)
    size = float(np.clip(6000 / len(dots), 0.8, 25))
    style: dict[str, Any] = {"s": size, "linewidths": 0, "clip_on": False, "zorder": 3}
    ax.scatter(x[~inside], y[~inside], color="0.6", label="outside", **style)
    ax.scatter(
        x[inside],
        y[inside],
        color=colour,
        label=f"{result.count} inside, {expected:.1f} expected",
        **style,
    )
    width, height = corner[pair[0]], corner[pair[1]] if s > 1 else 1.0
    outline = [0, width, width, 0], [0, 0, height, height]
    ax.fill(*outline, facecolor=colour, alpha=0.08)
    ax.fill(
        *outline,
        fill=False,
        edgecolor="black",
        linestyle="-" if result.closed else "--",
        clip_on=False,
        zorder=4,
    )
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, -0.11),
        ncols=2,
        frameon=False,
        markerscale=(25 / size) ** 0.5,
    )
    if s == 1:
        ax.set_yticks([])
    value = (
        f"D* = {result.value:.6g}"
        if result.exact
        else f"D* in {interval_text(result.lower, result.upper, 4)}"
    )
    kind = "closed" if result.closed else "open"
    shown = f"\n{len(dots)} of {n} points shown" if len(dots) < n else ""
    _frame(
        ax,
        pair,
        f"Worst box{'' if result.exact else ' found'} ({kind}): {value}{shown}",
    )
    return ax


def local_map(
    points: PointsLike,
    result: Discrepancy | None = None,
    *,
    axes: tuple[int, int] | None = None,
    resolution: int = 512,
    ax: Axes | None = None,
) -> Axes:
    """The local discrepancy of open boxes as their corner moves along two axes.

    For a union of over 2^25 coordinates it is that of a sample of its lattices, as the title says,
    and so is larger than the union's own.

    Parameters
    ----------
    points
        A union, or an array of shape (n, s).
    result
        Their `Discrepancy`, whose corner is marked and gives the other sides. Without it they are
        1.
    axes, ax
        As for `worst_box`.
    resolution
        The pixels along a side.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.plot.local_map(kr.theorem2(3, 2, rng=1), resolution=64).figure.savefig("map.png")
    """
    given = checked(points)
    (n, s), ax = shape(given), _canvas(ax)
    pair, cells = _projection(s, axes, result), checks.integer("resolution", resolution, 2, 4096)
    others = [j for j in range(s) if j not in pair]
    sides = np.ones(len(others)) if result is None else result.corner[others]
    below = np.less_equal if result is not None and result.closed else np.less
    counts = np.zeros((cells + 1,) * len(pair))
    used, blocks = _rows(given)
    for rows in blocks:
        kept = rows[below(rows[:, others], sides).all(axis=1)][:, pair]
        np.add.at(counts, tuple((kept * cells).astype(np.intp).T), 1)
    ends = np.arange(1, cells + 1) / cells

    if s == 1:
        ax.plot(ends, counts[:-1].cumsum() / used - ends, color=_EXCESS)
        ax.axhline(0, color="0.6", linewidth=0.8)
        ax.set_ylabel("share of points less volume")
    else:
        shares = counts[:-1, :-1].cumsum(axis=0).cumsum(axis=1) / used
        local = shares - np.outer(ends, ends) * sides.prod()
        top = float(np.abs(local).max()) or 1.0
        image = ax.imshow(
            local.T, origin="lower", extent=(0, 1, 0, 1), cmap="RdBu_r", vmin=-top, vmax=top
        )
        ax.figure.colorbar(
            image, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label="share of points less volume"
        )
        if result is not None:
            ax.plot(
                *result.corner[pair],
                "o",
                color="black",
                fillstyle="none",
                markersize=9,
                clip_on=False,
            )
    held = (
        ""
        if not others
        else "\nother sides at 1"
        if result is None
        else "\nother sides as in the worst box"
    )
    sampled = f" of a sample of {used} points" if used < n else ""
    _frame(ax, pair, f"Local discrepancy{sampled}{held}")
    return ax


def _name_the_axes(ax: Axes, columns: tuple[str, ...]) -> None:
    """Those of a heat map, with no more names than fit."""
    ticks = range(0, len(columns), -(-len(columns) // _MOST_NAMES))
    names = [cell(columns[tick]) for tick in ticks]
    ax.set_xticks(ticks, names, parse_math=False, fontsize="small", rotation=90)
    ax.set_yticks(ticks, names, parse_math=False, fontsize="small")
    ax.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(columns) - 0.5, -0.5))
    ax.spines[["top", "right"]].set_visible(False)


def _heat_map(ax: Axes, pairs: Mapping[Any, Discrepancy], columns: tuple[str, ...]) -> None:
    values = np.full((len(columns), len(columns)), np.nan, np.float32)
    for (first, second), result in pairs.items():
        values[second, first] = result.value
    image = ax.imshow(values, cmap="YlOrRd", vmin=0, interpolation="nearest")
    is_exact = all(result.exact for result in pairs.values())
    label = "star discrepancy" if is_exact else "star discrepancy, or its lower end"
    ax.figure.colorbar(image, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label=label)
    _name_the_axes(ax, columns)
    ax.set_title(f"Pairs of columns, {next(iter(pairs.values())).n} points", fontsize="medium")


def _bars(ax: Axes, found: Mapping[Any, Discrepancy]) -> None:
    """The worst projections. An interval has a bar to its lower end, and a line to its upper."""
    worst = sorted(found, key=lambda axes: -found[axes].value)[:_MOST_NAMES]
    names = [", ".join(str(axis + 1) for axis in axes) for axes in worst]
    widths = [[0.0] * len(worst), [found[axes].upper - found[axes].value for axes in worst]]
    ax.barh(names, [found[axes].value for axes in worst], xerr=widths, color=_LACK)
    ax.invert_yaxis()
    ax.set(xlabel="star discrepancy", ylabel="columns, from 1")
    ax.set_title(f"The worst {len(worst)} of {len(found)} projections", fontsize="medium")


def _order_of(found: Any) -> int:
    """The number of axes in each of some projections."""
    is_sound = isinstance(found, Mapping) and all(
        isinstance(axes, tuple) and isinstance(result, Discrepancy)
        for axes, result in found.items()
    )
    if not is_sound:
        raise TypeError(
            f"report must be an Assessment or what projections returns, got {checks.shown(found)}"
        )
    orders = set(map(len, found))
    if len(orders) != 1:
        raise ValueError(
            "the report has no pair of columns to draw, nor projections of one other order"
        )
    return orders.pop()


def projections(
    report: Assessment | Mapping[tuple[int, ...], Discrepancy], *, ax: Axes | None = None
) -> Axes:
    """A heat map of the star discrepancy of each pair of columns.

    An assessment also shows the points of its worst pair. Projections of another order get a bar
    for each of the worst.

    Parameters
    ----------
    report
        What `korobov_rs.assess` or `korobov_rs.projections` returned.
    ax
        Where to draw; by default in a new figure.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.plot.projections(kr.projections(kr.theorem2(2, 3, rng=1), 2)).figure.savefig("pairs.png")
    """
    found: Mapping[Any, Discrepancy] = report.pairs if isinstance(report, Assessment) else report
    order, ax = _order_of(found), _canvas(ax)
    if isinstance(report, Assessment):
        _heat_map(ax, found, report.columns)
        _show_worst_pair(ax, report)
    elif order == 2:
        _heat_map(ax, found, tuple(str(axis + 1) for axis in range(1 + max(map(max, found)))))
    else:
        _bars(ax, found)
    return ax


def _show_worst_pair(ax: Axes, report: Assessment) -> None:
    worst, result = next(iter(report.pairs.items()))
    inset = ax.inset_axes((0.6, 0.56, 0.38, 0.38))
    x, y = report._dots[:, list(worst)].T
    inset.scatter(x, y, s=float(np.clip(1200 / len(x), 0.3, 12)), color=_LACK, linewidths=0)
    inset.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[])
    inset.set_xlabel(cell(report.columns[worst[0]]), parse_math=False, fontsize="small")
    inset.set_ylabel(cell(report.columns[worst[1]]), parse_math=False, fontsize="small")
    inset.set_title(f"the worst: D* = {result.value:.3g}", fontsize="small")


def plan(runs: Plan, *, figure: Figure | None = None) -> Figure:
    """Each pair of the first ten factors, in their own units. Old runs are grey.

    Parameters
    ----------
    runs
        What `korobov_rs.plan` returned.
    figure
        An empty one to draw in, which is resized to fit; by default a new one.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> runs = kr.plan({"heat": (300, 400), "solver": ["cg", "lu"]}, 8, iterations=1)
    >>> kr.plot.plan(runs).savefig("plan.png")
    """
    if not isinstance(runs, Plan):
        raise TypeError(f"runs must be a Plan, got {checks.shown(runs)}")
    extras.require("plot", "plotting")
    from matplotlib.figure import Figure

    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="constrained")
    if not isinstance(figure, Figure):
        raise TypeError(f"figure must be a matplotlib Figure, got {checks.shown(figure)}")
    pairs.draw(figure, runs)
    return figure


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
    ax = _canvas(ax)
    picture.draw(ax, found, fixed, value)
    return ax
