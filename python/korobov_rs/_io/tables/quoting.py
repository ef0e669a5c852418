"""Cells as CSV writes them, guarded so that no spreadsheet runs text as a formula."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ... import _core

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEEDS_QUOTES = re.compile(r'[,;|#"\n\r\t]|^ | $')


def as_text(value: object) -> str:
    """A cell as CSV would have it."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _would_run(text: str) -> bool:
    """Apostrophes at the start do not count, so that text with its own reads back the same."""
    bare = text.lstrip("'")
    if not bare.startswith(_FORMULA_STARTS):
        return False
    is_signs = not bare.strip("+-")
    is_number = "/" not in bare and _core.parse_numbers([bare, ""], (False, False))[0] is not None
    return not (is_signs or is_number)


def guarded(text: str) -> str:
    return f"'{text}" if _would_run(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _would_run(text) else text


def lines(
    rows: Iterable[Sequence[Any]],
    notes: list[str],
    delimiter: str = ",",
    decimal_comma: bool = False,
) -> list[str]:
    """New rows as CSV. Text that a spreadsheet would run is guarded, with a note."""
    guards = 0

    def cell(value: object) -> str:
        nonlocal guards
        text = as_text(value)
        is_number = isinstance(value, int | float)
        if is_number and decimal_comma:
            text = text.replace(".", ",")
        elif not is_number and (safe := guarded(text)) != text:
            text = safe
            guards += 1
        is_plain = delimiter not in text and (is_number or not _NEEDS_QUOTES.search(text))
        # Between spaces, an empty cell would vanish.
        if is_plain and (text or delimiter != " "):
            return text
        return '"' + text.replace('"', '""') + '"'

    written = [delimiter.join(map(cell, row)) for row in rows]
    if guards:
        notes.append(
            f"put an apostrophe before {guards} cell{'s' * (guards > 1)} that a spreadsheet "
            "would run as a formula; korobov reads them without it"
        )
    return written
