"""The fewest points with a proved discrepancy of at most epsilon."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.budget import GRACE, Budget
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

# The shares of the time that the first search and the first proof get.
_FIRST_SEARCH = 0.005
_FIRST_PROOF = 0.02

# Both grow by this factor when no size is left to try.
_GROWTH = 2.5

# While no design is proved, a proof that ran out of time grows by this factor.
_PROOF_GROWTH = 5.0

# A design this far below epsilon is about as quick to prove as any: more points only cost more.
_ROOM = 0.85

# With no time limit, the sizes grow or shrink by this factor until the answer lies between two.
_LEAP = 1.25

# The share of the time kept for a design's exact value, or for a bound if none is proved.
_KEPT_FOR_THE_VALUE = 0.03
_KEPT_FOR_A_BOUND = 0.1

# Above this dimension the search's proof may not end, so a set is constructed first.
_SURE_DIMENSION = 24

# The part of the time for constructing.
_CONSTRUCTING = 0.15

# From this dimension on the search seldom succeeds, and constructing gets a larger part.
_HOPELESS_DIMENSION = 45
_CONSTRUCTING_IF_HOPELESS = 0.8


def _first_size(s: int, epsilon: Fraction) -> float:
    return 0.24 * math.pow(s, 1.25) / math.pow(epsilon, min(1.4, 0.8 + 0.15 * s))


class _Bisection:
    """Narrows the sizes between one that failed and one that was proved, and then tries harder."""

    def __init__(self, s: int, epsilon: Fraction, most: int, search: Search, bar: Bar) -> None:
        self.s, self.epsilon, self.search, self.bar = s, epsilon, search, bar
        self.least, self.most = math.ceil(1 / (2 * epsilon)), most
        self.best: Design | None = None
        # Of the designs that were not proved, the one whose worst box is the least.
        self.nearest: Design | None = None
        # The largest size that has failed with the present effort.
        self.failed = self.least - 1
        self.search_seconds = _FIRST_SEARCH * search.budget.seconds
        self.proof_seconds = _FIRST_PROOF * search.budget.seconds
        self.tries = 0

    @property
    def top(self) -> int:
        """The largest size that is still worth a try."""
        return self.most if self.best is None else len(self.best) - 1

    def usable(self) -> float:
        """The seconds that are left for further tries."""
        budget = self.search.budget
        if budget.signals:
            return 0.0
        kept = _KEPT_FOR_A_BOUND if self.best is None else _KEPT_FOR_THE_VALUE
        return budget.remaining() - (kept * budget.seconds if budget.is_timed else 0.0)

    def evaluated(self, points: NDArray[np.float64], seconds: float, decide: bool) -> Design:
        seconds = max(seconds, GRACE) if seconds < math.inf else PROOF_SECONDS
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

    def attempt(self, n: int) -> Design:
        """Searches for n points, and tries to decide whether they reach epsilon."""
        budget, stopwatch = self.search.budget, Budget()

        def watch(*_: float) -> bool:
            known = "" if self.best is None else f"{len(self.best)} points proved; "
            self.bar.show(budget.share_spent(), f"{known}trying {n}")
            return not budget.is_spent()

        self.tries += 1
        seconds = min(self.search_seconds, self.usable() / 3)
        allowance = self.search.allowance(seconds)._replace(seed=self.search.seed + self.tries)
        points, _ = _core.design(n, np.empty((0, self.s)), (), "star", allowance, watch)
        proof_seconds = min(self.proof_seconds, self.usable())
        found = self.evaluated(points.reshape(n, self.s), proof_seconds, decide=True)
        # Beside a long proof, a longer search costs little.
        self.search_seconds = max(self.search_seconds, 0.3 * stopwatch.elapsed())
        return found

    def guess(self, found: Design) -> float:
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
        return max(len(self.best) / _LEAP, (self.failed + len(self.best)) / 2)

    def has_sizes_left(self) -> bool:
        """When all have failed, it opens them again with more effort, if that can help."""
        is_closed = self.failed >= (self.top if self.best is None else 0.99 * self.top)
        if not is_closed:
            return True
        if self.top < self.least or self.s == 1 or not self.search.budget.is_timed:
            return False
        self.search_seconds *= _GROWTH
        self.proof_seconds *= _GROWTH
        self.failed = self.least - 1
        return True

    def size_near(self, guess: float) -> int:
        """The guess may be poor, so the size must take a good part from those that are left."""
        is_bracketed = self.best is not None and self.failed >= self.least
        margin = (self.top - self.failed) // 4 if is_bracketed else 0
        return min(max(round(guess), self.failed + 1 + margin), self.top - margin)

    def after_no_verdict(self, found: Design) -> float | None:
        """The size to try after a proof that ran out of time. None gives up."""
        n = len(found)
        if self.best is not None:
            self.failed = n
            self.proof_seconds *= _GROWTH
            return (n + self.top) / 2
        ratio = found.discrepancy.lower / float(self.epsilon)
        more_points_help = ratio > _ROOM + 0.05 and n < self.top
        if not self.search.budget.is_timed and not more_points_help:
            return None
        self.proof_seconds *= _PROOF_GROWTH
        return float(n * max(ratio / _ROOM, 0.9) ** (1 / _RATE))

    def record(self, found: Design) -> float | None:
        """Takes in the outcome of a try, and returns the next guess, if there is one."""
        if found.discrepancy.upper <= self.epsilon:
            self.best = found
            return self.guess(found)
        if self.nearest is None or found.discrepancy.lower < self.nearest.discrepancy.lower:
            self.nearest = found
        if is_at_most(found.discrepancy, self.epsilon) is None:
            return self.after_no_verdict(found)
        self.failed = len(found)
        return self.guess(found)

    def run(self) -> None:
        least_seconds = 2 * self.search_seconds
        guess: float | None = self.least if self.s == 1 else _first_size(self.s, self.epsilon)
        while guess is not None and (self.tries == 0 or self.usable() >= least_seconds):
            if not self.has_sizes_left():
                return
            guess = self.record(self.attempt(self.size_near(guess)))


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
        sizes = _Bisection(s, bound, most, search, bar)
        if construction.best is None or not search.budget.is_spent():
            sizes.run()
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
