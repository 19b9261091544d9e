"""Saved XML and web pages."""

import re
from dataclasses import replace

from pipeline.errors import SourceError
from pipeline.sources.debbugs import soap
from pipeline.sources.debbugs.statuses import parse_statuses
from pipeline.sources.files.bugzilla_list import is_bug_list, read_bug_list
from pipeline.sources.files.bugzilla_xml import read_xml_bugs
from pipeline.sources.files.debian_pages import is_debian_page, read_debian_page
from pipeline.sources.files.faults import EXPORT_AGAIN, NotAnExportError
from pipeline.sources.files.html import parse_html
from pipeline.sources.files.json_exports import parse_json
from pipeline.sources.records import Page, Parsed
from pipeline.sources.replies import Reply
from pipeline.sources.safe_xml import local_name, parse_xml

_DECLARATION = re.compile(rb"^\s*<\?xml[^>]*>")
_FIRST_TAG = re.compile(rb"<(?:[\w-]+:)?([A-Za-z][\w-]*)")
_COMMENT = re.compile(rb"<!--.*?-->", re.DOTALL)
_HEAD = 2**14


def parse_markup(page: Page) -> Parsed:
    """The page's body is UTF-8 by now, whatever it declares."""
    page = replace(page, body=_DECLARATION.sub(b"", page.body, count=1))
    tag = _FIRST_TAG.search(_COMMENT.sub(b"", page.body[:_HEAD]))
    if tag and tag[1] == b"Envelope":
        return _soap_reply(page)
    if tag and tag[1] in (b"bugzilla", b"bug"):
        try:
            root = parse_xml(page.body)
        except ValueError as error:
            reason = (
                "it declares XML entities" if "entities" in str(error) else "its XML is damaged"
            )
            raise NotAnExportError(
                page.name, reason, f"In detail, {error}. {EXPORT_AGAIN}"
            ) from None
        return read_xml_bugs(root, page)
    return _web_page(page)


def _soap_reply(page: Page) -> Parsed:
    try:
        result = soap.result(page.body)
    except (ValueError, LookupError):
        reason = "it is a SOAP fault, a request or a damaged reply"
        raise NotAnExportError(page.name, reason, EXPORT_AGAIN) from None
    fields = {local_name(field) for item in result[:1] for field in item}
    if "value" in fields or not (len(result) or result.attrib or result.text):
        return parse_statuses(page)
    numbers = re.findall(r"\d+", page.name.rpartition("/")[2])
    if "header" in fields and numbers:
        from pipeline.sources.debbugs.logs import parse_log

        # A log does not say whose it is.
        return parse_log(replace(page, context={"bug_id": numbers[-1]}))
    advice = "Save replies to get_status, and those to get_bug_log under the bug's number."
    raise NotAnExportError(page.name, "it is a SOAP reply without the details of any bug", advice)


def _web_page(page: Page) -> Parsed:
    root = parse_html(page.body)
    if root is not None:
        if is_bug_list(root):
            return read_bug_list(root, _whole(page))
        if is_debian_page(root):
            return read_debian_page(root, _whole(page))
        title = root.findtext(".//title") or ""
        if activity := re.search(r"Changes\s+made\s+to\s+\w+\s+(\d+)", title):
            from pipeline.sources.bugzilla.activity import parse_activity

            return parse_activity(replace(_whole(page), context={"bug_id": activity[1]}))
        if title == "Bugzilla::REST::API":  # JSON as a browser is sent it
            return parse_json(replace(page, body=root.xpath("string(//pre)").encode()))
    try:
        Reply(page.name, 200, {"Content-Type": "text/html"}, page.body).refuse_wall()
    except SourceError:
        reason = "it is a login page or a bot wall, saved in place of the bugs"
        advice = "Log in or pass the check in a browser, then save the export again."
        raise NotAnExportError(page.name, reason, advice) from None
    raise NotAnExportError(page.name, "it is a web page or XML, but not a list of bugs")


def _whole(page: Page) -> Page:
    """An HTML parser forgives a download that broke off, and the rest would be missed."""
    if not re.search(rb"(?i)</(?:body|html)\s*>", page.body[-_HEAD:]):
        raise NotAnExportError(page.name, "the page is cut short", "Save it again.")
    return page
