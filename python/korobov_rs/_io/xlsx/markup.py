"""XML elements by their byte offsets, and edits that leave all other bytes as they are."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from xml.parsers import expat

# A tree stops at the root's grandchildren, so that of a sheet has its rows but not their cells.
_DEPTH = 3

# These are applied only to tags that expat has accepted.
_TAG = re.compile(rb"""<[^>"']*(?:(?:"[^"]*"|'[^']*')[^>"']*)*>""")
_ATTRIBUTE = re.compile(rb"""\s(?P<name>[^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")


class Edit(NamedTuple):
    """Replaces the bytes from `start` up to `end`."""

    start: int
    end: int
    replacement: bytes


@dataclasses.dataclass(slots=True)
class Element:
    """An element of `document`. Its content lies between its start tag and its end tag."""

    document: bytes = dataclasses.field(repr=False)
    name: str
    attributes: dict[str, str]
    start: int
    content_start: int
    content_end: int
    end: int
    children: list[Element] = dataclasses.field(default_factory=list)

    @property
    def local_name(self) -> str:
        return self.name.rpartition(":")[2]

    @property
    def prefix(self) -> str:
        """The namespace prefix with its colon, or nothing."""
        return self.name.removesuffix(self.local_name)

    @property
    def content(self) -> bytes:
        return self.document[self.content_start : self.content_end]

    @property
    def is_self_closed(self) -> bool:
        return self.document.endswith(b"/>", self.start, self.content_start)

    def find_all(self, path: str) -> list[Element]:
        """The descendants at a path of local names, such as "sheetData/row"."""
        first, _, rest = path.partition("/")
        matches = [child for child in self.children if child.local_name == first]
        if not rest:
            return matches
        return [descendant for match in matches for descendant in match.find_all(rest)]

    def required(self, attribute: str) -> str:
        if attribute not in self.attributes:
            raise ValueError(f"the workbook is damaged: a {self.local_name} has no {attribute}")
        return self.attributes[attribute]

    def integer(self, attribute: str) -> int:
        """An unsigned attribute, which is 0 by default."""
        digits = self.attributes.get(attribute, "0")
        try:
            return int(digits)
        except ValueError:
            raise ValueError(f"the workbook is damaged: {attribute} is {digits!r:.40}") from None

    def detached(self) -> Element:
        """The element as the root of a document of its own, whose tree reaches deeper."""
        return parse(self.document[self.start : self.end], self.local_name)

    def set_attribute(self, name: str, value: str | None) -> list[Edit]:
        """Changes an attribute, if it is there. None removes it."""
        replacement = "" if value is None else f' {name}="{value}"'
        for match in _ATTRIBUTE.finditer(self.document, self.start, self.content_start):
            if match["name"] == name.encode():
                return [Edit(match.start(), match.end(), replacement.encode())]
        return []

    def put_children(self, old: Mapping[int, Element], new: Mapping[int, bytes]) -> list[Edit]:
        """Sorts numbered children in among the old ones, and replaces any of the same number."""
        if self.is_self_closed:
            content = b"".join(new[number] for number in sorted(new))
            end_tag = f"</{self.name}>".encode()
            return [Edit(self.end - len("/>"), self.end, b">" + content + end_tag)]
        edits = []
        offset = self.content_start
        for number in sorted({*old, *new}):
            start = offset
            if number in old:
                start = old[number].start
                offset = old[number].end
            if number in new:
                edits.append(Edit(start, offset, new[number]))
        return edits

    def edited(self, edits: Iterable[Edit]) -> bytes:
        """The whole document after edits that do not overlap. Ties keep their order."""
        pieces = []
        offset = 0
        for edit in sorted(edits, key=lambda edit: edit.start):
            pieces.append(self.document[offset : edit.start])
            pieces.append(edit.replacement)
            offset = edit.end
        pieces.append(self.document[offset:])
        return b"".join(pieces)


class _TreeBuilder:
    def __init__(self, document: bytes, part: str) -> None:
        self.document = document
        self.part = part
        self.depth = 0
        self.open_elements: list[Element] = []
        self.parser = expat.ParserCreate("UTF-8")
        self.parser.XmlDeclHandler = self.check_encoding
        self.parser.StartDoctypeDeclHandler = self.refuse_dtd
        self.parser.StartElementHandler = self.start_element
        self.parser.EndElementHandler = self.end_element

    def check_encoding(self, version: str, encoding: str | None, standalone: int) -> None:
        if encoding is not None and encoding.upper() != "UTF-8":
            raise ValueError(f"the workbook's {self.part} is in {encoding:.40}, not UTF-8")

    def refuse_dtd(self, *declaration: object) -> None:
        raise ValueError(f"the workbook's {self.part} has a DTD, which is not allowed")

    def end_of_tag(self) -> int:
        tag = _TAG.match(self.document, self.parser.CurrentByteIndex)
        assert tag is not None
        return tag.end()

    def start_element(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > _DEPTH:
            return
        start = self.parser.CurrentByteIndex
        end = self.end_of_tag()
        element = Element(
            self.document, name, attributes, start, content_start=end, content_end=end, end=end
        )
        if self.open_elements:
            self.open_elements[-1].children.append(element)
        else:
            self.root = element
        self.open_elements.append(element)

    def end_element(self, name: str) -> None:
        if self.depth <= _DEPTH:
            element = self.open_elements.pop()
            if not element.is_self_closed:
                element.content_end = self.parser.CurrentByteIndex
                element.end = self.end_of_tag()
        self.depth -= 1


def parse(document: bytes, part: str) -> Element:
    """The root of a document. `part` names it in errors."""
    # With or without a byte order mark, a wider encoding has a zero among its first bytes.
    if 0 in document[:4]:
        raise ValueError(f"the workbook's {part} is in UTF-16 or UTF-32, not UTF-8")
    builder = _TreeBuilder(document, part)
    try:
        builder.parser.Parse(document, True)
    except expat.ExpatError as error:
        raise ValueError(f"the workbook's {part} is damaged ({error})") from None
    return builder.root
