"""The content type of a workbook. Excel opens a file only if that matches the name's ending."""

from __future__ import annotations

import re

from .package import Package

_CONTENT_TYPES = {
    ".xlsx": b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml",
    ".xltx": b"application/vnd.openxmlformats-officedocument.spreadsheetml.template.main+xml",
    ".xlsm": b"application/vnd.ms-excel.sheet.macroEnabled.main+xml",
    ".xltm": b"application/vnd.ms-excel.template.macroEnabled.main+xml",
}
_ANY_TYPE = re.compile(b"|".join(map(re.escape, _CONTENT_TYPES.values())))
_LIST_OF_TYPES = "[content_types].xml"
_MACROS = re.compile(b"vbaProject|ms-excel.(intl)?macrosheet")


def as_named(data: bytes, ending: str) -> bytes:
    """The workbook with the content type of that ending."""
    package = Package(data)
    types = package.root(_LIST_OF_TYPES).document
    if _CONTENT_TYPES[ending] in types:
        return data
    if not ending.endswith("m") and _MACROS.search(types):
        raise ValueError(f"the workbook has macros, which an {ending} file cannot hold; use .xlsm")
    package.parts[_LIST_OF_TYPES] = _ANY_TYPE.sub(_CONTENT_TYPES[ending], types)
    return package.zipped()
