"""Holding back Ctrl-C and SIGTERM until work has been put in order."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Collection
from typing import TypeVar

from .budget import Budget

T = TypeVar("T")

_SIGNALS = (signal.SIGTERM, signal.SIGINT)

# Launchers pass on a signal that the process has got already. Only one that comes these seconds
# after the first shows that the user will wait no longer.
_PATIENCE = 2.0


def holding_back(
    job: Callable[[], None], hold: Callable[[int], None], numbers: Collection[int] = _SIGNALS
) -> None:
    """Tells `hold` of each signal that comes during `job`. They take effect after it.

    Python lets only the main thread handle signals, so in any other none is held.

    The handler of some other signal may raise at any moment. That could skip the exit of a `with`
    block, which is why this is no context manager, or cut a `finally` short, hence the two.
    """
    caught: set[int] = set()
    is_main = threading.current_thread() is threading.main_thread()
    previous = {
        number: handler
        for number in numbers
        if is_main and (handler := signal.getsignal(number)) not in (signal.SIG_IGN, None)
    }

    def catch(number: int, _: object) -> None:
        caught.add(number)
        hold(number)

    def restore() -> None:
        for number, handler in previous.items():
            signal.signal(number, handler)
        for number in previous:
            if number in caught:
                caught.remove(number)
                signal.raise_signal(number)

    try:
        try:
            for number in previous:
                signal.signal(number, catch)
            job()
        finally:
            restore()
    finally:
        restore()


def keeping_the_best(search: Callable[[], T], budget: Budget) -> T:
    """Runs a search that Ctrl-C ends early. The KeyboardInterrupt then has its result as `best`."""
    found: list[T] = []
    waits: list[Budget] = []

    def hold(number: int) -> None:
        budget.signals.append(number)
        waits.append(Budget(_PATIENCE))
        if waits[0].is_spent():
            raise KeyboardInterrupt

    # Under any other handler, a signal may not mean that the call should end.
    interrupts = [one for one in _SIGNALS if signal.getsignal(one) is signal.default_int_handler]
    try:
        holding_back(lambda: found.append(search()), hold, interrupts)
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["best"] = found[0] if found else None
        raise
    return found[0]
