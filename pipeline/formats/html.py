"""Small helpers for saved web pages."""

import re
from typing import Any

from lxml import etree

from pipeline.formats.faults import NotAnExportError
from pipeline.formats.grid import Sheet


def parse_html(content: bytes) -> Any:
    """The root of a page in UTF-8, or None if it has no element."""
    return etree.fromstring(
        content, etree.HTMLParser(encoding="utf-8", no_network=True, huge_tree=True)
    )


def of_class(root: Any, tag: str, name: str) -> list[Any]:
    return [element for element in root.iter(tag) if name in element.get("class", "").split()]


def words(element: Any) -> str:
    """The visible text, with single blanks."""
    return " ".join(element.xpath("string()").split())


def tables(root: Any) -> list[Sheet]:
    """Those that hold no other table, which would make them part of the page's layout."""
    return [
        {
            number: cells
            for number, row in enumerate(table.iter("tr"), 1)
            if any(cells := [words(cell) for cell in row.iterchildren("td", "th")])
        }
        for table in root.xpath("//table[not(.//table)]")
    ]


def refuse_cut_page(body: bytes, name: str) -> None:
    """An HTML parser forgives a download that broke off, and the rest would be missed."""
    if not re.search(rb"(?i)</(?:body|html)\s*>", body[-(2**14) :]):
        raise NotAnExportError(name, "the page is cut short", "Save it again.")
