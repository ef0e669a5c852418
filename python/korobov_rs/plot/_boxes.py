"""The worst box of a set, and its local discrepancy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.display import interval_text
from .._discrepancy.points import Points, PointsLike, checked, shape
from .._discrepancy.result import Discrepancy
from .._discrepancy.star import star_discrepancy
from .._unions.union import KorobovUnion, chunks
from ._canvas import EXCESS, LACK, canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DOTS = 20_000

# A union with more coordinates is shown by a sample of its lattices.
_WHOLE_UNION = 1 << 25
_SAMPLED_COORDINATES = 1 << 23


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
        lattices = np.random.default_rng(0).choice(
            size, max(1, _SAMPLED_COORDINATES // (size * s)), False
        )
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
    (n, s), ax = shape(given), canvas(ax)
    result = star_discrepancy(given) if result is None else result
    pair, corner = _projection(s, axes, result), result.corner
    rng = np.random.default_rng(0)
    used, blocks = _rows(given)
    dots = np.concatenate([rows[rng.random(len(rows)) < _MOST_DOTS / used] for rows in blocks])
    inside = ((dots <= corner) if result.closed else (dots < corner)).all(axis=1)
    expected = n * float(np.prod(corner))
    colour = EXCESS if result.count > expected else LACK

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
    (n, s), ax = shape(given), canvas(ax)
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
        ax.plot(ends, counts[:-1].cumsum() / used - ends, color=EXCESS)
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
