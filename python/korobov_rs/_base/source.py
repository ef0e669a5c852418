"""Getting the bytes and text of a file."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from collections.abc import Iterable
from typing import IO, TYPE_CHECKING, NamedTuple

from .. import _core
from . import atomic, checks, notes
from .atomic import Path

if TYPE_CHECKING:
    from gzip import GzipFile
    from zipfile import ZipFile

MAX_BYTES = 1 << 31
NPY = b"\x93NUMPY"

# Latin-1 has a letter for every byte, so text in another code page is written back unchanged.
_ENCODINGS = ("utf-8", "utf-16", "utf-32", "cp1252", "latin-1")
_NO_TEXT = "the file is neither text nor .npy; if it is UTF-16, it needs a byte order mark"
_MARK = "\ufeff"
_GZIP = b"\x1f\x8b"
_ZIP = b"PK\x03\x04"
_FOREIGN = {
    (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file"): (
        "a MATLAB file; save the matrix with writematrix(X, 'points.csv')"
    ),
    (b"\xd0\xcf\x11\xe0",): "an old or encrypted Excel workbook; save it as plain .xlsx or CSV",
    (b"PAR1",): "a Parquet file; convert it with pandas.read_parquet(path).to_csv('points.csv')",
    (b"\x89HDF",): "an HDF5 file; save the array as text or .npy",
    (_GZIP, _ZIP): "an archive inside an archive; unpack it first",
    (b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"): "compressed, but not by gzip; unpack it",
}


class Style(NamedTuple):
    """How a file writes its text."""

    encoding: str = "utf-8"
    mark: bytes = b""
    line_end: str = "\n"

    def encode(self, lines: Iterable[str]) -> bytes:
        text = "".join(line + self.line_end for line in lines)
        # Pickles of release 459958f have None for a legacy code page.
        return self.mark + text.encode(self.encoding or "cp1252")


def admit(size: int) -> None:
    if size > MAX_BYTES:
        raise checks.TooLargeError("the content is larger than the limit of 2 GiB")


def is_workbook(data: bytes) -> bool:
    """A zip archive has the names of its parts in plain text."""
    return data.startswith(_ZIP) and b"xl/workbook." in data


def is_gzipped(path: str) -> bool:
    with open(path, "rb") as file:
        return file.read(len(_GZIP)) == _GZIP


def _drain(file: IO[bytes] | GzipFile, known: int = 0) -> bytes:
    parts: list[bytes] = []
    size = 0
    while True:
        admit(max(known, size))
        _core.require_memory(2.0 * max(known, size) - size, "reading the file", "use fewer points")
        if not (part := file.read(1 << 26)):
            return b"".join(parts)
        parts.append(part)
        size += len(part)


def _only_array(archive: ZipFile) -> bytes:
    names = archive.namelist()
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
    if not data.startswith((_GZIP, _ZIP)) or is_workbook(data):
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
        # A caller's alarm raises this, and must get through.
        if isinstance(error, TimeoutError):
            raise
        kind = "gzip file" if data.startswith(_GZIP) else "zip archive (.npz or .xlsx)"
        raise ValueError(f"the {kind} is truncated or damaged: {error!s:.100}") from None


def read_bytes(path: Path) -> bytes:
    """The whole file, or standard input for "-". Gzip and an .npz of one array are unpacked."""
    name = atomic.checked("path", path)
    with contextlib.nullcontext(sys.stdin.buffer) if name == "-" else open(name, "rb") as file:
        return _unpacked(_drain(file, os.path.getsize(name) if name != "-" else 0))


def _refuse_other_kinds(data: bytes) -> None:
    if is_workbook(data) or data.startswith(NPY):
        kind = "a workbook" if is_workbook(data) else "a NumPy array"
        raise ValueError(f"the file is {kind}, which {notes.option('read_points')} reads")
    for magic, kind in _FOREIGN.items():
        # The header of a table may start with PAR1 too.
        if data.startswith(magic) and (
            magic != (b"PAR1",) or data.endswith(magic) or b"\0" in data
        ):
            raise ValueError(f"the file is {kind}")


def _encoding_of(data: bytes) -> str:
    """The codec, with its byte order. ASCII does not wait a quarter of a second for chardet."""
    if data.isascii():
        return "utf-8"
    import chardet

    found = chardet.detect(
        data, max_bytes=len(data), include_encodings=_ENCODINGS, compat_names=False
    )["encoding"]
    if found is None:
        raise ValueError(_NO_TEXT)
    is_wide = found in ("utf-16", "utf-32")
    return found + ("-le" if data[0] == 0xFF else "-be") if is_wide else found


def decode_with_style(data: bytes) -> tuple[str, Style]:
    """Text with "\\n" line ends."""
    _refuse_other_kinds(data)
    _core.require_memory(6.0 * len(data), "reading the text", "use fewer points, or .npy")
    # DOS programs end a file with Ctrl-Z.
    encoding = _encoding_of(data.removesuffix(b"\x1a"))
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise ValueError(f"the file is not valid {encoding} text at byte {error.start}") from None
    if "\0" in text[:4096]:
        raise ValueError(_NO_TEXT)
    style = Style(encoding, _MARK.encode(encoding) if text.startswith(_MARK) else b"")
    if "\r" in text:
        style = style._replace(line_end="\r\n")
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.removesuffix("\x1a").lstrip(_MARK), style


def decode(data: bytes) -> str:
    return decode_with_style(data)[0]
