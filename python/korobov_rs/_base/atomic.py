"""Writing a file so that it is either complete or as it was."""

from __future__ import annotations

import contextlib
import errno
import os
import stat
from typing import TYPE_CHECKING, BinaryIO, TypeAlias

from . import checks

if TYPE_CHECKING:
    from collections.abc import Iterator

    Path: TypeAlias = str | os.PathLike[str]


def checked(name: str, path: Path) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a file path, got {checks.shown(path)}")
    return os.fspath(path)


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
def writing(path: Path) -> Iterator[BinaryIO]:
    """Yields a temporary file that replaces `path` if the block ends well."""
    name = checked("path", path)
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


def write_text(path: Path, text: str) -> None:
    with writing(path) as file:
        file.write(text.encode())
