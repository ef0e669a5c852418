"""Getting the bytes and text of a file."""

from __future__ import annotations

import codecs
import contextlib
import io
import os
import sys
from typing import IO, TYPE_CHECKING

from .. import _core
from . import atomic, checks

if TYPE_CHECKING:
    from gzip import GzipFile
    from zipfile import ZipFile

    from .atomic import Path

MAX_BYTES = 1 << 31
NPY = b"\x93NUMPY"

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_FOREIGN = {
    (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file"): (
        "a MATLAB file; save the matrix with writematrix(X, 'points.csv')"
    ),
    (NPY,): "a NumPy array, which read_points and `korobov discrepancy` read",
    (b"\xd0\xcf\x11\xe0",): "an Excel workbook (.xls); save the sheet as CSV",
    (b"PAR1",): "a Parquet file; convert it with pandas.read_parquet(path).to_csv('points.csv')",
    (b"\x89HDF",): "an HDF5 file; save the array as text or .npy",
    (_GZIP, _ZIP): "an archive inside an archive; unpack it first",
    (b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"): "compressed, but not by gzip; unpack it",
}


def _drain(file: IO[bytes] | GzipFile, known: int = 0) -> bytes:
    parts: list[bytes] = []
    size = 0
    while True:
        if max(known, size) > MAX_BYTES:
            raise checks.TooLargeError("the content is larger than the limit of 2 GiB")
        _core.require_memory(2.0 * max(known, size) - size, "reading the file", "use fewer points")
        if not (part := file.read(1 << 26)):
            return b"".join(parts)
        parts.append(part)
        size += len(part)


def _only_array(archive: ZipFile) -> bytes:
    names = archive.namelist()
    if any(name.startswith("xl/") for name in names):
        raise ValueError("the file is an Excel workbook (.xlsx); save the sheet as CSV")
    if "content.xml" in names:
        raise ValueError("the file is an OpenDocument workbook; save the sheet as CSV")
    if not all(name.endswith(".npy") for name in names):
        raise ValueError("the file is a zip archive, and not an .npz; unpack it first")
    if len(names) != 1:
        raise ValueError(
            f"the .npz file holds the arrays {checks.shown([name[:-4] for name in names])}; "
            "save the one with the points by numpy.save"
        )
    with archive.open(names[0]) as member:
        return _drain(member, archive.getinfo(names[0]).file_size)


def _unpacked(data: bytes) -> bytes:
    if not data.startswith((_GZIP, _ZIP)):
        return data
    # Every first call would pay for these at the top.
    import gzip
    import zipfile
    import zlib

    try:
        if data.startswith(_GZIP):
            return _drain(gzip.GzipFile(fileobj=io.BytesIO(data)))
        return _only_array(zipfile.ZipFile(io.BytesIO(data)))
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        # That of a caller's alarm.
        if isinstance(error, TimeoutError):
            raise
        kind = "gzip file" if data.startswith(_GZIP) else "zip archive (.npz or .xlsx)"
        raise ValueError(f"the {kind} is truncated or damaged: {error}") from None


def read_bytes(path: Path) -> bytes:
    """The whole file, or standard input for "-". Gzip and an .npz of one array are unpacked."""
    name = atomic.checked("path", path)
    with contextlib.nullcontext(sys.stdin.buffer) if name == "-" else open(name, "rb") as file:
        return _unpacked(_drain(file, os.path.getsize(name) if name != "-" else 0))


def decode(data: bytes) -> str:
    """Text with "\\n" line ends. Numbers are ASCII in every code page, so none has to be known."""
    for magic, kind in _FOREIGN.items():
        # The header of a table may start with PAR1 too.
        if data.startswith(magic) and (
            magic != (b"PAR1",) or data.endswith(magic) or b"\0" in data
        ):
            raise ValueError(f"the file is {kind}")
    _core.require_memory(6.0 * len(data), "reading the text", "use fewer points, or .npy")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:4096]:
        encoding = "utf-16-le" if data[1:4096:2].count(0) > data[:4096:2].count(0) else "utf-16-be"
        if 4 * data[:4096].count(0) < len(data[:4096]):
            raise ValueError("the file is neither text nor .npy")
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise ValueError(
                f"the file is not valid {encoding} text at byte {error.start}"
            ) from None
        text = data.decode("cp1252", errors="replace")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # DOS programs end a file with Ctrl-Z.
    return text.removesuffix("\x1a").lstrip("\ufeff")
