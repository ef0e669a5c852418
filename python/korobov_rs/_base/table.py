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

# The dimension and the number of points in either order, and then perhaps a word or a discrepancy.
_SIZE_LINE = re.compile(
    r"\s*([1-9][0-9]{0,11})(?:[ \t]+|\s*[,;]\s*)([0-9]{1,12})"
    r"(?:(\s+reals)|[\s,;]+[-+]?[0-9]*\.?[0-9]+(?:e[-+]?[0-9]+)?)?[\s,;]*(#.*)?",
    re.IGNORECASE,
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
    # Whether `values` was transposed, and which of the file's rows are then its columns.
    turned: bool = False
    rows: list[int] | None = None

    def keep(self, places: list[int]) -> None:
        self.values = self.values[:, places]
        if self.turned:
            self.rows = places
        else:
            self.columns = [j + 1 for j in places]

    def place(self, i: int, j: int) -> str:
        """Where `values[i, j]` is in the file."""
        if self.turned:
            i, j = j if self.rows is None else self.rows[j], i
        row = f"row {i + 1}" if self.lines is None else f"line {self.lines[i]}"
        return f"{row}, column {j + 1 if self.columns is None else self.columns[j]}"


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


def pick_unnamed(columns: Sequence[int | str] | None, width: int) -> list[int]:
    """`pick` where there is no header. None is all the columns."""
    return list(range(width)) if columns is None else pick(columns, [""] * width)


def _counts_up(column: NDArray[np.float64]) -> bool:
    return bool(column[-1] > 1 and column[0] in (0, 1) and (np.diff(column) == 1).all())


class _Reader:
    """Takes the lines above the data off the sample, noting each, and then reads the data."""

    def __init__(self, text: str, hints: Hints, first: int) -> None:
        self.text, self.hints, self.lines = text, hints, sample(text, first)
        self.notes: list[str] = []
        self.skipped = 0
        if self.lines and (separator := _SEPARATOR_LINE.fullmatch(self.lines[0].text)):
            self.hints = replace(hints, delimiter=hints.delimiter or separator[1])
            self.skip(1, "the delimiter's declaration")
        self.size = self.size_line()
        self.dialect = detect(self.lines[bool(self.size) :], self.hints, self.notes)
        self.lines = [line for line in self.lines if self.dialect.fields(line)]

    def size_line(self) -> re.Match[str] | None:
        """The first line, if it gives the size of the table and is no row of it."""
        hints, rest = self.hints, self.lines[1:]
        size = (
            _SIZE_LINE.fullmatch(self.lines[0].text) if rest and hints.header is not False else None
        )
        if not size or size[3]:
            return size
        numbers = int(size[1]), int(size[2])
        if max(numbers) == 1 and "," in size[0]:
            return None
        dialect = detect(rest, hints, [])
        width = Counter(len(dialect.fields(line)) for line in reversed(rest)).most_common(1)[0][0]
        if hints.header and None not in dialect.numbers(rest[0]):
            return None
        # A line as wide as the rows could be a row too, but only one that is to be scaled.
        is_row = len(dialect.fields(self.lines[0])) == width and (
            hints.bounds is not None or max(numbers) == 1 or width not in numbers
        )
        return None if is_row else size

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
        if self.size:
            self.skip(1, "the dimension and the number of points")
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

    def names_in_a_comment(self, width: int, wanted: Sequence[int | str]) -> list[str]:
        """NumPy writes a header as "# x y". The comment with the most wanted names counts."""
        comments = re.findall(r"^[^\S\n]*#+(.*)", self.text[: self.lines[0].offset], re.MULTILINE)
        marks = self.dialect.delimiter, ",", None
        rows = (_core.split_fields(line, mark) for line in reversed(comments) for mark in marks)
        return max(
            (names for names in rows if len(names) == width),
            key=lambda names: sum(name in names for name in wanted),
            default=[""] * width,
        )

    def blame_an_odd_first_row(self) -> None:
        first, *rest = (len(self.dialect.fields(line)) for line in self.lines)
        is_whole = all(text.isdigit() for text in self.dialect.fields(self.lines[0]))
        if len(set(rest)) == 1 and first != rest[0] and (len(rest) > 1 or is_whole):
            raise ValueError(
                f"line {self.lines[0].number} has {first} value{'s' * (first != 1)}, but the rows "
                f"below have {rest[0]}; if it is a header, say so (--header)"
            ) from None

    def check_size(self, size: re.Match[str], number: int, found: tuple[int, int]) -> None:
        s, n = int(size[1]), int(size[2])
        # Subset selection announces all its candidates, and gives the number chosen as "k=".
        chosen = re.findall(r"\bk=([0-9]{1,12})\b", self.text[: self.lines[0].offset])
        if found not in [(s, n), (n, s), *((s, int(k)) for k in chosen)]:
            s, n = (n, s) if n == found[0] != s else (s, n)
            raise ValueError(
                f"line {number} announces {n} points in {s} dimensions, but the file has "
                f"{found[1]} in {found[0]}; if that line is a header, say so (--header)"
            )

    def read(self) -> Table:
        hints, notes, first_line = self.hints, self.notes, self.lines[0].number if self.lines else 1
        names, empty, is_index = self.find_columns(self.skip_preamble())
        width, start = len(names), self.lines[0]
        if hints.columns is not None and not any(names):
            names = self.names_in_a_comment(width, hints.columns)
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
        try:
            body = self.text[start.offset :]
            rows = _core.parse_table(body, start.number, self.dialect, width, places)
        except ValueError:
            self.blame_an_odd_first_row()
            raise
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
        if self.size:
            self.check_size(self.size, first_line, (width, len(values)))
        all_lines = self.text.count("\n") + (not self.text.endswith("\n"))
        if others := all_lines - self.skipped - len(values):
            notes.append(f"skipped {others} blank or comment line{'s' * (others > 1)}")
        return Table(values, rows.lines, [j + 1 for j in places], notes)


def read(text: str, hints: Hints, first: int = 1) -> Table:
    """`first` is the number of the text's first line."""
    return _Reader(text, hints, first).read()
