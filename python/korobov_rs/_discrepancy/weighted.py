"""The weighted star discrepancy, for product weights."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.budget import GRACE, Budget
from .._base.progress import Bar
from .._unions.union import KorobovUnion
from .driver import evaluate, fair_box
from .number import Bounded
from .options import Options, seconds_for
from .points import Points, PointsLike, checked, projected, require_in_cube, shape
from .result import Discrepancy, bracketed, exact_product, fraction_text, rounded_up, settled
from .run import Meter

# The largest weight of any subset lies between these, so no product of weights leaves the floats.
_LIGHTEST = 1e-150
_HEAVIEST = 1e150

# What a thread needs for each point of the least projection.
_POINT_BYTES = 68.0


@dataclass(frozen=True, eq=False, repr=False)
class WeightedDiscrepancy(Bounded):
    """A weighted star discrepancy, or a proved interval around it.

    `axes` is the worst subset found, counted from 0, and `weight` the exact product of its weights.
    `box` is the `Discrepancy` of the projection on those axes, whose `corner` has an end for each.
    The other attributes are as for a `Discrepancy`, and it serves as a number in the same way.
    """

    lower: float
    upper: float
    exact: bool
    axes: tuple[int, ...]
    weight: Fraction
    box: Discrepancy

    @property
    def value(self) -> float:
        """The nearest float if the result is exact, and otherwise `lower`."""
        return self.lower

    @property
    def fraction(self) -> Fraction:
        """`value` before rounding."""
        return self.weight * self.box.fraction

    def to_dict(self) -> dict[str, Any]:
        """The attributes as JSON takes them.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.weighted_star_discrepancy([[0.25]], 0.5).to_dict()["fraction"]
        '3/8'
        """
        plain = ("value", "lower", "upper", "exact", "axes")
        fields = {name: getattr(self, name) for name in plain}
        fractions = {name: fraction_text(getattr(self, name)) for name in ("fraction", "weight")}
        return fields | fractions | {"box": self.box.to_dict()}

    def __repr__(self) -> str:
        size = (
            f"value={self.value!r}" if self.exact else f"lower={self.lower!r}, upper={self.upper!r}"
        )
        return f"WeightedDiscrepancy({size}, exact={self.exact}, axes={self.axes})"


def _checked_weights(weights: ArrayLike, s: int, max_order: int) -> NDArray[np.float64]:
    given = checks.floats("weights", weights)
    if given.shape not in ((), (1,), (s,)):
        raise ValueError(
            f"weights must be one number, or one for each of {s} axes, got {given.shape}"
        )
    given = np.broadcast_to(given, (s,))
    is_sound = np.isfinite(given) & (given >= 0)
    if not is_sound.all():
        axis = int(is_sound.argmin())
        raise ValueError(
            f"weights must be finite and not negative, but that of axis {axis} is {given[axis]}"
        )
    if 0 < given.max() < _LIGHTEST or _heaviest(given, max_order) > _HEAVIEST:
        raise ValueError("the largest product of weights must be 0, or from 1e-150 to 1e150")
    return given


def _heaviest(weights: NDArray[np.float64], max_order: int) -> Fraction:
    """The largest weight of a subset."""
    first, *others = np.sort(weights)[::-1][:max_order].tolist()
    return exact_product([first, *(weight for weight in others if weight > 1)])


def _result(
    axes: tuple[int, ...], weights: NDArray[np.float64], box: Discrepancy, upper: Fraction | None
) -> WeightedDiscrepancy:
    """`upper` bounds all that has not been searched, if there is any."""
    weight = exact_product(weights[axis] for axis in axes)
    lower = weight * box.fraction
    if upper is None:
        return WeightedDiscrepancy(float(lower), float(lower), True, axes, weight, box)
    ends = abs(rounded_up(-lower)), rounded_up(max(lower, upper))
    return WeightedDiscrepancy(*ends, False, axes, weight, box)


def _is_all_axes(points: Points, weights: NDArray[np.float64], max_order: int) -> bool:
    """Whether no projection can beat the whole set."""
    if max_order < len(weights) or weights.min() < 1:
        return False
    return isinstance(points, KorobovUnion) or bool(points.max() < 1)


def _searched(
    points: Points, weights: NDArray[np.float64], max_order: int, options: Options, budget: Budget
) -> WeightedDiscrepancy:
    require_in_cube(points)
    # If all are 0, any axis will do.
    searched = weights.tolist() if weights.any() else [1.0]
    with Bar(options.progress) as bar:
        meter = Meter(bar, "weighted D*", budget)

        def watch(lower: float, upper: float, done: float) -> bool:
            if math.isfinite(upper):
                meter.show(lower, max(lower, upper), done)
            return not budget.is_spent()

        seconds = max(budget.remaining(), GRACE)
        found = _core.weigh(points, searched, max_order, options.workers, seconds, watch)

    upper = None
    if found.upper is not None:
        upper = min(Fraction(min(found.upper, _HEAVIEST)), _heaviest(weights, max_order))
    n = shape(points)[0]
    if found.worst is None:
        heaviest = (int(weights.argmax()),)
        fair = fair_box(projected(points, heaviest), options.workers, budget)
        return _result(heaviest, weights, bracketed(fair, n, 1), upper)
    axes, box = found.worst
    result = settled(box, n) if upper is None else bracketed(box, n, 1)
    return _result(tuple(axes), weights, result, upper)


def weighted_star_discrepancy(
    points: PointsLike,
    weights: ArrayLike,
    *,
    max_order: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> WeightedDiscrepancy:
    """The most, over subsets of the axes, of their weights' product times their star discrepancy.

    If the weights fall fast enough, this is exact in hundreds of dimensions. Some authors write the
    square root of that product; pass the roots of their weights.

    Parameters
    ----------
    points
        A union, or anything NumPy reads as n points in [0, 1]^s.
    weights
        One for each axis, in any order, or one for all. They may be 0, or above 1.
    max_order
        The most axes in a subset that counts.
    time_limit, workers, progress
        As for `star_discrepancy`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.weighted_star_discrepancy([[0.25, 0.25, 0.0], [0.75, 0.75, 0.0]], [1, 0.75, 0.25])
    WeightedDiscrepancy(value=0.328125, exact=True, axes=(0, 1))
    """
    options = Options(workers=checks.workers(workers), progress=progress)
    budget = Budget(seconds_for(time_limit))
    given = checked(points, is_evaluated=True)
    n, s = shape(given)
    # Of a union, only the axes that the search reaches are ever stored.
    _core.admit(1 if isinstance(given, KorobovUnion) else n, s)
    if not isinstance(given, KorobovUnion):
        size = _POINT_BYTES * n * options.workers
        _core.require_memory(size, "a projection", "use fewer points")
    most = s if max_order is None else min(checks.integer("max_order", max_order, 1), s)
    factors = _checked_weights(weights, s, most)
    if not _is_all_axes(given, factors, most):
        return _searched(given, factors, most, options, budget)
    whole = evaluate(given, options, budget)
    upper = None if whole.exact else _heaviest(factors, s) * Fraction(whole.upper)
    return _result(tuple(range(s)), factors, whole, upper)
