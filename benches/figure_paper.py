"""Prints the tables of docs/paper.md, and draws its pictures. It takes about three minutes."""

from pathlib import Path

import korobov_rs as kr
from matplotlib.figure import Figure

DOCS = Path(__file__).parent.parent / "docs"
UNIONS = ["theorem1", "theorem2", "deep"]
ALL = [*UNIONS, "uniform", "sobol", "halton", "lattice", "sequence"]

# By the name of the picture: m, s, the kinds, the draws and the time limit.
STUDIES = {
    "paper-points": (range(2, 10), 3, ALL, 5, None),
    "paper-dimensions": (5, [2, 3, 5, 10, 20, 50, 100], ALL, 3, 0.7),
    "paper-large": (12, [2, 3, 5, 10, 20, 50, 100], UNIONS, 1, 4),
}


def cell(row):
    """The median, or both ends of it."""
    median = f"{row['median']:.3g}"
    return median if row["exact"] else f"[{median}, {row['median_upper']:.2g}]"


def print_table(found):
    sizes = {}
    for row in found.rows:
        sizes.setdefault((row["m"], row["s"]), []).append(row)
    kinds = list(dict.fromkeys(row["kind"] for row in found.rows))
    print("| m | s | Bound | Floor |", " | ".join(kinds), "|")
    for (m, s), rows in sizes.items():
        theory = f"{kr.theorem_bound(m, s, 0.5):.3g} | {kr.grid_floor(m, s):.3g}"
        print(f"| {m} | {s} | {theory} |", " | ".join(map(cell, rows)), "|")


if __name__ == "__main__":
    for name, (m, s, kinds, draws, time_limit) in STUDIES.items():
        found = kr.study(m, s, kinds=kinds, draws=draws, time_limit=time_limit, rng=1)
        print_table(found)
        figure = Figure(figsize=(8.5, 4.8), dpi=90, layout="constrained")
        kr.plot.study(found, ax=figure.add_subplot())
        figure.savefig(DOCS / f"{name}.png")
