"""A digital net, and the JSON that holds one."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .. import _core
from .._base import atomic, checks, document
from .._base.atomic import Path
from .._base.origin import Origin, origin_of
from . import ldtext
from . import matrices as matrix
from . import weights as weighing
from .weights import Weights

FORMAT = "korobov-net"
METHODS = ("cbc", "korobov", "star", "rows")

# The merit and the t-value keep a table with an entry for each point.
MAX_TABLED = 26

# Comments in the header of a text file.
WEIGHTS_COMMENT = "korobov_rs weights:"
ORDER_COMMENTS = (
    "This is a polynomial lattice. Use all of its points: the first ones are not well spread.",
    "For a rule that stops early, save net.prefix(m) of korobov_rs, which has a good order.",
)

PREFIX_ADVICE = "take its first 2^k points with net.prefix(k)"


@dataclass(frozen=True, eq=False)
class DigitalNet:
    """2^k points in s dimensions. `matrices` is (s, k) columns, cut to at most 53 digits.

    It is accepted wherever points are. Two nets are equal if their matrices are.

    A polynomial lattice has its generating `vector` and its `modulus`. One that a search found has
    the `method`, its `score`, whether that is proved `optimal`, the search's `origin`, and for a
    Korobov lattice the `generator`. The score is None if there was no time to work it out.
    """

    s: int
    k: int
    digits: int
    matrices: NDArray[np.uint64] = field(repr=False)
    vector: tuple[int, ...] | None = field(default=None, repr=False)
    modulus: int | None = field(default=None, repr=False)
    generator: int | None = field(default=None, repr=False)
    method: str | None = field(default=None, repr=False)
    score: float | None = field(default=None, repr=False)
    optimal: bool = field(default=False, repr=False)
    origin: Origin | None = field(default=None, repr=False)
    # The weights that the search was given.
    _weights: Weights | None = field(default=None, repr=False)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of the points, (2^k, s)."""
        return 1 << self.k, self.s

    @property
    def _depth(self) -> int:
        return min(self.digits, checks.MAX_DEPTH)

    @property
    def _is_of_higher_order(self) -> bool:
        """Whether it has chosen its digits to the end of a float, which a scramble would undo."""
        has_last_digits = self._depth >= _core.NET_DIGITS and (self.matrices % 256).any()
        return self.vector is None and bool(has_last_digits)

    def points(self, k: int | None = None) -> NDArray[np.float64]:
        """The points of the net, as floats, in the order of its matrices.

        The first points of a polynomial lattice are not well spread. Those of `prefix` are.

        Parameters
        ----------
        k
            Make only the first 2^k.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.lddata.write_dnet("net.txt", 2, 2, 2)
        >>> kr.load("net.txt").points(1).tolist()
        [[0.0, 0.0], [0.25, 0.75]]
        """
        k = self.k if k is None else checks.integer("k", k, 0, self.k)
        out = checks.allocate((1 << k, self.s), np.float64, PREFIX_ADVICE)
        _core.fill_net(self.matrices[:, :k], np.zeros(self.s, np.uint64), self._depth, 0, out)
        return out

    def prefix(self, k: int) -> DigitalNet:
        """The net of the first 2^k points, in the order in which `DigitalEngine` draws them.

        That order has good prefixes. So `net.prefix(net.k)` has all points of a polynomial lattice,
        and suits a rule that stops early. A sequence keeps its own order.

        Parameters
        ----------
        k
            From 1 to the net's own.

        Examples
        --------
        >>> from korobov_rs.qmc import DigitalEngine
        >>> DigitalEngine(2).net.prefix(10).t_value()
        0
        """
        k = checks.integer("k", k, 1, self.k)
        weights = self._weights and weighing.Weights(self._weights.product)
        return DigitalNet(self.s, k, self.digits, self._ordered[:, :k].copy(), _weights=weights)

    def _require_a_table(self, what: str) -> None:
        if self.k > MAX_TABLED:
            raise checks.TooLargeError(
                f"{what} takes a net of at most 2^{MAX_TABLED} points, and this one has "
                f"2^{self.k}; {PREFIX_ADVICE}"
            )

    def merit(
        self,
        weights: ArrayLike | None = None,
        *,
        order_weights: ArrayLike | None = None,
        alpha: float = 2,
    ) -> float:
        """The figure of merit P_alpha: the weight of all nonzero frequencies in the dual net.

        A frequency k > 0 on axis j weighs `weights[j]` times 2^(-alpha deg k). Less is better.

        Parameters
        ----------
        weights, order_weights, alpha
            As for `polynomial_lattice`, with the same defaults.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.polynomial_lattice(3, 1).merit(1)
        0.03125
        """
        self._require_a_table("merit")
        checked = weighing.checked(self.k, self.s, weights, order_weights, alpha)
        return _core.merit(self.k, matrix.rows(self.matrices, self._depth), checked)

    def t_value(self, axes: Iterable[int] | None = None) -> int:
        """The least t for which each dyadic box of volume 2^(t - k) holds 2^t points.

        Parameters
        ----------
        axes
            Those of a projection, counted from 0. By default, all.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.polynomial_lattice(8, 4).t_value([0, 1])
        0
        """
        self._require_a_table("t_value")
        chosen = list(range(self.s))
        if axes is not None:
            given = checks.items("axes", axes, "numbers")
            chosen = [checks.integer("each of axes", axis, 0, self.s - 1) for axis in given]
        if not chosen or len(set(chosen)) < len(chosen):
            raise ValueError(f"axes must be one or more that differ, got {checks.shown(chosen)}")
        rows = matrix.rows(self.matrices[chosen], self._depth)
        return _core.net_t_value(self.k, [(own + [0] * self.k)[: self.k] for own in rows])

    @functools.cached_property
    def _ordered(self) -> NDArray[np.uint64]:
        """The matrices of the same points, in an order in which each prefix of 2^k is good."""
        is_large = self.k > matrix.MAX_FOLDED
        if self.vector is None and (is_large or matrix.is_progressive(self.matrices, self._depth)):
            return self.matrices
        if is_large:
            return matrix.stratified(self.matrices)
        given = np.array((self._weights or weighing.default(self.s)).product)
        # As in the default weights, single axes and pairs count the most, and no axis for nothing.
        shares = np.maximum(given / given.max(), 1e-6)
        weights = weighing.Weights(tuple((shares / shares.sum()).tolist()))
        return matrix.with_good_prefixes(self.matrices, self._depth, weights)

    def to_qmcpy(self, **options: Any) -> Any:
        """The net as the `DigitalNetB2` of QMCPy 2, in an order that suits its stopping rules.

        A rule does not know where the net ends, so give the rule ``n_limit=2**net.k``.

        Parameters
        ----------
        options
            For `DigitalNetB2`, such as `seed`, `replications` or a smaller `dimension`. By default
            the net is scrambled and shifted. ``randomize="DS"`` only shifts it, which keeps its
            lead on smooth integrands. Use that only with a rule that replicates, such as
            `CubQMCRepStudentT`: `CubQMCNetG` can then stop too early, with a wrong integral.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.polynomial_lattice(10, 3).to_qmcpy(seed=1).gen_samples(8).shape
        (8, 3)
        """
        try:
            import qmcpy
        except ImportError as error:
            raise ImportError("to_qmcpy needs QMCPy 2; run: pip install qmcpy") from error
        if qmcpy.__version__.startswith(("0.", "1.")):
            raise ImportError(
                f"to_qmcpy needs QMCPy 2, not {qmcpy.__version__}; run: pip install --upgrade qmcpy"
            )
        if not self.matrices.max() >> np.uint64(self._depth - 1):
            raise ValueError("QMCPy would misread this net, whose points all lie below 1/2")
        options = {"dimension": self.s, "randomize": "LMS DS", **options}
        return qmcpy.DigitalNetB2(generating_matrices=self._ordered.copy(), msb=True, **options)

    def save(self, path: Path, *, format: str | None = None) -> None:
        """Write the net, so that `load` reads it.

        Other programs draw a polynomial lattice in the order of its matrices, whose first points
        are not well spread. If they may stop early, save `net.prefix(net.k)` in its place.

        Parameters
        ----------
        path
            The file, which is written atomically.
        format
            "json" keeps the score and the origin. "plattice" and "dnet" are LDData's. By default it
            is JSON if the name ends so, and otherwise "plattice" where that holds the net.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> rule = kr.polynomial_lattice(8, 4)
        >>> rule.save("rule.txt")
        >>> kr.load("rule.txt") == rule
        True
        """
        kind = atomic.kind_of(atomic.checked("path", path))
        is_plattice = self.vector is not None and self.digits == self.k
        if format is None and kind in ("npy", "xlsx"):
            raise ValueError("a net is saved as text or JSON; write_points writes its points")
        if format is None:
            format = "json" if kind == "json" else "plattice" if is_plattice else "dnet"
        comments = []
        if self._weights is not None:
            comments.append(" ".join([WEIGHTS_COMMENT, *map(repr, self._weights.product)]))
        if checks.choice("format", format, ("json", "plattice", "dnet")) == "json":
            document.write(path, FORMAT, _to_fields(self))
        elif format == "dnet":
            header = {"dimensions": self.s, "points": 1 << self.k, "digits": self._depth}
            comments += ORDER_COMMENTS if self.vector is not None else ()
            ldtext.write(path, "dnet", header, self.matrices.tolist(), comments)
        elif is_plattice and self.vector is not None and self.modulus is not None:
            header = {"dimensions": self.s, "degree": self.k, "modulus": self.modulus}
            rows = [[component] for component in self.vector]
            ldtext.write(path, "plattice", header, rows, comments)
        else:
            raise ValueError('this net is no polynomial lattice of k digits; use format="dnet"')

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.points(), dtype)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DigitalNet):
            return NotImplemented
        return self._depth == other._depth and np.array_equal(self.matrices, other.matrices)

    def __hash__(self) -> int:
        return hash((self.s, self.k, self._depth))


