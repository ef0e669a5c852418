"""Sets that are made to be proved: an orthogonal array, and a heap at the top corner.

The array has q^2 points, and any two of its axes show each pair of q levels once. So the second
moment bounds its closed boxes as well as it can any set's. The heap has just under a share epsilon
of all points, which lowers the share in every closed box. The levels lie as low as that bound
allows, which favours the open boxes.

Nothing here is a proof: the evaluator judges each set from its points, like any other.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

# With more levels, the evaluator would merge some of them.
MOST_LEVELS = 283
MOST_COORDINATES = 1 << 24

# Below this, the bound on closed boxes leaves no room for the open ones.
LEAST_EPSILON = 0.15

# Past this, a larger heap would only add points.
_MOST_EPSILON = 1 / 3

# The heap's coordinate. It is below 1, as the definition of N(epsilon, s) asks.
_TOP = 1 - 2.0**-30

# The heap and the closed boxes stay this far below epsilon, which covers the steps of the proofs.
_MARGIN = 8e-4

# The top level's volume stays this much above what the box around the whole array needs.
_ROOM_AT_THE_TOP = 0.99


def two_points(s: int) -> NDArray[np.float64]:
    """A set whose star discrepancy is 1/2."""
    return np.array([[0.0] * s, [_TOP] * s])


def orders(s: int) -> list[int]:
    """The rising primes q that give a set in s dimensions."""
    fitting = (q for q in range(max(s, 5), MOST_LEVELS + 1) if q * q * s <= 0.75 * MOST_COORDINATES)
    return [q for q in fitting if all(q % divisor for divisor in range(2, math.isqrt(q) + 1))]


def _closed_bound(costs: NDArray[np.float64], s: int, share: float) -> float:
    """What the second moment will give, if the array has this share and its levels these -log z."""
    above = np.arange(len(costs)) / len(costs)
    odds = np.linspace(0, 8, 1000)
    volumes = np.exp(-s * np.interp(odds / s, above / (1 - above), costs))
    return float((share / (1 + odds) - volumes).max())


def _levels(q: int, s: int, share: float, epsilon: float, gap: float) -> NDArray[np.float64]:
    """The falling coordinates: a power of evenly spaced ones, times the top level."""
    top_cost = min(gap / q, -_ROOM_AT_THE_TOP * math.log(share - epsilon) / s)
    even_costs = -np.log1p(-np.arange(q) / q)
    low, high = 0.0, 4.0
    for _ in range(30):
        power = (low + high) / 2
        is_too_low = _closed_bound(top_cost + power * even_costs, s, share) > epsilon
        low, high = (low, power) if is_too_low else (power, high)
    return np.exp(-top_cost - low * even_costs)


def array_and_heap(
    s: int, epsilon: float, q: int, gap: float, rng: np.random.Generator
) -> NDArray[np.float64]:
    """A set that may reach epsilon. Its top level is at most `gap` / q below 1."""
    aim = min(epsilon, _MOST_EPSILON) - _MARGIN
    heap = int(q * q * aim / (1 - aim))
    levels = _levels(q, s, q * q / (q * q + heap), aim, gap)
    points = np.full((q * q + heap, s), _TOP)
    intercepts, slopes = np.divmod(np.arange(q * q), q)
    for axis in range(s):
        # In one order on all axes, the top levels would share a point, and open boxes would be bad.
        points[: q * q, axis] = rng.permutation(levels)[(intercepts + slopes * axis) % q]
    return points
