"""Random runs that meet the linear constraints, however thin a region those leave.

Each equality gives one real factor in terms of the others. The inequalities then cut a polytope
from the unit cube of the rest, and the core walks through it. A factor that is not linear in its
coordinate is replaced by its envelope, so the polytope may be too large, but is never too small.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import _core
from .._space.factors import Real, varies
from .._space.space import Space

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._space.factors import Factor, Floats
    from .constraints import Constraint

# A sum below this part of its terms is 0, and so is a polytope's width below this.
_NOTHING = 1e-12

# Further inequalities are left to the test that every run gets.
_MOST_WALLS = 1024

# About the steps of arithmetic in one batch, and the most runs in it.
_WORK = 1 << 25
_BATCH = 1 << 14


class NoRoomError(Exception):
    """The linear constraints leave no region, or only a flat one."""


class _System(NamedTuple):
    """Forms in the factors' values. Each has a coefficient for each factor, and then a constant."""

    # The value of each factor that an equality gives, by its place.
    solved: dict[int, Floats]
    at_most_zero: list[Floats]


def _substituted(form: Floats, place: int, solution: Floats) -> Floats:
    added = form[place] * solution
    total = form + added
    total[abs(total) <= _NOTHING * abs(added)] = 0.0
    total[place] = 0.0
    return np.asarray(total)


def _pivot(equality: Floats, factors: Sequence[Factor]) -> int | None:
    """The real factor to solve for. A linear one keeps the runs uniform."""

    def merit(place: int) -> tuple[bool, float]:
        slope, least, most = factors[place].envelope()
        return slope > 0, abs(equality[place]) * (slope + most - least)

    reals = [j for j, factor in enumerate(factors) if isinstance(factor, Real) and equality[j]]
    return max(reals, key=merit, default=None)


def _eliminated(constraints: Sequence[Constraint], factors: Sequence[Factor]) -> _System:
    names = [*(factor.name for factor in factors), None]
    equalities: list[Floats] = []
    inequalities: list[Floats] = []
    for form, is_equality in (linear for one in constraints for linear in one.linear):
        row = np.array([form.get(name, 0.0) for name in names])
        (equalities if is_equality else inequalities).append(row)

    solved: dict[int, Floats] = {}
    while equalities:
        equality = equalities.pop(0)
        place = _pivot(equality, factors)
        if place is None:
            inequalities += [equality, -equality]
            continue
        factor = factors[place]
        assert isinstance(factor, Real)
        for sign, bound in ((-1.0, factor.low), (1.0, factor.high)):
            if np.isfinite(bound):
                wall = np.zeros(len(names))
                wall[[place, -1]] = sign, -sign * bound
                inequalities.append(wall)
        solution = -equality / equality[place]
        solution[place] = 0.0
        equalities = [_substituted(form, place, solution) for form in equalities]
        inequalities = [_substituted(form, place, solution) for form in inequalities]
        solved = {j: _substituted(form, place, solution) for j, form in solved.items()}
        solved[place] = solution
    return _System(solved, inequalities)


def _wall(form: Floats, factors: Sequence[Factor]) -> Floats | None:
    """A form in the coordinates, with a unit normal, that is at most 0 wherever `form` is."""
    wall = np.zeros(len(form))
    terms = [form[-1]]
    for place in np.flatnonzero(form[:-1]).tolist():
        factor = factors[place]
        if varies(factor):
            slope, least, most = factor.envelope()
            wall[place] = form[place] * slope
            terms.append(min(form[place] * least, form[place] * most))
        else:
            terms.append(form[place] * factor.column(np.zeros(1))[0])
    wall[-1] = sum(terms)
    if not np.isfinite(wall).all():
        return None
    if wall[:-1].any():
        wall /= abs(wall[:-1]).max()
        return np.asarray(wall / np.linalg.norm(wall[:-1]))
    if wall[-1] > _NOTHING * np.abs(terms).sum():
        raise NoRoomError
    return None


