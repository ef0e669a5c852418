"""The checked arguments that every search takes."""

from __future__ import annotations

import math
import secrets
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._base import checks

if TYPE_CHECKING:
    from collections.abc import Sequence

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class SearchOptions:
    seconds: float
    iterations: int | None
    seed: int
    workers: int
    progress: bool | None
    # The search ends early, with the best so far, once this is not empty.
    signals: Sequence[int] = ()
    # The seed that repeats the call, unless it was given a generator.
    rng: int | None = None

    @staticmethod
    def checked(
        time_limit: float | None,
        iterations: int | None,
        rng: checks.Seed,
        workers: int | None,
        progress: bool | None,
        signals: Sequence[int] = (),
    ) -> SearchOptions:
        if iterations is not None:
            iterations = checks.integer("iterations", iterations, 1, 10**12)
        if time_limit is None:
            seconds = DEFAULT_SECONDS if iterations is None else math.inf
        elif (seconds := checks.positive("time_limit", time_limit)) == math.inf and not iterations:
            raise ValueError("time_limit must be finite unless iterations is given")
        if rng is None:
            rng = secrets.randbits(32)
        seed = int(checks.generator(rng).integers(1 << 63))
        known = int(rng) if isinstance(rng, int | np.integer) else None
        threads = checks.workers(workers)
        return SearchOptions(seconds, iterations, seed, threads, progress, signals, known)
