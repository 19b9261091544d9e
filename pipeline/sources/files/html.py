"""Small helpers for saved web pages."""

from typing import Any

from lxml import etree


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
