"""Arrays in square brackets, as JSON, NumPy, MATLAB and Julia write them."""

from __future__ import annotations

import re

import numpy as np

from .. import _core
from .._base.display import quoted
from .tables.cursor import Choice, Cursor, Notation
from .tables.table import Table

# Comments, a name, a call such as "np.array(", and brackets that open a row of numbers. A title in
# brackets and R's labels, such as "[1,]", are left to the reader of tables.
_START = re.compile(
    r"(?:[^\S\n]*(?:(?:[#%]|//|```).*)?\n)*[^\S\n]*(?P<name>[A-Za-z_][\w.]*\s*=\s*)?(?:[A-Za-z][\w.]*\(?)?"
    r"(?=\[\s*(?:[\[\]{\"]|[-+]?(?:\d*\.\d|\d+(?:\.|[eE][-+]?\d|[\s,;]+[-+.\d]))|np\.))"
)
_END = re.compile(r"(?:,\s*dtype=[\w.]+)?[\s);`]*")
_GROUP = re.compile(r"\[([^\[\]]*)\]")
_DAMAGED = "the brackets do not make an array of numbers, so the file is truncated or damaged"


def _rows_of_a_matrix(body: str, is_named: bool) -> list[str]:
    """MATLAB and Julia end a row with a semicolon or a line, and MATLAB continues one with dots."""
    rows = [row for row in re.split(r"[;\n]", re.sub(r"\.\.\.[ \t]*\n", " ", body)) if row.strip()]
    # NumPy wraps a vector at 75 columns.
    is_wrapped = not is_named and len(rows) > 1 and 60 < len(rows[0]) < 75
    if ";" not in body and (is_wrapped or (len(rows) == 1 and len(_fields(rows[0]).split()) > 1)):
        raise ValueError(
            "a flat list may be one point or many on a line; put each point in brackets of its own"
        )
    return rows


def _fields(row: str) -> str:
    return row.replace(",", " ").replace("\n", " ")


def _table(rows: list[str]) -> Table:
    lines = list(map(_fields, rows))
    widths = [len(line.split()) for line in lines]
    if not any(widths[:1]):
        raise ValueError("the array is empty")
    if not all(widths):
        raise ValueError("a row of the array is empty")
    width = widths[0]
    for number, found in enumerate(widths, 1):
        if found != width:
            raise ValueError(
                f"row {number}: expected {width} values like the rows above, found {found}"
            )
    cursor = Cursor("\n".join(lines), width=width)
    table = Table.of(cursor.parse(Choice(list(range(width))), Notation()).values)
    if len(table.values) != len(lines):
        raise ValueError(_DAMAGED)
    for i in np.flatnonzero(np.isnan(table.values).any(axis=1)).tolist():
        cells = lines[i].split()
        numbers = _core.parse_numbers(cells, Notation())
        if None in numbers:
            j = numbers.index(None)
            raise ValueError(f"{table.where(i, j)}: {quoted(cells[j])} is not a number")
    return table


def is_array(text: str) -> bool:
    return bool(_START.match(text[: 1 << 16]))


def read(text: str) -> list[Table] | None:
    """The sets in the text, unless it is no such array. Three levels of brackets are many sets."""
    if not (start := _START.match(text[: 1 << 16])):
        return None
    _core.require_memory(24.0 * len(text), "reading the text", "use fewer points, or .npy")
    past = text.rfind("]") + 1
    body = re.sub(r"np\.float\d\d\(([^()]*)\)", r"\1", text[start.end() : past])
    if "{" in body:
        raise ValueError("the JSON must be a list of points, each a list of numbers")
    if not _END.fullmatch(text, past) or re.search(r"[\[,]\s*,|#", body):
        raise ValueError(_DAMAGED)
    rows, outline = _GROUP.findall(body), re.sub(r"[\s,]", "", _GROUP.sub("\0", body))
    if outline == "\0":
        return [_table(_rows_of_a_matrix(rows[0], bool(start["name"])))]
    if re.fullmatch(r"\0+|\[\0+\]", outline):
        return [_table(rows)]
    if not re.fullmatch(r"\[(?:\[\0+\])+\]", outline):
        raise ValueError(_DAMAGED)
    sets, first = [], 0
    for one in outline[2:-2].split("]["):
        sets.append(_table(rows[first : first + len(one)]))
        first += len(one)
    return sets
