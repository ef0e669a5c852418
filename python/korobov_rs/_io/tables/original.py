"""A table's own file, with rows added at its end."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._base import atomic, checks, source
from . import quoting


class Original(NamedTuple):
    # The real path, which is None for standard input.
    path: str | None
    data: bytes
    # The runs that it holds.
    runs: int
    delimiter: str | None
    decimal_comma: bool
    # For a workbook: the sheet's name, and the row of its last run.
    sheet: str | None = None
    last_row: int = 0
    # Whether each row starts with a name of its own, as R writes them.
    has_row_names: bool = False
    # What was last saved over it.
    saved: bytes | None = None

    @property
    def kind(self) -> str:
        return "csv" if self.sheet is None else "xlsx"

    def is_at(self, path: str) -> bool:
        return self.path is not None and atomic.is_same(self.path, path)

    def extended(self, rows: Sequence[Sequence[Any]], notes: list[str]) -> bytes:
        """The file, and then further rows in its own manner."""
        if self.sheet is None:
            return self._extended_text(rows, notes)
        from ..xlsx.insertion import with_rows

        filled = [{j: cell for j, cell in enumerate(row) if cell is not None} for row in rows]
        return with_rows(self.data, self.sheet, self.last_row, filled, notes)

    def _extended_text(self, rows: Sequence[Sequence[Any]], notes: list[str]) -> bytes:
        text, style = source.decode_with_style(self.data)
        delimiter = self.delimiter or " "
        lines = quoting.lines(rows, notes, delimiter, self.decimal_comma)
        if self.has_row_names and '\n"' in text:
            parts = (line.partition(delimiter) for line in lines)
            lines = [f'"{name}"{delimiter}{rest}' for name, _, rest in parts]
        if not text.endswith("\n"):
            lines.insert(0, "")
        try:
            added = style._replace(mark=b"").encode(lines)
        except UnicodeEncodeError as error:
            letters = checks.shown(error.object[error.start : error.end])
            raise ValueError(f"the table's code page has no {letters}; save it as UTF-8") from None
        end_mark = "\x1a".encode(style.encoding)
        return self.data.removesuffix(end_mark) + added

    def written_over(self, path: str, content: bytes) -> Original:
        """Replaces the file, unless it has changed. No other save can come between the two."""
        with atomic.locked(path):
            if source.read_bytes(path) != (self.saved or self.data):
                raise ValueError(
                    f"writing to {path!r} would undo what has changed in it since it was read; "
                    "choose another name"
                )
            with atomic.writing(path, compress=source.is_gzipped(path)) as file:
                file.write(content)
        return self._replace(saved=content)
