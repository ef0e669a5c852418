"""The star discrepancy of each projection, as a heat map or as bars."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import checks
from .._base.display import cell
from .._discrepancy.result import Discrepancy
from .._experiments.assess.result import Assessment
from ._canvas import LACK, canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMES = 25


def _name_the_axes(ax: Axes, columns: tuple[str, ...]) -> None:
    """Labels the axes of a heat map, with no more names than fit."""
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
    ax.barh(names, [found[axes].value for axes in worst], xerr=widths, color=LACK)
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


def _show_worst_pair(ax: Axes, report: Assessment) -> None:
    worst, result = next(iter(report.pairs.items()))
    inset = ax.inset_axes((0.6, 0.56, 0.38, 0.38))
    x, y = report._dots[:, list(worst)].T
    inset.scatter(x, y, s=float(np.clip(1200 / len(x), 0.3, 12)), color=LACK, linewidths=0)
    inset.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[])
    inset.set_xlabel(cell(report.columns[worst[0]]), parse_math=False, fontsize="small")
    inset.set_ylabel(cell(report.columns[worst[1]]), parse_math=False, fontsize="small")
    inset.set_title(f"the worst: D* = {result.value:.3g}", fontsize="small")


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
    order, ax = _order_of(found), canvas(ax)
    if isinstance(report, Assessment):
        _heat_map(ax, found, report.columns)
        _show_worst_pair(ax, report)
    elif order == 2:
        _heat_map(ax, found, tuple(str(axis + 1) for axis in range(1 + max(map(max, found)))))
    else:
        _bars(ax, found)
    return ax
