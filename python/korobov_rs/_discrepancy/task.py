"""A slice of a search, and how a worker carries it out."""

from __future__ import annotations

import math
from typing import NamedTuple

from .. import _core
from .._base.budget import Budget
from .points import Points

_MOST_KEPT = 4


class Goal(NamedTuple):
    """What one call of the core's search should achieve, and what it may use."""

    tolerance: float
    # Whether to lower the upper end as far as the time allows, at the price of repeated work.
    anytime: bool
    # Seconds after which to return, though not before some progress is made.
    pause: float
    workers: int
    # Seconds after which to return in any case.
    seconds: float
    # Boxes below `level` may be ignored, and one above `enough` ends the search.
    level: float = 0.0
    enough: float = math.inf
    will_resume: bool = False


class Task(NamedTuple):
    # Names the points.
    key: str
    engine: str
    state: _core.State
    goal: Goal


class Outcome(NamedTuple):
    state: _core.State
    seconds: float


# The last few sets that this process has prepared. Each use is one dict operation, so it needs no
# lock, which an exception from a signal handler could leave held.
ranked: dict[str, _core.Problem] = {}


def perform(points: Points, task: Task, kept: dict[str, _core.Problem] = ranked) -> Outcome:
    goal = task.goal
    budget = Budget(goal.seconds)
    problem = kept.get(task.key)
    if problem is None:
        problem = _core.Problem.prepare(points, None, task.engine, goal.workers, math.inf)
        assert problem is not None
        kept[task.key] = problem
        for key in list(kept)[:-_MOST_KEPT]:
            kept.pop(key, None)
    state = problem.search(task.state, goal._replace(seconds=budget.remaining()), lambda *_: True)
    return Outcome(state, budget.elapsed())
