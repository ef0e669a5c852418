"""The `korobov` command: a thin layer over the Python interface.

Each command is a module with a `SUMMARY`, `add_flags`, and `run`, which may return an exit status.
"""

from __future__ import annotations

import contextlib
import errno
import io
import os
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor

import korobov_rs as kr

from .._base import notes
from . import shared
from .parser import parse

__all__ = ["main"]


def _say(label: str, message: object) -> None:
    print(f"korobov: {label}{' '.join(str(message).splitlines())}", file=sys.stderr)


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as EINVAL. An error about any named file has that name."""
    return error.errno == errno.EPIPE or (error.errno == errno.EINVAL and error.filename is None)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 1 is a failed check, 2 bad input, 130 Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A legacy code page may lack the letters of a column's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    usual_spelling = notes.spelling.set(shared.flag)
    try:
        with warnings.catch_warnings():
            for kind in (RuntimeWarning, kr.TransposedWarning, kr.CriterionWarning):
                warnings.simplefilter("always", kind)
            warnings.showwarning = lambda message, *_, **__: _say("warning: ", message)
            arguments = parse(sys.argv[1:] if argv is None else argv)
            status: int = arguments.run(arguments) or 0
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        _say("", "interrupted")
        return 130
    except OSError as error:
        if _is_closed_pipe(error):
            # Python flushes standard output again as it exits, and would complain.
            with contextlib.suppress(OSError, AttributeError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        _say(
            "error: ", error if error.filename is None else f"{error.filename!r}: {error.strerror}"
        )
    except (ValueError, TypeError, ImportError, MemoryError, BrokenExecutor) as error:
        _say("error: ", str(error) or "out of memory")
    finally:
        notes.spelling.reset(usual_spelling)
    return 2
