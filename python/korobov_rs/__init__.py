"""Exact star discrepancy of any point set, and unions of shifted Korobov polynomial lattices."""

from . import gf2, lddata, plot, theory, walsh
from ._core import VERSION as __version__
from ._discrepancy import grid_discrepancy, local_discrepancy, star_discrepancy
from ._files.points import read_points
from ._lattice import korobov
from ._optimize import Optimum, optimize
from ._result import Discrepancy
from ._study import Study, study
from ._union import KorobovUnion, load, theorem1, theorem2
from .theory import grid_floor, theorem_bound

__all__ = [
    "Discrepancy",
    "KorobovUnion",
    "Optimum",
    "Study",
    "__version__",
    "gf2",
    "grid_discrepancy",
    "grid_floor",
    "korobov",
    "lddata",
    "load",
    "local_discrepancy",
    "optimize",
    "plot",
    "read_points",
    "star_discrepancy",
    "study",
    "theorem1",
    "theorem2",
    "theorem_bound",
    "theory",
    "walsh",
]
