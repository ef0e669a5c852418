"""The combinations of levels that meet linear comparisons, as the paths of a decision diagram.

It has a layer for each factor. A node stands for the partial sums of the comparisons, and an edge
for a level. Choices with the same sums share a node, so few nodes may hold very many paths.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.rows import groups
from ..._io.space.factors import Floats, Levels
from ..constraints.linear import Linear
from . import lattice
from .system import NoRoomError

# The most edges of all layers, each counted once and again for each of its partial sums.
_MOST_WORK = 1 << 22

# Sums are counted in at most this many units. Finer ones are rounded, and their bounds widened.
_MOST_UNITS = 1 << 48

# Added to the number of a node, this still rounds to less than the next.
_NEARLY_ONE = 1 - 1e-9


class _Sum(NamedTuple):
    # By the index of the factor: what each of its levels adds.
    terms: dict[int, NDArray[np.int64]]
    least: int
    most: int


def _as_a_sum(comparison: Linear, factors: Sequence[Levels]) -> _Sum:
    _, unit, least, most = lattice.bounds(comparison, {factor.name: factor for factor in factors})
    grids = {j: lattice.grid(x) for j, x in enumerate(factors) if x.name in comparison.form}
    steps = {j: int(comparison.form[factors[j].name] * x.step / unit) for j, x in grids.items()}
    span = sum(abs(steps[j]) * grid.multiples[-1] for j, grid in grids.items())
    coarser = 1 + span // _MOST_UNITS
    rounding = len(grids) * (coarser > 1)

    def end(total: int | None, outwards: int) -> int:
        scaled = -math.inf if total is None else total // coarser + outwards * rounding
        return int(min(max(scaled, -2 * _MOST_UNITS), 2 * _MOST_UNITS))

    terms = {
        j: (np.array(grid.multiples, object) * steps[j] // coarser).astype(np.int64)
        for j, grid in grids.items()
    }
    return _Sum(terms, end(least, -1), end(most, 1))


def _layers(factors: Sequence[Levels], sums: list[_Sum]) -> list[NDArray[np.intp]] | None:
    """For each factor, node and level: the next node, or -1 if some comparison must then fail."""
    least = np.array([one.least for one in sums], np.int64)
    most = np.array([one.most for one in sums], np.int64)
    # The least and the most that the factors still to come can add.
    lowest = np.array([sum(x.min() for x in one.terms.values()) for one in sums], np.int64)
    highest = np.array([sum(x.max() for x in one.terms.values()) for one in sums], np.int64)
    nodes = np.zeros((1, len(sums)), np.int64)
    layers, work = [], 0
    for j, factor in enumerate(factors):
        work += len(nodes) * factor.count * (1 + len(sums))
        if work > _MOST_WORK:
            return None
        added = np.zeros((factor.count, len(sums)), np.int64)
        for i, one in enumerate(sums):
            added[:, i] = one.terms.get(j, 0)
        lowest -= added.min(axis=0)
        highest -= added.max(axis=0)
        reached = (nodes[:, None] + added).reshape(len(nodes) * factor.count, len(sums))
        is_alive = ((reached + lowest <= most) & (reached + highest >= least)).all(axis=1)
        reached = reached[is_alive]
        # All sums that are sure to hold share the largest such value.
        is_sure = (reached + highest <= most) & (reached + lowest >= least)
        reached = np.where(is_sure, most - highest, reached)
        numbers = groups(reached)
        layer = np.full(is_alive.size, -1)
        layer[is_alive] = numbers
        layers.append(layer.reshape(len(nodes), factor.count))
        nodes = reached[np.unique(numbers, return_index=True)[1]]
    return layers


class Diagram:
    def __init__(self, factors: Sequence[Levels], layers: list[NDArray[np.intp]]) -> None:
        self.factors, self._layers = factors, layers
        # For each factor, node and level: the probability of that level, given the node.
        self._chances: list[Floats] = []
        # From each node of the next layer on. Index -1 is the 0 at the end.
        paths = masses = np.append(np.ones(layers[-1].max(initial=0) + 1), 0.0)
        for factor, layer in zip(factors[::-1], layers[::-1], strict=True):
            edges = masses[layer] * (1.0 if factor.shares is None else factor.shares)
            totals = edges.sum(axis=1)
            if not totals.any():
                raise NoRoomError
            self._chances.insert(0, edges / np.where(totals > 0, totals, 1.0)[:, None])
            masses = np.append(totals / totals.max(), 0.0)
            paths = np.append(np.minimum(paths[layer].sum(axis=1), 1e200), 0.0)
        self.paths = float(paths[0])
        self.batch = max((1 << 18) // max(len(factors), 16), 1)

    @staticmethod
    def of(comparisons: Sequence[Linear], factors: Sequence[Levels]) -> Diagram | None:
        """The diagram of some comparisons, or None if it would be too large."""
        # The edges that the first two layers alone may have.
        edges = sum(factor.count for factor in factors) + math.prod(x.count for x in factors[:2])
        if edges * (1 + len(comparisons)) > _MOST_WORK:
            return None
        layers = _layers(factors, [_as_a_sum(one, factors) for one in comparisons])
        return None if layers is None else Diagram(factors, layers)

    def all(self) -> tuple[Floats, Floats]:
        """The codes of every path, and its probability."""
        nodes, weights = np.zeros(1, np.intp), np.ones(1)
        steps = []
        for layer, chances in zip(self._layers, self._chances, strict=True):
            edges = np.flatnonzero(chances)
            firsts = np.searchsorted(edges, np.arange(len(layer) + 1) * layer.shape[1])
            degrees = np.diff(firsts)[nodes]
            parents = np.arange(len(nodes)).repeat(degrees)
            turns = np.arange(len(parents)) - (degrees.cumsum() - degrees)[parents]
            taken = edges[firsts[nodes[parents]] + turns]
            steps.append((parents, taken % layer.shape[1]))
            nodes, weights = layer.flat[taken], weights[parents] * chances.flat[taken]
        runs = np.empty((len(nodes), len(steps)))
        ancestors = np.arange(len(nodes))
        for j, (parents, codes) in reversed(list(enumerate(steps))):
            runs[:, j] = codes[ancestors]
            ancestors = parents[ancestors]
        return runs, weights

    @functools.cached_property
    def _edges(self) -> list[tuple[NDArray[np.intp], Floats]]:
        """For each layer: its edges, and where each starts. Those of node i fill [i, i + 1)."""
        found = []
        for chances in self._chances:
            edges = np.flatnonzero(chances)
            before = (chances.cumsum(axis=1) - chances).flat[edges]
            found.append((edges, edges // chances.shape[1] + np.minimum(before, _NEARLY_ONE)))
        return found

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Independent paths."""
        runs = np.empty((count, len(self._layers)))
        nodes = np.zeros(count, np.intp)
        for j, (layer, (edges, starts)) in enumerate(zip(self._layers, self._edges, strict=True)):
            drawn = nodes + _NEARLY_ONE * rng.random(count)
            taken = edges[np.searchsorted(starts, drawn, side="right") - 1]
            runs[:, j] = taken % layer.shape[1]
            nodes = layer.flat[taken]
        return runs
