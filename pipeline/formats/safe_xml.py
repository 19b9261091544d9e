"""XML from strangers, parsed without entities, DTDs or the network."""

import re
from typing import Any

from lxml import etree

from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError

# Old trackers pass control characters through, raw or as references; XML forbids both.
_FORBIDDEN = re.compile(
    rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#0*(?:[0-8]|1[124-9]|2[0-9]|3[01]);"
    rb"|&#x0*(?:[0-8bBcCeEfF]|1[0-9a-fA-F]);"
)
# "This XML file does not appear to have any style information", in the browser's language.
BROWSERS_REMARK = rb"[^<\n]{0,80}XML[^<\n]{20,400}\n\s*(?=<(?:!--|\w+[ >]))"


def as_served(content: bytes) -> bytes:
    """XML that was copied from a browser's window, which adds a remark and unescapes `&`."""
    if remark := re.match(BROWSERS_REMARK, content):
        return re.sub(rb"&(?!(?:amp|lt|gt|quot|apos|#\w+);)", b"&amp;", content[remark.end() :])
    return content


def parse_xml(content: bytes) -> Any:
    """The root element of XML in an ASCII-compatible encoding. Raises ValueError."""
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        huge_tree=True,  # a bug log can hold a mail above libxml2's 10 MB
        remove_comments=True,
        remove_pis=True,
    )
    content = _FORBIDDEN.sub(b"", content).lstrip()
    prolog = re.split(rb"<[A-Za-z_]", content, maxsplit=1)[0]
    if b"<!ENTITY" in prolog:
        raise ValueError("it declares XML entities, which no tracker does and bugtide refuses")
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        raise ValueError(f"it is not well-formed XML ({error.msg})") from None
    declarations = root.getroottree().docinfo.internalDTD
    if declarations is not None and declarations.entities():
        raise ValueError("it declares XML entities, which no tracker does and bugtide refuses")
    return root


def local_name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def parse_saved_xml(content: bytes, name: str) -> Any:
    try:
        return parse_xml(content)
    except ValueError as error:
        reason = "it declares XML entities" if "entities" in str(error) else "its XML is damaged"
        raise NotAnExportError(name, reason, f"In detail, {error}. {EXPORT_AGAIN}") from None
