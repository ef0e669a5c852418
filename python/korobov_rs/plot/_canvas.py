"""Where to draw, and in which colours."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._base import checks, extras

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EXCESS = "#b2182b"
LACK = "#2166ac"


def canvas(ax: Axes | None) -> Axes:
    extras.require("plot", "plotting")
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be a matplotlib Axes, got {checks.shown(ax)}")
    return ax
