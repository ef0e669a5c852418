"""A table's own file, with rows added at its end."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from .._base import checks, source
from . import workbook, write

if TYPE_CHECKING:
    from collections.abc import Sequence


class Original(NamedTuple):
    # With no links in it. It is None for standard input.
    path: str | None
    data: bytes
    # The runs that it holds.
    runs: int
    delimiter: str | None
    decimal_comma: bool
    # For a workbook: the sheet's name, and its last row with anything in it.
    sheet: str | None = None
    last_row: int = 0

    @property
    def kind(self) -> str:
        return "csv" if self.sheet is None else "xlsx"

    def would_drop(self) -> str | None:
        """What a copy of the file would lack."""
        return None if self.sheet is None else workbook.would_drop(self.data)

    def is_at(self, path: str) -> bool:
        paths = (self.path or "", path)
        return all(map(os.path.exists, paths)) and os.path.samefile(*paths)

    def require_nothing_lost(self, path: str) -> None:
        """Refuses to write over the file, unless all that it has would still be there."""
        if not self.is_at(path):
            return
        if write.kind_of(path) != self.kind:
            problem = "change the kind of the file"
        elif dropped := self.would_drop():
            problem = f"drop {dropped}"
        elif source.read_bytes(path) != self.data:
            problem = "undo what has changed in it since it was read"
        else:
            return
        raise ValueError(f"writing to {path!r} would {problem}; choose another name")

    def write(self, file: BinaryIO, rows: Sequence[Sequence[Any]]) -> None:
        """Writes the file, and then further rows in its own manner."""
        if self.sheet is not None:
            workbook.append(file, self.data, self.sheet, self.last_row, rows)
            return
        text, style = source.decode_with_style(self.data)
        lines = write.lines(rows, self.delimiter or " ", self.decimal_comma)
        if not text.endswith("\n"):
            lines.insert(0, "")
        try:
            added = style._replace(mark=b"").encode(lines)
        except UnicodeEncodeError as error:
            letters = checks.shown(error.object[error.start : error.end])
            raise ValueError(f"the table's code page has no {letters}; save it as UTF-8") from None
        end_mark = "\x1a".encode(style.encoding or "ascii")
        file.write(self.data.removesuffix(end_mark) + added)

    def after(self, data: bytes, runs: int) -> Original:
        """The same file, once it was written over with further runs."""
        return self._replace(data=data, runs=runs, last_row=self.last_row + runs - self.runs)
