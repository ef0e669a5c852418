"""Exact star discrepancy, low-discrepancy designs, and unions of Korobov polynomial lattices."""

import importlib
from typing import TYPE_CHECKING

from . import _moved
from ._core import VERSION as __version__

if TYPE_CHECKING:
    from . import gf2, lddata, plot, theory, walsh
    from ._assess.assessing import assess
    from ._assess.result import Assessment
    from ._discrepancy import grid_discrepancy, local_discrepancy, star_discrepancy
    from ._evaluate.batch import star_discrepancies
    from ._evaluate.points import TransposedWarning
    from ._evaluate.projections import projections
    from ._evaluate.result import Discrepancy
    from ._evaluate.weighted import WeightedDiscrepancy, weighted_star_discrepancy
    from ._files.design import Design
    from ._files.reader import File, read_points, read_sets
    from ._files.saved import load
    from ._files.verify import Verdict, verify
    from ._files.writer import write_points
    from ._nets.net import DigitalNet
    from ._plan.planning import plan
    from ._plan.result import Plan
    from ._search.designs import CriterionWarning, design
    from ._search.fewest import fewest_points
    from ._search.lattices import polynomial_lattice
    from ._search.nets import digital_net
    from ._search.subsets import select
    from ._search.unions import Optimum, optimize
    from ._study import Study, study
    from ._unions.lattice import korobov
    from ._unions.union import KorobovUnion, theorem1, theorem2
    from .theory import grid_floor, theorem_bound
else:
    # Each name is imported on first use, which keeps `import korobov_rs` quick.
    _HOMES = {
        "._discrepancy": ("grid_discrepancy", "local_discrepancy", "star_discrepancy"),
        "._assess.assessing": ("assess",),
        "._assess.result": ("Assessment",),
        "._evaluate.batch": ("star_discrepancies",),
        "._evaluate.projections": ("projections",),
        "._evaluate.weighted": ("WeightedDiscrepancy", "weighted_star_discrepancy"),
        "._files.reader": ("File", "read_points", "read_sets"),
        "._files.writer": ("write_points",),
        "._evaluate.points": ("TransposedWarning",),
        "._files.saved": ("load",),
        "._files.verify": ("Verdict", "verify"),
        "._unions.lattice": ("korobov",),
        "._search.unions": ("Optimum", "optimize"),
        "._evaluate.result": ("Discrepancy",),
        "._search.designs": ("CriterionWarning", "design"),
        "._search.subsets": ("select",),
        "._search.fewest": ("fewest_points",),
        "._files.design": ("Design",),
        "._nets.net": ("DigitalNet",),
        "._search.lattices": ("polynomial_lattice",),
        "._search.nets": ("digital_net",),
        "._plan.planning": ("plan",),
        "._plan.result": ("Plan",),
        "._study": ("Study", "study"),
        "._unions.union": ("KorobovUnion", "theorem1", "theorem2"),
        ".theory": ("grid_floor", "theorem_bound"),
    }

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(
                    name, getattr(importlib.import_module(home, __name__), name)
                )
        return importlib.import_module(f".{name}", __name__)

    def __dir__() -> list[str]:
        return __all__


_moved.register()

__all__ = [
    "Assessment",
    "CriterionWarning",
    "Design",
    "DigitalNet",
    "Discrepancy",
    "File",
    "KorobovUnion",
    "Optimum",
    "Plan",
    "Study",
    "TransposedWarning",
    "Verdict",
    "WeightedDiscrepancy",
    "__version__",
    "assess",
    "design",
    "digital_net",
    "fewest_points",
    "gf2",
    "grid_discrepancy",
    "grid_floor",
    "korobov",
    "lddata",
    "load",
    "local_discrepancy",
    "optimize",
    "plan",
    "plot",
    "polynomial_lattice",
    "projections",
    "read_points",
    "read_sets",
    "select",
    "star_discrepancies",
    "star_discrepancy",
    "study",
    "theorem1",
    "theorem2",
    "theorem_bound",
    "theory",
    "verify",
    "walsh",
    "weighted_star_discrepancy",
    "write_points",
]
