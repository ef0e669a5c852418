"""What a call may spend: time and work, until a signal ends it."""

from __future__ import annotations

import math
import time

# All of the package reads the time from here, so tests can set it. On Windows, `time.monotonic`
# ticks only every 15.6 ms.
clock = time.perf_counter

# However late it is, a step gets these seconds, or a very short limit would give no result at all.
GRACE = 0.02

# The seconds of a step without which the call would fail, or lose its proof after Ctrl-C.
LONG_GRACE = 0.25


class Budget:
    """Its seconds count from the moment that it is made. The core counts the `iterations`."""

    def __init__(
        self,
        seconds: float = math.inf,
        iterations: int | None = None,
        signals: list[int] | None = None,
    ) -> None:
        self.seconds = seconds
        self.iterations = iterations
        # The signals that were held back. One is enough to end the work, as a time limit would.
        self.signals = [] if signals is None else signals
        self._began = clock()

    @property
    def is_timed(self) -> bool:
        return self.seconds < math.inf

    def elapsed(self) -> float:
        return clock() - self._began

    def remaining(self) -> float:
        return self.seconds - self.elapsed()

    def share_spent(self) -> float:
        return self.elapsed() / self.seconds if self.seconds else 1.0

    def is_spent(self, share: float = 1.0) -> bool:
        """Whether that share of the time is gone, or a signal has come."""
        return bool(self.signals) or self.share_spent() >= share

    def within(self, seconds: float) -> Budget:
        """A budget for one step, which the same signals end. Time that is overdue counts as 0."""
        return Budget(max(seconds, 0.0), self.iterations, self.signals)

    def part(self, share: float = 1.0, grace: float = 0.0) -> Budget:
        """A budget with that share of the remaining time, or with the `grace` if that is longer."""
        return self.within(max(share * self.remaining(), grace))
