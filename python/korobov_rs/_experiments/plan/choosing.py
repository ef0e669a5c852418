"""Choosing runs that are spread over a region, from a sample of it."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base import rows
from ..._designs import subsets
from ..._designs.search import Search
from ..._io.space.factors import Factor, Floats, Levels, has_shares
from ..region.region import Sample, systematic
from . import balance

# Levels with no order are the corners of a simplex, or random points if there are more.
_MOST_CORNERS = 32

# The runs of the region that a plan is measured against, and the most runs that are measured.
_REFERENCE = 4096
_MOST_MEASURED = 512


class _Standardised:
    """Coordinates in which each factor has a variance of 1 over the region."""

    def __init__(self, factors: Sequence[Factor], region: Floats) -> None:
        self._factors = factors
        blocks = self._blocks(region)
        spreads = [np.sqrt(block.var(axis=0).sum()) for block in blocks]
        self._centres = [block.mean(axis=0) for block in blocks]
        self._spreads = [spread if spread > 1e-14 else 1.0 for spread in spreads]

    def _blocks(self, runs: Floats) -> list[Floats]:
        def block(factor: Factor, column: Floats) -> Floats:
            if not isinstance(factor, Levels) or factor.is_ordered:
                return factor.to_unit(column)[:, None]
            if factor.count <= _MOST_CORNERS:
                return np.eye(factor.count)[column.astype(np.intp)]
            corners = np.random.default_rng(0).normal(size=(factor.count, _MOST_CORNERS))
            return corners[column.astype(np.intp)]

        return [block(factor, runs[:, j]) for j, factor in enumerate(self._factors)]

    def points(self, runs: Floats) -> Floats:
        parts = zip(self._blocks(runs), self._centres, self._spreads, strict=True)
        return np.hstack([(block - centre) / spread for block, centre, spread in parts])


def _free_levels(factors: Sequence[Factor], region: Floats) -> list[int]:
    """The factors whose every level goes with every combination of the others' levels.

    Only those can be used equally often. Between levels that rule each other out, equal counts
    would push all runs to the region's edge.
    """
    indices = [j for j, factor in enumerate(factors) if isinstance(factor, Levels)]
    leveled = region[:, indices]
    keys, firsts = np.unique(rows.keys(leveled), return_index=True)
    own_keys = rows.cell_keys(leveled[firsts]).T.copy()

    def is_free(position: int) -> bool:
        own = len(np.unique(own_keys[position]))
        return len(keys) % own == 0 and len(keys) == own * len(np.unique(keys - own_keys[position]))

    free = [j for position, j in enumerate(indices) if is_free(position)]
    return [j for j in free if not has_shares(factors[j])]


def _evened(
    groups: NDArray[np.intp], weights: Floats, rng: np.random.Generator
) -> NDArray[np.intp]:
    """A random order of some runs that takes from each group in turn, the likelier ones first."""
    with np.errstate(divide="ignore", over="ignore"):
        shuffled = np.argsort(rng.exponential(size=len(groups)) / weights)
    by_group = shuffled[np.argsort(groups[shuffled], kind="stable")]
    turns = np.arange(len(groups)) - np.searchsorted(groups[by_group], groups[by_group])
    return by_group[np.argsort(turns, kind="stable")]


class Region:
    """A sample of the feasible runs, and the distribution that a plan should follow there."""

    def __init__(self, factors: Sequence[Factor], sample: Sample, rng: np.random.Generator) -> None:
        self._factors = factors
        runs = sample.runs
        self._balanced = _free_levels(factors, runs)
        groups = rows.groups(runs[:, self._balanced])
        weights = np.ones(len(runs)) if sample.weights is None else sample.weights
        weights = weights / np.bincount(groups, weights)[groups]
        order = _evened(groups, weights, rng)
        self._runs, self._weights = runs[order], weights[order]
        if np.ptp(weights) == 0:
            self._target = rng.permutation(runs)
        else:
            drawn = systematic(self._weights, max(len(runs), _REFERENCE))
            self._target = self._runs[rng.permutation(drawn)]
        self._standardised = _Standardised(factors, self._target[:_REFERENCE])

    def _offer(self, old: Floats, count: int) -> tuple[Floats, Floats]:
        """The runs that must be added, and those to choose the rest from."""
        if not all(isinstance(factor, Levels) for factor in self._factors):
            return old[:0], self._runs
        groups = rows.groups(np.vstack([self._runs, old]))
        own, of_old = np.split(groups, [len(self._runs)])
        firsts = np.sort(np.unique(own, return_index=True)[1])
        used = np.bincount(of_old, minlength=groups.max() + 1)[own[firsts]]
        if any(map(has_shares, self._factors)):
            shares = np.asarray(np.bincount(own, self._weights), np.float64)[own[firsts]]
            owed = balance.owed(shares, used, count)
            certain = np.arange(len(firsts)).repeat(owed.astype(np.intp))
            tied = np.flatnonzero(owed % 1 > 0)
        else:
            certain, tied, _ = balance.top_up(used, count)
        return self._runs[firsts[certain]], self._runs[firsts[tied]]

    def choose(
        self, old: Floats, count: int, criterion: str, search: Search, share: float
    ) -> Floats:
        """`count` further runs, in that `share` of the time that is left."""
        certain, offered = self._offer(old, count)
        if len(certain) == count:
            return certain
        kept = len(old) + len(certain)
        listed = np.vstack([old, certain, offered[: subsets.listed(count)]])
        candidates = self._standardised.points(listed)
        measured = subsets.measured(len(candidates), candidates.shape[1], count)
        data = self._standardised.points(self._target[:measured])
        levels = np.ascontiguousarray(listed[:, self._balanced])
        given = subsets.Shortlist(np.arange(len(listed)), candidates, kept, data, levels)
        name = "maximin" if criterion == "maximin" else "data"
        n = len(old) + count
        scoring = search.kept_for_score(n + _REFERENCE, candidates.shape[1], "data")
        found = search.find(functools.partial(_core.select, given, n, name), scoring, share)
        return np.asarray(listed[found[len(old) :]])

    def energy_ratio(self, runs: Floats, search: Search) -> float | None:
        """An estimate of the runs' energy distance to the region, over that of random runs."""
        if len(runs) > _MOST_MEASURED or len(self._target) < 2 * len(runs):
            return None
        reference = self._standardised.points(self._target[-_REFERENCE:])
        distance = search.score(
            np.vstack([self._standardised.points(runs), reference]), "data", len(runs)
        )
        # k random runs lie, on average, at the mean distance of two over k.
        apart = np.linalg.norm(reference[1:] - reference[:-1], axis=1).mean()
        if distance is None or apart == 0:
            return None
        of_the_reference = 1 / len(reference) if len(reference) == _REFERENCE else 0.0
        return max(float(distance / apart - of_the_reference) * len(runs), 0.0)
