"""Working out the delimiter and decimal mark of a text table."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from .. import _core
from . import checks

if TYPE_CHECKING:
    from collections.abc import Sequence

_SAMPLE = 1000


@dataclass(frozen=True)
class Hints:
    """What the user says of the file. None is left to be worked out."""

    columns: Sequence[int | str] | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    # If the values will be scaled, a value above 1 tells nothing. The bounds then number this many.
    bounds: int | None = None


class Line(NamedTuple):
    number: int
    offset: int
    text: str


class Dialect(NamedTuple):
    delimiter: str | None
    decimal_comma: bool

    def fields(self, line: Line) -> list[str]:
        return _core.split_fields(line.text, self.delimiter)

    def numbers(self, line: Line) -> list[float | None]:
        return [_core.parse_number(text, self.decimal_comma) for text in self.fields(line)]


def sample(text: str, first: int = 1) -> list[Line]:
    """The first lines that are neither blank nor comments."""
    lines: list[Line] = []
    number = offset = 0
    for match in re.finditer(r"^[^\S\n]*\S.*", text, re.MULTILINE):
        number += text.count("\n", offset, match.start())
        offset = match.start()
        if match.group().strip(' \t,;|"') and _core.split_fields(match.group(), None):
            lines.append(Line(number + first, offset, match.group()))
        if len(lines) == _SAMPLE or offset > 1 << 22:
            break
    return lines


def _fit(dialect: Dialect, lines: list[Line]) -> tuple[int, int, int]:
    """The lines that are numbers after at most a label, those with no label, and all numbers."""
    rows = clean = found = 0
    for line in lines:
        fields = dialect.fields(line)
        start = next((i for i, text in enumerate(fields) if text), 0)
        numeric = [number is not None for number in dialect.numbers(line)[start:]]
        rows += any(numeric) and all(numeric[1:])
        clean += any(numeric) and all(numeric)
        found += sum(numeric)
    return rows, clean, found


def detect(lines: list[Line], hints: Hints, notes: list[str]) -> Dialect:
    if hints.delimiter is not None:
        delimiters = [None if hints.delimiter == " " else hints.delimiter]
    else:
        delimiters = [*(mark for mark in ";,\t|" if any(mark in line.text for line in lines)), None]
    commas = (False, True) if hints.decimal is None else (hints.decimal == ",",)
    # With commas as both, the decimal ones are in quotes.
    candidates = [Dialect(delimiter, comma) for delimiter in delimiters for comma in commas]
    if hints.decimal == "," and hints.delimiter is None:
        candidates.sort(key=lambda dialect: dialect.delimiter == ",")
    some = lines if len(lines) <= 100 else lines[:50] + lines[-50:]
    fits = {dialect: _fit(dialect, some) for dialect in candidates}
    best = max(candidates, key=fits.__getitem__)

    # "0,5" is one number or two.
    one, two = Dialect(None, True), Dialect(",", False)
    if best.delimiter == "," and one in fits and fits[one][1] >= fits[best][1] > 0:
        rows = [line for line in lines if None not in one.numbers(line)]
        if hints.decimal == ",":
            return one
        if len(rows) < len(lines) and len(two.fields(lines[len(lines) - len(rows) - 1])) == 2:
            return best
        inside = [
            d
            for d in (one, two)
            if all(0 <= (x or 0) <= 1 for line in rows for x in d.numbers(line))
        ]
        if hints.bounds is not None or len(inside) == 2:
            raise ValueError(
                f"line {rows[0].number}: {checks.shown(rows[0].text)} may be one number or two; "
                "give the decimal mark or the delimiter (--decimal, --delimiter)"
            )
        best = inside[0] if inside else best
    if best.decimal_comma and hints.decimal is None:
        notes.append("read commas as decimal marks")
    return best