def sequence(s: int) -> DigitalNet:
    """The first s axes of the package's own sequence."""
    matrices = _core.sequence_columns(s)
    return DigitalNet(s, matrices.shape[1], _core.NET_DIGITS, matrices)


def of_a_vector(modulus: int, vector: Sequence[int], digits: int | None = None) -> DigitalNet:
    """A polynomial lattice, whose `digits` are by default the degree of its modulus."""
    m = modulus.bit_length() - 1
    matrices = matrix.of_a_vector(modulus, vector, digits or m)
    return DigitalNet(len(vector), m, digits or m, matrices, tuple(vector), modulus)


def _to_fields(net: DigitalNet) -> dict[str, Any]:
    fields: dict[str, Any] = {"s": net.s, "k": net.k, "digits": net._depth}
    if net.vector is None:
        fields["matrices"] = net.matrices.tolist()
    for name in ("vector", "modulus", "generator", "method", "score"):
        if getattr(net, name) is not None:
            fields[name] = getattr(net, name)
    if net._weights is not None:
        fields |= dict(zip(("weights", "order_weights", "alpha"), net._weights, strict=True))
    if net.origin is not None:
        fields |= {"optimal": net.optimal, "origin": net.origin._asdict()}
    return fields


def _points_of(saved: dict[str, Any]) -> DigitalNet:
    s, k = checks.dimension(saved["s"]), checks.integer("k", saved["k"], 1, 64)
    digits = checks.integer("digits", saved["digits"], 1, checks.MAX_DEPTH)
    if ("vector" in saved) == ("matrices" in saved):
        raise ValueError('a net has either the field "vector" or "matrices"')
    if "matrices" in saved:
        net = DigitalNet(s, k, digits, checks.numerators("matrices", saved["matrices"], digits))
    else:
        k = checks.integer("k", k, 1, checks.MAX_DEGREE)
        modulus = checks.integer("modulus", saved.get("modulus"), 1 << k, (2 << k) - 1)
        vector = checks.numerators("vector", saved["vector"], k)
        if vector.shape != (s,):
            raise ValueError(f"the vector must have s = {s} components")
        net = of_a_vector(modulus, vector.tolist(), digits)
    if net.matrices.shape != (s, k):
        raise ValueError(f"the matrices must have shape ({s}, {k}), got {net.matrices.shape}")
    return net


def from_fields(saved: dict[str, Any]) -> DigitalNet:
    of_points = ("matrices", "vector", "modulus", "generator")
    of_searches = ("method", "score", "optimal", "origin", "weights", "order_weights", "alpha")
    document.expect(saved, ("s", "k", "digits"), optional=of_points + of_searches)
    net = _points_of(saved)
    found: dict[str, Any] = {"origin": origin_of(saved), "optimal": saved.get("optimal") is True}
    if "generator" in saved:
        generator = checks.integer("generator", saved["generator"], 0, (1 << net.k) - 1)
        ring = None if net.modulus is None else _core.Ring(net.modulus)
        if ring is None or net.vector != tuple(ring.power(generator, j) for j in range(net.s)):
            raise ValueError("the vector is not the powers of the generator")
        found["generator"] = generator
    if "method" in saved:
        found["method"] = checks.choice("method", saved["method"], METHODS)
    if "score" in saved:
        found["score"] = checks.nonnegative("score", saved["score"])
    if "weights" in saved:
        given = saved["weights"], saved.get("order_weights"), saved.get("alpha")
        found["_weights"] = weighing.checked(net.k, net.s, *given)
    return replace(net, **found)
