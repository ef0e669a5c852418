"""How closely the columns of a set follow each other."""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.rows import keys

Floats = NDArray[np.floating[Any]]

# Correlations take a sample of the rows if they would need more multiplications than this.
_MOST_PRODUCTS = 1 << 31

# Of more pairs, only the most suspect are evaluated.
_MOST_PAIRS = 1 << 15

# A sample of this many rows is plenty to tell a copy.
_TELLING_ROWS = 128

# Two columns that agree this well, on a line or on a circle, are copies but for rounding.
_ALIKE = 0.998

# The classical designs have no more levels than this.
_FEW_LEVELS = 7

# A sum of columns is constant if its variance is this share of the least that chance would give.
_CONSTANT_SUM = 2e-3

# Among more columns, no such sum is looked for.
_MOST_SUMMED = 256

# The leading binary digits in which digital shifts are compared.
_DIGITS = 16


# The pairs in one block, whose tables then stay in the cache.
_BLOCK = 1 << 18

MIRRORED = "a mirrored copy"
_KINDS = (
    "a shifted or scaled copy",
    MIRRORED,
    "a shifted copy, wrapped around,",
    "a mirrored and shifted copy",
)


def sample(points: NDArray[np.float64], most: int) -> NDArray[np.float64]:
    if len(points) <= most:
        return points
    return points[np.random.default_rng(0).choice(len(points), most, replace=False)]


def correlated_rows(s: int) -> int:
    """The most rows that correlations are worked out from."""
    return _MOST_PRODUCTS // s**2


