"""Pictures, drawn with matplotlib (the plot extra). Each returns its Axes or its Figure."""

from ._boxes import local_map, worst_box
from ._plan import plan
from ._projections import projections
from ._study import study

__all__ = ["local_map", "plan", "projections", "study", "worst_box"]
