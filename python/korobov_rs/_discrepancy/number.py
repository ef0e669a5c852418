"""Exact results as numbers."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.display import interval_text
from .order import Ordered

# These get the results themselves, so that nothing is rounded.
_COMPARISONS = (
    *(np.less, np.less_equal, np.equal, np.not_equal, np.greater_equal, np.greater),
    *(np.minimum, np.maximum, np.fmin, np.fmax),
)


def _on_either_side(
    operation: Callable[[Any, Any], Any],
) -> tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]:
    """The method of an operator, and its reflection."""

    def on_the_left(result: Bounded, other: Any) -> Any:
        return operation(float(result), other)

    def on_the_right(result: Bounded, other: Any) -> Any:
        return operation(other, float(result))

    return on_the_left, on_the_right


class Bounded(Ordered):
    """A value that is exact, and then serves as a number, or else lies in a proved interval."""

    __slots__ = ()

    if TYPE_CHECKING:

        @property
        def value(self) -> float: ...
        @property
        def upper(self) -> float: ...
        @property
        def exact(self) -> bool: ...
        @property
        def fraction(self) -> Fraction: ...
        def to_dict(self) -> dict[str, Any]: ...

    else:

        def __getattr__(self, name: str) -> Callable[[], Any]:
            """NumPy applies a function such as `log` to a list of objects by their methods."""
            if name == "round":
                return lambda **options: np.round(float(self), **options)
            function = vars(np).get(name)
            if not isinstance(function, np.ufunc) or function.nin != 1:
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            return lambda: function(float(self))

    def _ends(self) -> tuple[Fraction, Fraction]:
        fraction = self.fraction
        return fraction, fraction if self.exact else Fraction(self.upper)

    def __eq__(self, other: object) -> bool:
        """An interval equals only one with the same ends and the same box."""
        if isinstance(other, Bounded) and not (self.exact and other.exact):
            return self.to_dict() == other.to_dict()
        if isinstance(other, Bounded):
            return self.fraction == other.fraction
        if isinstance(other, Decimal | numbers.Real):
            number = float(other) if isinstance(other, np.floating) else other
            return self.exact and bool(self.fraction == number)
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self.fraction if self.exact else (self.value, self.upper))

    def __float__(self) -> float:
        if not self.exact:
            raise ValueError(
                "the search did not finish, so the discrepancy is only known to lie in "
                f"{interval_text(self.value, self.upper, 6)}; use .lower or .upper"
            )
        return self.value

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)

    def __round__(self, digits: int | None = None) -> float:
        return round(float(self), digits)

    def __neg__(self) -> float:
        return -float(self)

    __abs__ = __pos__ = __float__
    __add__, __radd__ = _on_either_side(operator.add)
    __sub__, __rsub__ = _on_either_side(operator.sub)
    __mul__, __rmul__ = _on_either_side(operator.mul)
    __truediv__, __rtruediv__ = _on_either_side(operator.truediv)
    __floordiv__, __rfloordiv__ = _on_either_side(operator.floordiv)
    __mod__, __rmod__ = _on_either_side(operator.mod)
    __pow__, __rpow__ = _on_either_side(operator.pow)

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        plain: Callable[[Any], Any] = np.asarray if function in _COMPARISONS else float
        operands = [plain(one) if isinstance(one, Bounded) else one for one in inputs]
        outcome = getattr(function, method)(*operands, **options)
        # np.quantile writes into such a sum. Its request for an array does not get here.
        return np.asarray(outcome) if function is np.add and inputs[0] is self else outcome
