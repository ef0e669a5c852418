"""All that is known of a search at one moment."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from .. import _core
from .result import Discrepancy, bracketed, excess, settled

if TYPE_CHECKING:
    from collections.abc import Sequence


@dataclass(frozen=True)
class Snapshot:
    """A claim: a box that beats `box` by more than `tolerance` lies in one of `cells`.

    A run moves on only by replacing one true snapshot with another in a single assignment. So
    whatever interrupts it, and wherever, the one that it holds can be reported and saved.
    """

    # Cells suit one engine only.
    engine: str
    tolerance: float
    box: _core.Box
    cells: Sequence[_core.Cell]

    @staticmethod
    def blank(s: int) -> Snapshot:
        """What is true of any set: no discrepancy is above 1."""
        return Snapshot("auto", 1.0, _core.Box(False, 0, [0.0] * s), ())

    def done(self) -> float:
        """A guess at the part of the tree that is finished."""
        return 1 - sum(cell.share for cell in self.cells)

    def result(self, n: int) -> Discrepancy:
        if not self.cells and not self.tolerance:
            return settled(self.box, n)
        ignored = abs(excess(self.box, n)) + Fraction(self.tolerance)
        score = max((cell.upper for cell in self.cells), default=0.0)
        return bracketed(self.box, n, max(ignored, Fraction(min(max(score, 0), n)) / n))
