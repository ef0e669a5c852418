"""The search for the worst box: results, projections, weights, checkpoints and executors."""

from .. import _moved

_moved.keep(__name__, "grid_discrepancy", "local_discrepancy", "star_discrepancy")
