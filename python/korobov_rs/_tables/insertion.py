"""Inserts rows into the XML of a sheet, and copies the rest of the workbook byte for byte.

Rows and columns count from 1 here, as in the XML. Only the keys of a new row count from 0.
"""

from __future__ import annotations

import contextlib
import html
import io
import posixpath
import re
import sys
import urllib.parse
import zipfile
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from .markup import Edit, Element, parse

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

_MAX_ROWS, _MAX_COLUMNS, _LONGEST_TEXT = 1 << 20, 1 << 14, (1 << 15) - 1

_REFERENCE = re.compile(r"\$?(?P<letters>[A-Z]{1,3})?\$?(?P<row>[1-9][0-9]{0,6})?")
_RANGE_OF_NAME = re.compile(rb"(?<=!)[$A-Z0-9:]+$")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WITHIN_ESCAPE = re.compile(r"(?<=_)(?=[xX][0-9A-Fa-f]{1,4}_)")


class _Range(NamedTuple):
    """A rectangle of cells, with its edges."""

    top: int
    left: int
    bottom: int
    right: int

    def overlaps(self, other: _Range) -> bool:
        shares_rows = self.top <= other.bottom and other.top <= self.bottom
        shares_columns = self.left <= other.right and other.left <= self.right
        return shares_rows and shares_columns

    def ref(self, anchor: str = "") -> str:
        """In A1 notation, which an `anchor` of "$" makes absolute."""
        first = f"{anchor}{_letters(self.left)}{anchor}{self.top}"
        last = f"{anchor}{_letters(self.right)}{anchor}{self.bottom}"
        return f"{first}:{last}"


def _letters(column: int) -> str:
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def _row_and_column(reference: str) -> tuple[int, int]:
    """What a reference leaves out is 0: "B7" has both, "7" only a row, and "B" only a column."""
    match = _REFERENCE.fullmatch(reference.upper())
    if match is None:
        raise ValueError(f"the workbook is damaged: {reference!r:.40} is not a reference")
    column = 0
    for letter in match["letters"] or "":
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match["row"] or 0), column


def _range(ref: str) -> _Range:
    first, _, last = ref.partition(":")
    top, left = _row_and_column(first)
    bottom, right = _row_and_column(last or first)
    return _Range(top or 1, left or 1, bottom or _MAX_ROWS, right or _MAX_COLUMNS)


def _range_of(element: Element) -> _Range:
    return _range(element.required("ref"))


def _integer(element: Element, attribute: str) -> int:
    """An unsigned attribute, which is 0 by default."""
    digits = element.attributes.get(attribute, "0")
    try:
        return int(digits)
    except ValueError:
        raise ValueError(f"the workbook is damaged: {attribute} is {digits!r:.40}") from None


@contextlib.contextmanager
def _zip_errors() -> Iterator[None]:
    """zipfile lets through whatever a damaged header or a decompressor raises."""
    try:
        yield
    except (MemoryError, TimeoutError):
        raise
    except Exception as error:
        raise ValueError(f"the workbook is damaged or encrypted ({error!s:.200})") from None


