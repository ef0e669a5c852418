"""Random runs that meet linear comparisons, however thin a region those leave."""

from __future__ import annotations

import contextlib
import math
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import _core
from .._space.distributions import quantile_table
from .._space.factors import Distribution, Levels, Logarithmic, Real
from . import lattice, start
from .start import Variable
from .system import NoRoomError

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from .._base.budget import Budget
    from .._constraints.linear import Form, Linear
    from .._space.factors import Factor, Floats
    from .._space.space import Space
    from .system import System

# Further inequalities are left to the test that every run gets.
_MOST_ROWS = 1024

# About the steps of arithmetic in one batch, and the most coordinates in it.
_WORK = 1 << 24
_COORDINATES = 1 << 17

# The walk fits its directions so many times before its runs count, for at most this share of time.
_WARM_UPS, _WARM_UP_SHARE = 12, 0.15

# Of so many independent runs, one that is inside is a start, and the second figure needs no walk.
_TRIALS, _ENOUGH_INSIDE = 512, 32

# The solver first tries within these quantiles of a distribution, and so many of a long list.
_CENTRAL, _COARSE_LEVELS = (1e-3, 1 - 1e-3), 64


class Marginal(NamedTuple):
    """A factor's own distribution. The core reads these."""

    kind: str
    lists: list[list[float]]


class Row(NamedTuple):
    """A sum of factors, by their indices, that is at most `bound`. The core reads these."""

    terms: list[tuple[int, float]]
    bound: float
    is_equality: bool = False
    # The real factor that an equality is solved for.
    solved: int | None = None


def _marginal(factor: Factor) -> Marginal:
    if isinstance(factor, Distribution):
        return Marginal("quantiles", [part.tolist() for part in quantile_table(factor)])
    if isinstance(factor, Real):
        kind = "log" if isinstance(factor, Logarithmic) else "uniform"
        return Marginal(kind, [[factor.low, factor.high]])
    if isinstance(factor.levels, range):
        return Marginal("range", [[factor.levels.start, factor.levels.step, factor.count]])
    log_shares = np.zeros(factor.count) if factor.shares is None else np.log(factor.shares)
    return Marginal("levels", [list(map(float, factor.levels)), log_shares.tolist()])


def _support(marginal: Marginal, is_coarse: bool) -> tuple[float, float]:
    """That of a real factor."""
    values = marginal.lists[0]
    if marginal.kind == "quantiles" and is_coarse:
        least, most = np.interp(_CENTRAL, marginal.lists[1], values).tolist()
        return least, most
    return values[0], values[-1]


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


def _row(form: Form, indices: Mapping[str, int]) -> Row:
    terms = [(indices[name], float(weight)) for name, weight in form.items() if name is not None]
    return Row(terms, -float(form.get(None, 0)))


def _row_of_levels(one: Linear, levels: Mapping[str, Levels], indices: Mapping[str, int]) -> Row:
    """The bound of an inequality lies halfway between two sums, where no rounding reaches."""
    row = _row(one.form, indices)
    origin, unit, least, most = lattice.bounds(one, levels)
    if least is None:
        return row._replace(bound=float(origin + unit * (most + Fraction(1, 2))))
    if least > most:
        raise NoRoomError
    return row._replace(is_equality=True)


