"""Telling the user of what a call assumed or skipped."""

from __future__ import annotations

import inspect
import sys
import warnings
from collections.abc import Callable, Iterable
from contextvars import ContextVar


def say(notes: Iterable[str], quiet: bool = False) -> None:
    """Prints each of the notes once, on standard error."""
    for note in () if quiet else dict.fromkeys(notes):
        print(f"note: {note}", file=sys.stderr)


def warn(message: str, category: type[Warning]) -> None:
    """The warning points at the user's line, however deep in the package it arises."""
    frame, level = inspect.currentframe(), 1
    inner = ("korobov_rs.", "functools")
    while frame is not None and frame.f_globals.get("__name__", "").startswith(inner):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def _as_an_argument(name: str, value: object) -> str:
    shown = f'"{value}"' if isinstance(value, str) else value
    return f"`{name}`" if value is None else f"{name}={shown}"


# How advice spells an option. The command line has a spelling of its own.
spelling: ContextVar[Callable[[str, object], str]] = ContextVar("spelling", default=_as_an_argument)


def option(name: str, value: object = None) -> str:
    """An option, perhaps with a value, as the caller would write it."""
    return spelling.get()(name, value)
