"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import contextlib
import datetime
import io
import math
import re
import warnings
from typing import TYPE_CHECKING, Any, BinaryIO

from .. import _core
from .._base import checks, extras, source
from . import formulas
from .names import Names
from .table import Sheet

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

# Excel's limits: the rows and columns of a sheet, and the characters of a cell.
MAX_ROWS, MAX_COLUMNS, _LONGEST_TEXT = 1 << 20, 1 << 14, (1 << 15) - 1

# The cells that are read, with the empty ones up to the last row and column.
MAX_CELLS = 1 << 25

# The memory that a byte of XML takes once it is parsed, and that a cell takes as a value and text.
_XML_BYTES, _CELL_BYTES = 12.0, 160.0

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ADVICE = "save the sheet as CSV"
_STORABLE = (str, int, float, datetime.date, datetime.time, datetime.timedelta, type(None))

# The parts that openpyxl writes back whole, and what it would spoil within a sheet. It keeps a
# formula, but not its saved value.
_KEPT_PARTS = re.compile(
    r"\[Content_Types\]\.xml|_rels/\.rels|docProps/(?:app|core)\.xml|xl/_rels/workbook\.xml\.rels"
    r"|xl/(?:workbook|styles|sharedStrings|theme/theme[0-9]+|worksheets/sheet[0-9]+)\.xml"
)
_FRAGILE = re.compile(rb"<(?:\w{1,20}:)?(f|mergeCell|extLst)[\s>/]")
_FRAGILE_NAMES = {
    b"f": "its formulas",
    b"mergeCell": "its merged cells",
    b"extLst": "its extensions",
}


