"""Keeping a spreadsheet from running text in a CSV file as a formula."""

from __future__ import annotations

from ... import _core

_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _would_run(text: str) -> bool:
    """Apostrophes at the start do not count, so that text with its own reads back the same."""
    bare = text.lstrip("'")
    if not bare.startswith(_STARTS):
        return False
    is_signs = not bare.strip("+-")
    is_number = "/" not in bare and _core.parse_numbers([bare, ""], (False, False))[0] is not None
    return not (is_signs or is_number)


def guarded(text: str) -> str:
    return f"'{text}" if _would_run(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _would_run(text) else text
