"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import contextlib
import datetime
import functools
import io
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ... import _core
from ..._base import atomic, checks, extras, source
from ..._base.display import listed
from ..._base.notes import option
from ..xlsx.cells import cell_xml
from ..xlsx.insertion import totals_rows
from ..xlsx.kinds import as_named
from ..xlsx.package import Package
from ..xlsx.ranges import MAX_COLUMNS, MAX_ROWS, letters_of
from .cursor import SheetCursor
from .names import Names

# The cells that are read, with the empty ones up to the last row and column.
MAX_CELLS = 1 << 25

# The memory that a byte of XML takes once it is parsed.
_XML_BYTES = 12.0

# The memory that a cell takes as a value and as text.
_CELL_BYTES = 160.0

_LEAST_RELEASE = (3, 1, 3)
_FIRST_SURE_DAY = datetime.datetime(1900, 3, 1)
_ADVICE = "save the sheet as CSV"

# One value of each type of date or time. A `datetime` is a `date` too, so it comes first.
_TIMES: list[Any] = [_FIRST_SURE_DAY, _FIRST_SURE_DAY.date(), datetime.time(), datetime.timedelta()]

_NAMESPACE = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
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
    """The sheet with that index from 0, or that name. Digits that name no sheet count from 1."""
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


def _without_totals(data: bytes, title: str, rows: list[tuple[Any, ...]]) -> list[int]:
    """Empties the totals rows of the sheet's tables, and returns their numbers."""
    # A zip archive has the names of its parts in plain text.
    found = totals_rows(data, title) if b"tables/" in data else []
    totals = [cells for cells in found if cells.top <= len(rows)]
    for number, left, _, right in totals:
        row = enumerate(rows[number - 1], 1)
        kept = [None if left <= column <= right else cell for column, cell in row]
        while kept and kept[-1] is None:
            kept.pop()
        rows[number - 1] = tuple(kept)
    return sorted({cells.top for cells in totals})


def read(data: bytes, wanted: int | str | None) -> tuple[SheetCursor, list[str]]:
    """The cells of a sheet, and any notes. By default it is the first with a number."""
    book = _opened(data)
    if not book.worksheets and Package(data).is_strict():
        raise ValueError(
            'the workbook is in Strict Open XML; in Excel, save it as "Excel Workbook (*.xlsx)"'
        )
    notes = []
    if wanted is not None:
        page = _chosen(book.worksheets, wanted)
        rows = _cells(book, page)
    else:
        visible = [page for page in book.worksheets if page.sheet_state == "visible"]
        if not visible:
            raise ValueError(f"the workbook has no visible sheet; choose one ({option('sheet')})")
        for page in visible:
            rows = _cells(book, page)
            if any(type(value) in (int, float) for row in rows for value in row):
                break
        else:
            page = visible[0]
            rows = _cells(book, page)
        if len(visible) > 1:
            titles = checks.shown([other.title for other in visible])
            title = checks.shown(page.title)
            notes.append(f"read the sheet {title} of {titles} ({option('sheet')})")
    if totals := _without_totals(data, page.title, rows):
        notes.append(f"skipped a table's totals, in {listed('row', totals)}")
    widest = max(map(len, rows), default=0)
    cursor = SheetCursor(
        "", delimiter=",", stored=rows, title=page.title, widest=widest, totals=totals
    )
    return cursor, notes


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


def _blank() -> tuple[Package, dict[type, int]]:
    """A workbook with one sheet, and its style for each type of date or time."""
    import openpyxl

    book = openpyxl.Workbook()
    page = book.worksheets[0]
    page.title = "Runs"
    styles = {type(x): page.cell(1, column, x).style_id for column, x in enumerate(_TIMES, 1)}
    file = io.BytesIO()
    book.save(file)
    return Package(file.getvalue()), styles


def _storable(value: Any, styles: dict[type, int]) -> tuple[int, Any]:
    """The style of a value, and the value as a number, a boolean or text."""
    if isinstance(value, float | int):
        return 0, value if math.isfinite(value) and value == float(value) else str(value)
    for kind, style in styles.items():
        if isinstance(value, kind) and getattr(value, "tzinfo", None) is None:
            from openpyxl.utils.datetime import to_excel

            return style, to_excel(value)  # type: ignore[no-untyped-call]
    return 0, str(value)


def rendered(rows: Iterable[Sequence[Any]]) -> bytes:
    """One sheet, whose size was admitted. Text stays text, and floats read back the same."""
    package, styles = _blank()
    letters = functools.cache(letters_of)
    sheet = io.BytesIO()
    sheet.write(b'<worksheet xmlns="%s"><sheetData>' % _NAMESPACE)
    for number, row in enumerate(rows, 1):
        sheet.write(b'<row r="%d">' % number)
        for column, value in enumerate(row, 1):
            if value is not None:
                sheet.write(cell_xml("", f"{letters(column)}{number}", *_storable(value, styles)))
        sheet.write(b"</row>")
    sheet.write(b"</sheetData></worksheet>")
    package.parts[_ONLY_SHEET] = sheet.getvalue()
    return package.zipped()


def for_the_name(content: bytes, name: str) -> bytes:
    """What to write under a name. A workbook gets the content type that the ending asks for."""
    is_named = atomic.kind_of(name) == "xlsx" and source.is_workbook(content)
    return as_named(content, atomic.ending_of(name)) if is_named else content
