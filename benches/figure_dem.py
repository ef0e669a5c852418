"""Draws docs/dem.png, from the figures that `bench_evaluate.py` saved with --benchmark-json."""

import json
import sys
from pathlib import Path

from matplotlib.figure import Figure

DOCS = Path(__file__).parent.parent / "docs"


def runs_by_dimension(path):
    """The points, our seconds and the peer's, for each Sobol' set that the peer finished."""
    runs = {}
    for run in json.loads(Path(path).read_text(encoding="utf-8"))["benchmarks"]:
        figures = run["extra_info"]
        if run["name"].startswith("test_beside_the_peer[sobol") and figures["peer_finished"]:
            _, n, s = run["params"]["name"].split("-")
            runs.setdefault(int(s), []).append((int(n), figures["seconds"], figures["peer"]))
    return runs


if __name__ == "__main__":
    figure = Figure(figsize=(8.5, 4.8), dpi=90, layout="constrained")
    ax = figure.add_subplot(xlabel="scrambled Sobol' points", ylabel="seconds for the exact value")
    for s, runs in sorted(runs_by_dimension(sys.argv[1]).items()):
        sizes, ours, theirs = zip(*sorted(runs), strict=True)
        [line] = ax.loglog(sizes, ours, "o-", label=f"s = {s}, korobov-rs")
        ax.loglog(sizes, theirs, "x--", color=line.get_color(), label=f"s = {s}, DEM")
    ax.legend(fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(DOCS / "dem.png")
