"""Writing a file so that it is either complete or as it was."""

from __future__ import annotations

import contextlib
import errno
import itertools
import os
import stat
from collections.abc import Iterator
from typing import BinaryIO, TypeAlias, cast

from . import checks

Path: TypeAlias = str | os.PathLike[str]


_WORKBOOKS = (".xlsx", ".xlsm", ".xltx", ".xltm")
_KINDS = {".npy": "npy", ".json": "json", **dict.fromkeys(_WORKBOOKS, "xlsx")}

# A save holds its lock for a moment. Another waits these seconds for it.
_LOCK_WAIT = 5.0


def checked(name: str, path: Path) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a file path, got {checks.shown(path)}")
    return os.fspath(path)


def _split_endings(path: str) -> tuple[str, str, str]:
    """The stem, the ending and any ".gz", such as "runs", ".csv" and ".gz"."""
    unpacked = path[: -len(".gz")] if path.lower().endswith(".gz") else path
    return *os.path.splitext(unpacked), path[len(unpacked) :]


def ending_of(path: str) -> str:
    """The ending of a name, in lower case and before any ".gz"."""
    return _split_endings(path)[1].lower()


def kind_of(path: str) -> str:
    """What a file's ending asks for: "npy", "json", "xlsx", or else "csv"."""
    return _KINDS.get(ending_of(path), "csv")


def is_same(one: str, other: str) -> bool:
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)


def is_stream(path: str) -> bool:
    """Whether it is a pipe or device, which is written in place."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def require_writable(path: str) -> None:
    """Fails as `writing` would, so that a long run is not lost at its end."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        problem = errno.EISDIR
    elif not path or not os.path.isdir(folder):
        problem = errno.ENOENT
    elif is_stream(path) or (
        os.access(folder, os.W_OK) and (os.access(path, os.W_OK) or not os.path.exists(path))
    ):
        return
    else:
        problem = errno.EACCES
    raise OSError(problem, os.strerror(problem), path)


@contextlib.contextmanager
def _replacing(name: str) -> Iterator[BinaryIO]:
    require_writable(name)
    if is_stream(name):
        with open(name, "wb") as stream:
            yield stream
        return
    target = os.path.realpath(name)
    temporary = os.path.join(os.path.dirname(target), f".korobov-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(temporary, target)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, name) from None
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(temporary)


@contextlib.contextmanager
def writing(path: Path, compress: bool = False) -> Iterator[BinaryIO]:
    """Yields a temporary file that replaces `path` if the block ends well. ".gz" is compressed."""
    name = checked("path", path)
    with _replacing(name) as file:
        if not compress and not _split_endings(name)[2]:
            yield file
            return
        import gzip

        with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
            yield cast("BinaryIO", packed)


@contextlib.contextmanager
def locked(path: str) -> Iterator[None]:
    """Keeps out any other process that asks for the same file. The lock dies with this one."""
    import filelock

    folder, name = os.path.split(os.path.realpath(path))
    lock = os.path.join(folder, f".{name[:200]}.lock")
    try:
        held = filelock.FileLock(lock).acquire(_LOCK_WAIT)
    except filelock.Timeout:
        raise OSError(f"another process is saving {path!r}") from None
    with held:
        try:
            yield
        finally:
            # A rival that has this file open notices, and makes a new one. Windows refuses.
            with contextlib.suppress(OSError):
                os.unlink(lock)


def keep_a_copy(path: str) -> str:
    """Copies runs.csv to runs.old.csv, or to the next free name like it. Returns a note."""
    import shutil

    stem, *endings = _split_endings(path)
    marks = itertools.chain([".old"], (f".old{number}" for number in itertools.count(2)))
    names = (stem + mark + "".join(endings) for mark in marks)
    copy = next(name for name in names if not os.path.lexists(name))
    with open(path, "rb") as old, _replacing(copy) as file:
        shutil.copyfileobj(old, file)
    shutil.copymode(path, copy)
    return f"{path!r} had more in it than is written now, so it is kept as {copy!r}"


def write_text(path: Path, text: str) -> None:
    with writing(path) as file:
        file.write(text.encode())
