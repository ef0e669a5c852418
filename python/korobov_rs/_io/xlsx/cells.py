"""The XML of one cell. Text stays text, and a float reads back the same."""

from __future__ import annotations

import html
import re
import sys

_LONGEST_TEXT = (1 << 15) - 1
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WITHIN_ESCAPE = re.compile(r"(?<=_)(?=[xX][0-9A-Fa-f]{1,4}_)")


def _require_storable(text: str) -> None:
    """Refuses text that no cell can hold."""
    if _NOT_IN_XML.search(text):
        raise ValueError(f"a workbook cannot hold the control character in {text!r:.40}; write CSV")
    # Excel counts code units of UTF-16.
    length = len(text.encode("utf-16-le")) // 2
    if length > _LONGEST_TEXT:
        raise ValueError(f"a cell holds {_LONGEST_TEXT} characters, not {length}; write CSV")


def _tag(prefix: str, name: str, content: str, attributes: str = "") -> str:
    return f"<{prefix}{name}{attributes}>{content}</{prefix}{name}>"


def _inline_string(prefix: str, text: str) -> str:
    _require_storable(text)
    # Spreadsheets take "_x000D_" for an escape, while openpyxl does not undo the "_x005F_" that
    # would guard it. Cut into two runs of rich text, it is no escape to either.
    pieces = []
    for piece in _WITHIN_ESCAPE.split(text):
        escaped = html.escape(piece, quote=False).replace("\r", "&#13;")
        pieces.append(_tag(prefix, "t", escaped, ' xml:space="preserve"'))
    if len(pieces) > 1:
        pieces = [_tag(prefix, "r", piece) for piece in pieces]
    return _tag(prefix, "is", "".join(pieces))


def _number(value: int | float) -> str:
    is_finite = abs(value) <= sys.float_info.max
    if not is_finite:
        raise ValueError("a cell holds only finite numbers within the range of a float")
    if isinstance(value, float):
        return repr(float(value))
    if float(value) != value:
        raise ValueError(f"a cell holds a float, which would round {value}")
    return str(int(value))


def cell_xml(prefix: str, reference: str, style: int, value: object) -> bytes:
    attributes = f' r="{reference}"'
    if style:
        attributes += f' s="{style}"'
    if isinstance(value, str):
        attributes += ' t="inlineStr"'
        content = _inline_string(prefix, value)
    elif isinstance(value, bool):
        attributes += ' t="b"'
        content = _tag(prefix, "v", str(int(value)))
    elif isinstance(value, int | float):
        content = _tag(prefix, "v", _number(value))
    else:
        raise ValueError(f"a cell holds a str, int, float or bool, not {type(value).__name__}")
    return _tag(prefix, "c", content, attributes).encode()
