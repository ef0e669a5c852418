"""All that is known of a search at one moment."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from .. import _core
from .result import Discrepancy, bracketed, excess, rounded_up, settled
from .sides import Sides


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

    def capped(self, sides: Sides, n: int, threshold: Fraction | None) -> Snapshot:
        """The claim with no cell above the bound of its side, and no side that is settled."""
        bounds = {True: sides.closed, False: sides.open, None: max(sides)}
        level, cells = self.level, []
        for cell in self.cells:
            bound = Fraction(bounds[cell.closed])
            if threshold is not None and bound <= threshold < 1:
                level = max(level, bound)
                continue
            upper = min(cell.upper, rounded_up(bound * n))
            ranges = cell.lo, cell.hi, cell.least, cell.most
            cells.append(_core.Cell(cell.closed, *ranges, upper, cell.share, cell.inside))
        return replace(self, cells=cells, level=level)

    def result(self, n: int) -> Discrepancy:
        if not self.cells and not self.slack(n):
            return settled(self.box, n)
        score = max((cell.upper for cell in self.cells), default=0.0)
        return bracketed(self.box, n, max(self.ignored(n), Fraction(min(max(score, 0), n)) / n))
