"""Steps that several commands take."""

from __future__ import annotations

import contextlib
import secrets
import signal
import sys
import threading
from typing import TYPE_CHECKING, Any, TypeVar

from .._files import reader
from .._tables.hints import Hints
from ..theory import grid_floor
from .report import Report, draw_result

if TYPE_CHECKING:
    from argparse import Namespace
    from collections.abc import Callable, Iterator

    from .._search.unions import Optimum
    from .._tables.units import Bounds

T = TypeVar("T")


def options(arguments: Namespace, *names: str) -> dict[str, Any]:
    """The flags that go to a function under their own names."""
    return {name: getattr(arguments, name) for name in names}


def seed(arguments: Namespace) -> int:
    if arguments.seed is None:
        arguments.seed = secrets.randbits(32)
    return int(arguments.seed)


def search(arguments: Namespace, find: Callable[..., T]) -> T:
    """Calls `find` with the options of a search. Ctrl-C and SIGTERM end it with the best so far."""
    given = options(arguments, "time_limit", "iterations", "workers", "progress")
    try:
        with _terminating_as_ctrl_c():
            return find(rng=seed(arguments), **given)
    except KeyboardInterrupt as interrupt:
        best: T | None = getattr(interrupt, "best", None)
        if best is None:
            raise
    print("note: interrupted; this is the best set so far", file=sys.stderr)
    return best


@contextlib.contextmanager
def _terminating_as_ctrl_c() -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def flag(name: str) -> str:
    return "-k" if name == "k" else f"--{name.replace('_', '-')}"


def refuse_without_fixed(arguments: Namespace, *names: str) -> None:
    for name in names:
        if getattr(arguments, name) is not None:
            raise ValueError(f"{flag(name)} applies to --fixed only")


def save_or_show(
    arguments: Namespace, report: Report, save: Callable[[str], None], show: Callable[[], None]
) -> None:
    """Rows that go to no file follow the report, which then is their comments."""
    is_saved = False
    try:
        if arguments.output is not None:
            save(arguments.output)
            is_saved = True
    finally:
        if is_saved or arguments.json:
            report.show(arguments.json)
        else:
            report.show(False, "# ")
            sys.stdout.flush()
            show()


def bounds(arguments: Namespace) -> Bounds | None:
    if arguments.lower is None and arguments.upper is None:
        return "data" if arguments.bounds_from_data else None
    if arguments.bounds_from_data:
        raise ValueError("give --bounds-from-data, or --lower and --upper, but not both")
    return arguments.lower or 0.0, arguments.upper or 1.0


def request(arguments: Namespace) -> reader.Request:
    hints = Hints(arguments.columns, arguments.delimiter, arguments.decimal, arguments.header)
    transpose = bool(arguments.transpose)
    return reader.Request(hints, bounds(arguments), arguments.k, transpose, sheet=arguments.sheet)


def read(arguments: Namespace, path: str) -> reader.Found:
    return reader.read(path, request(arguments), one=True)[0]


def deliver(arguments: Namespace, found: Optimum, report: Report) -> None:
    union = found.union
    floor = grid_floor(union.depth, union.s)
    reached = (
        " (reached: optimal on its grid)"
        if found.optimal
        else ""
        if union.depth == union.m
        else f" (of depth {union.depth})"
    )
    report.add("grid floor", f"{floor:.6g}{reached}", floor=floor, optimal=found.optimal)
    # The result is saved even if nobody reads the report, and reported even if it cannot be saved.
    try:
        if arguments.output is not None:
            found.save(arguments.output)
    finally:
        report.show(arguments.json)
    draw_result(arguments.plot, union, found.discrepancy)
