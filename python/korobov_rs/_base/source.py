"""Getting the bytes and text of a file."""

from __future__ import annotations

import codecs
import contextlib
import os
import sys
from typing import TYPE_CHECKING

from .. import _core
from . import atomic, checks

if TYPE_CHECKING:
    from .atomic import Path

MAX_BYTES = 1 << 31

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"PK\x03\x04": "a zip archive, such as .xlsx or .npz",
    b"\x1f\x8b": "gzip-compressed",
    b"\xd0\xcf\x11\xe0": "an .xls workbook",
    b"PAR1": "a Parquet file",
}


def read_bytes(path: Path) -> bytes:
    """The whole file, or standard input for "-"."""
    name = atomic.checked("path", path)
    with contextlib.nullcontext(sys.stdin.buffer) if name == "-" else open(name, "rb") as file:
        known = os.path.getsize(name) if name != "-" else 0
        parts: list[bytes] = []
        size = 0
        while True:
            if max(known, size) > MAX_BYTES:
                raise checks.TooLargeError("the file is larger than the limit of 2 GiB")
            _core.require_memory(
                2.0 * max(known, size) - size, "reading the file", "use fewer points"
            )
            if not (part := file.read(1 << 26)):
                return b"".join(parts)
            parts.append(part)
            size += len(part)


def decode(data: bytes) -> str:
    """Text with "\\n" line ends. Numbers are ASCII in every code page, so none has to be known."""
    for magic, kind in _BINARY.items():
        if data.startswith(magic):
            raise ValueError(f"the file is {kind}; save the points as text or .npy")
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