def _centred(normals: Floats, offsets: Floats, point: Floats, pull: float) -> Floats:
    """Newton's method on the barrier of the walls, less `pull` times the last coordinate."""
    for _ in range(100):
        slacks = -offsets - normals @ point
        scaled = normals / slacks[:, None]
        gradient = scaled.sum(axis=0)
        gradient[-1] -= pull
        triangle = np.asarray(np.linalg.qr(scaled, mode="r"))
        half_step = np.linalg.solve(triangle.T, gradient)
        decrement = np.linalg.norm(half_step)
        step = -np.linalg.solve(triangle, half_step)
        point = point + step / (1 + max((scaled @ step).max(), 0.0) * 2)
        if decrement < 0.25:
            break
    return point


def _deep_point(normals: Floats, offsets: Floats) -> Floats:
    """A point whose distance from every wall is at least half the most that any point has."""
    count, dimension = normals.shape
    if not (offsets < dimension).all():
        raise NoRoomError
    # The last coordinate is the distance, which starts below 0.
    lifted = np.column_stack([normals, np.ones(count)])
    middle = np.full(dimension, 0.5)
    point = np.append(middle, (-offsets - normals @ middle).min() - 1)
    pull = 1.0
    while True:
        point = _centred(lifted, offsets, point, pull)
        # On the barrier's path, the best distance is at most this much more.
        gap = 2 * count / pull
        if point[-1] > gap:
            return point[:-1]
        if not point[-1] + gap > _NOTHING:
            raise NoRoomError
        pull *= 4


class Polytope:
    def __init__(self, constraints: Sequence[Constraint], factors: Sequence[Factor]) -> None:
        self._factors = factors
        self._solved, forms = _eliminated(constraints, factors)
        walls = [wall for form in forms if (wall := _wall(form, factors)) is not None]
        # A wall that misses the cube says nothing.
        walls = [wall for wall in walls if wall[:-1].clip(0).sum() + wall[-1] > 0][-_MOST_WALLS:]
        self._walked = np.flatnonzero(np.any(walls, axis=0)[:-1]) if walls else np.empty(0, np.intp)
        self.batch = max(_BATCH * 16 // max(len(factors), 16), 1)
        if not walls:
            return
        cuts = np.array(walls)
        axes = np.eye(len(self._walked))
        self._normals = np.vstack([cuts[:, self._walked], -axes, axes])
        self._offsets = np.concatenate([cuts[:, -1], np.zeros(len(axes)), -np.ones(len(axes))])
        self._point = _deep_point(self._normals, self._offsets)
        # The axes of the cube suit a corner of it, and those of the barrier suit a slab.
        barrier = np.linalg.svd(self._normals / self._slacks()[:, None], full_matrices=False)[2]
        self._directions = np.vstack([axes, barrier])
        self.batch = min(self.batch, max(_WORK // (len(self._directions) * len(self._offsets)), 64))

    def _slacks(self) -> Floats:
        return np.asarray(-self._offsets - self._normals @ self._point)

    def _walk(self, rng: np.random.Generator) -> Floats:
        rates = self._directions @ self._normals.T
        seed = int(rng.integers(1 << 63))
        points = _core.walk(self._point, self._slacks(), self._directions, rates, self.batch, seed)
        self._point = points[-len(self._point) :]
        return points.reshape(self.batch, -1)

    def draw(self, rng: np.random.Generator) -> Floats:
        """At most `batch` runs, each within the bounds of its factors."""
        points = rng.random((self.batch, len(self._factors)))
        if len(self._walked):
            points[:, self._walked] = self._walk(rng)
        runs = Space(self._factors).from_unit(points)
        is_inside = np.ones(len(runs), bool)
        for place, solution in self._solved.items():
            values = np.full(len(runs), solution[-1])
            for j in np.flatnonzero(solution[:-1]).tolist():
                values += solution[j] * self._factors[j].column(runs[:, j])
            factor = self._factors[place]
            assert isinstance(factor, Real)
            is_inside &= (factor.low <= values) & (values <= factor.high)
            runs[:, place] = values
        return runs[is_inside]
