"""Draws docs/fewest.png from the table in docs/fewest.md."""

import re
from pathlib import Path

from matplotlib.figure import Figure

DOCS = Path(__file__).parent.parent / "docs"
LABELS = ["Our designs, proved", "Scrambled Sobol', estimated", "Uniform, estimated", "Theorem 1"]

if __name__ == "__main__":
    text = (DOCS / "fewest.md").read_text(encoding="utf-8").replace(",", "")
    rows = re.findall(
        r"^\| (1/\d+) \| (\d+) \| (\d+) \| (\d+) \| (\d+) \| \$4\^\{?(\d+)", text, re.M
    )
    figure = Figure(figsize=(8, 3.8), dpi=110, layout="constrained")
    for ax, epsilon in zip(figure.subplots(1, 2, sharey=True), ("1/4", "1/10"), strict=True):
        s, *sizes, m = zip(*(map(int, row[1:]) for row in rows if row[0] == epsilon), strict=True)
        for size, label, marker in zip([*sizes, [4**k for k in m]], LABELS, "os^v", strict=True):
            ax.semilogy(s, size, marker=marker, markersize=4, label=label)
        ax.set(title=f"D* ≤ {epsilon}", xlabel="dimension s")
        ax.grid(alpha=0.3)
    figure.axes[0].set_ylabel("points")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(DOCS / "fewest.png")
