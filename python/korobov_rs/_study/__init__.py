"""The distribution of the star discrepancy over random draws, beside the bounds."""

# Pickles name this module as the home of `Study`.
from .result import Study
from .studying import study

__all__ = ["Study", "study"]
