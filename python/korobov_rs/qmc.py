"""Unions and digital nets as SciPy quasi-Monte Carlo engines."""

from __future__ import annotations

import warnings
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.stats.qmc import QMCEngine

from . import _core
from ._base import checks
from ._base.words import uniform_words
from ._nets import matrices
from ._nets.net import MAX_TABLED, DigitalNet, sequence
from ._unions import spread
from ._unions.union import MAX_PARAMETERS, KorobovUnion, theorem1, theorem2

__all__ = ["DigitalEngine", "KorobovEngine"]

_DEFAULT_DEGREE = 12
_FEWER = "draw fewer at a time"
_OTHER_SEEDS = "further engines with other seeds"

# The digits of a float32, the largest one below 1, and the least float64 that rounds to 1.
_FLOAT32_BITS = 24
_BELOW_ONE = 1 - 2.0**-24
_ROUNDS_TO_ONE = 1 - 2.0**-25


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
            needed = ((stop - 1).bit_length() + 1) // 2
            can_be_drawn = self.union.s << needed <= MAX_PARAMETERS
            remedy = f'm = {needed} with order="spread"' if can_be_drawn else _OTHER_SEEDS
            raise ValueError(
                f"with m = {self.union.m} the engine has 4^m = {self.union.n} points, and "
                f"{self.num_generated} are used, so {n} more cannot be drawn; call reset(), or use "
                f"{remedy}"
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


def _checked_scramble(scramble: Any) -> bool | str:
    if isinstance(scramble, str):
        return checks.choice("scramble", scramble, ("linear", "shift"))
    return bool(scramble)


def _randomised(
    columns: NDArray[np.uint64], is_linear: bool, rng: np.random.Generator
) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """The matrices and a digital shift, of 53 digits. The last digit of every point is 1."""
    digits = _core.NET_DIGITS
    # An axis has its own run of words, so it is the same in any dimension.
    words = uniform_words(rng, len(columns) * (1 + digits)).reshape(len(columns), -1)
    leading = columns >> np.uint64(checks.MAX_DEPTH - digits)
    if is_linear:
        leading = matrices.scrambled(leading, digits, words[:, 1:])
    shift = words[:, 0] >> np.uint64(64 - checks.MAX_DEPTH) | np.uint64(1)
    return leading << np.uint64(checks.MAX_DEPTH - digits), shift


class DigitalEngine(QMCEngine):
    """The package's own digital sequence, or a given net. Every prefix of 2^k points is good.

    It takes the place of `scipy.stats.qmc.Sobol`. The sequence has 21,201 dimensions and 2^32
    points, and a seed keeps its points in every release. Its lead needs a power of two, so a first
    draw of any other size warns.

    Parameters
    ----------
    d
        The dimension. If the net has more, its first d axes are taken.
    net
        A `DigitalNet`, as from `digital_net`, `polynomial_lattice` or `load`.
    scramble
        "shift" applies a random digital shift, and "linear" a random linear scramble before it, as
        SciPy does. Either makes each point uniform, so integrals are unbiased, and never 0 or 1.
        True means "shift" for a net of 52 digits or more that is no polynomial lattice, such as the
        sequence and those of `digital_net`, and "linear" for any other. A scramble undoes a lead on
        smooth integrands, so give "shift" for an interlaced net of fewer digits. With False a given
        net is as it is, and the sequence is moved up by 2^-53: the normal quantile of its first
        point is -8.2 on every axis.
    bits
        As for SciPy's engine, at most 2^bits points can be drawn. They keep all their digits. With
        24 or less, a coordinate that would become 1 in float32 is moved just below it.
    rng, seed, optimization
        As for `KorobovEngine`.

    Examples
    --------
    >>> from korobov_rs.qmc import DigitalEngine
    >>> points = DigitalEngine(3, rng=1).random_base2(3)
    >>> sorted((8 * points[:, 2]).astype(int).tolist())
    [0, 1, 2, 3, 4, 5, 6, 7]
    """

    MAXDIM = _core.SEQUENCE_DIMENSIONS

    def __init__(
        self,
        d: int,
        *,
        net: DigitalNet | None = None,
        scramble: bool | Literal["linear", "shift"] = True,
        bits: int | None = None,
        rng: checks.Seed | np.random.RandomState = None,
        optimization: Literal["random-cd", "lloyd"] | None = None,
        seed: checks.Seed | np.random.RandomState = None,
    ) -> None:
        if not isinstance(net, DigitalNet | None):
            raise TypeError(f"net must be a DigitalNet, got {checks.shown(net)}")
        most = self.MAXDIM if net is None else net.s
        source = "the sequence" if net is None else "a net"
        d = checks.integer(f"d, for {source} of {most} dimensions,", d, 0, most)
        super().__init__(d, optimization=_optimization(optimization), rng=_spawnable(rng, seed))
        self.net = sequence(max(d, 1)) if net is None else net
        self.scramble = _checked_scramble(scramble)
        self.bits = self.net.k if bits is None else checks.integer("bits", bits, 1, 64)
        self.maxn = 1 << min(self.bits, self.net.k)

        ordered = (self.net.matrices if net is None else net._ordered)[: max(d, 1)]
        columns = ordered << np.uint64(checks.MAX_DEPTH - self.net._depth)
        if self.scramble:
            is_default = self.scramble is True
            is_linear = not self.net._is_of_higher_order if is_default else scramble == "linear"
            self._matrices, self._shift = _randomised(
                columns, is_linear, checks.generator(self.rng)
            )
        else:
            self._matrices, self._shift = columns, np.full(len(columns), net is None, np.uint64)
        # qmc_quad makes independent copies of an engine from these.
        own = {"net": net, "scramble": self.scramble or True, "bits": bits}
        self._init_quad = {"d": d, "optimization": optimization, **own}

    def _remedy(self, m: int) -> str:
        """What gives 2^m points."""
        if m <= self.net.k:
            return f"bits = {m}"
        if m <= MAX_TABLED:
            return f"a net of m = {m}"
        if m <= sequence(1).k and self.d <= self.MAXDIM:
            return "the package's sequence, which is the default"
        return _OTHER_SEEDS

    def _stop(self, n: Any) -> int:
        stop = int(self.num_generated) + checks.integer("n", n, 0)
        if stop > self.maxn:
            remedy = self._remedy((stop - 1).bit_length())
            raise ValueError(
                f"the engine has 2^{self.maxn.bit_length() - 1} points, and {self.num_generated} "
                f"are used, so {n} more cannot be drawn; call reset(), or use {remedy}"
            )
        return stop

    def _random(self, n: Any = 1, *, workers: Any = 1) -> NDArray[np.float64]:
        start, stop = int(self.num_generated), self._stop(n)
        out = checks.allocate((stop - start, len(self._shift)), np.float64, _FEWER)
        if start == 0 and stop & (stop - 1):
            warnings.warn(
                f"The balance properties of a digital net need n to be a power of 2, and with "
                f"{stop} points the error can be far larger than with {1 << stop.bit_length() - 1}",
                stacklevel=3,
            )
        if stop > start:
            _core.fill_net(self._matrices, self._shift, checks.MAX_DEPTH, start, out)
        # Where no `bits` were given, the attribute is only the net's own size.
        if self._init_quad["bits"] is not None and self.bits <= _FLOAT32_BITS:
            out[out >= _ROUNDS_TO_ONE] = _BELOW_ONE
        return out[:, : self.d]

    def random_base2(self, m: int) -> NDArray[np.float64]:
        """Draw 2^m points. With those drawn before, they must make a power of two.

        Parameters
        ----------
        m
            The logarithm of their number.

        Examples
        --------
        >>> from korobov_rs.qmc import DigitalEngine
        >>> DigitalEngine(2, rng=1).random_base2(5).shape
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
        >>> from korobov_rs.qmc import DigitalEngine
        >>> DigitalEngine(2).fast_forward(32).num_generated
        32
        """
        self.num_generated = self._stop(n)
        return self
