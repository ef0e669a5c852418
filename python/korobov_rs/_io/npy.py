"""NumPy's .npy format, read without unpickling."""

from __future__ import annotations

import io
import math
import warnings

import numpy as np
from numpy.typing import NDArray

from .._discrepancy.points import checked


def parse(data: bytes) -> list[NDArray[np.float64]]:
    """The sets in an array. Unlike `np.load`, this checks the header before it allocates."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            short = np.lib.format.read_magic(stream) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0
                if short
                else np.lib.format.read_array_header_2_0
            )
            shape, fortran, dtype = read(stream)
    # The header is Python syntax, and NumPy lets through whatever parsing it raises.
    except Exception:
        raise ValueError("the .npy header is truncated or damaged") from None
    if dtype.kind not in "biuf":
        raise ValueError(f"the array must hold real numbers, not dtype {dtype}")
    expected, found = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if expected != found or min(shape, default=0) < 0:
        raise ValueError(
            f"the .npy file is truncated or damaged: shape {shape} takes {expected} bytes, "
            f"not {found}"
        )
    array = np.frombuffer(data, dtype, offset=stream.tell()).reshape(
        shape, order="F" if fortran else "C"
    )
    sets = array if array.ndim == 3 and array.size else [array]
    return [np.array(checked(one)) for one in sets]
