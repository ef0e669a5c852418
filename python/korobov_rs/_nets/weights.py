"""The weights of the figure of merit P_alpha."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base import checks

# The lightest frequency that matters weighs 2^(-alpha m). Past this, it would leave the floats.
_MOST_DIGITS = 900

# Below 2 to this power, a term of the merit would soon lose digits.
_LEAST_EXPONENT = -1000


class Weights(NamedTuple):
    """Product and order-dependent weights, and the smoothness. The core reads these."""

    product: tuple[float, ...]
    # A further factor for the subsets of 1, 2, ... axes. None is 1 for all.
    orders: tuple[float, ...] | None = None
    alpha: float = 2.0


def default(s: int) -> Weights:
    """Equal weights that sum to 1, so that small subsets count the most in any dimension."""
    return Weights((1 / s,) * s)


def _not_negative(name: str, given: Any) -> tuple[float, ...]:
    values = np.atleast_1d(checks.floats(name, given))
    if values.ndim != 1 or not values.size:
        raise ValueError(f"{name} must be a number or a list of numbers, got shape {values.shape}")
    is_sound = np.isfinite(values) & (values >= 0)
    if not is_sound.all():
        index = int(is_sound.argmin())
        raise ValueError(
            f"{name} must be finite and not negative, but {name}[{index}] is {values[index]}"
        )
    if not values.any():
        raise ValueError(f"{name} are all 0, so every net would have the merit 0")
    return tuple(values.tolist())


def checked(m: int, s: int, weights: Any, order_weights: Any, alpha: Any) -> Weights:
    """The weights for a net of 2^m points in s dimensions."""
    alpha = checks.real("alpha", alpha)
    if not 1 < alpha <= _MOST_DIGITS / m:
        raise ValueError(
            f"alpha must be above 1, and for m = {m} at most {_MOST_DIGITS / m:.4g}, got {alpha}"
        )
    orders = None if order_weights is None else _not_negative("order_weights", order_weights)[:s]
    while orders and not orders[-1]:
        orders = orders[:-1]
    if orders == ():
        raise ValueError(f"order_weights are 0 for all subsets of {s} axes")
    if weights is not None:
        product = _not_negative("weights", weights)
    else:
        product = default(s).product if orders is None else (1.0,)
    if len(product) not in (1, s):
        raise ValueError(
            f"weights must be one number, or one for each of {s} axes, got {len(product)}"
        )
    return Weights(product * (s // len(product)), orders, alpha)


def require_no_underflow(m: int, weights: Weights) -> None:
    """A search tells lattices apart by subsets of two axes or more, so some must weigh enough."""
    falling = np.sort(weights.product)[::-1]
    orders = np.ones(len(falling)) if weights.orders is None else np.array(weights.orders)
    with np.errstate(divide="ignore"):
        by_size = np.log2(falling[: len(orders)]).cumsum() + np.log2(orders)
    heaviest = by_size[1:].max(initial=-np.inf)
    if -np.inf < heaviest < weights.alpha * m + _LEAST_EXPONENT:
        raise ValueError(
            f"the weights underflow: no subset of two axes or more weighs over 2^{heaviest:.0f}, "
            f"and with this m and alpha, one must reach 2^{weights.alpha * m + _LEAST_EXPONENT:.0f}"
        )
