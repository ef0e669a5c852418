"""Telling equal rows of an array from different ones, by their hashes."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


def cell_keys(rows: NDArray[Any]) -> NDArray[np.uint64]:
    """A hash of each cell and its column. Those of a row add up to the row's own."""
    factors = np.random.PCG64(0).random_raw(rows.shape[1]) | np.uint64(1)
    # Adding 0 takes the sign off a zero. The digits of round numbers all lie at the top.
    bits: NDArray[np.uint64] = (rows.astype(np.float64, copy=False) + 0.0).view(np.uint64)
    bits ^= bits >> np.uint64(31)
    bits *= factors
    bits ^= bits >> np.uint64(29)
    bits *= factors
    bits ^= bits >> np.uint64(32)
    return bits


def keys(rows: NDArray[Any]) -> NDArray[np.uint64]:
    """A hash of each row. Two rows that differ share one about once in 2^64 pairs."""
    found = np.empty(len(rows), np.uint64)
    step = 1 + (1 << 15) // max(rows.shape[1], 1)
    for start in range(0, len(rows), step):
        found[start : start + step] = cell_keys(rows[start : start + step]).sum(axis=1)
    return found


def groups(rows: NDArray[Any]) -> NDArray[np.intp]:
    """A number for each row, from 0 up, that is the same for equal rows."""
    return np.unique(keys(rows), return_inverse=True)[1]


def distinct(rows: NDArray[np.float64], order: NDArray[np.intp]) -> NDArray[np.bool_]:
    """For the rows in that order: whether each is the first with its value."""
    first_column = np.sort(rows[:, 0])
    if (first_column[1:] > first_column[:-1]).all():
        return np.ones(len(rows), bool)
    is_first = np.zeros(len(rows), bool)
    is_first[np.unique(keys(rows)[order], return_index=True)[1]] = True
    return is_first
