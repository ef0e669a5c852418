"""Random bits that a seed keeps for good."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray


def uniform_words(bits: np.random.Generator, count: int) -> NDArray[np.uint64]:
    """Random 64-bit words. NumPy keeps a seed's raw stream, but may change that of `integers`."""
    engine = bits.bit_generator
    if isinstance(engine, np.random.MT19937):
        high, low = engine.random_raw(2 * count).reshape(count, 2).T
        return np.asarray(high << np.uint64(32) | low)
    if isinstance(
        engine, np.random.PCG64 | np.random.PCG64DXSM | np.random.Philox | np.random.SFC64
    ):
        return engine.random_raw(count)
    # Another package's engine may have fewer bits in a raw word.
    return bits.integers(1 << 64, size=count, dtype=np.uint64)
