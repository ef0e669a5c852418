"""Unions of 2^m digitally shifted Korobov lattices: the sets of Theorems 1 and 2."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .. import _core, _moved
from .._base import checks, document
from .._base.atomic import Path
from .._base.words import uniform_words

FORMAT = "korobov-union"
MAX_PARAMETERS = 1 << 27
MAX_SAVED_PARAMETERS = 1 << 23
_SLICES = "take slices with union.points(start, stop)"

_moved.keep(__name__, "load")


class KorobovUnion:
    """2^m shifted Korobov lattices of 2^m points each. Point r * 2^m + n is row n of lattice r.

    A union is its parameters, and never changes. Points are made on demand, so any slice is cheap.

    Parameters
    ----------
    m, generators
        The lattices have these 2^m generators, each below 2^m.
    shifts
        For each lattice, a row of s numerators over 2^depth.
    modulus, depth
        As for `theorem1`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.KorobovUnion(1, [0, 1], [[0], [1]], depth=2).points().ravel().tolist()
    [0.0, 0.5, 0.25, 0.75]
    """

    __slots__ = ("_depth", "_generators", "_m", "_modulus", "_shifts")

    # The core reads this. See `Projection`.
    _exponents: tuple[int, ...] | None = None

    def __init__(
        self,
        m: int,
        generators: ArrayLike,
        shifts: ArrayLike,
        *,
        modulus: int | None = None,
        depth: int | None = None,
    ) -> None:
        self._m = m = checks.degree(m)
        self._modulus = checks.modulus(m, modulus)
        self._depth = checks.depth(m, depth)
        self._generators = _frozen(checks.numerators("generators", generators, m))
        self._shifts = _frozen(checks.numerators("shifts", shifts, self._depth))
        if self._generators.shape != (1 << m,):
            raise ValueError(
                f"generators must have shape ({1 << m},), got {self._generators.shape}"
            )
        if self._shifts.ndim != 2 or len(self._shifts) != 1 << m:
            raise ValueError(f"shifts must have shape ({1 << m}, s), got {self._shifts.shape}")
        checks.dimension(self.s)

    @property
    def m(self) -> int:
        return self._m

    @property
    def s(self) -> int:
        return int(self._shifts.shape[1])

    @property
    def n(self) -> int:
        """The number of points, 4^m."""
        return 1 << 2 * self._m

    @property
    def modulus(self) -> int:
        return self._modulus

    @property
    def depth(self) -> int:
        return self._depth

    @property
    def generators(self) -> NDArray[np.uint64]:
        return self._generators.view()

    @property
    def shifts(self) -> NDArray[np.uint64]:
        return self._shifts.view()

    def points(
        self,
        start: int = 0,
        stop: int | None = None,
        *,
        dtype: DTypeLike = np.float64,
        out: NDArray[Any] | None = None,
        workers: int | None = None,
    ) -> NDArray[Any]:
        """Some or all of the points, as an array with s columns.

        Parameters
        ----------
        start, stop
            The rows to make; by default all.
        dtype
            float64 is exact. float32 drops the digits it cannot hold, and so never reaches 1.
        out
            A C-contiguous array of either type, to be filled and returned.
        workers
            Threads; None or -1 is one for each core.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.theorem2(20, 3, rng=1).points(10**12, 10**12 + 5).shape
        (5, 3)
        """
        start, stop = checks.rows(start, stop, self.n)
        shape = (stop - start, self.s)
        try:
            dtype = np.dtype(dtype)
        except TypeError:
            raise TypeError(f"dtype must name a type, got {checks.shown(dtype)}") from None
        if dtype not in (np.float64, np.float32):
            raise ValueError(f"dtype must be float64 or float32, got {dtype}")
        if out is None:
            out = checks.allocate(shape, dtype, _SLICES)
        elif not isinstance(out, np.ndarray) or out.dtype not in (dtype, np.float32):
            raise TypeError(f"out must be a NumPy array of dtype {dtype}")
        elif out.shape != shape:
            raise ValueError(f"out must have shape {shape}, got {out.shape}")
        elif not out.flags.carray:
            raise ValueError("out must be writable, aligned and C-contiguous")
        _core.fill_union(self, start, out, checks.workers(workers))
        return out

    def integers(self, start: int = 0, stop: int | None = None) -> NDArray[np.uint64]:
        """The points as numerators over 2^depth.

        Parameters
        ----------
        start, stop
            The rows to make; by default all.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.KorobovUnion(1, [0, 1], [[0], [1]], depth=2).integers(2).tolist()
        [[1], [3]]
        """
        start, stop = checks.rows(start, stop, self.n)
        out = checks.allocate((stop - start, self.s), np.uint64, _SLICES)
        _core.fill_union(self, start, out, checks.workers(None))
        return out

    def save(self, path: Path) -> None:
        """Write the parameters as JSON, which `korobov_rs.load` reads back.

        Parameters
        ----------
        path
            The file, which is written atomically.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.theorem2(3, 2, rng=1).save("union.json")
        >>> kr.load("union.json").n
        64
        """
        document.write(path, FORMAT, to_fields(self))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a union makes its points on demand, so copy=False is impossible")
        if dtype is not None and np.dtype(dtype) == np.float32:
            return self.points(dtype=np.float32)
        return self.points().astype(dtype, copy=False)

    def __len__(self) -> int:
        return self.n

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, KorobovUnion):
            return NotImplemented
        pairs = (self._generators, other._generators), (self._shifts, other._shifts)
        same_field = (self._modulus, self._depth) == (other._modulus, other._depth)
        return same_field and all(np.array_equal(*pair) for pair in pairs)

    def __hash__(self) -> int:
        return hash(
            (self._modulus, self._depth, self._generators.tobytes(), self._shifts.tobytes())
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._m, self._modulus, self._depth, self.generators, self.shifts)

    def __repr__(self) -> str:
        return (
            f"KorobovUnion(m={self.m}, s={self.s}, n={self.n}, "
            f"modulus={self.modulus}, depth={self.depth})"
        )


class Projection(KorobovUnion):
    """A union on some rising axes, which keep their powers of the generators. Only for the core."""

    def __init__(self, union: KorobovUnion, axes: tuple[int, ...]) -> None:
        shifts = union.shifts[:, axes].copy()
        super().__init__(
            union.m, union.generators, shifts, modulus=union.modulus, depth=union.depth
        )
        self._exponents = axes


def _frozen(array: NDArray[np.uint64]) -> NDArray[np.uint64]:
    array.flags.writeable = False
    return array


def _rebuild(m: int, modulus: int, depth: int, generators: Any, shifts: Any) -> KorobovUnion:
    return KorobovUnion(m, generators, shifts, modulus=modulus, depth=depth)


def chunks(
    points: KorobovUnion | NDArray[np.float64], start: int = 0, stop: int | None = None
) -> Iterator[NDArray[np.float64]]:
    """The rows of a union or an array, about a megabyte at a time."""
    stop = len(points) if stop is None else stop
    step = max(1, (1 << 17) // (points.s if isinstance(points, KorobovUnion) else points.shape[1]))
    for first in range(start, stop, step):
        last = min(stop, first + step)
        yield points.points(first, last) if isinstance(points, KorobovUnion) else points[first:last]


def to_fields(union: KorobovUnion) -> dict[str, Any]:
    """The parameters as they are saved."""
    if union.shifts.size > MAX_SAVED_PARAMETERS:
        raise checks.TooLargeError(
            "a saved union holds at most 2^23 shift coordinates (2^m times s); keep its seed "
            "instead"
        )
    scalars = {name: getattr(union, name) for name in ("m", "s", "modulus", "depth")}
    return scalars | {"generators": union.generators.tolist(), "shifts": union.shifts.tolist()}


def from_fields(saved: dict[str, Any]) -> KorobovUnion:
    names = ("m", "modulus", "depth", "generators", "shifts", "s")
    document.expect(saved, names, optional=("discrepancy",))
    union = _rebuild(*(saved[name] for name in names[:-1]))
    if union.s != saved["s"]:
        raise ValueError(f"s is {checks.shown(saved['s'])}, but the shifts have {union.s} columns")
    return union


def admit_parameters(m: int, s: int) -> None:
    """Refuses a size of union that cannot be drawn."""
    size = 1 << m
    if size * s > MAX_PARAMETERS:
        raise checks.TooLargeError(
            f"a union with m = {m} and s = {s} has more than 2^27 shift coordinates, too many to "
            "hold in memory; lower m or s, or take slices of single lattices with korobov()"
        )
    _core.require_memory(16.0 * size * (s + 1), "the union's parameters", "lower m or s")


def _draw(
    m: int, s: int, modulus: int | None, depth: int | None, rng: checks.Seed, theorem: int
) -> KorobovUnion:
    m, s = checks.degree(m), checks.dimension(s)
    modulus, depth, size = checks.modulus(m, modulus), checks.depth(m, depth), 1 << m
    admit_parameters(m, s)
    bits = checks.generator(rng)

    def draw(count: int, digits: int) -> NDArray[np.uint64]:
        # Every draw takes a whole word, so a seed gives the same leading digits at any depth.
        values = np.empty(count, np.uint64)
        for part in np.split(values, range(1 << 20, count, 1 << 20)):
            part[:] = uniform_words(bits, len(part)) >> np.uint64(64 - digits)
        return values

    generators = draw(size, m) if theorem == 1 else np.arange(size)
    return _rebuild(m, modulus, depth, generators, draw(size * s, depth).reshape(size, s))


def theorem1(
    m: int,
    s: int,
    *,
    modulus: int | None = None,
    depth: int | None = None,
    rng: checks.Seed = None,
) -> KorobovUnion:
    """A union of Theorem 1: uniformly drawn generators and shifts.

    Parameters
    ----------
    m, s
        The union has 4^m points in s dimensions.
    modulus
        An irreducible polynomial of degree m; by default the smallest.
    depth
        The digits in a shift, from m, the default, to 53. For use, take 53.
    rng
        A seed or a NumPy Generator.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.theorem1(4, 3, depth=53, rng=1).points().shape
    (256, 3)
    """
    return _draw(m, s, modulus, depth, rng, 1)


def theorem2(
    m: int,
    s: int,
    *,
    modulus: int | None = None,
    depth: int | None = None,
    rng: checks.Seed = None,
) -> KorobovUnion:
    """A union of Theorem 2: generators 0 to 2^m - 1, and uniformly drawn shifts.

    Parameters
    ----------
    m, s, modulus, depth, rng
        As for `theorem1`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.theorem2(2, 3, rng=1).generators.tolist()
    [0, 1, 2, 3]
    """
    return _draw(m, s, modulus, depth, rng, 2)
