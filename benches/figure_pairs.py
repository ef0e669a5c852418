"""Prints the table of worst pairs in docs/assessing.md, and draws docs/pairs.png."""

import statistics
from pathlib import Path

import korobov_rs as kr
import numpy as np
from matplotlib.figure import Figure
from scipy.stats import qmc

DOCS = Path(__file__).parent.parent / "docs"


def table_row(name, points):
    pairs = kr.projections(points, 2)
    worst = [f"{pairs[i, j].value:.3f} (x{i + 1}, x{j + 1})" for i, j in list(pairs)[:3]]
    median = statistics.median(result.value for result in pairs.values())
    return f"| {name} | {' | '.join(worst)} | {median:.3f} |"


if __name__ == "__main__":
    sets = {
        "Scrambled Sobol'": qmc.Sobol(40, rng=1).random(256),
        "Deep union": kr.theorem2(4, 40, depth=53, rng=1),
        "Balanced design": kr.design(256, 40, criterion="balanced", time_limit=2, rng=1),
    }
    for name, points in sets.items():
        print(table_row(name, points))
    print(table_row("Uniform random", np.random.default_rng(1).random((256, 40))))

    figure = Figure(figsize=(13, 4), dpi=90, layout="constrained")
    for ax, (name, points) in zip(figure.subplots(1, len(sets)), sets.items(), strict=True):
        kr.plot.projections(kr.assess(points, rng=1), ax=ax)
        ax.set_title(name)
    highest = max(ax.images[0].get_clim()[1] for ax in figure.axes)
    for ax in figure.axes:
        ax.images[0].set_clim(0, highest)
    figure.savefig(DOCS / "pairs.png")
