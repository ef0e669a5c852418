"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import contextlib
import datetime
import io
import math
import re
import warnings
from typing import TYPE_CHECKING, Any

from .. import _core
from .._base import checks, extras, source
from .._xlsx.cells import require_storable
from .._xlsx.ranges import MAX_COLUMNS, MAX_ROWS
from .cursor import SheetCursor
from .names import Names

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

# The cells that are read, with the empty ones up to the last row and column.
MAX_CELLS = 1 << 25

# The memory that a byte of XML takes once it is parsed, and that a cell takes as a value and text.
_XML_BYTES, _CELL_BYTES = 12.0, 160.0

_LEAST_RELEASE = (3, 1, 3)
_FIRST_SURE_DAY = datetime.datetime(1900, 3, 1)
_ADVICE = "save the sheet as CSV"
_STORABLE = (str, int, float, datetime.date, datetime.time, datetime.timedelta, type(None))

_ONLY_SHEET = "xl/worksheets/sheet1.xml"
_FURTHER_PART = re.compile(r"xl/(?:worksheets/sheet(?!1\.)|comments|threadedComments|drawings)")
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[\s>/]")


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

    release = tuple(map(int, re.findall("[0-9]+", openpyxl.__version__)[:3]))
    if release < _LEAST_RELEASE:
        raise ImportError("reading a workbook needs openpyxl 3.1.3; run: pip install -U openpyxl")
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


def _is_odd_date(cell: object) -> bool:
    """openpyxl makes an error of a number past the year 9999, and one day of both 59 and 60."""
    return cell == "#VALUE!" or (isinstance(cell, datetime.datetime) and cell < _FIRST_SURE_DAY)


def _cells(book: Any, page: Any) -> list[tuple[Any, ...]]:
    """A number that has the format of a date, but cannot be one, stays a number."""
    rows = _rows(page)
    if not any(_is_odd_date(cell) for row in rows for cell in row):
        return rows
    formats, book._date_formats = book._date_formats, set()
    unformatted = _rows(page)
    book._date_formats = formats
    return [
        tuple(raw if _is_odd_date(cell) else cell for cell, raw in zip(*both, strict=True))
        for both in zip(rows, unformatted, strict=True)
    ]


def _chosen(pages: list[Any], wanted: int | str) -> Any:
    """By its index from 0, or its name. Digits that name no sheet count from 1."""
    titles = [page.title for page in pages]
    if isinstance(wanted, str):
        indices = Names(titles).matches(wanted)
        is_place = not indices and wanted.isascii() and wanted.isdigit() and len(wanted) < 9
        index = int(wanted) - 1 if is_place else indices[0] if len(indices) == 1 else -1
    else:
        index = wanted
    if not 0 <= index < len(pages):
        raise ValueError(
            f"there is no single sheet {checks.shown(wanted)}: the workbook has "
            f"{checks.shown(titles)}"
        )
    return pages[index]


def read(data: bytes, wanted: int | str | None) -> tuple[SheetCursor, list[str]]:
    """The cells of a sheet, and any notes. By default it is the first with a number."""
    book = _opened(data)
    notes = []
    if wanted is not None:
        page = _chosen(book.worksheets, wanted)
        rows = _cells(book, page)
    else:
        visible = [page for page in book.worksheets if page.sheet_state == "visible"]
        if not visible:
            raise ValueError("the workbook has no visible sheet; choose one (--sheet)")
        for page in visible:
            rows = _cells(book, page)
            if any(type(value) in (int, float) for row in rows for value in row):
                break
        else:
            page = visible[0]
            rows = _cells(book, page)
        if len(visible) > 1:
            titles = checks.shown([other.title for other in visible])
            notes.append(f"read the sheet {checks.shown(page.title)} of {titles} (--sheet)")
    widest = max(map(len, rows), default=0)
    return SheetCursor("", stored=rows, title=page.title, widest=widest), notes


def has_more_than_values(data: bytes) -> bool:
    """Whether a workbook that was read has formulas, comments, charts or a second sheet."""
    import zipfile

    with _parsing(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.namelist()
        if _ONLY_SHEET not in parts or any(map(_FURTHER_PART.match, parts)):
            return True
        return bool(_FORMULA.search(archive.read(_ONLY_SHEET)))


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
        require_storable(value)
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


def rendered(rows: Iterable[Sequence[Any]]) -> bytes:
    """One sheet, whose size was admitted. Text stays text, and floats read back the same."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet("Runs")
    file = io.BytesIO()
    try:
        for row in rows:
            page.append([_filled(WriteOnlyCell(page), value) for value in row])
    finally:
        # Only saving takes away the sheet's temporary file.
        book.save(file)
    return file.getvalue()
