"""The checked arguments of an evaluation."""

from __future__ import annotations

import math
import sys
from concurrent.futures import Executor
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from .._base import checks
from .._base.atomic import Path

if TYPE_CHECKING:
    from distributed import Client

AnyExecutor: TypeAlias = "Executor | Client"

METHODS = ("auto", "sweep", "branch")

# By dimension: up to this many points take a few milliseconds at most.
_INSTANT = {1: 512, 2: 512, 3: 1024, 4: 128, 5: 48, 6: 32}


@dataclass(frozen=True)
class Options:
    """See `star_discrepancy`."""

    method: str = "auto"
    workers: int = 1
    tol: float = 0.0
    progress: bool | None = None
    checkpoint: Path | None = None
    interval: float = math.inf
    executor: AnyExecutor | None = None
    threshold: Fraction | None = None


def method_for(method: object) -> str:
    return checks.choice("method", method, METHODS)


def is_instant(n: int, s: int, method: str, tol: float) -> bool:
    """Whether a set is too small to be worth threads, a bar or a look at the clock."""
    return n <= _INSTANT.get(s, 0) and method == "auto" and not tol


def threads_for(workers: int | None, executor: AnyExecutor | None) -> int:
    """An executor already runs a task on each core, so by default its tasks get one thread."""
    return checks.workers(1 if workers is None and executor is not None else workers)


def seconds_for(time_limit: float | None) -> float:
    return math.inf if time_limit is None else checks.nonnegative("time_limit", time_limit)


def exactly(name: str, value: object) -> Fraction:
    """A bound on a discrepancy, with nothing rounded. Any above 1 is as good as 1."""
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 400:
        value = Fraction(value)
    if isinstance(value, Fraction) and value >= 0:
        return min(value, Fraction(1))
    return Fraction(min(checks.nonnegative(name, value), 1.0))


def is_dask(executor: object) -> bool:
    """Whether it is a Dask client rather than an Executor; TypeError if it is neither."""
    distributed = sys.modules.get("distributed")
    if distributed is not None and isinstance(executor, distributed.Client):
        return True
    if not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a dask.distributed.Client or a concurrent.futures.Executor, "
            f"got {checks.shown(executor)}"
        )
    return False
