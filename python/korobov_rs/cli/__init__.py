"""The `korobov` command: a thin layer over the Python interface."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor

from .._evaluate.points import TransposedWarning
from .._search.designs import CriterionWarning
from . import assessing, commands, planning, searches
from .parser import parse

__all__ = ["main"]

_HOMES = {
    "design": searches,
    "select": searches,
    "optimize": searches,
    "plan": planning,
    "assess": assessing,
}


def _say(label: str, message: object) -> None:
    print(f"korobov: {label}{' '.join(str(message).splitlines())}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 1 is a failed check, 2 bad input, 130 Ctrl-C."""
    try:
        with warnings.catch_warnings():
            for kind in (RuntimeWarning, TransposedWarning, CriterionWarning):
                warnings.simplefilter("always", kind)
            warnings.showwarning = lambda message, *_, **__: _say("warning: ", message)
            arguments = parse(sys.argv[1:] if argv is None else argv)
            home = _HOMES.get(arguments.command, commands)
            status: int = getattr(home, arguments.command)(arguments) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # Python flushes standard output again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        _say("", "interrupted")
        return 130
    except OSError as error:
        _say(
            "error: ", error if error.filename is None else f"{error.filename!r}: {error.strerror}"
        )
    except (ValueError, TypeError, ImportError, MemoryError, BrokenExecutor) as error:
        _say("error: ", str(error) or "out of memory")
    return 2
