"""A space of named axes."""

from __future__ import annotations

import numpy as np

from .factors import Factor, Floats, Real, varies


class Space(tuple[Factor, ...]):
    """Some factors. Their runs are an array with a column for each, where a level is its code."""

    __slots__ = ()

    @property
    def names(self) -> list[str]:
        return [factor.name for factor in self]

    @property
    def varied(self) -> list[int]:
        """The indices of the factors that are not constant."""
        return [j for j, factor in enumerate(self) if varies(factor)]

    @property
    def limits(self) -> Floats:
        """The least and the largest run, as two rows."""
        ends = [(x.low, x.high) if isinstance(x, Real) else (0, x.count - 1) for x in self]
        return np.array(ends, np.float64).T

    def part(self, indices: list[int]) -> Space:
        return Space(self[j] for j in indices)

    def to_unit(self, runs: Floats) -> Floats:
        points = np.empty(runs.shape)
        for j, factor in enumerate(self):
            points[:, j] = factor.to_unit(runs[:, j])
        return points

    def from_unit(self, points: Floats) -> Floats:
        runs = np.empty(points.shape)
        for j, factor in enumerate(self):
            runs[:, j] = factor.from_unit(points[:, j])
        return runs