class Walk:
    """The factors that the system names are walked, and the others are drawn by themselves.

    If enough independent runs meet it, all are drawn so, and the tests reject the rest.
    """

    def __init__(
        self, system: System, space: Space, budget: Budget, rng: np.random.Generator
    ) -> None:
        self._space = space
        comparisons = (system.of_reals + system.of_levels)[:_MOST_ROWS]
        named = set(system.solved).union(*system.solved.values(), *(x.form for x in comparisons))
        self._walked = [j for j, factor in enumerate(space) if factor.name in named]
        self.batch = max(_COORDINATES // max(len(space), 8), 1)
        if not self._walked:
            return
        walked = space.part(self._walked)
        indices = {name: j for j, name in enumerate(walked.names)}
        levels = {factor.name: factor for factor in walked if isinstance(factor, Levels)}
        self._solutions = {indices[x]: _row(form, indices) for x, form in system.solved.items()}
        of_reals = [_row(one.form, indices) for one in system.of_reals[:_MOST_ROWS]]
        of_levels = [_row_of_levels(x, levels, indices) for x in comparisons[len(of_reals) :]]
        inside = self._inside(walked, of_reals + of_levels, rng)
        if len(inside) >= _ENOUGH_INSIDE:
            self._walked = []
            return
        self._marginals = list(map(_marginal, walked))
        first = inside[0] if len(inside) else self._start(of_reals, of_levels, budget)

        equalities = [
            Row([(j, 1.0), *((k, -weight) for k, weight in terms)], -bound, True, j)
            for j, (terms, bound, _, _) in self._solutions.items()
        ]
        rows = equalities + of_reals + of_levels
        self._walk = _core.Walk(self._marginals, rows, first.tolist(), int(rng.integers(1 << 63)))
        sweep = len(walked) * (len(walked) + len(rows))
        self.batch = min(self.batch, max(_WORK // sweep, 64))
        warming = budget.part(_WARM_UP_SHARE)
        for _ in range(_WARM_UPS):
            self._walk.draw(max(len(walked), 32))
            self._walk.forget()
            if warming.is_spent():
                break

    def _dense(self, rows: Sequence[Row]) -> tuple[Floats, Floats]:
        matrix = np.zeros((len(rows), len(self._walked)))
        for i, row in enumerate(rows):
            for j, weight in row.terms:
                matrix[i, j] = weight
        return matrix, np.array([row.bound for row in rows])

    def _inside(self, walked: Space, rows: list[Row], rng: np.random.Generator) -> Floats:
        """The values of those of some independent runs that meet the rows."""
        if self._solutions or any(row.is_equality for row in rows):
            return np.empty((0, len(walked)))
        runs = walked.from_unit(rng.random((_TRIALS, len(walked))))
        values = np.column_stack([x.column(runs[:, j]) for j, x in enumerate(walked)]).astype(float)
        matrix, bounds = self._dense(rows)
        sums = np.einsum("ij,kj->ik", values, matrix)
        return np.asarray(values[(sums < bounds).all(axis=1)])

    def _bounds(self, is_coarse: bool) -> list[Row]:
        """Those of the real factors. A solved one has them on its solution, if that can move."""
        rows = []
        for j, marginal in enumerate(self._marginals):
            terms, bound, _, _ = self._solutions.get(j, Row([(j, 1.0)], 0.0))
            if any(self._marginals[k].kind not in ("range", "levels") for k, _ in terms):
                least, most = _support(marginal, is_coarse)
                rows.append(Row(terms, most + bound))
                rows.append(Row([(k, -weight) for k, weight in terms], -least - bound))
        return rows

    def _start(self, of_reals: list[Row], of_levels: list[Row], budget: Budget) -> Floats:
        def found(is_coarse: bool) -> Floats:
            variables = [_variable(marginal, is_coarse) for marginal in self._marginals]
            roomy = of_reals + self._bounds(is_coarse)
            rows = [*roomy, *of_levels, Row([], 1.0)]
            is_equality = np.array([row.is_equality for row in rows])
            needs_room = np.arange(len(rows)) < len(roomy)
            dense = start.Rows(*self._dense(rows), is_equality, needs_room)
            return start.find(variables, dense, budget)

        values = None
        if any(len(marginal.lists[0]) >= _COARSE_LEVELS for marginal in self._marginals):
            with contextlib.suppress(NoRoomError):
                values = found(is_coarse=True)
        if values is None:
            values = found(is_coarse=False)
        for j, (terms, bound, _, _) in self._solutions.items():
            values[j] = sum(weight * values[k] for k, weight in terms) - bound
        return values

    def draw(self, rng: np.random.Generator) -> Floats:
        runs = np.empty((self.batch, len(self._space)))
        others = sorted(set(range(len(self._space))) - set(self._walked))
        runs[:, others] = self._space.part(others).from_unit(rng.random((self.batch, len(others))))
        if self._walked:
            runs[:, self._walked] = self._walk.draw(self.batch).reshape(self.batch, -1)
        return runs
