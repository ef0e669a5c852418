"""Cells such as "#1" at the start of a row, which a spreadsheet saves without quotes."""

from __future__ import annotations

import re

from .cursor import Cursor
from .hints import Hints
from .names import Names

_LABEL = re.compile(r"^#\w+(?=[,;|\t])", re.MULTILINE)
_DELIMITER = re.compile(r"[,;|\t]")


def _are_all_runs_labelled(cursor: Cursor, hints: Hints) -> bool:
    """Whether a first column that is not chosen has a name, and then only labels or nothing."""
    lines = cursor.filled_lines()
    if not lines or not _LABEL.search(cursor.text[: 1 << 16].partition(lines[0].text)[2]):
        return False
    name = _DELIMITER.split(lines[0].text)[0].strip('" ')
    is_chosen = 0 in hints.indices or Names([name]).found(hints.names) > 0
    has_others = any(not _DELIMITER.match(line.text) for line in lines[1:])
    return name[:1].isalpha() and not is_chosen and not has_others


def find(cursor: Cursor, hints: Hints) -> list[str]:
    """The labels, in order: the levels of a factor, or the names of all the runs."""
    labels = set(hints.labels)
    if _are_all_runs_labelled(cursor, hints):
        header = cursor.filled_lines()[0]
        labels.update(_LABEL.findall(cursor.text, cursor.text.index(header.text)))
    return sorted(labels)
