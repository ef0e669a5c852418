"""Random runs that meet a system, by the surest method that serves each of its parts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.budget import GRACE, LONG_GRACE, Budget
from ..._io.space.factors import Floats, Levels
from ..._io.space.space import Space
from ..constraints.linear import Linear
from . import proof, start
from .diagram import Diagram
from .floating import Floating
from .sequential import Sequential
from .system import NoRoomError, NotFoundError, System, names_of, parts_of
from .walk import Walk

# The most coordinates in one batch.
_COORDINATES = 1 << 17

# The share of the time after which the trial of a method ends.
_TRIAL_SHARE = 0.1

# The trial of independent runs has this batch size, and at most this many batches.
_TRIAL_BATCH = 32
_TRIAL_BATCHES = 16

# If this share of the independent runs is feasible, plain rejection sampling serves.
_ENOUGH_INSIDE = 1 / 16

# Sequential sampling serves if its pilot batches keep enough runs.
_PILOT_BATCHES = 4
_ENOUGH_KEPT = 64

# A factor with more levels than this is left out of a diagram that would be too large.
_FEW_LEVELS = 1 << 10

# The most seconds for proving that there is no room.
_PROOF_SECONDS = 10.0


class Source:
    """The factors that the system does not need to name are drawn by themselves."""

    def __init__(
        self, system: System, space: Space, count: int, budget: Budget, rng: np.random.Generator
    ) -> None:
        self._space, self._count, self._budget, self._rng = space, count, budget, rng
        # With the indices of their factors.
        self._parts: list[tuple[list[int], Diagram | Sequential | Walk]] = []
        # The factors with levels that a walk moves, and so may fail to reach.
        self.walked_levels: list[str] = []
        for part in parts_of(system):
            named = names_of(part)
            indices = [j for j, factor in enumerate(space) if factor.name in named]
            if (method := self._method(part, space.part(indices))) is not None:
                self._parts.append((indices, method))
        most = max(_COORDINATES // max(len(space), 8), 1)
        self.batch = min([most, *(method.batch for _, method in self._parts)])

    def _method(self, part: System, space: Space) -> Diagram | Sequential | Walk | None:
        """How to sample one part. None is plain rejection, as enough independent runs meet it."""
        levels = [factor for factor in space if isinstance(factor, Levels)]
        # If that is the whole space, the caller has found its diagram too large.
        is_too_large = len(levels) == len(self._space)
        diagram = None if is_too_large else self._diagram(part.of_levels, levels)
        if diagram is not None and len(diagram.factors) == len(space) and not part.of_reals:
            return diagram
        system = Floating(part, space, self._budget)
        inside, is_ample = self._independent(system)
        if is_ample:
            return None
        if levels:
            short = [factor for factor in levels if factor.count <= _FEW_LEVELS]
            if diagram is None and len(short) < len(levels):
                diagram = self._diagram(part.of_levels, short)
            sequential = Sequential(system, diagram)
            pilot = self._pilot(sequential)
            if _PILOT_BATCHES * len(pilot[-1]) >= max(_ENOUGH_KEPT, self._count / 2):
                return sequential
            inside = np.concatenate([inside, *pilot[::-1]])
        first = system.values(inside[:1])[0] if len(inside) else self._start(part, system)
        self.walked_levels += [factor.name for factor in levels]
        return Walk(system, first, self._budget, self._rng)

    @staticmethod
    def _diagram(comparisons: Sequence[Linear], levels: list[Levels]) -> Diagram | None:
        """The diagram of the comparisons that read these `levels` alone."""
        known = {None, *(factor.name for factor in levels)}
        own = [one for one in comparisons if one.form.keys() <= known]
        read = [factor for factor in levels if any(factor.name in one.form for one in own)]
        return Diagram.of(own, read) if own else None

    def _independent(self, system: Floating) -> tuple[Floats, bool]:
        """The feasible runs among some independent ones, and whether they are enough."""
        space, rows = system.space, system.of_reals + system.of_levels
        if system.solutions or any(row.is_equality for row in rows):
            return np.empty((0, len(space))), False
        matrix, bounds = system.dense(rows)
        trial, batches = self._budget.part(_TRIAL_SHARE, GRACE), []
        for _ in range(_TRIAL_BATCHES):
            runs = space.from_unit(self._rng.random((_TRIAL_BATCH, len(space))))
            sums = np.einsum("ij,kj->ik", system.values(runs), matrix)
            batches.append(runs[(sums < bounds).all(axis=1)])
            if trial.is_spent():
                break
        inside = np.concatenate(batches)
        return inside, len(inside) >= _ENOUGH_INSIDE * _TRIAL_BATCH * len(batches)

    def _pilot(self, sequential: Sequential) -> list[Floats]:
        """The first batches of sequential sampling, which find the heaviest weights."""
        trial, batches = self._budget.part(_TRIAL_SHARE, GRACE), []
        for _ in range(_PILOT_BATCHES):
            batches.append(sequential.draw(sequential.batch, self._rng))
            if trial.is_spent():
                break
        return batches

    def _start(self, part: System, system: Floating) -> Floats:
        """A walk's first run. The solver works in floats, so its failure proves nothing."""
        if (values := start.find(system, self._budget)) is not None:
            return values
        seconds = min(max(self._budget.remaining(), LONG_GRACE), _PROOF_SECONDS)
        if proof.has_no_room(part, system.space, self._budget.within(seconds)):
            raise NoRoomError
        raise NotFoundError("its region is too thin for floats")

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Up to `count` runs."""
        drawn = []
        for indices, method in self._parts:
            drawn.append((indices, method.draw(count, rng)))
            count = len(drawn[-1][1])
        runs = np.empty((count, len(self._space)))
        for indices, part in drawn:
            runs[:, indices] = part[:count]
        others = sorted(set(range(len(self._space))).difference(*(x for x, _ in drawn)))
        runs[:, others] = self._space.part(others).from_unit(rng.random((count, len(others))))
        return runs
