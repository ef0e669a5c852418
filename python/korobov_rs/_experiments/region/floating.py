"""A system in floats, with its factors known by their indices."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._base.budget import Budget
from ..._io.space.factors import Floats, Levels
from ..._io.space.space import Space
from ..constraints.linear import Form, Linear
from . import lattice, marginals
from .marginals import Marginal
from .system import NoRoomError, System

# Further inequalities are left to the test that every run gets.
_MOST_ROWS = 1024

# The part of the time for the tables of the distributions.
_TABLES_SHARE = 0.3


class Row(NamedTuple):
    """A sum of factors, by their indices, that is at most `bound`. The core reads these."""

    terms: list[tuple[int, float]]
    bound: float
    is_equality: bool = False
    # The real factor that an equality is solved for.
    solved: int | None = None


def between(terms: list[tuple[int, float]], least: float, most: float) -> list[Row]:
    return [Row(terms, most), Row([(j, -weight) for j, weight in terms], -least)]


class Floating:
    def __init__(self, system: System, space: Space, budget: Budget) -> None:
        self.space, self._budget = space, budget
        self._indices = {name: j for j, name in enumerate(space.names)}
        self._levels = {factor.name: factor for factor in space if isinstance(factor, Levels)}
        # A solved factor is the sum of its row's terms, less the bound.
        self.solutions = {self._indices[x]: self._row(form) for x, form in system.solved.items()}
        self.of_reals = [self._row(one.form) for one in system.of_reals[:_MOST_ROWS]]
        # The comparisons of levels as one row each, and as inequalities alone.
        self.of_levels: list[Row] = []
        self.around_levels: list[Row] = []
        for one in system.of_levels[: _MOST_ROWS - len(self.of_reals)]:
            self._add_of_levels(one)

    def _row(self, form: Form) -> Row:
        terms = [(self._indices[x], float(weight)) for x, weight in form.items() if x is not None]
        return Row(terms, -float(form.get(None, 0)))

    def _add_of_levels(self, one: Linear) -> None:
        """The bound of an inequality lies halfway between two sums, where no rounding reaches."""
        row = self._row(one.form)
        origin, unit, least, most = lattice.bounds(one, self._levels)
        above = float(origin + unit * (most + Fraction(1, 2)))
        if least is None:
            self.of_levels.append(row._replace(bound=above))
            self.around_levels.append(self.of_levels[-1])
        elif least <= most:
            below = float(origin + unit * (least - Fraction(1, 2)))
            self.of_levels.append(row._replace(is_equality=True))
            self.around_levels += between(row.terms, below, above)
        else:
            raise NoRoomError

    @functools.cached_property
    def marginals(self) -> list[Marginal]:
        seconds = _TABLES_SHARE * self._budget.remaining() / len(self.space)
        return [marginals.of(factor, self._budget.within(seconds)) for factor in self.space]

    def bounds(self, supports: Sequence[tuple[float, float]]) -> list[Row]:
        """The bounds of the real factors. Those of a solved one go on its solution."""
        rows = []
        for j, (least, most) in enumerate(supports):
            terms, bound, _, _ = self.solutions.get(j, Row([(j, 1.0)], 0.0))
            if any(self.marginals[k].is_real for k, _ in terms):
                rows += between(terms, least + bound, most + bound)
        return rows

    def dense(self, rows: Sequence[Row]) -> tuple[Floats, Floats]:
        """The matrix and the bounds."""
        matrix = np.zeros((len(rows), len(self.space)))
        for i, row in enumerate(rows):
            for j, weight in row.terms:
                matrix[i, j] = weight
        return matrix, np.array([row.bound for row in rows])

    def values(self, runs: Floats) -> Floats:
        """The runs with each level's value in place of its code."""
        columns = [factor.column(runs[:, j]) for j, factor in enumerate(self.space)]
        return np.column_stack(columns).astype(float)
