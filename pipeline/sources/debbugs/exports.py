"""Debian's saved files: extracts of UDD, SOAP replies and web pages."""

import re
from dataclasses import replace
from typing import Any

from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError
from pipeline.formats.html import refuse_cut_page
from pipeline.formats.safe_xml import local_name
from pipeline.sources.debbugs.saved_pages import is_debian_page, read_debian_page
from pipeline.sources.debbugs.soap import calls
from pipeline.sources.debbugs.soap.logs import parse_log
from pipeline.sources.debbugs.soap.statuses import parse_statuses
from pipeline.sources.debbugs.udd.extracts import LAYOUT
from pipeline.sources.declaration import Exports
from pipeline.sources.records import Page, Parsed


def _soap_reply(page: Page) -> Parsed:
    try:
        result = calls.result(page.body)
    except (ValueError, LookupError):
        reason = "it is a SOAP fault, a request or a damaged reply"
        raise NotAnExportError(page.name, reason, EXPORT_AGAIN) from None
    fields = {local_name(field) for item in result[:1] for field in item}
    if "value" in fields or not (len(result) or result.attrib or result.text):
        return parse_statuses(page)
    numbers = re.findall(r"\d+", page.name.rpartition("/")[2])
    if "header" in fields and numbers:
        # A log does not say whose it is.
        return parse_log(replace(page, context={"bug_id": numbers[-1]}))
    advice = "Save replies to get_status, and those to get_bug_log under the bug's number."
    raise NotAnExportError(page.name, "it is a SOAP reply without the details of any bug", advice)


def _web_page(root: Any, page: Page) -> Parsed | None:
    if not is_debian_page(root):
        return None
    refuse_cut_page(page.body, page.name)
    return read_debian_page(root, page)


EXPORTS = Exports(layout=LAYOUT, xml_roots={"Envelope": _soap_reply}, web_page=_web_page, caps=())
