"""The picture of a plan: each pair of factors, in their own units."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._tables.display import cell

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .factors import Floats
    from .result import Plan, Scale

_MOST_FACTORS = 10
_MOST_TICKS = 10


def _is_named(scale: Scale) -> bool:
    """Whether its levels stand at equal steps, each under its name."""
    return scale.levels is not None and (not scale.is_ordered or len(scale.levels) <= _MOST_TICKS)


def _places(runs: Plan, scale: Scale, rng: np.random.Generator) -> Floats:
    values = runs[scale.name]
    if scale.levels is None or not _is_named(scale):
        return values.astype(np.float64)
    codes = {level: code for code, level in enumerate(scale.levels)}
    # Runs with the same level would hide each other.
    jitter = rng.uniform(-0.14, 0.14, len(runs))
    return np.asarray(np.array([codes[value] for value in values.tolist()]) + jitter)


def _label(ax: Axes, side: str, scale: Scale) -> None:
    axis: Any = getattr(ax, f"{side}axis")
    if scale.is_log:
        ax.set(**{f"{side}scale": "log"})
    if scale.levels is not None and _is_named(scale):
        ticks = range(0, len(scale.levels), -(-len(scale.levels) // _MOST_TICKS))
        names = [cell(scale.levels[tick]) for tick in ticks]
        slant = 45 if side == "x" and sum(map(len, names)) > 16 else 0
        axis.set_ticks(ticks, names, parse_math=False, rotation=slant)
        ax.set(**{f"{side}lim": (-0.5, len(scale.levels) - 0.5)})
    axis.set_label_text(cell(scale.name), parse_math=False)


def draw(figure: Figure, runs: Plan) -> None:
    scales = runs._scales[:_MOST_FACTORS]
    rng = np.random.default_rng(0)
    places = [_places(runs, scale, rng) for scale in scales]
    if len(scales) == 1:
        scales += (scales[0]._replace(name="run", is_log=False, levels=None),)
        places.append(np.arange(1.0, len(runs) + 1))
    side = len(scales) - 1
    inches = max(5.5, 1.0 + 1.7 * side)
    figure.set_size_inches(inches, inches)
    grid = figure.add_gridspec(side, side)
    size = float(np.clip(1500 / len(runs), 1, 18))
    batches = {"old": (slice(runs.fixed), "0.6"), "new": (slice(runs.fixed, None), "#2166ac")}
    for row in range(side):
        for column in range(row + 1):
            ax = figure.add_subplot(grid[row, column])
            for name, (batch, colour) in batches.items():
                x, y = places[column][batch], places[row + 1][batch]
                ax.scatter(x, y, s=size, color=colour, linewidths=0, label=name)
            _label(ax, "x", scales[column])
            _label(ax, "y", scales[row + 1])
            ax.tick_params(labelsize="small")
            ax.label_outer()
    if runs.fixed:
        figure.legend(*ax.get_legend_handles_labels(), loc="outside upper right", ncols=2)
    left_out = f": the first {_MOST_FACTORS} factors" * (len(runs._scales) > _MOST_FACTORS)
    figure.suptitle(f"{len(runs)} runs{left_out}", fontsize="medium")
