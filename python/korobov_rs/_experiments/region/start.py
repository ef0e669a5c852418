"""A run that lies strictly inside linear constraints, from SciPy's mixed-integer solver."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.budget import Budget
from ..._io.space.factors import Floats
from . import solver
from .floating import Floating, Row
from .marginals import Marginal

# The solver tells apart about 1e-7. A thinner region is magnified by this factor, again and again.
_ZOOM = 1e5
_MOST_ZOOMS = 12

# To the solver, any larger bound is this one.
_FAR = 1e6

# The first try keeps a distribution within these quantiles, and thins a long list of levels.
_CENTRAL = (1e-3, 1 - 1e-3)
_COARSE_LEVELS = 64


class Variable(NamedTuple):
    """A factor's value is `origin + scale * z`, for a z from `least` to `most`."""

    origin: float
    scale: float
    least: float
    most: float
    is_integer: bool = False
    # For levels that are not evenly spaced: all that z may be.
    choices: Floats | None = None


class Rows(NamedTuple):
    """Each row of the matrix times the values is at most its bound, or equal to it."""

    matrix: Floats
    bounds: Floats
    is_equality: NDArray[np.bool_]
    # The rows with a real factor must hold with room to spare.
    needs_room: NDArray[np.bool_]

    def slacks(self, values: Floats) -> Floats:
        # A matrix product would round differently in each BLAS.
        return np.asarray(self.bounds - (self.matrix * values).sum(axis=1))

    def has_room(self, values: Floats) -> bool:
        sizes = abs(self.bounds) + abs(self.matrix * values).sum(axis=1)
        return bool((self.slacks(values) > 1e-15 * sizes)[self.needs_room].all())


@np.errstate(over="ignore")
def _deepest(variables: Sequence[Variable], rows: Rows, budget: Budget) -> tuple[Floats, float]:
    """The values that leave the most room, and that room in units of their scales, or -inf."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint

    origins, scales, least, most, is_integer = map(np.array, list(zip(*variables, strict=True))[:5])
    scaled = rows.matrix * scales
    norms = abs(scaled).max(axis=1)
    norms[norms == 0] = 1.0
    upper = np.clip(rows.slacks(origins) / norms, -1e18, 1e18)
    lower = np.where(rows.is_equality, upper, -np.inf)

    # The unknowns are each z, the room, and a binary for each choice.
    listed = [(j, one.choices) for j, one in enumerate(variables) if one.choices is not None]
    binaries = sum(len(choices) for _, choices in listed)
    count = len(variables) + 1
    links = sparse.lil_array((2 * len(listed), count + binaries))
    first = count
    for i, (j, choices) in enumerate(listed):
        links[2 * i, j] = -1.0
        links[2 * i, first : first + len(choices)] = choices
        links[2 * i + 1, first : first + len(choices)] = 1.0
        first += len(choices)
    totals = np.tile([0.0, 1.0], len(listed))
    own = sparse.csr_array(np.column_stack([scaled / norms[:, None], rows.needs_room]))
    padded = sparse.hstack([own, sparse.csr_array((len(upper), binaries))])

    costs = np.zeros(count + binaries)
    costs[count - 1] = -1.0
    found = solver.solved(
        budget,
        costs,
        integrality=np.r_[is_integer, 0, np.ones(binaries)],
        bounds=Bounds(np.r_[least, -1, np.zeros(binaries)], np.r_[most, 1, np.ones(binaries)]),
        constraints=LinearConstraint(
            sparse.vstack([padded, links]), np.r_[lower, totals], np.r_[upper, totals]
        ),
    )
    if found is None:
        return origins, -math.inf
    z = np.where(is_integer, np.rint(found[: count - 1]), found[: count - 1])
    for j, choices in listed:
        z[j] = choices[abs(choices - z[j]).argmin()]
    return origins + scales * z, float(found[count - 1])


def _inside(variables: Sequence[Variable], rows: Rows, budget: Budget) -> Floats | None:
    """The value of each variable. The rows must include the bounds of the real ones."""
    largest = np.maximum(abs(rows.matrix).max(axis=1), 1.0)
    rows = rows._replace(matrix=rows.matrix / largest[:, None], bounds=rows.bounds / largest)
    values, room = _deepest(variables, rows, budget)
    parts: list[Any] = [part[rows.needs_room] for part in rows]
    real_rows = Rows(*parts)
    for zooms in range(1, _MOST_ZOOMS):
        if room > -math.inf and rows.has_room(values):
            return values
        if room < -10 / _ZOOM:
            break
        is_real = [not one.is_integer and one.choices is None for one in variables]
        nearby = [
            Variable(value, one.scale * is_free / _ZOOM**zooms, -_FAR, _FAR)
            for value, one, is_free in zip(values, variables, is_real, strict=True)
        ]
        values, room = _deepest(nearby, real_rows, budget)
    return None


def _support(marginal: Marginal, is_coarse: bool) -> tuple[float, float]:
    if marginal.kind == "quantiles" and is_coarse:
        least, most = np.interp(_CENTRAL, marginal.lists[1], marginal.lists[0]).tolist()
        return least, most
    return marginal.support


def _variable(marginal: Marginal, is_coarse: bool) -> Variable:
    values = marginal.lists[0]
    if marginal.kind == "range":
        return Variable(values[0], values[1], 0, values[2] - 1, is_integer=True)
    if marginal.kind == "levels":
        width = values[-1] - values[0]
        tried = [*values[: -1 : 1 + is_coarse * len(values) // _COARSE_LEVELS], values[-1]]
        return Variable(values[0], width, 0, 1, choices=(np.array(tried) - values[0]) / width)
    least, most = _support(marginal, is_coarse=True)
    return Variable(least, most - least, -math.inf, math.inf)


def _found(system: Floating, is_coarse: bool, budget: Budget) -> Floats | None:
    variables = [_variable(marginal, is_coarse) for marginal in system.marginals]
    supports = [_support(marginal, is_coarse) for marginal in system.marginals]
    roomy = system.of_reals + system.bounds(supports)
    rows = [*roomy, *system.of_levels, Row([], 1.0)]
    is_equality = np.array([row.is_equality for row in rows])
    needs_room = np.arange(len(rows)) < len(roomy)
    return _inside(variables, Rows(*system.dense(rows), is_equality, needs_room), budget)


def find(system: Floating, budget: Budget) -> Floats | None:
    """The value of each factor, or None if the solver sees no room."""
    values = None
    if any(len(marginal.lists[0]) >= _COARSE_LEVELS for marginal in system.marginals):
        values = _found(system, True, budget)
    if values is None:
        values = _found(system, False, budget)
    if values is not None:
        for j, (terms, bound, _, _) in system.solutions.items():
            values[j] = sum(weight * values[k] for k, weight in terms) - bound
    return values
