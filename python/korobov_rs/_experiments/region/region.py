"""A sample of the runs that meet the constraints."""

from __future__ import annotations

import bisect
import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import rows
from ..._base.budget import GRACE, LONG_GRACE, Budget
from ..._io.space.factors import Factor, Floats, Levels, has_shares
from ..._io.space.space import Space
from ..constraints.constraints import Constraint, passed
from . import cases, system
from .cases import Case
from .diagram import Diagram
from .sources import Source
from .system import NoRoomError, NotFoundError

# All feasible combinations of levels are listed, if there are no more of them and of their codes.
_ALL_LISTED = 1 << 17
_LISTED_CODES = 1 << 22

# The runs that a sample should have. With many factors it has fewer, to keep to these coordinates.
_WANTED_RUNS = 1 << 15
_WANTED_COORDINATES = 1 << 20

# In any case, it should have this many candidates for each run that is to be chosen.
_CANDIDATES_A_RUN = 4

# Sampling ends after this share of the time, or these batches, if it has enough runs.
_USUAL_SHARE = 0.3
_USUAL_BATCHES = 256

# Otherwise it goes on until these.
_LAST_SHARE = 0.8
_LAST_BATCHES = 2048

# Sampling overruns its time if this many further batches should bring the runs that it lacks.
_SPARE_BATCHES = 8

# The first batch is small, since a quantile function may be slow. The batches grow until one takes
# this share of the time.
_FIRST_BATCH = 32
_BATCH_GROWTH = 4
_BATCH_SHARE = 0.02


class Sample(NamedTuple):
    runs: Floats
    # Whether they are all the feasible combinations of levels, each once.
    is_complete: bool = False
    # Their probabilities, if those differ.
    weights: Floats | None = None
    # The factors with levels that a walk has moved, and of which it may have missed combinations.
    walked_levels: Sequence[str] = ()


class _Drawn(NamedTuple):
    """The feasible runs, the number of all that were tried, and the most constraints one passed."""

    runs: Floats
    tried: int
    most_passed: int


def combinations(factors: Sequence[Factor]) -> float:
    """The number of combinations of levels. A real factor makes them endless."""
    if not all(isinstance(factor, Levels) for factor in factors):
        return math.inf
    return math.prod(factor.count for factor in factors if isinstance(factor, Levels))


def systematic(weights: Floats, count: int) -> NDArray[np.intp]:
    """Systematic resampling: each index comes as often as its weight asks, to within 1."""
    cumulative = weights.cumsum()
    middles = (np.arange(count) + 0.5) / max(count, 1) * cumulative[-1]
    return np.asarray(np.searchsorted(cumulative[:-1], middles))


def crossed(one: Sample, other: Sample) -> Sample:
    """Each run of one sample beside each of the other."""
    first, second = np.indices((len(one.runs), len(other.runs))).reshape(2, -1)
    runs = np.column_stack([one.runs[first], other.runs[second]])
    weights = None
    if one.weights is not None or other.weights is not None:
        weights = _weights(one)[first] * _weights(other)[second]
    return Sample(runs, one.is_complete and other.is_complete, weights)


def _weights(sample: Sample) -> Floats:
    return np.ones(len(sample.runs)) if sample.weights is None else sample.weights


def _resized(sample: Sample, count: int, rng: np.random.Generator) -> Floats:
    order = rng.permutation(len(sample.runs))
    drawn = order[systematic(_weights(sample)[order], count)]
    return np.asarray(sample.runs[rng.permutation(drawn)])


def _blame(constraints: Sequence[Constraint], index: int) -> str:
    others = " and those before it" if index else ""
    return f"constraint {constraints[index].label}{others}"


