"""Writing rows of floats as CSV or .npy. Every float reads back the same."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from .. import _core

if TYPE_CHECKING:
    from collections.abc import Iterable

    from numpy.typing import NDArray


def kind_of(path: str) -> str:
    """What a file's ending asks for: "npy", "json", or else "csv"."""
    return {".npy": "npy", ".json": "json"}.get(os.path.splitext(path)[1].lower(), "csv")


def write(
    file: BinaryIO, kind: str, shape: tuple[int, ...], chunks: Iterable[NDArray[np.float64]]
) -> None:
    """Streams an array of that `shape`, holding one of its `chunks` at a time."""
    if kind == "npy":
        header = {"descr": "<f8", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
    for chunk in chunks:
        rows = np.ascontiguousarray(chunk)
        file.write(rows.astype("<f8", copy=False).data if kind == "npy" else _core.format_csv(rows))
