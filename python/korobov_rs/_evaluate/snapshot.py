"""All that is known of a search at one moment."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from .. import _core
from .result import Discrepancy, bracketed, excess, rounded_up, settled

if TYPE_CHECKING:
    from collections.abc import Sequence


@dataclass(frozen=True)
class Snapshot:
    """A claim: a box that beats `box` by more than `tolerance`, and beats `level`, lies in `cells`.

    A run moves on only by replacing one true snapshot with another in a single assignment. So
    whatever interrupts it, and wherever, the one that it holds can be reported and saved.
    """

    # Cells suit one engine only.
    engine: str
    tolerance: float
    box: _core.Box
    cells: Sequence[_core.Cell]
    level: Fraction = Fraction(0)

    @staticmethod
    def blank(s: int) -> Snapshot:
        """What is true of any set: no discrepancy is above 1."""
        return Snapshot("auto", 1.0, _core.Box(False, 0, [0.0] * s), ())

    def done(self) -> float:
        """A guess at the part of the tree that is finished."""
        return 1 - sum(cell.share for cell in self.cells)

    def ignored(self, n: int) -> Fraction:
        """The most that a box outside the cells can reach."""
        return max(abs(excess(self.box, n)) + Fraction(self.tolerance), self.level)

    def slack(self, n: int) -> float:
        """A tolerance that makes the claim true with no level."""
        if not self.level:
            return self.tolerance
        return rounded_up(self.ignored(n) - abs(excess(self.box, n)))

    def result(self, n: int) -> Discrepancy:
        if not self.cells and not self.slack(n):
            return settled(self.box, n)
        score = max((cell.upper for cell in self.cells), default=0.0)
        return bracketed(self.box, n, max(self.ignored(n), Fraction(min(max(score, 0), n)) / n))
