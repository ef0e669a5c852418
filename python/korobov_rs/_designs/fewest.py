"""The fewest points with a proved discrepancy of at most epsilon."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.budget import Budget
from .._base.display import interval_text
from .._base.notes import option
from .._base.progress import Bar
from .._base.signals import keeping_the_best
from .._discrepancy.driver import evaluate
from .._discrepancy.options import Options, exactly
from .._discrepancy.result import beside, is_at_most
from .._io.space.bounds import Bounds, of_bounds
from .constructing import Construction
from .designs import MAX_COORDINATES, MAX_POINTS, admit
from .result import Design, in_space
from .search import PROOF_SECONDS, Search

# Rules of thumb, which decide only how few the points are. `benches/bench_fewest.py` refits them.

# A design's discrepancy falls about like n to the minus this.
_RATE = 0.7

# The first search and proof get these parts of the time. When no size is left to try, both grow by
# the third figure. A proof that ran out of time grows by the last.
_FIRST_SEARCH, _FIRST_PROOF, _GROWTH, _PATIENCE = 0.005, 0.02, 2.5, 5.0

# A design this far below epsilon is about as quick to prove as any: more points only cost more.
_ROOM = 0.85

# With no time limit, the sizes grow or shrink by this factor until the answer lies between two.
_LEAP = 1.25

# The part of the time kept for an exact value, or for a bound to report if there is no design.
_CLOSING = {True: 0.03, False: 0.1}


# Above this dimension the search's proof may not end, so a set is constructed first.
_SURE_DIMENSION = 24

# The part of the time for constructing.
_CONSTRUCTING = 0.15

# From this dimension on the search seldom succeeds, and constructing gets a larger part.
_HOPELESS_DIMENSION = 45
_CONSTRUCTING_IF_HOPELESS = 0.8


def _first_size(s: int, epsilon: float) -> float:
    return 0.24 * math.pow(s, 1.25) / math.pow(epsilon, min(1.4, 0.8 + 0.15 * s))


@dataclass
class _Bisection:
    s: int
    epsilon: Fraction
    search: Search
    bar: Bar
    best: Design | None = None
    # Of the designs that were not proved, the one whose worst box is the least.
    nearest: Design | None = None
    tries: int = 0

    def usable(self) -> float:
        """The seconds that are left for further tries."""
        budget = self.search.budget
        if budget.signals:
            return 0.0
        closing = _CLOSING[self.best is not None] * budget.seconds if budget.is_timed else 0.0
        return budget.remaining() - closing

    def evaluated(self, points: NDArray[np.float64], seconds: float, decide: bool) -> Design:
        seconds = max(seconds, 0.005) if seconds < math.inf else PROOF_SECONDS
        options = Options(
            workers=self.search.workers,
            progress=self.search.progress if seconds > 5 else False,
            threshold=self.epsilon if decide else None,
        )
        return Design(points, evaluate(points, options, self.search.budget.within(seconds)))

    def narrowed(self, found: Design) -> Design:
        """The design with its exact value, or with as low an upper end as the time left gives."""
        budget = self.search.budget
        if found.discrepancy.exact or budget.signals:
            return found
        closer = self.evaluated(found.points, budget.remaining(), decide=False)
        closer = replace(closer, discrepancy=beside(closer.discrepancy, self.epsilon))
        return min(closer, found, key=lambda design: design.discrepancy.upper)

    def attempt(self, n: int, seconds: float, proof: float) -> Design:
        budget = self.search.budget

        def watch(*_: float) -> bool:
            known = "" if self.best is None else f"{len(self.best)} points proved; "
            self.bar.show(budget.share_spent(), f"{known}trying {n}")
            return not budget.is_spent()

        self.tries += 1
        allowance = self.search.allowance(seconds)._replace(seed=self.search.seed + self.tries)
        points, _ = _core.design(n, np.empty((0, self.s)), (), "star", allowance, watch)
        return self.evaluated(points.reshape(n, self.s), min(proof, self.usable()), decide=True)

    def aim(self, found: Design, failed: int) -> float:
        """The size to try after one whose question was settled."""
        n = len(found)
        if self.s == 1:
            # Only rounding can have failed the optimum.
            return n + 1
        if self.search.budget.is_timed:
            return float(n * (found.discrepancy.lower / self.epsilon) ** (1 / _RATE))
        # Which box settles a question depends on the race between threads. The answer does not.
        if self.best is None:
            return n * _LEAP
        return max(len(self.best) / _LEAP, (failed + len(self.best)) / 2)

    def run(self, least: int, most: int) -> None:
        """Narrows the sizes between one that failed and one that was proved, then tries harder."""
        limit, failed = self.search.budget.seconds, least - 1
        search, proof = _FIRST_SEARCH * limit, _FIRST_PROOF * limit
        aim = least if self.s == 1 else _first_size(self.s, float(self.epsilon))
        while self.tries == 0 or self.usable() >= 2 * _FIRST_SEARCH * limit:
            top = most if self.best is None else len(self.best) - 1
            if failed >= (top if self.best is None else 0.99 * top):
                if top < least or self.s == 1 or limit == math.inf:
                    return
                search *= _GROWTH
                proof *= _GROWTH
                failed = least - 1
            # The guess may be poor, so it must take a good part from the sizes that are left.
            margin = (top - failed) // 4 if self.best is not None and failed >= least else 0
            n = min(max(round(aim), failed + 1 + margin), top - margin)
            stopwatch = Budget()
            found = self.attempt(n, min(search, self.usable() / 3), proof)
            # Beside a long proof, a longer search costs little.
            search = max(search, 0.3 * stopwatch.elapsed())
            if found.discrepancy.upper <= self.epsilon:
                self.best = found
                aim = self.aim(found, failed)
                continue
            if self.nearest is None or found.discrepancy.lower < self.nearest.discrepancy.lower:
                self.nearest = found
            part = found.discrepancy.lower / float(self.epsilon)
            if is_at_most(found.discrepancy, self.epsilon) is not None:
                failed = n
                aim = self.aim(found, failed)
            elif self.best is not None:
                failed = n
                aim = (n + top) / 2
                proof *= _GROWTH
            elif limit < math.inf or (part > _ROOM + 0.05 and n < top):
                aim = n * max(part / _ROOM, 0.9) ** (1 / _RATE)
                proof *= _PATIENCE
            else:
                return


def _fewest(s: int, epsilon: float | Fraction, bounds: Bounds | None, search: Search) -> Design:
    (_, s), bound = admit(1, s), exactly("epsilon", epsilon)
    space = of_bounds(bounds, s)
    most = min(MAX_POINTS, MAX_COORDINATES // s)
    # Even on one axis, n points leave a discrepancy of 1 / (2 n).
    if 2 * most * bound < 1:
        raise checks.TooLargeError(
            f"epsilon must be at least 1/{2 * most}, got {checks.shown(epsilon)}: the search takes "
            f"at most {most} points here, and n points have a discrepancy of at least 1/(2n)"
        )
    with Bar(search.progress) as bar:
        construction = Construction(s, bound, search, bar)
        if s > _SURE_DIMENSION:
            share = _CONSTRUCTING if s < _HOPELESS_DIMENSION else _CONSTRUCTING_IF_HOPELESS
            construction.run(search.budget.part(share))
        sizes = _Bisection(s, bound, search, bar)
        if construction.best is None or not search.budget.is_spent():
            sizes.run(math.ceil(1 / (2 * bound)), most)
        if s <= _SURE_DIMENSION and sizes.best is None:
            construction.run(search.budget.part(_CONSTRUCTING))
    proved = [design for design in (sizes.best, construction.best) if design is not None]
    found = min(proved, key=len, default=sizes.nearest)
    assert found is not None
    if found is not construction.best:
        found = sizes.narrowed(found)
    if found.discrepancy.upper > bound:
        ends = interval_text(found.discrepancy.lower, found.discrepancy.upper, 4)
        raise ValueError(
            f"no design was proved to reach {epsilon}; the best, of {len(found)} points, has a "
            f"discrepancy in {ends}. Try a longer {option('time_limit')}, a larger epsilon or "
            "fewer dimensions"
        )
    return in_space(replace(found, origin=search.origin, _saves_scaled=True), space)


def fewest_points(
    s: int,
    epsilon: float | Fraction,
    *,
    bounds: Bounds | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    rng: checks.Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Design:
    """Search for the smallest design whose star discrepancy is proved to be at most epsilon.

    Its size is an upper bound on N(epsilon, s); a smaller set may exist. Where the search's design
    is not proved in time, a far larger set is constructed so that its proof is quick. That set has
    a heap of equal points near the top corner, and is no rule for integration.

    With epsilon from 1/4 on and s up to 128 there is always a result, which may take a few seconds
    past a short time limit. Otherwise ValueError may say how near the best design came.

    Parameters
    ----------
    s
        The dimension, at most 256. The search's proofs get hard from about 20.
    epsilon
        The result has ``discrepancy.upper <= epsilon``. A Fraction is taken exactly.
    bounds
        As for `design`.
    time_limit
        Seconds for all searches and proofs; 10 if `iterations` is not given either.
    iterations
        The budget of each search, as in `design`. Each proof then gets a minute at most.
    rng, workers, progress
        As for `design`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> found = kr.fewest_points(2, 0.3, iterations=20, rng=1)
    >>> len(found), found.discrepancy.upper <= 0.3
    (3, True)
    """
    search = Search(time_limit, iterations, rng, workers, progress)
    return keeping_the_best(lambda: _fewest(s, epsilon, bounds, search), search.budget)
