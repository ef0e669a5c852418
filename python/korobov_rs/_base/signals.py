"""Holding back a signal until work has been put in order."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def held(*numbers: signal.Signals, deliver: bool) -> Iterator[list[int]]:
    """Collects the signals in the yielded list. With `deliver`, the first takes effect on exit.

    Python lets only the main thread handle signals, so in any other the list stays empty.
    """
    caught: list[int] = []
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in numbers:
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                previous[number] = signal.signal(number, lambda number, _: caught.append(number))
    try:
        yield caught
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if deliver and caught:
            signal.raise_signal(caught[0])
