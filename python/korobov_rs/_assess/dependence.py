"""How closely the columns of a set follow each other."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Correlations take a sample of the rows if they would need more multiplications than this.
_MOST_PRODUCTS = 1 << 31

# Of more pairs, only the most suspect are evaluated.
_MOST_PAIRS = 1 << 15

# So many rows are plenty to tell a copy.
_TELLING_ROWS = 128

# Two columns that agree this well, on a line or on a circle, are copies but for rounding.
_ALIKE = 0.998

# Digital shifts are compared in so many leading binary digits.
_DIGITS = 16


def sample(points: NDArray[np.float64], most: int) -> NDArray[np.float64]:
    if len(points) <= most:
        return points
    return points[np.random.default_rng(0).choice(len(points), most, replace=False)]


def correlated_rows(s: int) -> int:
    """The most rows that correlations are worked out from."""
    return _MOST_PRODUCTS // s**2


class Dependence:
    """Each table has a figure for each pair of columns, above its diagonal."""

    def __init__(self, points: NDArray[np.float64]) -> None:
        self._points = points

    @cached_property
    def linear(self) -> NDArray[np.float64]:
        """Pearson's correlations. Those of a constant column are 0."""
        rows = sample(self._points, correlated_rows(self._points.shape[1]))
        # The mean of equal floats may differ from them, but that of zeros does not.
        centred = rows - rows[0]
        centred -= centred.mean(axis=0)
        lengths = np.sqrt(np.einsum("ij,ij->j", centred, centred))
        centred /= np.where(lengths > 0, lengths, 1.0)
        correlations: NDArray[np.float64] = np.triu(centred.T @ centred, 1)
        return correlations.clip(-1.0, 1.0, out=correlations)

    @cached_property
    def _circular(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """From 0 to 1: how constant the difference of two columns is modulo 1, and their sum."""
        rows = sample(self._points, _TELLING_ROWS)
        waves = np.exp(2j * np.pi * rows).astype(np.complex64)
        # A column of zeros and ones is constant modulo 1, and so a shift of any other such.
        waves[:, abs(waves.mean(axis=0)) > 0.9] = 0
        of_differences = abs(waves.conj().T @ waves) / len(rows)
        of_sums = abs(waves.T @ waves) / len(rows)
        return np.triu(of_differences, 1), np.triu(of_sums, 1)

    def largest_correlation(self) -> tuple[float, tuple[int, int]]:
        """The largest in size, with its sign, and its columns. There are two or more."""
        first, second = divmod(int(abs(self.linear).argmax()), len(self.linear))
        second = max(second, 1)
        return float(self.linear[first, second]), (first, second)

    @cached_property
    def suspects(self) -> list[tuple[int, ...]]:
        """The pairs to evaluate, first those that seem to depend on each other."""
        dependence = np.maximum(abs(self.linear), np.maximum(*self._circular))
        firsts, seconds = np.triu_indices(len(dependence), 1)
        independence = -dependence[firsts, seconds]
        count = min(_MOST_PAIRS, len(firsts))
        chosen = np.argpartition(independence, count - 1)[:count]
        in_order = chosen[np.argsort(independence[chosen], kind="stable")]
        return list(zip(firsts[in_order].tolist(), seconds[in_order].tolist(), strict=True))

    def copies(self) -> dict[int, tuple[int, str]]:
        """For each column that follows an earlier one: that one, and how."""
        of_differences, of_sums = self._circular
        kinds = {
            "a shifted or scaled copy": self.linear > _ALIKE,
            "a mirrored copy": self.linear < -_ALIKE,
            "a shifted copy, wrapped around,": of_differences > _ALIKE,
            "a mirrored and shifted copy": of_sums > _ALIKE,
        }
        copies: dict[int, tuple[int, str]] = {}
        for kind, is_copy in kinds.items():
            for second in np.flatnonzero(is_copy.any(axis=0)).tolist():
                copies.setdefault(second, (int(is_copy[:, second].argmax()), kind))

        digits = (sample(self._points, _TELLING_ROWS) * 2**_DIGITS).astype(np.uint32)
        unshifted = digits ^ digits[0]
        firsts: dict[bytes, int] = {}
        for second, column in enumerate(unshifted.T):
            first = firsts.setdefault(column.tobytes(), second)
            if first < second and column.any():
                copies.setdefault(second, (first, "a digitally shifted copy"))
        return dict(sorted(copies.items()))