def _distinct_values(rows: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.asarray(1 + np.count_nonzero(np.diff(np.sort(rows.T), axis=1), axis=1))


def has_few_levels(rows: NDArray[np.float64]) -> NDArray[np.bool_]:
    """For each column: whether it repeats a few values, as those of a factorial design do."""
    return _distinct_values(rows) <= min(_FEW_LEVELS, 0.6 * len(rows))


def _has_levels_at_both_ends(rows: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Modulo 1 those two are one level, so even orthogonal columns may then agree."""
    coarse = np.round(20 * rows)
    return np.asarray((np.ptp(coarse, axis=0) == 20) & has_few_levels(coarse))


class _Scan:
    """What stands out among all pairs of columns. It takes them a block of rows at a time."""

    def __init__(self) -> None:
        self.correlation, self.correlated = 0.0, (0, 1)
        # By kind, and then by the later column: the first earlier one that it copies.
        self.copies: dict[str, dict[int, int]] = {kind: {} for kind in _KINDS}
        # The pairs that depend on each other the most, and by how much.
        self.pairs = np.empty((0, 2), np.intp)
        self.dependences = np.empty(0, np.float32)

    def add(self, start: int, linear: Floats, of_differences: Floats, of_sums: Floats) -> None:
        """Entry (i, j) of each table is that of columns `start` + i and `start` + j."""
        is_pair = ~np.tri(*linear.shape, dtype=np.bool_)
        sizes = np.where(is_pair, abs(linear), -1.0)
        first, second = divmod(int(sizes.argmax()), sizes.shape[1])
        if sizes[first, second] > abs(self.correlation):
            self.correlation = float(np.clip(linear[first, second], -1.0, 1.0))
            self.correlated = start + first, start + second

        dependences = np.maximum(sizes, np.maximum(of_differences, of_sums), dtype=np.float32)
        least = self.dependences.min() if len(self.dependences) == _MOST_PAIRS else -1.0
        is_suspect = is_pair & (dependences > least)
        self.pairs = np.vstack([self.pairs, start + np.argwhere(is_suspect)])
        self.dependences = np.concatenate([self.dependences, dependences[is_suspect]])
        if len(self.pairs) > _MOST_PAIRS:
            kept = np.argpartition(-self.dependences, _MOST_PAIRS - 1)[:_MOST_PAIRS]
            self.pairs, self.dependences = self.pairs[kept], self.dependences[kept]

        alike = np.flatnonzero((is_pair & (dependences > _ALIKE)).any(axis=0))
        along = linear[:, alike]
        agreements = (along, -along, of_differences[:, alike], of_sums[:, alike])
        for kind, agreement in zip(_KINDS, agreements, strict=True):
            is_copy = is_pair[:, alike] & (agreement > _ALIKE)
            for j in np.flatnonzero(is_copy.any(axis=0)).tolist():
                original = start + int(is_copy[:, j].argmax())
                self.copies[kind].setdefault(start + int(alike[j]), original)


class Dependence:
    def __init__(self, points: NDArray[np.float64]) -> None:
        self._points = points

    @cached_property
    def _standardised(self) -> NDArray[np.float64]:
        """Columns whose products are Pearson's correlations. A constant one is 0."""
        rows = sample(self._points, correlated_rows(self._points.shape[1]))
        # The mean of equal floats may differ from them, but that of zeros does not.
        centred = rows - rows[0]
        centred -= centred.mean(axis=0)
        lengths = np.sqrt(np.einsum("ij,ij->j", centred, centred))
        centred /= np.where(lengths > 0, lengths, 1.0)
        return np.asarray(centred)

    def _waves(self) -> NDArray[np.complex64]:
        """Columns whose products tell, from 0 to 1, how constant two columns' sum is modulo 1."""
        rows = sample(self._points, _TELLING_ROWS)
        waves = np.exp(2j * np.pi * rows).astype(np.complex64)
        # A column of zeros and ones is constant modulo 1, and so a shift of any other such.
        waves[:, abs(waves.mean(axis=0)) > 0.9] = 0
        waves[:, _has_levels_at_both_ends(rows)] = 0
        return np.asarray(waves / np.float32(math.sqrt(len(rows))))

    @cached_property
    def _scan(self) -> _Scan:
        scan, columns, waves = _Scan(), self._standardised, self._waves()
        s = columns.shape[1]
        for start in range(0, s - 1, step := _BLOCK // s):
            block = slice(start, start + step)
            linear = columns[:, block].T @ columns[:, start:]
            of_differences = abs(waves[:, block].conj().T @ waves[:, start:])
            of_sums = abs(waves[:, block].T @ waves[:, start:])
            scan.add(start, linear, of_differences, of_sums)
        return scan

    def largest_correlation(self) -> tuple[float, tuple[int, int]]:
        """The correlation that is largest in size, with its sign, and its two columns."""
        return self._scan.correlation, self._scan.correlated

    @cached_property
    def suspects(self) -> list[tuple[int, ...]]:
        """The pairs to evaluate, first those that seem to depend on each other."""
        order = np.argsort(-self._scan.dependences, kind="stable")
        return list(map(tuple, self._scan.pairs[order].tolist()))

    @cached_property
    def constant(self) -> list[int]:
        """The columns that have one value."""
        return np.flatnonzero(np.ptp(self._points, axis=0) == 0).tolist()

    def summed(self, left_out: Collection[int]) -> list[int]:
        """The columns of any weighted sums that are constant, but for rounding."""
        columns = [j for j in range(self._points.shape[1]) if j not in left_out]
        if not 2 <= len(columns) <= _MOST_SUMMED:
            return []
        rows = self._standardised[:, columns]
        # A few different rows always have such a sum, or nearly.
        n = len(np.unique(keys(rows[: 64 * _MOST_SUMMED])))
        if n < len(columns) + 3:
            return []
        variances, weights = np.linalg.eigh(rows.T @ rows)
        # The lower edge of the law of Marchenko and Pastur.
        by_chance = (1 - math.sqrt(len(columns) / (n - 1))) ** 2
        parts = np.linalg.norm(weights[:, variances < _CONSTANT_SUM * by_chance], axis=1)
        return [j for j, part in zip(columns, parts, strict=True) if part > 0.05 * parts.max()]

    def copies(self) -> dict[int, tuple[int, str]]:
        """For each column that follows an earlier one: that one, and how."""
        copies: dict[int, tuple[int, str]] = {}
        for kind, originals in self._scan.copies.items():
            for second, first in originals.items():
                copies.setdefault(second, (first, kind))

        digits = (sample(self._points, _TELLING_ROWS) * 2**_DIGITS).astype(np.uint32)
        unshifted = digits ^ digits[0]
        firsts: dict[bytes, int] = {}
        for second, column in enumerate(unshifted.T):
            first = firsts.setdefault(column.tobytes(), second)
            if first < second and column.any():
                copies.setdefault(second, (first, "a digitally shifted copy"))
        return dict(sorted(copies.items()))
