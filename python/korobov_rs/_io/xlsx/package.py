"""The zip archive of a workbook, and the relationships between its parts."""

from __future__ import annotations

import contextlib
import io
import posixpath
import urllib.parse
import zipfile
from collections.abc import Iterator

from .markup import Element, parse


@contextlib.contextmanager
def _zip_errors() -> Iterator[None]:
    """zipfile lets through whatever a damaged header or a decompressor raises."""
    try:
        yield
    except (MemoryError, TimeoutError):
        raise
    except Exception as error:
        raise ValueError(f"the workbook is damaged or encrypted ({error!s:.200})") from None


def _relationships_of(source: str) -> str:
    folder, name = posixpath.split(source)
    return posixpath.join(folder, "_rels", f"{name}.rels")


class Package:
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
        folder = posixpath.dirname(source)
        relationships = self.root(_relationships_of(source))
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

    def book(self) -> str:
        """The part that lists the sheets."""
        books = list(self.related("", "officeDocument").values())
        if len(books) != 1:
            raise ValueError("the file holds no single workbook")
        return books[0]

    def is_strict(self) -> bool:
        """Whether it is in Strict Open XML, which has namespaces of its own."""
        return b"http://purl.oclc.org/ooxml/spreadsheetml/main" in self.root(self.book()).document

    def sheet(self, title: str) -> tuple[int, str]:
        """The index of a sheet in the workbook, and its part."""
        worksheets = self.related(self.book(), "worksheet")
        for index, sheet in enumerate(self.root(self.book()).find_all("sheets/sheet")):
            if sheet.required("name") != title:
                continue
            for attribute, value in sheet.attributes.items():
                if attribute.endswith(":id") and value in worksheets:
                    return index, worksheets[value]
        raise ValueError(f"the workbook has no worksheet {title!r:.80}")

    def tables(self, sheet: str) -> dict[str, Element]:
        """The tables of a sheet, by their parts."""
        if _relationships_of(sheet) not in self.parts:
            return {}
        return {part: self.root(part) for part in self.related(sheet, "table").values()}

    def zipped(self) -> bytes:
        file = io.BytesIO()
        with _zip_errors(), zipfile.ZipFile(file, "w") as archive:
            for member in self.members:
                header = zipfile.ZipInfo(member.filename, member.date_time)
                header.compress_type = member.compress_type
                archive.writestr(header, self.parts[member.filename.lower()])
        return file.getvalue()
