"""The picture of a plan: each pair of factors, in their own units."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from .._base import checks, extras
from .._base.display import cell
from .._experiments.plan.result import Plan
from .._io.space.factors import Factor, Floats, Levels, Logarithmic, Real

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_FACTORS = 10
_MOST_TICKS = 10


def _is_named(factor: Factor) -> TypeGuard[Levels]:
    """Whether its levels stand at equal steps, each under its name."""
    return isinstance(factor, Levels) and (not factor.is_ordered or factor.count <= _MOST_TICKS)


def _positions(runs: Plan, factor: Factor, rng: np.random.Generator) -> Floats:
    values = runs[factor.name]
    if not _is_named(factor):
        return values.astype(np.float64)
    codes = {level: code for code, level in enumerate(factor.levels)}
    # Runs with the same level would hide each other.
    jitter = rng.uniform(-0.14, 0.14, len(runs))
    return np.asarray(np.array([codes[value] for value in values.tolist()]) + jitter)


def _label(ax: Axes, side: str, factor: Factor) -> None:
    axis: Any = getattr(ax, f"{side}axis")
    if isinstance(factor, Logarithmic):
        ax.set(**{f"{side}scale": "log"})
    if _is_named(factor):
        ticks = range(0, len(factor.levels), -(-len(factor.levels) // _MOST_TICKS))
        names = [cell(factor.levels[tick]) for tick in ticks]
        slant = 45 if side == "x" and sum(map(len, names)) > 16 else 0
        axis.set_ticks(ticks, names, parse_math=False, rotation=slant)
        ax.set(**{f"{side}lim": (-0.5, len(factor.levels) - 0.5)})
    axis.set_label_text(cell(factor.name), parse_math=False)


def _draw(figure: Figure, runs: Plan) -> None:
    factors = runs._space[:_MOST_FACTORS]
    rng = np.random.default_rng(0)
    positions = [_positions(runs, factor, rng) for factor in factors]
    if len(factors) == 1:
        factors += (Real("run", 1, len(runs)),)
        positions.append(np.arange(1.0, len(runs) + 1))
    side = len(factors) - 1
    inches = max(5.5, 1.0 + 1.7 * side)
    figure.set_size_inches(inches, inches)
    grid = figure.add_gridspec(side, side)
    size = float(np.clip(1500 / len(runs), 1, 18))
    batches = {"old": (slice(runs.fixed), "0.6"), "new": (slice(runs.fixed, None), "#2166ac")}
    for row in range(side):
        for column in range(row + 1):
            ax = figure.add_subplot(grid[row, column])
            for name, (batch, colour) in batches.items():
                x, y = positions[column][batch], positions[row + 1][batch]
                ax.scatter(x, y, s=size, color=colour, linewidths=0, label=name)
            _label(ax, "x", factors[column])
            _label(ax, "y", factors[row + 1])
            ax.tick_params(labelsize="small")
            ax.label_outer()
    if runs.fixed:
        figure.legend(*ax.get_legend_handles_labels(), loc="outside upper right", ncols=2)
    left_out = f": the first {_MOST_FACTORS} factors" * (len(runs._space) > _MOST_FACTORS)
    figure.suptitle(f"{len(runs)} runs{left_out}", fontsize="medium")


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
    _draw(figure, runs)
    return figure
