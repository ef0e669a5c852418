"""From the bytes of a text or a workbook to a cursor on its table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..._base import source
from . import workbook
from .cursor import Cursor


class Opened(NamedTuple):
    cursor: Cursor
    style: source.Style
    notes: Sequence[str] = ()


def opened(data: bytes, sheet: int | str | None) -> Opened:
    if source.is_workbook(data):
        cursor, notes = workbook.read(data, sheet)
        return Opened(cursor, source.Style(), notes)
    if sheet is not None:
        raise ValueError("sheet applies to workbooks only")
    text, style = source.decode_with_style(data)
    return Opened(Cursor(text), style)
