"""A run that lies strictly inside linear constraints, from SciPy's mixed-integer solver."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .system import NoRoomError, OutOfTimeError

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

    from .._base.budget import Budget
    from .._space.factors import Floats

# The solver tells apart about 1e-7. A thinner region is magnified this much, so many times.
_ZOOM, _MOST_ZOOMS = 1e5, 12

# To the solver, any larger bound is this one.
_FAR = 1e6

# The seconds that it gets where there is no time limit.
_LONGEST = 60.0
_TIMED_OUT = 1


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
    # Those with a real factor must hold with room to spare.
    needs_room: NDArray[np.bool_]

    def slacks(self, values: Floats) -> Floats:
        # A matrix product would round differently in each BLAS.
        return np.asarray(self.bounds - (self.matrix * values).sum(axis=1))

    def has_room(self, values: Floats) -> bool:
        sizes = abs(self.bounds) + abs(self.matrix * values).sum(axis=1)
        return bool((self.slacks(values) > 1e-15 * sizes)[self.needs_room].all())


def _solved(budget: Budget, *problem: Any, **details: Any) -> Any:
    """The solver heeds no signal, so it runs in a thread that can be left behind."""
    from scipy.optimize import milp

    seconds = min(max(budget.remaining(), 1.0), _LONGEST)
    # Undoing its presolve, HiGHS may print a line on standard output.
    options: Any = {"time_limit": seconds, "mip_rel_gap": 1.0, "presolve": False}
    outcomes = []

    def solve() -> None:
        outcomes.append(milp(*problem, **details, options=options))

    thread = threading.Thread(target=solve, daemon=True)
    thread.start()
    # However late it is, an easy problem is worth a moment.
    thread.join(0.25)
    while thread.is_alive() and not budget.is_spent():
        thread.join(0.02)
    if not outcomes or (outcomes[0].status == _TIMED_OUT and outcomes[0].x is None):
        raise OutOfTimeError
    return outcomes[0].x


@np.errstate(over="ignore")
def _deepest(variables: Sequence[Variable], rows: Rows, budget: Budget) -> tuple[Floats, float]:
    """The values that leave the most room, and that room in units of their scales."""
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
    found = _solved(
        budget,
        costs,
        integrality=np.r_[is_integer, 0, np.ones(binaries)],
        bounds=Bounds(np.r_[least, -1, np.zeros(binaries)], np.r_[most, 1, np.ones(binaries)]),
        constraints=LinearConstraint(
            sparse.vstack([padded, links]), np.r_[lower, totals], np.r_[upper, totals]
        ),
    )
    if found is None:
        raise NoRoomError
    z = np.where(is_integer, np.rint(found[: count - 1]), found[: count - 1])
    for j, choices in listed:
        z[j] = choices[abs(choices - z[j]).argmin()]
    return origins + scales * z, float(found[count - 1])


def find(variables: Sequence[Variable], rows: Rows, budget: Budget) -> Floats:
    """The value of each variable. The rows must include the bounds of the real ones."""
    largest = np.maximum(abs(rows.matrix).max(axis=1), 1.0)
    rows = rows._replace(matrix=rows.matrix / largest[:, None], bounds=rows.bounds / largest)
    values, room = _deepest(variables, rows, budget)
    parts: list[Any] = [part[rows.needs_room] for part in rows]
    real_rows = Rows(*parts)
    for zooms in range(1, _MOST_ZOOMS):
        if rows.has_room(values):
            return values
        if room < -10 / _ZOOM:
            break
        is_real = [not one.is_integer and one.choices is None for one in variables]
        nearby = [
            Variable(value, one.scale * is_free / _ZOOM**zooms, -_FAR, _FAR)
            for value, one, is_free in zip(values, variables, is_real, strict=True)
        ]
        values, room = _deepest(nearby, real_rows, budget)
    raise NoRoomError
