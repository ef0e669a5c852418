"""Rows of cells, from a line of a text or of a workbook's sheet on."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from . import quoting

# The lines that may separate sets.
HASH = re.compile(r"^[^\S\n]*#[^\S\n]*$", re.MULTILINE)
BLANK = re.compile(r"^[ \t,;]*$", re.MULTILINE)

# As many as the core takes of a text.
_SAMPLE_ROWS = 1000


class Notation(NamedTuple):
    """How text writes its numbers. The core reads these."""

    decimal_comma: bool = False
    # Whether thousands may be separated, as in 1,500.25.
    has_thousands: bool = False

    def number(self, cell: Any) -> float | None:
        """The number in a cell of any type, if it has one."""
        if isinstance(cell, str):
            return _core.parse_numbers([cell.strip()], self)[0]
        try:
            return float(cell)
        except (TypeError, ValueError, OverflowError):
            return None


class Row(NamedTuple):
    # The number of its first line.
    line: int
    # The whole row, as it was typed.
    text: str
    # Without quotes and padding, and without the empty ones at the end. A comment has none.
    cells: list[str]
    # The number of cells, with the empty ones at the end.
    written: int
    # The first cell with a "#" that could start a remark.
    hash: int | None

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def next_line(self) -> int:
        return self.line + self.text.count("\n") + 1

    @property
    def widths(self) -> range:
        """The widths of the tables in which this would be a whole row."""
        return range(len(self.cells), self.written + 1)


class Choice(NamedTuple):
    """What is read from each row. The core reads these."""

    chosen: list[int]
    # The chosen columns that may hold text.
    text: Sequence[int] = ()
    # The columns that are skipped as empty. A value in one is an error.
    empty: Sequence[int] = ()
    # Whether a row may leave out the delimiters after its last filled cell.
    may_stop_early: bool = False


class Parsed(NamedTuple):
    """The rows of a table that have any cell filled."""

    # The number in each chosen cell, or else NaN, and the line of each row.
    values: NDArray[np.float64]
    lines: NDArray[np.uint32]
    # The lines of the runs that stop early, and of the comments that would be runs without a "#".
    short: NDArray[np.uint32]
    commented: NDArray[np.uint32]
    # The lines that have no chosen cell filled, and those that are blank or comments.
    unfilled: NDArray[np.uint32]
    skipped: NDArray[np.uint32]


@dataclass(frozen=True)
class Cursor:
    """A line of a text, and how to cut the rows from there on. The core reads these."""

    text: str
    # The number of the text's own first line.
    first_line: int = 1
    line: int = 1
    # None is any white space.
    delimiter: str | None = None
    # From the last column on, "#" starts a remark. Until that is known, it is text.
    width: int | None = None
    # Cells such as "#1" that start a row, and no comment. They are sorted.
    labels: Sequence[str] = ()

    def sample(self) -> list[Row]:
        """The first thousand rows, and the comments among them."""
        return [Row(*fields) for fields in _core.sample_rows(self)]

    def rows_at(self, lines: Sequence[int]) -> list[Row]:
        """The rows that start on some lines, which rise."""
        return [Row(*fields) for fields in _core.rows_at(replace(self, line=0), lines)]

    def filled_lines(self) -> list[Row]:
        """The first lines that have something to read under any delimiter, uncut."""
        lines = replace(self, delimiter="\n").sample()
        return [line for line in lines if line.cells and line.text.strip(' \t,;|"')]

    def numbers(self, row: Row, notation: Notation) -> list[float | None]:
        return _core.parse_numbers(row.cells, notation)

    def cells(self, row: Row) -> list[Any]:
        """The cells of a row as the user meant them. An empty one is None."""
        return [quoting.unguarded(cell) or None for cell in row.cells]

    def parse(self, choice: Choice, notation: Notation) -> Parsed:
        """Reads all the rows."""
        found = _core.parse_table(self, choice, notation)
        parsed = Parsed(*(getattr(found, name) for name in Parsed._fields))
        return parsed._replace(values=parsed.values.reshape(-1, len(choice.chosen)))

    def breaks(self, separator: re.Pattern[str]) -> Iterator[tuple[int, int]]:
        """The number and the offset of each line that is a separator."""
        line, offset = 1, 0
        for match in separator.finditer(self.text):
            line += self.text.count("\n", offset, match.start())
            offset = match.start()
            yield line, offset

    def part(self, line: int, start: int, stop: int | None) -> Cursor:
        """What lies between two offsets. The first is that of the `line`."""
        return replace(self, text=self.text[start:stop], first_line=line, line=line)


@dataclass(frozen=True)
class SheetCursor(Cursor):
    """A row of a workbook. Its cells come cut and typed, so it has no `text`, and no comments."""

    stored: Sequence[Sequence[Any]] = ()
    # The name of the sheet, and the most cells in any of its rows.
    title: str = ""
    widest: int = 0
    # The lines of the tables' totals. With no other cell, such a line does not even part two sets.
    totals: Sequence[int] = ()

    def _rows(self, lines: Iterable[int]) -> Iterator[Row]:
        for line in lines:
            texts = (" ".join(quoting.as_text(cell).splitlines()) for cell in self._stored(line))
            cells = [quoting.guarded(text).strip() for text in texts]
            while cells and not cells[-1]:
                cells.pop()
            yield Row(line, ",".join(cells), cells, self.widest, None)

    def _stored(self, line: int) -> Sequence[Any]:
        return self.stored[line - self.first_line]

    def _lines(self) -> range:
        return range(self.line, self.first_line + len(self.stored))

    def sample(self) -> list[Row]:
        filled = (row for row in self._rows(self._lines()) if row.cells)
        return list(itertools.islice(filled, _SAMPLE_ROWS))

    def rows_at(self, lines: Sequence[int]) -> list[Row]:
        return list(self._rows(lines))

    def numbers(self, row: Row, notation: Notation) -> list[float | None]:
        cells = self._stored(row.line)[: len(row.cells)]
        return [None if isinstance(cell, bool) else notation.number(cell) for cell in cells]

    def cells(self, row: Row) -> list[Any]:
        return list(self._stored(row.line))

    def _as_a_line(self, row: Row, notation: Notation) -> str:
        """The row as plain CSV, in which a word stands for any cell that is no number."""
        numbers = zip(row.cells, self.numbers(row, notation), strict=True)
        cells = [cell and "text" if number is None else repr(number) for cell, number in numbers]
        return ",".join(cells) + "," * (self.widest - len(cells))

    def parse(self, choice: Choice, notation: Notation) -> Parsed:
        text = "".join(f"{self._as_a_line(row, notation)}\n" for row in self._rows(self._lines()))
        parsed = Cursor(text, self.line, self.line, ",", self.width).parse(choice, Notation())
        return parsed._replace(skipped=np.setdiff1d(parsed.skipped, self.totals))

    def breaks(self, separator: re.Pattern[str]) -> Iterator[tuple[int, int]]:
        for offset, cells in enumerate(self.stored):
            if separator is BLANK and not cells and self.first_line + offset not in self.totals:
                yield offset + 1, offset

    def part(self, line: int, start: int, stop: int | None) -> Cursor:
        return replace(self, stored=self.stored[start:stop], first_line=line, line=line)
