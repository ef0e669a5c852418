"""Working out which rows and columns of a text table are points. The core then reads its rows."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from . import checks
from .dialect import Dialect, Hints, Line, detect, sample

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

_SIZE_LINE = re.compile(
    r"\s*([1-9][0-9]{0,8})[ \t]+([0-9]{1,12})(\s+reals)?\s*(#.*)?", re.IGNORECASE
)
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_DAMAGED_VALUE = re.compile(r"[-+]?[01]?[.,][0-9].*|#?n/?a|null", re.IGNORECASE)


@dataclass
class Table:
    values: NDArray[np.float64]
    # Where each row and column is in the file, counting from 1.
    lines: NDArray[np.uint32] | None = None
    columns: list[int] | None = None
    notes: list[str] = field(default_factory=list)


def _is_data(line: Line, dialect: Dialect, shape: tuple[bool, ...]) -> bool:
    """Whether a line is a row, sound or damaged, of a table with numbers where `shape` says."""
    fields, numeric = dialect.fields(line), tuple(x is not None for x in dialect.numbers(line))
    if numeric == shape or all(numeric):
        return True
    suspects = [bool(_DAMAGED_VALUE.fullmatch(text)) for text in fields]
    if len(fields) == len(shape):
        return any(suspects) or (numeric[0] and 2 * sum(numeric) >= len(fields))
    return suspects[0] and 2 * sum(suspects) >= len(fields)


def _is_numbered_header(
    lines: list[Line], dialect: Dialect, hints: Hints, notes: list[str]
) -> bool:
    """Whether the first row is the column names 0, 1, ... that pandas writes."""
    fields = dialect.fields(lines[0])
    names = fields[1:] if fields[0] == "" else fields
    if len(lines) == 1 or names != [str(i) for i in range(len(names))]:
        return False
    below = dialect.fields(lines[1])
    if len(below) == len(fields) + 1 > 2 and below[0].isdigit():
        return True
    rest = [text for line in lines[1:] for text in dialect.fields(line)]
    if (fields[0] == "" and rest[0] != "") or (len(names) > 2 and hints.bounds is None):
        return True
    # pandas writes 1.0, never 1.
    if any(text.isdigit() for text in rest):
        return False
    if len(names) == 1 or dialect.delimiter is None:
        notes.append(
            f"took line {lines[0].number} as a point; if it is a header, say so (--header)"
        )
        return False
    raise ValueError(
        f"line {lines[0].number}: {checks.shown(lines[0].text)} may be a point or a header; "
        "say which (--header, --no-header)"
    )


def pick(columns: Sequence[int | str], names: list[str]) -> list[int]:
    """The places of the chosen columns. A column with no name has an empty one."""
    places, width = [], len(names)
    for column in columns:
        if not isinstance(column, str):
            places.append(checks.integer("a column", column))
            if not 0 <= places[-1] < width:
                raise ValueError(f"a chosen column is not among the file's {width}")
        elif names.count(column) == 1:
            places.append(names.index(column))
        else:
            known = (
                f"the header has {checks.shown(names)}" if any(names) else "the file has no header"
            )
            raise ValueError(f"no single column is named {checks.shown(column)}: {known}")
    if not places:
        raise ValueError("no column is chosen")
    return places


def _counts_up(column: NDArray[np.float64]) -> bool:
    return bool(column[-1] > 1 and column[0] in (0, 1) and (np.diff(column) == 1).all())


class _Reader:
    """Takes the lines above the data off the sample, noting each, and then reads the data."""

    def __init__(self, text: str, hints: Hints) -> None:
        self.text, self.hints, self.lines = text, hints, sample(text)
        self.notes: list[str] = []
        self.skipped = 0
        if self.lines and (separator := _SEPARATOR_LINE.fullmatch(self.lines[0].text)):
            self.hints = replace(hints, delimiter=hints.delimiter or separator[1])
            self.skip(1, "the delimiter's declaration")
        first = self.lines[0].text if len(self.lines) > 1 and hints.header is not False else ""
        self.size = _SIZE_LINE.fullmatch(first)
        self.dialect = detect(self.lines[bool(self.size) :], self.hints, self.notes)
        self.lines = [line for line in self.lines if self.dialect.fields(line)]

    def skip(self, count: int, what: str) -> None:
        for line in self.lines[:count]:
            content = checks.shown(line.text.strip())
            self.notes.append(f"skipped line {line.number} as {what}: {content}")
        del self.lines[:count]
        self.skipped += count

    def usual_shape(self) -> tuple[bool, ...]:
        """Which fields of a typical row are numbers."""
        rows = (self.dialect.numbers(line) for line in reversed(self.lines))
        for shape, _ in Counter(tuple(x is not None for x in row) for row in rows).most_common():
            if any(shape):
                return shape
        raise self.no_rows()

    def no_rows(self) -> ValueError:
        where = [f": line {line.number} is {checks.shown(line.text)}" for line in self.lines[:1]]
        return ValueError(f"the file has no rows of numbers{''.join(where)}")

    def skip_preamble(self) -> list[list[str]]:
        """Returns the fields of the titles and headers."""
        shape, hints, dialect, lines = self.usual_shape(), self.hints, self.dialect, self.lines
        # In two columns, "2 100" could be a row too, but only one that is to be scaled.
        if self.size and (
            self.size[3] or len(shape) != 2 or (self.size[1] == "2" and hints.bounds is None)
        ):
            self.skip(1, "the dimension and the number of points")
        else:
            self.size = None
        titles = next(
            (i for i, line in enumerate(lines) if _is_data(line, dialect, shape)), len(lines)
        )
        if hints.header:
            titles += titles == 0 or len(shape) - len(dialect.fields(lines[titles - 1])) not in (
                0,
                1,
            )
        elif hints.header is None and not self.size and titles < len(lines):
            titles += _is_numbered_header(lines[titles:], dialect, hints, self.notes)
        if titles >= len(lines):
            raise self.no_rows()
        headers = [dialect.fields(line) for line in lines[:titles]]
        self.skip(titles, "a title or header")
        return headers

    def find_columns(self, headers: list[list[str]]) -> tuple[list[str], int, bool]:
        """The columns' names, the empty columns at the left, and whether an index comes next."""
        cells = [self.dialect.fields(line) for line in self.lines]
        width = len(cells[0])
        if mark := self.dialect.delimiter:
            # The first row, or every row, may have empty fields at its end.
            width = min(
                max(map(len, cells + headers)), max(width, self.lines[0].text.count(mark) + 1)
            )
        names = max((row for row in headers if width - len(row) in (0, 1)), key=len, default=[])
        empty = min(next(i for i, text in enumerate(row) if text) for row in cells)
        leading = [row[empty] for row in cells]
        is_label = width > empty + 1 and not any(
            _core.parse_number(text, self.dialect.decimal_comma) is not None
            or _DAMAGED_VALUE.fullmatch(text)
            for text in leading
        )
        # R leaves out the name of the index; pandas leaves it empty.
        is_key = all(text.isdigit() for text in leading) and len(set(leading)) == len(leading) > 1
        if names and len(names) == width - 1 and (is_label or is_key):
            names = ["", *names]
        if len(names) != width:
            return [""] * width, empty, is_label
        return names, empty, is_label or (width > empty + 1 and names[empty] in ("", "Unnamed: 0"))

    def read(self) -> Table:
        hints, notes, first_line = self.hints, self.notes, self.lines[0].number if self.lines else 1
        names, empty, is_index = self.find_columns(self.skip_preamble())
        width, start = len(names), self.lines[0]
        places = (
            list(range(empty + is_index, width))
            if hints.columns is None
            else pick(hints.columns, names)
        )
        shape = self.usual_shape()
        for j in places if hints.columns is None else ():
            if shape[j : j + 1] == (False,) and any(self.dialect.fields(start)[j : j + 1]):
                raise ValueError(
                    f"line {start.number}, column {j + 1} is not a column of numbers; "
                    "pick the columns (--columns)"
                )
        rows = _core.parse_table(
            self.text[start.offset :], start.number, self.dialect, width, places
        )
        values = rows.values.reshape(-1, len(places))

        if hints.columns is None:
            if not is_index and 1 < len(places) != hints.bounds and _counts_up(values[:, 0]):
                if hints.bounds not in (None, len(places) - 1):
                    raise ValueError(
                        f"column {places[0] + 1} counts the rows, so it may be an index; "
                        "pick the columns (--columns)"
                    )
                values, places = values[:, 1:], places[1:]
            for j in range(places[0]):
                notes.append(f"skipped column {j + 1} as {'empty' if j < empty else 'an index'}")
        if self.size and (int(self.size[1]), int(self.size[2])) != (width, len(values)):
            raise ValueError(
                f"line {first_line} announces {self.size[2]} points in {self.size[1]} dimensions, "
                f"but the file has {len(values)} in {width}"
            )
        all_lines = self.text.count("\n") + (not self.text.endswith("\n"))
        if others := all_lines - self.skipped - len(values):
            notes.append(f"skipped {others} blank or comment line{'s' * (others > 1)}")
        return Table(values, rows.lines, [j + 1 for j in places], notes)


def read(text: str, hints: Hints) -> Table:
    return _Reader(text, hints).read()
