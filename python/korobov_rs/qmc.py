"""Unions and digital nets as SciPy quasi-Monte Carlo engines."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy.stats.qmc import QMCEngine

from . import _core
from ._base import checks
from ._nets import matrices, spread
from ._nets.net import DigitalNet
from ._unions.union import KorobovUnion, theorem1, theorem2

if TYPE_CHECKING:
    from numpy.typing import NDArray

__all__ = ["DigitalEngine", "KorobovEngine"]

_DEFAULT_DEGREE = 12
_FEWER = "draw fewer at a time"


def _optimization(name: Any) -> Any:
    if not isinstance(name, str | None):
        raise TypeError(f"optimization must be a name or None, got {checks.shown(name)}")
    return name


def _spawnable(rng: Any, seed: Any) -> np.random.Generator:
    """SciPy spawns generators from a seed sequence, which a RandomState does not have."""
    if rng is not None and seed is not None:
        raise TypeError("give rng or seed, not both")
    rng = seed if rng is None else rng
    if not isinstance(rng, np.random.RandomState):
        generator = checks.generator(rng)
        if generator.bit_generator.seed_seq is not None:
            return generator
        rng = generator
    return np.random.default_rng(list(rng.bytes(32)))


class KorobovEngine(QMCEngine):
    """The 4^m points of a random union in d dimensions.

    With the default depth every point is uniform in the cube, so integrals are unbiased.

    Parameters
    ----------
    d
        The dimension.
    m
        The union has 2^m lattices of 2^m points. If it is not given, m is 12 and the order is
        "spread".
    order
        "spread" is recommended: every prefix is well spread, above all one of 2^k points. "lattice"
        is the order of `union.points()`, and the default if m is given. A part of a lattice then
        covers only a part of the first axis, so a draw that leaves one unfinished warns.
    rng, seed
        A seed, Generator or RandomState, under either name.
    theorem
        1 or 2. Theorem 2's first two lattices lie on lines: draw all its points, or spread them.
    depth, modulus
        As for `theorem1`.
    scramble
        If False, the union is the same for every seed.
    optimization
        "random-cd" or "lloyd": SciPy's own improvement of each draw, which is then no union.

    Examples
    --------
    >>> from korobov_rs.qmc import KorobovEngine
    >>> points = KorobovEngine(3, m=12, order="spread", rng=1).random(8)
    >>> sorted((2 * points[:, 0]).astype(int).tolist())
    [0, 0, 0, 0, 1, 1, 1, 1]
    """

    union: KorobovUnion
    # These also serve the pickles of release 80bca14.
    order = "lattice"
    scramble = True
    # For the spread order: the ranks of the lattices, which older pickles lack, and the last.
    _ranked: NDArray[np.intp] | None = None
    _lattice: tuple[int, NDArray[np.uint64], NDArray[np.uint64]] | None = None

    def __init__(
        self,
        d: int,
        *,
        m: int | None = None,
        order: Literal["lattice", "spread"] | None = None,
        rng: checks.Seed | np.random.RandomState = None,
        theorem: int = 1,
        depth: int | None = checks.MAX_DEPTH,
        modulus: int | None = None,
        scramble: bool = True,
        optimization: Literal["random-cd", "lloyd"] | None = None,
        seed: checks.Seed | np.random.RandomState = None,
    ) -> None:
        if order not in (None, "lattice", "spread"):
            raise ValueError(f'order must be "lattice" or "spread", got {checks.shown(order)}')
        d = checks.integer("d", d, 0, checks.MAX_DIMENSION)
        draw = theorem1 if checks.integer("theorem", theorem, 1, 2) == 1 else theorem2
        super().__init__(d, optimization=_optimization(optimization), rng=_spawnable(rng, seed))
        self.order, self.scramble = order or ("spread" if m is None else "lattice"), bool(scramble)
        m = _DEFAULT_DEGREE if m is None else m
        bits = checks.generator(self.rng if scramble else 0)
        self.union = draw(m, max(d, 1), modulus=modulus, depth=depth, rng=bits)
        if self.order == "spread":
            self._ranked = spread.ranked_lattices(self.union)
        # qmc_quad makes independent copies of an engine from these.
        own = {"m": m, "order": self.order, "theorem": theorem, "depth": depth, "modulus": modulus}
        self._init_quad = {"d": d, "optimization": optimization, **own}

    def _stop(self, n: Any) -> int:
        stop = int(self.num_generated) + checks.integer("n", n, 0)
        if stop > self.union.n:
            raise ValueError(
                f"with m = {self.union.m} the engine has 4^m = {self.union.n} points, and "
                f"{self.num_generated} are used, so {n} more cannot be drawn; call reset(), or use "
                f'm = {((stop - 1).bit_length() + 1) // 2} with order="spread"'
            )
        return stop

    def _warn_of_a_part(self, start: int, stop: int) -> None:
        size, whole = 1 << self.union.m, (stop & -stop).bit_length() - 1
        other = f", or m = {whole}" if 4**whole >= stop > 1 else ""
        warnings.warn(
            f"this draw ends within a lattice of {size} points, so the first axis is not evenly "
            f'covered; use order="spread"{other}, or draw {stop - start + -stop % size} points',
            stacklevel=4,
        )

    def _spread(self, start: int, stop: int) -> NDArray[np.float64]:
        union, m = self.union, self.union.m
        out = checks.allocate((stop - start, union.s), np.float64, _FEWER)
        for turn in range(start >> m, -(-stop >> m)):
            if self._lattice is None or self._lattice[0] != turn:
                self._lattice = turn, *spread.lattice(union, self._ranked, turn)
            _, basis, shift = self._lattice
            first, past = max(start, turn << m), min(stop, (turn + 1) << m)
            rows = out[first - start : past - start]
            _core.fill_net(basis, shift, union.depth, first - (turn << m), rows)
        return out

    def _random(self, n: Any = 1, *, workers: Any = 1) -> NDArray[np.float64]:
        start, stop = int(self.num_generated), self._stop(n)
        if self.order == "spread":
            return self._spread(start, stop)[:, : self.d]
        if stop > start and stop % (1 << self.union.m) and self.d:
            self._warn_of_a_part(start, stop)
        return self.union.points(start, stop, workers=workers)[:, : self.d]

    def fast_forward(self, n: Any) -> KorobovEngine:
        """Skip points without making them, and return the engine.

        Parameters
        ----------
        n
            How many.

        Examples
        --------
        >>> from korobov_rs.qmc import KorobovEngine
        >>> KorobovEngine(2, m=4, rng=1).fast_forward(32).num_generated
        32
        """
        self.num_generated = self._stop(n)
        return self


class DigitalEngine(QMCEngine):
    """The points of a digital net, in an order in which every prefix of 2^k is good.

    Parameters
    ----------
    d
        The dimension. If the net has more, its first d axes are taken.
    net
        A `DigitalNet`, as from `polynomial_lattice` or `load`.
    scramble
        Whether to apply a random linear scramble and a digital shift, to 53 digits. Each point is
        then uniform in the cube, so integrals are unbiased.
    rng, seed, optimization
        As for `KorobovEngine`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> from korobov_rs.qmc import DigitalEngine
    >>> points = DigitalEngine(3, net=kr.polynomial_lattice(10, 3), rng=1).random_base2(3)
    >>> sorted((2 * points[:, 0]).astype(int).tolist())
    [0, 0, 0, 0, 1, 1, 1, 1]
    """

    def __init__(
        self,
        d: int,
        *,
        net: DigitalNet,
        scramble: bool = True,
        rng: checks.Seed | np.random.RandomState = None,
        optimization: Literal["random-cd", "lloyd"] | None = None,
        seed: checks.Seed | np.random.RandomState = None,
    ) -> None:
        if not isinstance(net, DigitalNet):
            raise TypeError(f"net must be a DigitalNet, got {checks.shown(net)}")
        d = checks.integer(f"d, for a net of {net.s} dimensions,", d, 0, net.s)
        super().__init__(d, optimization=_optimization(optimization), rng=_spawnable(rng, seed))
        self.net, self.scramble = net, bool(scramble)
        ordered = net._ordered[: max(d, 1)]
        depth, bits = checks.MAX_DEPTH, checks.generator(self.rng)
        if scramble:
            self._matrices = matrices.scrambled(ordered, net._depth, depth, bits)
            self._shift = bits.integers(1 << depth, size=len(ordered), dtype=np.uint64)
        else:
            self._matrices = ordered << np.uint64(depth - net._depth)
            self._shift = np.zeros(len(ordered), np.uint64)
        # qmc_quad makes independent copies of an engine from these.
        self._init_quad = {"d": d, "net": net, "optimization": optimization}

    def _stop(self, n: Any) -> int:
        stop = int(self.num_generated) + checks.integer("n", n, 0)
        if stop > 1 << self.net.k:
            raise ValueError(
                f"the net has 2^{self.net.k} points, and {self.num_generated} are used, so {n} "
                f"more cannot be drawn; call reset(), or use one of m = {(stop - 1).bit_length()}"
            )
        return stop

    def _random(self, n: Any = 1, *, workers: Any = 1) -> NDArray[np.float64]:
        start, stop = int(self.num_generated), self._stop(n)
        out = checks.allocate((stop - start, len(self._shift)), np.float64, _FEWER)
        if stop > start:
            _core.fill_net(self._matrices, self._shift, checks.MAX_DEPTH, start, out)
        return out[:, : self.d]

    def random_base2(self, m: int) -> NDArray[np.float64]:
        """Draw 2^m points. With those drawn before, they must make a power of two.

        Parameters
        ----------
        m
            The logarithm of their number.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> from korobov_rs.qmc import DigitalEngine
        >>> DigitalEngine(2, net=kr.polynomial_lattice(8, 2), rng=1).random_base2(5).shape
        (32, 2)
        """
        n = 1 << checks.integer("m", m, 0, 64)
        total = self._stop(n)
        if total & (total - 1):
            raise ValueError(
                f"{self.num_generated} points are drawn, and with 2^{m} more they would not make a "
                "power of two, which the balance of a net needs; random() draws any number"
            )
        return np.asarray(self.random(n))

    def fast_forward(self, n: Any) -> DigitalEngine:
        """Skip points without making them, and return the engine.

        Parameters
        ----------
        n
            How many.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> from korobov_rs.qmc import DigitalEngine
        >>> DigitalEngine(2, net=kr.polynomial_lattice(8, 2)).fast_forward(32).num_generated
        32
        """
        self.num_generated = self._stop(n)
        return self