class _Package:
    """The parts of a workbook. Their names ignore case, and are held in lower case."""

    def __init__(self, data: bytes) -> None:
        with _zip_errors(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            self.members = archive.infolist()
            self.parts = {member.filename.lower(): archive.read(member) for member in self.members}
        if len(self.parts) < len(self.members):
            raise ValueError("the workbook is damaged: two of its parts have the same name")

    def root(self, part: str) -> Element:
        if part not in self.parts:
            raise ValueError(f"the workbook is damaged: it has no part {part!r:.200}")
        return parse(self.parts[part], part)

    def related(self, source: str, kind: str) -> dict[str, str]:
        """The parts of a kind that `source` refers to, by relationship ID."""
        folder, name = posixpath.split(source)
        relationships = self.root(posixpath.join(folder, "_rels", f"{name}.rels"))
        parts = {}
        for relationship in relationships.find_all("Relationship"):
            # The strict and the transitional URI of a type end alike.
            if not relationship.required("Type").endswith(f"/{kind}"):
                continue
            target = posixpath.join("/", folder, relationship.required("Target"))
            part = posixpath.normpath(target).lstrip("/").lower()
            if part not in self.parts:
                part = urllib.parse.unquote(part)
            parts[relationship.required("Id")] = part
        return parts

    def zipped(self) -> bytes:
        file = io.BytesIO()
        with _zip_errors(), zipfile.ZipFile(file, "w") as archive:
            for member in self.members:
                header = zipfile.ZipInfo(member.filename, member.date_time)
                header.compress_type = member.compress_type
                archive.writestr(header, self.parts[member.filename.lower()])
        return file.getvalue()


def _find_sheet(package: _Package, book_part: str, title: str) -> tuple[int, str]:
    """The index of a sheet in the workbook, and its part."""
    worksheets = package.related(book_part, "worksheet")
    for index, sheet in enumerate(package.root(book_part).find_all("sheets/sheet")):
        if sheet.required("name") != title:
            continue
        for attribute, value in sheet.attributes.items():
            if attribute.endswith(":id") and value in worksheets:
                return index, worksheets[value]
    raise ValueError(f"the workbook has no worksheet {title!r:.80}")


def _numbered(elements: list[Element]) -> dict[int, Element]:
    """Rows by their number, or cells by their column. Without `r`, one comes next in turn."""
    numbered = {}
    previous = 0
    for element in elements:
        row, column = _row_and_column(element.attributes.get("r", ""))
        stated = row if element.local_name == "row" else column
        number = stated or previous + 1
        if number <= previous:
            raise ValueError("the workbook is damaged: its rows or cells are out of order")
        numbered[number] = element
        previous = number
    return numbered


def _occupied(rows: Mapping[int, Element], last_run: int) -> Iterator[_Range]:
    """The values and formulas that may lie below the runs."""
    for number, row in rows.items():
        # An array formula higher up may reach down, and the rest of its range need not be stored.
        if number <= last_run and b"array" not in row.content:
            continue
        for column, cell in _numbered(row.detached().find_all("c")).items():
            formulas = cell.find_all("f")
            has_value = any(value.content for value in cell.find_all("v"))
            if formulas or has_value or cell.find_all("is"):
                yield _Range(number, column, number, column)
            for formula in formulas:
                if formula.attributes.get("t") == "array":
                    yield _range_of(formula)


def _tag(prefix: str, name: str, content: str, attributes: str = "") -> str:
    return f"<{prefix}{name}{attributes}>{content}</{prefix}{name}>"


def _inline_string(prefix: str, text: str) -> str:
    if forbidden := _NOT_IN_XML.search(text):
        raise ValueError(f"a workbook cannot hold the character {forbidden[0]!r} of {text!r:.40}")
    # Excel counts code units of UTF-16.
    length = len(text.encode("utf-16-le")) // 2
    if length > _LONGEST_TEXT:
        raise ValueError(f"a cell holds {_LONGEST_TEXT} characters, not {length}")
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


def _cell(prefix: str, reference: str, style: int, value: object) -> bytes:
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


def _column_style(sheet: Element, column: int) -> int:
    for group in sheet.find_all("cols/col"):
        if _integer(group, "min") <= column <= _integer(group, "max"):
            return _integer(group, "style")
    return 0


def _filled(
    row: Element, number: int, values: Mapping[int, object], column_styles: Mapping[int, int]
) -> bytes:
    """A detached blank row with values, each in the style of its cell, or else row or column."""
    old_cells = _numbered(row.find_all("c"))
    new_cells = {}
    for index, value in values.items():
        column = index + 1
        if column in old_cells:
            style = _integer(old_cells[column], "s")
        elif row.attributes.get("customFormat") in ("1", "true"):
            style = _integer(row, "s")
        else:
            style = column_styles[column]
        new_cells[column] = _cell(row.prefix, f"{_letters(column)}{number}", style, value)
    # `spans` is an optional hint at the columns in use, which the new cells may make untrue.
    edits = row.set_attribute("spans", None)
    edits += row.put_children(old_cells, new_cells)
    return row.edited(edits)


def _has_totals(table: Element) -> bool:
    return _integer(table, "totalsRowCount") > 0


def _auto_filters(parent: Element) -> list[Element]:
    return [child for child in parent.find_all("autoFilter") if "ref" in child.attributes]


class _Insertion:
    """Where new rows go in a sheet, and the edits that follow from it."""

    def __init__(
        self,
        sheet: Element,
        tables: list[Element],
        last_run: int,
        rows: Sequence[Mapping[int, object]],
    ) -> None:
        self.sheet = sheet
        self.last_run = last_run
        self.rows = rows
        self.columns = {index + 1 for row in rows for index in row} or {1}
        self.old_rows = _numbered(sheet.find_all("sheetData/row"))
        occupied = list(_occupied(self.old_rows, last_run))
        merged = [_range_of(cells) for cells in sheet.find_all("mergeCells/mergeCell")]
        closed_tables = [_range_of(table) for table in tables if not self.is_open(table)]
        last_row = max([last_run, *(cells.bottom for cells in occupied)])
        self.block = self.free_block(last_row + 1, merged + closed_tables)
        lists = [_range_of(element) for element in tables + _auto_filters(sheet)]
        self.taken = occupied + merged + lists

    def holds_runs(self, cells: _Range) -> bool:
        shares_columns = any(cells.left <= column <= cells.right for column in self.columns)
        return shares_columns and cells.top <= self.last_run <= cells.bottom

    def is_open(self, table: Element) -> bool:
        """Whether a table may take the new rows."""
        return self.holds_runs(_range_of(table)) and not _has_totals(table)

    def free_block(self, top: int, obstacles: list[_Range]) -> _Range:
        """The first place for the rows, from `top` down, that overlaps no obstacle."""
        height = len(self.rows)
        block = _Range(top, min(self.columns), top + height - 1, max(self.columns))
        for obstacle in sorted(obstacles):
            if block.overlaps(obstacle):
                block = block._replace(top=obstacle.bottom + 1, bottom=obstacle.bottom + height)
        if block.bottom > _MAX_ROWS:
            raise ValueError(f"a sheet holds 2^20 rows, not {block.bottom}")
        return block

    def grown(self, cells: _Range) -> _Range | None:
        """A range down to the last new row, if it holds the runs and nothing is in its way."""
        if not self.holds_runs(cells) or cells.bottom >= self.block.bottom:
            return None
        gained = cells._replace(top=cells.bottom + 1, bottom=self.block.bottom)
        if any(gained.overlaps(other) for other in self.taken):
            return None
        return cells._replace(bottom=self.block.bottom)

    def row_edits(self) -> list[Edit]:
        found = self.sheet.find_all("sheetData")
        if len(found) != 1:
            raise ValueError("the workbook is damaged: the sheet has no single sheetData")
        sheet_data = found[0]
        column_styles = {column: _column_style(self.sheet, column) for column in self.columns}
        new_rows = {}
        for number, values in enumerate(self.rows, self.block.top):
            if number in self.old_rows:
                blank = self.old_rows[number].detached()
            else:
                blank = parse(f'<{sheet_data.prefix}row r="{number}"/>'.encode(), "row")
            new_rows[number] = _filled(blank, number, values, column_styles)
        return sheet_data.put_children(self.old_rows, new_rows)

    def edited_sheet(self) -> bytes:
        edits = self.row_edits()
        for dimension in self.sheet.find_all("dimension"):
            old = _range_of(dimension)
            used = _Range(
                top=min(old.top, self.block.top),
                left=min(old.left, self.block.left),
                bottom=max(old.bottom, self.block.bottom),
                right=max(old.right, self.block.right),
            )
            edits += dimension.set_attribute("ref", used.ref())
        for auto_filter in _auto_filters(self.sheet):
            if grown := self.grown(_range_of(auto_filter)):
                edits += auto_filter.set_attribute("ref", grown.ref())
        return self.sheet.edited(edits)

    def edited_table(self, table: Element) -> bytes:
        if not self.is_open(table):
            return table.document
        # `insertRow` marks a table whose only row is a placeholder.
        edits = table.set_attribute("insertRow", None)
        if grown := self.grown(_range_of(table)):
            for element in [table, *_auto_filters(table)]:
                edits += element.set_attribute("ref", grown.ref())
        return table.edited(edits)

    def edited_book(self, book: Element, sheet_index: int) -> bytes:
        """The workbook repeats the range of a sheet's filter in a hidden name."""
        edits = []
        for name in book.find_all("definedNames/definedName"):
            is_filter = name.attributes.get("name") == "_xlnm._FilterDatabase"
            is_local = name.attributes.get("localSheetId") == str(sheet_index)
            ref = _RANGE_OF_NAME.search(name.content)
            if not (is_filter and is_local and ref):
                continue
            if grown := self.grown(_range(ref[0].decode())):
                start = name.content_start + ref.start()
                edits.append(Edit(start, name.content_end, grown.ref("$").encode()))
        return book.edited(edits)


def _check_positions(last_run: int, rows: Sequence[Mapping[int, object]]) -> None:
    if not isinstance(last_run, int) or not 0 <= last_run <= _MAX_ROWS:
        raise ValueError(f"the last run must be in one of 2^20 rows, not {last_run!r}")
    for row in rows:
        if not isinstance(row, Mapping):
            raise ValueError(f"a row must map columns to values, not be a {type(row).__name__}")
        for index in row:
            if not isinstance(index, int) or not 0 <= index < _MAX_COLUMNS:
                raise ValueError(f"a sheet has 2^14 columns from 0, and no column {index!r}")


def with_rows(
    data: bytes, title: str, last_run: int, rows: Sequence[Mapping[int, object]]
) -> bytes:
    """The workbook `data` with further rows below all values and formulas of the sheet `title`.

    `last_run` is the row of the last run, or else of the header, or 0 in an empty sheet. Each new
    row maps columns, counted from 0, to a str, int, float or bool. A table or filter that holds the
    runs grows with them, unless it has a totals row or something is in its way.

    The whole workbook is unpacked in memory, so the caller admits its size first.
    """
    _check_positions(last_run, rows)
    package = _Package(data)
    books = list(package.related("", "officeDocument").values())
    if len(books) != 1:
        raise ValueError("the file holds no single workbook")
    book_part = books[0]
    sheet_index, sheet_part = _find_sheet(package, book_part, title)
    if not rows:
        return data

    sheet = package.root(sheet_part)
    tables = {}
    if sheet.find_all("tableParts/tablePart"):
        table_parts = package.related(sheet_part, "table").values()
        tables = {part: package.root(part) for part in table_parts}

    insertion = _Insertion(sheet, list(tables.values()), last_run, rows)
    package.parts[book_part] = insertion.edited_book(package.root(book_part), sheet_index)
    package.parts[sheet_part] = insertion.edited_sheet()
    for part, table in tables.items():
        package.parts[part] = insertion.edited_table(table)
    return package.zipped()
