"""Unions as a SciPy quasi-Monte Carlo engine. Importing this module needs the scipy extra."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._base import checks, extras
from ._unions.union import KorobovUnion, theorem1, theorem2

extras.require("scipy", "korobov_rs.qmc")

from scipy.stats.qmc import QMCEngine  # noqa: E402

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

__all__ = ["KorobovEngine"]


class KorobovEngine(QMCEngine):
    """The 4^m points of a random union in d dimensions, in order.

    With the default depth every point is uniform in the cube, so integrals are unbiased. Each run
    of 2^m points is one whole lattice, so draw multiples of that. `theorem=2` starts with the
    generators 0 and 1, whose lattices lie on lines: use it only when drawing all the points.
    `seed` is another name for `rng`, which `scipy.integrate.qmc_quad` uses.

    >>> KorobovEngine(3, m=4, rng=1).random(32).shape
    (32, 3)
    """

    union: KorobovUnion

    def __init__(
        self,
        d: int,
        *,
        m: int,
        rng: checks.Seed = None,
        theorem: int = 1,
        depth: int | None = checks.MAX_DEPTH,
        modulus: int | None = None,
        seed: checks.Seed = None,
    ) -> None:
        if rng is not None and seed is not None:
            raise TypeError("give rng or seed, not both")
        d = checks.integer("d", d, 1, checks.MAX_DIMENSION)
        draw = theorem1 if checks.integer("theorem", theorem, 1, 2) == 1 else theorem2
        super().__init__(d=d, rng=checks.generator(seed if rng is None else rng))
        self.union = draw(m, d, modulus=modulus, depth=depth, rng=checks.generator(self.rng))
        # qmc_quad makes independent copies of an engine from these.
        self._init_quad = {"d": d, "m": m, "theorem": theorem, "depth": depth, "modulus": modulus}

    def _stop(self, n: Any) -> int:
        stop = int(self.num_generated) + checks.integer("n", n, 0)
        if stop > self.union.n:
            raise ValueError(
                f"with m = {self.union.m} the engine has 4^m = {self.union.n} points, and "
                f"{self.num_generated} are used, so {n} more cannot be drawn; call reset(), or use "
                f"m = {((stop - 1).bit_length() + 1) // 2}"
            )
        return stop

    def _random(self, n: Any = 1, *, workers: Any = 1) -> NDArray[np.float64]:
        return self.union.points(int(self.num_generated), self._stop(n), workers=workers)

    def fast_forward(self, n: Any) -> KorobovEngine:
        """Skip n points without making them."""
        self.num_generated = self._stop(n)
        return self
