"""Placing the new runs of a plan.

The factors that constraints read are chosen from a sample of their region, and then stay. The core
searches the other factors around them.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base import checks, rows
from ..._base.budget import Budget
from ..._base.display import listed
from ..._designs import designs
from ..._designs.search import Search
from ..._discrepancy.result import Discrepancy
from ..._io.space.factors import Factor, Floats, Levels, Real, has_shares, varies
from ..._io.space.space import Space
from ..constraints.constraints import Constraint, read_by
from ..region import region
from ..region.region import Sample
from . import balance
from .choosing import Region

# With at most this many combinations a run, swaps might not undo the repeats of a random start.
_SCARCE = 4

# The share of the time left for choosing from a region, beside free factors and without any.
_CHOOSING_SHARE = 0.5
_CHOOSING_SHARE_ALONE = 0.95

# The table and its report take about this many times as long as preparing the axes.
_TABLE_PASSES = 7


class Axis(NamedTuple):
    """A column whose values are settled. The core may exchange those of the new runs."""

    # Where each of its values lies in the unit interval.
    positions: Floats
    # The value of each run: the old ones that are outside, those inside, and the new ones.
    codes: NDArray[np.uint32]
    is_ordered: bool
    is_frozen: bool


@dataclass
class Placed:
    # A column for each factor.
    new: Floats
    # The discrepancy of the real factors, over the old runs that are inside and the new ones.
    discrepancy: Discrepancy | None = None
    energy_ratio: float | None = None
    notes: list[str] = field(default_factory=list)


@dataclass
class Placing:
    factors: Sequence[Factor]
    constraints: Sequence[Constraint]
    criterion: str
    # The old runs that are within the ranges and constraints, and the others.
    inside: Floats
    outside: Floats
    count: int
    search: Search
    rng: np.random.Generator

    def _of(self, runs: Floats, some: Sequence[Factor]) -> Floats:
        """The columns of some factors."""
        return runs[:, [self.factors.index(factor) for factor in some]]

    def _column(self, factor: Factor, *batches: Floats) -> Floats:
        """A factor's values in some batches of runs, one after another."""
        index = self.factors.index(factor)
        return np.concatenate([runs[:, index] for runs in batches])

    def _fill(self, placed: Placed, some: Sequence[Factor], runs: Floats) -> None:
        placed.new[:, [self.factors.index(factor) for factor in some]] = runs

    def place(self) -> Placed:
        placed = Placed(np.zeros((self.count, len(self.factors))))
        varied = list(filter(varies, self.factors))
        read = read_by(self.constraints, self.factors)
        tied = list(filter(varies, read))
        budget = self.search.budget
        feasible = region.sample(self.constraints, Space(read), self.count, budget, self.rng)
        feasible = feasible._replace(runs=feasible.runs[:, [varies(factor) for factor in read]])
        if feasible.walked_levels:
            walked = listed("factor", [checks.shown(name) for name in feasible.walked_levels])
            placed.notes.append(
                f"the levels of {walked} come from a random walk, which may miss some of their "
                "feasible combinations, or favour others"
            )
        if not tied and all(isinstance(factor, Real) for factor in varied):
            self._as_a_design(placed, varied)
            return placed
        if self.criterion == "star":
            placed.notes.append(
                '"star" suits only real factors with no constraint; took "balanced"'
            )
            self.criterion = "balanced"
        if self.count:
            self._with_levels(placed, varied, tied, feasible)
        return placed

    def _as_a_design(self, placed: Placed, reals: list[Factor]) -> None:
        given = Space(reals).to_unit(self._of(self.inside, reals))
        n = len(given) + self.count
        if n:
            found = designs.found_by(self.search, n, given, self.criterion)
            placed.discrepancy = found.discrepancy
            for j, factor in enumerate(reals):
                self._fill(placed, [factor], factor.from_unit(found[len(given) :, j])[:, None])

    def _with_levels(
        self, placed: Placed, varied: list[Factor], tied: list[Factor], feasible: Sample
    ) -> None:
        free = [factor for factor in varied if factor not in tied]
        levels = [factor for factor in free if isinstance(factor, Levels)]
        for factor in levels:
            old = self._column(factor, self.outside, self.inside)
            self._fill(
                placed, [factor], balance.even_codes(factor, old, self.count, self.rng)[:, None]
            )

        chosen = tied
        if all(isinstance(factor, Levels) and not has_shares(factor) for factor in varied):
            firsts = np.unique(rows.keys(feasible.runs), return_index=True)[1]
            combinations = len(firsts) * region.combinations(free)
            n = len(self.inside) + self.count
            if combinations < n:
                known = "there are" if feasible.is_complete else "there may be more, but it found"
                placed.notes.append(
                    f"{known} only {combinations} combinations of levels for {n} runs, so they "
                    "repeat evenly"
                )
            is_scarce = combinations <= _SCARCE * n and len(varied) > 1
            if is_scarce and (tied or len(self.inside)):
                chosen = tied + free
                feasible = Sample(feasible.runs[firsts])
                for factor in levels:
                    codes = np.arange(float(factor.count))[:, None]
                    feasible = region.crossed(feasible, Sample(codes))
            elif is_scarce:
                self._fill(placed, levels, balance.diagonal(levels, self.count, self.rng))

        if chosen:
            choosing_share = _CHOOSING_SHARE if free else _CHOOSING_SHARE_ALONE
            self._choose(placed, chosen, feasible, choosing_share)
        self._complete(placed, varied, tied)

    def _choose(self, placed: Placed, chosen: list[Factor], feasible: Sample, share: float) -> None:
        room = Region(chosen, feasible, self.rng)
        old = self._of(self.inside, chosen)
        new = room.choose(old, self.count, self.criterion, self.search, share)
        self._fill(placed, chosen, self.rng.permutation(new))
        if any(isinstance(factor, Real) for factor in chosen):
            placed.energy_ratio = room.energy_ratio(np.vstack([old, new]), self.search)

    def _axis(self, factor: Factor, new: Floats, is_frozen: bool) -> tuple[Floats, Axis]:
        """The values that a settled factor has, and its axis. A frozen one counts by its ranks."""
        outside = self.outside
        if isinstance(factor, Real):
            # These take no part, but need some value.
            outside = np.broadcast_to(new[:1], outside.shape)
        column = self._column(factor, outside, self.inside, new)
        values, codes = np.unique(column, return_inverse=True)
        is_ordered = isinstance(factor, Real) or factor.is_ordered
        positions = (np.arange(len(values)) + 0.5) / len(values)
        if not is_frozen:
            positions = factor.to_unit(values)
        return values, Axis(positions, codes.astype(np.uint32), is_ordered, is_frozen)

    def _complete(self, placed: Placed, varied: list[Factor], tied: list[Factor]) -> None:
        """Searches the free factors, and puts the runs in their order."""
        stopwatch = Budget()
        reals = [factor for factor in varied if isinstance(factor, Real) and factor not in tied]
        settled = [factor for factor in varied if factor not in reals]
        values, axes = zip(
            *(self._axis(one, placed.new, one in tied) for one in settled), strict=True
        )
        inside = slice(len(self.outside), len(self.outside) + len(self.inside))
        old_reals = Space(reals).to_unit(self._of(self.inside, reals))
        given = np.column_stack([old_reals, *(axis.positions[axis.codes[inside]] for axis in axes)])
        given = np.ascontiguousarray(given)
        n = len(given) + self.count

        is_certified = bool(reals) and not tied
        kept = _TABLE_PASSES * stopwatch.elapsed()
        if is_certified:
            kept += self.search.kept_for_proof(self.rng.random((n, len(reals))))
        core = functools.partial(_core.design, n, given, axes, self.criterion)
        found, _ = self.search.find(core, kept)
        points = found.reshape(self.count, len(varied))
        for j, factor in enumerate(reals):
            self._fill(placed, [factor], factor.from_unit(points[:, j])[:, None])
        for one, own, axis, column in zip(
            settled, values, axes, points.T[len(reals) :], strict=True
        ):
            self._fill(placed, [one], own[np.searchsorted(axis.positions, column), None])
        if is_certified:
            placed.discrepancy = self.search.certify(
                np.vstack([old_reals, points[:, : len(reals)]])
            )
