"""Saved XML and web pages."""

import re
from dataclasses import replace
from typing import Any

from pipeline.errors import SourceError
from pipeline.formats.faults import NotAnExportError
from pipeline.formats.html import parse_html, refuse_cut_page, tables
from pipeline.formats.safe_xml import as_served, local_name, parse_xml
from pipeline.formats.xml_sheets import read_excel_xml
from pipeline.sources.files.json_exports import parse_json
from pipeline.sources.records import Page, Parsed
from pipeline.sources.registry import trackers
from pipeline.sources.replies import Reply
from pipeline.sources.tabular.json_rows import read_flat
from pipeline.sources.tabular.sheets import parse_sheets

_DECLARATION = re.compile(rb"^\s*<\?xml[^>]*>")
_FIRST_TAG = re.compile(rb"<(?:[\w-]+:)?([A-Za-z][\w-]*)")
_COMMENT = re.compile(rb"<!--.*?-->", re.DOTALL)
_JSON_OBJECT = re.compile(r'\s*\{\s*"')
_HEAD = 2**14


def parse_markup(page: Page) -> Parsed:
    """The page's body is UTF-8 by now, whatever it declares."""
    page = replace(page, body=_DECLARATION.sub(b"", as_served(page.body), count=1))
    tag = _FIRST_TAG.search(_COMMENT.sub(b"", page.body[:_HEAD]))
    if tag and tag[1] == b"Workbook":
        return parse_sheets(read_excel_xml(page.body, page.name), page)
    for tracker in trackers():
        if tag and (read := tracker.exports.xml_roots.get(tag[1].decode())):
            return read(page)
    return (tag and tag[1].lower() != b"html" and _plain_xml(page)) or _web_page(page)


def _plain_xml(page: Page) -> Parsed | None:
    """An element for each bug, with its fields as attributes or as elements."""
    try:
        elements = parse_xml(page.body).iterchildren("{*}*")
    except ValueError:
        return None
    rows = {
        number: {**bug.attrib, **{local_name(it): it.text for it in bug.iterchildren("{*}*")}}
        for number, bug in enumerate(elements, 1)
    }
    try:
        return read_flat(rows, "element", page)
    except NotAnExportError:
        return None


def _web_page(page: Page) -> Parsed:
    root = parse_html(page.body)
    if root is not None:
        for tracker in trackers():
            if tracker.exports.web_page and (parsed := tracker.exports.web_page(root, page)):
                return parsed
        if _JSON_OBJECT.match(shown := root.xpath("string(//pre)")):  # as a browser is sent it
            return parse_json(replace(page, body=shown.encode()))
        if parsed := _plain_tables(root, page):
            return parsed
    try:
        Reply(page.name, 200, {"Content-Type": "text/html"}, page.body).refuse_wall()
    except SourceError:
        reason = "it is a login page or a bot wall, saved in place of the bugs"
        advice = "Log in or pass the check in a browser, then save the export again."
        raise NotAnExportError(page.name, reason, advice) from None
    raise NotAnExportError(page.name, "it is a web page or XML, but not a list of bugs")


def _plain_tables(root: Any, page: Page) -> Parsed | None:
    try:
        parsed = parse_sheets(tables(root), page, "table")
    except NotAnExportError:
        return None
    if re.search(rb"(?i)<html", page.body[:_HEAD]):  # a program may write the table alone
        refuse_cut_page(page.body, page.name)
    return parsed