@contextlib.contextmanager
def _parsing() -> Iterator[None]:
    """openpyxl lets through whatever a damaged part raises, and warns of all that it ignores."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (MemoryError, TimeoutError):
        raise
    except Exception as error:
        cause = checks.shown(str(error))
        raise ValueError(f"the Excel workbook is damaged ({cause}); {_ADVICE}") from None


def _opened(data: bytes) -> Any:
    import zipfile

    extras.require("xlsx", "reading a workbook")
    import openpyxl

    with _parsing():
        # zipfile unpacks no more of a part than its stated size.
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        source.admit(unpacked)
        _core.require_memory(_XML_BYTES * unpacked, "reading the workbook", _ADVICE)
        return openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )


def _rows(page: Any) -> list[tuple[Any, ...]]:
    """The values of a sheet. Empty cells that only have a format are left off the end of a row."""
    rows: list[tuple[Any, ...]] = []
    width = last_filled = seen = text = 0
    with _parsing():
        # The size that a sheet states is often wrong.
        page.reset_dimensions()
        for row in page.iter_rows(values_only=True):
            filled = len(row)
            while filled and row[filled - 1] is None:
                filled -= 1
            rows.append(tuple(row[:filled]))
            if filled:
                width, last_filled = max(width, filled), len(rows)
            seen += len(row)
            if len(rows) > MAX_ROWS or max(seen, width * last_filled) > MAX_CELLS:
                raise checks.TooLargeError(
                    f"the sheet is past the limits of 2^20 rows and 2^25 cells; {_ADVICE}"
                )
            # Cells may share one long text.
            text += sum(len(value) for value in row if isinstance(value, str))
    source.admit(text)
    _core.require_memory(_CELL_BYTES * width * last_filled + 16.0 * text, "the sheet", _ADVICE)
    return rows[:last_filled]


def _chosen(pages: list[Any], wanted: int | str) -> Any:
    """By its place from 0, or its name. Digits that name no sheet count from 1."""
    titles = [page.title for page in pages]
    if isinstance(wanted, str):
        places = Names(titles).matches(wanted)
        is_place = not places and wanted.isascii() and wanted.isdigit() and len(wanted) < 9
        place = int(wanted) - 1 if is_place else places[0] if len(places) == 1 else -1
    else:
        place = wanted
    if not 0 <= place < len(pages):
        raise ValueError(
            f"there is no single sheet {checks.shown(wanted)}: the workbook has "
            f"{checks.shown(titles)}"
        )
    return pages[place]


def as_text(value: object) -> str:
    """A value of a workbook, as CSV would have it."""
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else str(value).removesuffix(" 00:00:00" * (type(value) is not str))


def _line(row: Sequence[Any], width: int) -> str:
    def cell(value: object) -> str:
        if value is None or type(value) in (int, float):
            return as_text(value)
        one_line = " ".join(formulas.guarded(as_text(value)).splitlines())
        return '"' + one_line.replace('"', '""') + '"'

    return ",".join(map(cell, row)) + "," * (width - max(len(row), 1)) + "\n"


def read(data: bytes, wanted: int | str | None) -> tuple[Sheet, list[str]]:
    """A sheet as text with commas, and any notes. By default it is the first with a number."""
    book = _opened(data)
    notes = []
    if wanted is not None:
        page = _chosen(book.worksheets, wanted)
        rows = _rows(page)
    else:
        visible = [page for page in book.worksheets if page.sheet_state == "visible"]
        if not visible:
            raise ValueError("the workbook has no visible sheet; choose one (--sheet)")
        for page in visible:
            rows = _rows(page)
            if any(type(value) in (int, float) for row in rows for value in row):
                break
        else:
            page = visible[0]
            rows = _rows(page)
        if len(visible) > 1:
            titles = checks.shown([other.title for other in visible])
            notes.append(f"read the sheet {checks.shown(page.title)} of {titles} (--sheet)")
    width = max(map(len, rows), default=0)
    text = "".join(_line(row, width) for row in rows)
    return Sheet(text, stored=rows, title=page.title), notes


def admit(rows: int, columns: int) -> None:
    """Refuses a workbook that cannot be written."""
    extras.require("xlsx", "writing a workbook")
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise checks.TooLargeError(
            f"a sheet holds 2^20 rows and 2^14 columns, not {rows} and {columns}; write CSV or .npy"
        )


def _filled(cell: Any, value: Any) -> Any:
    if not isinstance(value, _STORABLE) or getattr(value, "tzinfo", None) is not None:
        value = str(value)
    if isinstance(value, float | int) and not (math.isfinite(value) and value == float(value)):
        value = str(value)
    if isinstance(value, str):
        if len(value) > _LONGEST_TEXT or _NOT_IN_XML.search(value):
            raise ValueError(
                f"a workbook cannot hold {checks.shown(value)}, which is too long or has a control "
                "character; write CSV"
            )
        cell.value = value
        # Left to itself, openpyxl makes a formula of text that starts with "=".
        cell.data_type = "s"
    elif type(value) in (int, float):
        # Left to itself, it writes 16 digits, and a float needs 17.
        cell.value = repr(value)
        cell.data_type = "n"
    else:
        cell.value = value
    return cell


def write(file: BinaryIO, rows: Iterable[Sequence[Any]]) -> None:
    """Writes one sheet, whose size was admitted. Text stays text, and floats read back the same."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet("Runs")
    try:
        for row in rows:
            page.append([_filled(WriteOnlyCell(page), value) for value in row])
    finally:
        # Only saving takes away the sheet's temporary file.
        book.save(file)


def would_drop(data: bytes) -> str | None:
    """What a workbook holds that `append` might not keep."""
    import zipfile

    with _parsing():
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = [part for part in archive.namelist() if not part.endswith("/")]
        sheets = (archive.read(part) for part in parts if part.startswith("xl/worksheets/sheet"))
        fragile = next(filter(None, map(_FRAGILE.search, sheets)), None)
    if fragile is not None:
        return _FRAGILE_NAMES[fragile[1]]
    foreign = [part for part in parts if not _KEPT_PARTS.fullmatch(part)]
    return f"its charts, comments or the like ({checks.shown(foreign[0])})" if foreign else None


def append(
    file: BinaryIO, data: bytes, title: str, last_row: int, rows: Sequence[Sequence[Any]]
) -> None:
    """Writes a workbook again with its sheets and formats, and with further rows in one sheet."""
    import openpyxl

    admit(last_row + len(rows), 1)
    with _parsing():
        book = openpyxl.load_workbook(io.BytesIO(data), rich_text=True)
    for page in book.worksheets:
        # Walking the rows would make a cell for each gap.
        for cell in page._cells.values():
            if type(cell.value) in (int, float):
                _filled(cell, cell.value)
    for number, row in enumerate(rows, last_row + 1):
        for column, value in enumerate(row, 1):
            if value is not None:
                _filled(book[title].cell(number, column), value)
    book.save(file)
