"""Holding back Ctrl-C and SIGTERM until work has been put in order."""

from __future__ import annotations

import signal
import threading
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

T = TypeVar("T")


def holding_back(job: Callable[[Sequence[int]], T], *, deliver: bool) -> T:
    """Calls `job` with a list that collects the signals. With `deliver`, they take effect after.

    Python lets only the main thread handle signals, so in any other the list stays empty.

    The handler of some other signal may raise at any moment. That could skip the exit of a `with`
    block, which is why this is no context manager, or cut a `finally` short, hence the two.
    """
    caught: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()
    previous = {
        number: handler
        for number in (signal.SIGTERM, signal.SIGINT)
        if is_main and (handler := signal.getsignal(number)) not in (signal.SIG_IGN, None)
    }

    def restore() -> None:
        for number, handler in previous.items():
            signal.signal(number, handler)
        for number in previous:
            if deliver and number in caught:
                caught[:] = (other for other in caught if other != number)
                signal.raise_signal(number)

    try:
        try:
            for number in previous:
                signal.signal(number, lambda number, _: caught.append(number))
            return job(caught)
        finally:
            restore()
    finally:
        restore()
