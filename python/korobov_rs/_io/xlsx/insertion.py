"""Inserts rows into the XML of a sheet, and copies the rest of the workbook byte for byte.

Rows and columns count from 1 here, as in the XML. Only the keys of a new row count from 0.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from ..._base import checks
from .cells import cell_xml
from .markup import Edit, Element, parse
from .package import Package
from .ranges import MAX_ROWS, Range, letters_of, parse_range, row_and_column

_RANGE_OF_NAME = re.compile(rb"(?<=!)[$A-Z0-9:]+$")


def _range_of(element: Element) -> Range:
    return parse_range(element.required("ref"))


def _numbered(elements: list[Element]) -> dict[int, Element]:
    """Rows by their number, or cells by their column. Without `r`, one comes next in turn."""
    numbered = {}
    previous = 0
    for element in elements:
        row, column = row_and_column(element.attributes.get("r", ""))
        stated = row if element.local_name == "row" else column
        number = stated or previous + 1
        if number <= previous:
            raise ValueError("the workbook is damaged: its rows or cells are out of order")
        numbered[number] = element
        previous = number
    return numbered


def _occupied(rows: Mapping[int, Element], last_run: int) -> Iterator[Range]:
    """The values and formulas that may lie below the runs."""
    for number, row in rows.items():
        # An array formula higher up may reach down, and the rest of its range need not be stored.
        if number <= last_run and b"array" not in row.content:
            continue
        for column, cell in _numbered(row.detached().find_all("c")).items():
            formulas = cell.find_all("f")
            has_value = any(value.content for value in cell.find_all("v"))
            if formulas or has_value or cell.find_all("is"):
                yield Range(number, column, number, column)
            for formula in formulas:
                if formula.attributes.get("t") == "array":
                    yield _range_of(formula)


def _column_style(sheet: Element, column: int) -> int:
    for group in sheet.find_all("cols/col"):
        if group.integer("min") <= column <= group.integer("max"):
            return group.integer("style")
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
            style = old_cells[column].integer("s")
        elif row.attributes.get("customFormat") in ("1", "true"):
            style = row.integer("s")
        else:
            style = column_styles[column]
        new_cells[column] = cell_xml(row.prefix, f"{letters_of(column)}{number}", style, value)
    # `spans` is an optional hint at the columns in use, which the new cells may make untrue.
    edits = row.set_attribute("spans", None)
    edits += row.set_attribute("hidden", None)
    if row.attributes.get("ht") == "0":
        edits += row.set_attribute("ht", None) + row.set_attribute("customHeight", None)
    edits += row.put_children(old_cells, new_cells)
    return row.edited(edits)


def _has_totals(table: Element) -> bool:
    return table.integer("totalsRowCount") > 0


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

    def holds_runs(self, cells: Range) -> bool:
        shares_columns = any(cells.left <= column <= cells.right for column in self.columns)
        return shares_columns and cells.top <= self.last_run <= cells.bottom

    def is_open(self, table: Element) -> bool:
        """Whether a table may take the new rows."""
        return self.holds_runs(_range_of(table)) and not _has_totals(table)

    def free_block(self, top: int, obstacles: list[Range]) -> Range:
        """The first place for the rows, from `top` down, that overlaps no obstacle."""
        height = len(self.rows)
        block = Range(top, min(self.columns), top + height - 1, max(self.columns))
        for obstacle in sorted(obstacles):
            if block.overlaps(obstacle):
                block = block._replace(top=obstacle.bottom + 1, bottom=obstacle.bottom + height)
        if block.bottom > MAX_ROWS:
            raise ValueError(f"a sheet holds 2^20 rows, not {block.bottom}")
        return block

    def grown(self, cells: Range) -> Range | None:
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
            used = Range(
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

    def notes(self, table: Element) -> Iterator[str]:
        """What a table that holds the runs does not do for the new ones."""
        if not self.holds_runs(_range_of(table)):
            return
        if _has_totals(table):
            yield "the new runs are below the table's totals row, and do not count in its totals"
            return
        for column in table.find_all("tableColumns/tableColumn"):
            if column.detached().find_all("calculatedColumnFormula"):
                name = checks.shown(column.required("name"))
                yield f"the new rows lack the formula of the column {name}; fill it down"

    def edited_book(self, book: Element, sheet_index: int) -> bytes:
        """The workbook repeats the range of a sheet's filter in a hidden name."""
        edits = []
        for name in book.find_all("definedNames/definedName"):
            is_filter = name.attributes.get("name") == "_xlnm._FilterDatabase"
            is_local = name.attributes.get("localSheetId") == str(sheet_index)
            ref = _RANGE_OF_NAME.search(name.content)
            if not (is_filter and is_local and ref):
                continue
            if grown := self.grown(parse_range(ref[0].decode())):
                start = name.content_start + ref.start()
                edits.append(Edit(start, name.content_end, grown.ref("$").encode()))
        return book.edited(edits)


def totals_rows(data: bytes, title: str) -> list[Range]:
    """The totals rows that the tables of a sheet declare."""
    package = Package(data)
    _, sheet_part = package.sheet(title)
    ranges = [_range_of(x) for x in package.tables(sheet_part).values() if _has_totals(x)]
    return [cells._replace(top=cells.bottom) for cells in ranges]


def with_rows(
    data: bytes, title: str, last_run: int, rows: Sequence[Mapping[int, object]], notes: list[str]
) -> bytes:
    """The workbook `data` with further rows below all values and formulas of the sheet `title`.

    `last_run` is the row of the last run, or else of the header, or 0 in an empty sheet. Each new
    row maps columns, counted from 0, to a str, int, float or bool. A table or filter that holds the
    runs grows with them, unless it has a totals row or something is in its way.

    The whole workbook is unpacked in memory, so the caller admits its size first.
    """
    package = Package(data)
    book_part = package.book()
    sheet_index, sheet_part = package.sheet(title)
    if not rows:
        return data

    sheet = package.root(sheet_part)
    tables = package.tables(sheet_part)

    insertion = _Insertion(sheet, list(tables.values()), last_run, rows)
    package.parts[book_part] = insertion.edited_book(package.root(book_part), sheet_index)
    package.parts[sheet_part] = insertion.edited_sheet()
    for part, table in tables.items():
        package.parts[part] = insertion.edited_table(table)
        notes += insertion.notes(table)
    return package.zipped()