@dataclass
class _Group:
    """Some constraints, and the factors that they link."""

    constraints: Sequence[Constraint]
    space: Space
    # The runs that are to be chosen, and those that a sample should have.
    count: int
    wanted: int
    budget: Budget
    rng: np.random.Generator

    @property
    def has_only_levels(self) -> bool:
        return combinations(self.space) < math.inf

    def source(self, constraints: Sequence[Constraint], case: Case) -> Diagram | Source:
        comparisons = [*(one for x in constraints for one in x.linear), *case.linear]
        by_name = dict(zip(self.space.names, self.space, strict=True))
        reduced = system.of(comparisons, by_name, self.budget.part(grace=LONG_GRACE))
        levels = [factor for factor in self.space if isinstance(factor, Levels)]
        is_worth_it = reduced.of_levels or combinations(levels) <= _ALL_LISTED
        diagram = None
        if self.has_only_levels and is_worth_it:
            diagram = Diagram.of(reduced.of_levels, levels)
        return diagram or Source(reduced, self.space, self.count, self.budget, self.rng)

    def no_room(self) -> ValueError:
        """Names the first constraint that leaves none."""
        constraints = self.constraints

        def has_no_room(last: int, first: int = 0) -> bool:
            try:
                with contextlib.suppress(NotFoundError):
                    if not self.budget.signals:
                        self.source(constraints[first : last + 1], cases.Case(1.0))
            except NoRoomError:
                return True
            return False

        last = bisect.bisect_left(range(len(constraints) - 1), True, key=has_no_room)
        is_alone = last == 0 or has_no_room(last, last)
        blamed = _blame(constraints[last:], 0) if is_alone else _blame(constraints, last)
        if self.has_only_levels:
            return ValueError(f"no combination of levels meets {blamed}")
        return ValueError(
            f"the factors' ranges leave no room for {blamed}; if a sum must have one value, write "
            "that with =="
        )

    def listed(self, diagram: Diagram) -> Sample:
        runs, weights = diagram.all()
        counts = passed(self.constraints, self.space, runs)
        is_feasible = counts == len(self.constraints)
        if not is_feasible.any():
            blamed = _blame(self.constraints, counts.max())
            raise ValueError(f"no combination of levels meets {blamed}")
        is_weighted = any(map(has_shares, self.space))
        return Sample(runs[is_feasible], True, weights[is_feasible] if is_weighted else None)

    def drawn(self, source: Diagram | Source, case: Case, budget: Budget) -> _Drawn:
        batches: list[Floats] = []
        seen: set[int] = set()
        found = tried = most_passed = 0
        needs_distinct = self.has_only_levels and not any(map(has_shares, self.space))
        size = min(_FIRST_BATCH, source.batch)
        while True:
            batch = budget.within(max(_BATCH_SHARE * budget.seconds, GRACE))
            runs = source.draw(size, self.rng)
            runs = runs[case.holds(runs)]
            counts = passed(self.constraints, self.space, runs)
            batches.append(runs[counts == len(self.constraints)])
            found, tried = found + len(batches[-1]), tried + size
            most_passed = max(most_passed, counts.max(initial=0))
            if needs_distinct and len(seen) < self.count:
                seen.update(rows.keys(batches[-1]).tolist())
            if size < source.batch and batch.remaining() > 0:
                size = min(_BATCH_GROWTH * size, source.batch)
                continue
            useful = len(seen) if needs_distinct else found
            share = _USUAL_SHARE if useful >= self.count else _LAST_SHARE
            most_batches = _USUAL_BATCHES if useful >= self.count else _LAST_BATCHES
            is_late = budget.is_spent(share) or tried >= most_batches * source.batch
            is_nearly_done = found < self.count <= found * (1 + _SPARE_BATCHES * size / tried)
            is_ample = found >= self.wanted * (1 if useful >= self.count else 32)
            if is_ample or (is_late and not is_nearly_done):
                return _Drawn(np.concatenate(batches), tried, most_passed)

    def not_found(self, error: NotFoundError) -> ValueError:
        blamed = _blame(self.constraints, len(self.constraints) - 1)
        if error.args:
            return ValueError(f"no run that meets {blamed} was found: {error}")
        return ValueError(f"no run that meets {blamed} was found in time; raise time_limit")

    def sample(self) -> Sample:
        sources = []
        try:
            for case in cases.of(self.constraints, self.space):
                with contextlib.suppress(NoRoomError):
                    sources.append((case, self.source(self.constraints, case)))
        except NotFoundError as error:
            raise self.not_found(error) from None
        if not sources:
            raise self.no_room()
        _, first = sources[0]
        most_listed = min(_ALL_LISTED, _LISTED_CODES // len(self.space))
        if isinstance(first, Diagram) and first.paths <= most_listed:
            return self.listed(first)

        each = self.budget.remaining() / len(sources)
        drawn = [self.drawn(source, case, self.budget.within(each)) for case, source in sources]
        sizes = [len(one.runs) for one in drawn]
        if sum(sizes) < self.count and not (sum(sizes) and self.has_only_levels):
            tried, most_passed = sum(x.tried for x in drawn), max(x.most_passed for x in drawn)
            raise self.too_few(sum(sizes), tried, most_passed)
        runs = np.concatenate([one.runs for one in drawn])
        walked = [x for _, one in sources if isinstance(one, Source) for x in one.walked_levels]
        if len(sources) == 1:
            return Sample(runs, walked_levels=walked)
        shares = np.array([case.share for case, _ in sources])
        return Sample(runs, False, (shares / np.maximum(sizes, 1)).repeat(sizes), walked)

    def too_few(self, found: int, tried: int, most_passed: int) -> ValueError:
        index = min(most_passed, len(self.constraints) - 1)
        advice = "raise time_limit"
        if not self.constraints[index].is_linear:
            advice = "narrow the ranges, raise time_limit, or write it as linear text"
        return ValueError(
            f"{found or 'none'} of {tried} random runs met {_blame(self.constraints, index)}, and "
            f"{self.count} are needed; {advice}"
        )


def _linked(constraints: Sequence[Constraint], space: Space) -> list[list[int]]:
    """The indices of the factors, in groups that no constraint links."""
    groups = system.linked(constraint.names for constraint in constraints)
    return sorted([j for j, x in enumerate(space) if x.name in group] for group in groups)


def sample(
    constraints: Sequence[Constraint],
    space: Space,
    count: int,
    budget: Budget,
    rng: np.random.Generator,
) -> Sample:
    """Feasible runs to choose `count` from: all that there are, or else random ones.

    The space has the factors that the constraints read.
    """
    for constraint in constraints:
        if not constraint.names and not passed([constraint], (), np.empty((1, 0))).all():
            raise ValueError(f"no combination of levels meets {_blame([constraint], 0)}")
    plenty = min(_WANTED_RUNS, _WANTED_COORDINATES // max(len(space), 1))
    wanted = max(plenty, _CANDIDATES_A_RUN * count)
    linked = _linked(constraints, space)
    each = budget.remaining() / max(len(linked), 1)
    parts = []
    for indices in linked:
        factors = space.part(indices)
        own = [one for one in constraints if not one.names.isdisjoint(factors.names)]
        parts.append(_Group(own, factors, count, wanted, budget.within(each), rng).sample())

    listed = math.prod(len(part.runs) for part in parts)
    is_small = listed <= min(_ALL_LISTED, _LISTED_CODES // max(len(space), 1))
    whole = Sample(np.empty((1, 0)), is_complete=True)
    if len(parts) == 1 or (is_small and all(part.is_complete for part in parts)):
        for part in parts:
            whole = crossed(whole, part)
    else:
        whole = Sample(np.column_stack([_resized(part, wanted, rng) for part in parts]))
    order = np.argsort([j for indices in linked for j in indices])
    walked = {name for part in parts for name in part.walked_levels}
    walked_levels = [name for name in space.names if name in walked]
    return whole._replace(runs=whole.runs[:, order], walked_levels=walked_levels)
