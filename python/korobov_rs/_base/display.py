"""Tables and numbers for the eye: in a terminal and in a notebook."""

from __future__ import annotations

import html
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

from numpy.typing import NDArray

# A longer table shows only its first and last rows.
_MOST_ROWS = 60
_AT_AN_END = 10
_WIDEST_CELL = 40

# A note lists no more lines or columns than this.
MOST_LISTED = 8


def cell(value: object) -> str:
    """Short, and with no character that a terminal would obey."""
    if value is None:
        return ""
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    printable = "".join(letter if letter.isprintable() else " " for letter in text[:_WIDEST_CELL])
    return printable + "..." * (len(text) > _WIDEST_CELL)


def quoted(text: str) -> str:
    return f'"{cell(text)}"'


def aligned(rows: Sequence[Sequence[str]], to_the_left: int = 0) -> str:
    """Columns that are flush right, but for the first `to_the_left` of them."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def line(row: Sequence[str]) -> str:
        padded = (
            text.ljust(width) if index < to_the_left else text.rjust(width)
            for index, (text, width) in enumerate(zip(row, widths, strict=True))
        )
        return "  ".join(padded).rstrip()

    return "\n".join(map(line, rows))


def labelled(lines: Sequence[tuple[str, str]], margin: str = "") -> str:
    return "\n".join(f"{margin}{label:17} {text}" for label, text in lines)


def _shown(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[list[str]]:
    """The header and the rows, each after its number."""
    is_long = len(rows) > _MOST_ROWS
    ends = [*range(_AT_AN_END), *range(len(rows) - _AT_AN_END, len(rows))]
    shown = [[str(i + 1), *map(cell, rows[i])] for i in (ends if is_long else range(len(rows)))]
    if is_long:
        shown.insert(_AT_AN_END, ["..."] * (len(names) + 1))
    return [["", *map(cell, names)], *shown]


def as_text(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    return aligned(_shown(names, rows))


def as_html(names: Sequence[str], rows: Sequence[Sequence[Any]], below: str) -> str:
    def line(tag: str, row: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in row)}</tr>"

    header, *body = _shown(names, rows)
    # Without these classes, a notebook would typeset the text between two dollar signs.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><thead>{line("th", header)}</thead>'
        f"<tbody>{''.join(line('td', row) for row in body)}</tbody></table>"
        f"<pre>{html.escape(below)}</pre>"
    )


def listed(noun: str, numbers: Sequence[object] | NDArray[Any]) -> str:
    """Such as "lines 3, 7"."""
    more = len(numbers) - MOST_LISTED
    first = ", ".join(map(str, numbers[:MOST_LISTED]))
    return f"{noun}{'s' * (len(numbers) > 1)} {first}{f' and {more} more' if more > 0 else ''}"


def interval_text(lower: float, upper: float, digits: int) -> str:
    """An interval rounded outwards, so that it still holds."""
    ends = (
        Context(digits, ROUND_FLOOR).plus(Decimal(lower)),
        Context(digits, ROUND_CEILING).plus(Decimal(upper)),
    )
    return f"[{ends[0]:g}, {ends[1]:g}]"
