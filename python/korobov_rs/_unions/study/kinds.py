"""The kinds of set that a study draws."""

from __future__ import annotations

import functools

import numpy as np

from ..._base import checks
from ..._discrepancy.points import Points
from ..._nets.lattices import polynomial_lattice
from ..._nets.net import DigitalNet
from ..union import KorobovUnion, theorem1, theorem2

# The seed of a draw has the index of its kind, so a new kind goes last.
LABELS = {
    "theorem1": "Theorem 1",
    "theorem2": "Theorem 2",
    "deep": "deep shifts",
    "uniform": "uniform",
    "sobol": "scrambled Sobol'",
    "halton": "scrambled Halton",
    "lattice": "polynomial lattice",
    "sequence": "DigitalEngine",
    "unshifted": "no shifts",
}
KINDS = tuple(LABELS)
ON_THE_GRID = ("theorem1", "theorem2", "unshifted")
UNIONS = (*ON_THE_GRID, "deep")
DEFAULT_KINDS = ("theorem1", "theorem2", "deep", "uniform", "sobol")


@functools.lru_cache(maxsize=4)
def _lattice(m: int, s: int, workers: int) -> DigitalNet:
    return polynomial_lattice(m, s, workers=workers, progress=False)


def draw(kind: str, m: int, s: int, rng: np.random.Generator, workers: int) -> Points:
    """A set of 4^m points, which is random unless it is "unshifted"."""
    if kind == "unshifted":
        return KorobovUnion(m, np.arange(2**m), np.zeros((2**m, s), np.uint64))
    if kind in UNIONS:
        theorem = theorem1 if kind == "theorem1" else theorem2
        return theorem(m, s, depth=checks.MAX_DEPTH if kind == "deep" else m, rng=rng)
    if kind == "uniform":
        return rng.random((4**m, s))
    # SciPy is slow to import.
    from scipy.stats import qmc

    from ...qmc import DigitalEngine

    if kind in ("sobol", "halton"):
        engine = qmc.Sobol if kind == "sobol" else qmc.Halton
        return np.asarray(engine(s, rng=rng).random(4**m))
    net = _lattice(2 * m, s, workers) if kind == "lattice" else None
    return DigitalEngine(s, net=net, rng=rng).random_base2(2 * m)
