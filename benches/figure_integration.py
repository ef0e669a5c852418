"""Draws docs/integration.png: the median error against the number of points."""

from pathlib import Path

import integration
import numpy as np
from matplotlib.figure import Figure

DOCS = Path(__file__).parent.parent / "docs"
LABELS = {
    "sobol": "Scrambled Sobol' points",
    "qmcpy net": "QMCPy's net of order 2",
    "sequence": "DigitalEngine",
    "net": "digital_net, one for each size",
}
DEGREES = np.arange(7, 17)

if __name__ == "__main__":
    borehole, option = integration.model("Borehole"), integration.asian_call("pca")
    panels = {
        "Smooth, 5 dimensions": (5, integration.of_a_kind("smooth", 5)),
        "Kinks, 5 dimensions": (5, integration.of_a_kind("kinks", 5)),
        "Jumps, 5 dimensions": (5, integration.of_a_kind("jumps", 5)),
        "Borehole, 8 dimensions": (borehole[0], [borehole[1]]),
        "Smooth, 12 dimensions": (12, integration.of_a_kind("smooth", 12)),
        "Asian option, 12 dimensions": (option[0], [option[1]]),
    }
    figure = Figure(figsize=(11, 6.5), dpi=90, layout="constrained")
    for ax, (title, (s, problems)) in zip(figure.subplots(2, 3).flat, panels.items(), strict=True):
        for name, label in LABELS.items():
            found = (integration.errors(integration.RULES[name], m, s, problems) for m in DEGREES)
            medians = [integration.typical(errors)[0] for errors in found]
            ax.loglog(2**DEGREES, medians, marker=".", label=label)
        ax.set(title=title, xlabel="points", ylabel="median error")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(DOCS / "integration.png")
