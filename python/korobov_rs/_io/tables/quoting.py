"""Rows as lines of CSV."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from . import formulas
from .cursor import as_text

_NEEDS_QUOTES = re.compile(r'[,;|#"\n\r\t]|^ | $')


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
        elif not is_number and (guarded := formulas.guarded(text)) != text:
            text = guarded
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
