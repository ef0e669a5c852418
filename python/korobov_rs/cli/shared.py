"""Steps that several commands take."""

from __future__ import annotations

import contextlib
import secrets
import signal
import threading
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import korobov_rs as kr

from .._base import extras, notes

T = TypeVar("T")

# The flags for a table of any kind, and those for one of points.
LAYOUT = ("sheet", "delimiter", "decimal")
OF_POINTS = ("bounds_from_data", "header", "k", "transpose")


EVALUATION = ("method", "workers", "time_limit", "tol", "threshold", "progress")

# The options and functions of the package that no flag is named after.
_IRREGULAR: dict[tuple[str, object], str] = {
    ("k", None): "-k",
    ("bounds", None): "--lower, --upper",
    ("bounds", "data"): "--bounds-from-data",
    ("read_points", None): "`korobov discrepancy`",
    ("read_sets", None): "`korobov discrepancy --sets`",
    ("star_discrepancy", None): "`korobov discrepancy`",
    ("save", None): "-o FILE.json",
}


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
    return until_interrupted(
        lambda: find(rng=seed(arguments), **given), "this is the best set so far"
    )


def until_interrupted(find: Callable[[], T], remark: str) -> T:
    """After Ctrl-C or SIGTERM, it returns what `find` has so far."""
    try:
        with _terminating_as_ctrl_c():
            return find()
    except KeyboardInterrupt as interrupt:
        best: T | None = getattr(interrupt, "best", None)
        if best is None:
            raise
    notes.say([f"interrupted; {remark}"])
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


def flag(name: str, value: object = None) -> str:
    """How the command line writes an option of the package."""
    if (name, value) in _IRREGULAR:
        return _IRREGULAR[name, value]
    word = name.replace("_", "-")
    if value is False:
        return f"--no-{word}"
    return f"--{word}" if value in (None, True) else f"--{word} {value}"


def refuse(arguments: Namespace, names: Iterable[str], cause: str) -> None:
    """Refuses the first of these flags that is given."""
    for name in names:
        if getattr(arguments, name) is not None:
            raise ValueError(f"{flag(name)} {cause}")


def bounds(arguments: Namespace) -> Any:
    if arguments.lower is None and arguments.upper is None:
        return "data" if arguments.bounds_from_data else None
    if arguments.bounds_from_data:
        raise ValueError("give --bounds-from-data, or --lower and --upper, but not both")
    return arguments.lower or 0.0, arguments.upper or 1.0


def file_of_points(arguments: Namespace, path: str) -> kr.File:
    return kr.File(
        path,
        bounds=bounds(arguments),
        transpose=bool(arguments.transpose),
        split_at_blanks=getattr(arguments, "sets", False),
        **options(arguments, *LAYOUT, "columns", "header", "k"),
    )


def draw(arguments: Namespace) -> kr.KorobovUnion:
    theorem = kr.theorem1 if arguments.theorem == 1 else kr.theorem2
    return theorem(
        arguments.m,
        arguments.s,
        modulus=arguments.modulus,
        depth=arguments.depth,
        rng=seed(arguments),
    )


@contextlib.contextmanager
def executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    if not address.strip():
        raise ValueError("--scheduler needs an address")
    extras.require("dask", "--scheduler")
    import distributed

    connect: Any = distributed.Client
    with connect(address, timeout=10, set_as_default=False) as client:
        try:
            yield client
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise OSError(f"the cluster lost a task: {error}") from None


def evaluate(arguments: Namespace, given: Any, **instead: Any) -> kr.Discrepancy:
    given_options = options(arguments, *EVALUATION, "checkpoint", "checkpoint_interval")
    with executor(arguments.scheduler) as cluster:
        return kr.star_discrepancy(given, executor=cluster, **given_options | instead)


def file_of_runs(arguments: Namespace, path: str) -> kr.File:
    return kr.File(path, **options(arguments, *LAYOUT))
